/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The floating-point mode that the kernels run in: denormals, which many processors
 * handle a hundred times slower, count as zero; rounding is to nearest; nothing traps. */
#ifndef MR_KERNELS_FLOAT_MODE_H
#define MR_KERNELS_FLOAT_MODE_H

#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

typedef unsigned mr_float_mode;

static inline mr_float_mode mr_float_mode_enter(void)
{
    const unsigned flush_to_zero = 0x8000;
    const unsigned all_masked = 0x1f80;
    const unsigned denormals_are_zero = 0x40;
    const unsigned flags = 0x3f;
    const mr_float_mode saved = _mm_getcsr();
    _mm_setcsr(flush_to_zero | all_masked | denormals_are_zero | (saved & flags));
    return saved;
}

static inline void mr_float_mode_leave(mr_float_mode saved) { _mm_setcsr(saved); }

#elif defined(__aarch64__)

typedef uint64_t mr_float_mode;

static inline void mr_float_mode_leave(mr_float_mode saved)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(saved) : "memory");
}

static inline mr_float_mode mr_float_mode_enter(void)
{
    const mr_float_mode flush_to_zero = UINT64_C(1) << 24;
    mr_float_mode saved = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(saved));
    mr_float_mode_leave(flush_to_zero);
    return saved;
}

#else

typedef int mr_float_mode;

static inline mr_float_mode mr_float_mode_enter(void) { return 0; }
static inline void mr_float_mode_leave(mr_float_mode saved) { (void)saved; }

#endif

#endif
