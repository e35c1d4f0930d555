/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The kernels are written once, with their shapes as arguments, and rely on the compiler
 * to make a straight-line copy for each constant shape. */
#ifndef MR_KERNELS_INLINE_H
#define MR_KERNELS_INLINE_H

#if defined(__OPTIMIZE__) && !defined(MR_COMPACT_KERNELS)
#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#else
#define UNROLLED _Pragma("GCC unroll 32")
#endif
#else
/* Sanitizers take minutes to instrument the copies, and learn nothing more from them. */
#define INLINE static inline
#define UNROLLED
#endif

/* Hides where a pointer came from, so that it is stepped and not looked up in a table of
 * spilled offsets. */
#define OPAQUE(pointer) __asm__("" : "+r"(pointer))

#endif
