/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The kernels are written once, with their shapes as arguments, and rely on the compiler
 * to make a straight-line copy for each constant shape. */
#ifndef MR_KERNELS_INLINE_H
#define MR_KERNELS_INLINE_H

#if defined(__OPTIMIZE__) && !defined(MR_COMPACT_KERNELS)
#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define UNROLLED _Pragma("clang loop unroll(full)")
#define INDEPENDENT
#define ROLLED
#else
#define UNROLLED _Pragma("GCC unroll 32")
/* GCC would take a loop that begins with an unrolled one to be marked so too. */
#define ROLLED _Pragma("GCC unroll 1")
/* No turn of the loop reads what another writes. */
#define INDEPENDENT _Pragma("GCC ivdep")
#endif
#else
/* Sanitizers take minutes to instrument the copies, and learn nothing more from them. */
#define INLINE static inline
#define UNROLLED
#define INDEPENDENT
#define ROLLED
#endif

/* Hides where a pointer came from, so that it is stepped and not looked up in a table of
 * spilled offsets. */
#define OPAQUE(pointer) __asm__("" : "+r"(pointer))

/* Has four vectors loaded once, and not again by each instruction that uses them. */
#if defined(__x86_64__) && defined(__OPTIMIZE__)
#define IN_REGISTERS(a, b, c, d) __asm__("" : "+v"(a), "+v"(b), "+v"(c), "+v"(d))
#else
#define IN_REGISTERS(a, b, c, d)
#endif

#endif
