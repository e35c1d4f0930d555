/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Multiply-adds and nothing else, in enough independent chains to hide their latency. */
#include "core/isa.h"

#include <stddef.h>

#ifdef __aarch64__
enum { CHAINS = 24 };
#else
enum { CHAINS = 12 };
#endif

static volatile float factor = 0.5F;
static volatile float sink;

#define DEFINE_LOOP(name, lanes)                                                \
    static double name(size_t rounds)                                           \
    {                                                                           \
        typedef float vector __attribute__((vector_size(4 * (lanes))));         \
        const vector a = (vector){ 0 } + factor;                                \
        vector sums[CHAINS];                                                    \
        for (int i = 0; i < CHAINS; i++)                                        \
            sums[i] = a * factor + (float)i;                                    \
        for (size_t round = 0; round < rounds; round++) {                       \
            _Pragma("GCC unroll 24") for (int i = 0; i < CHAINS; i++) sums[i] = \
                sums[i] * a + a;                                                \
        }                                                                       \
        for (int i = 1; i < CHAINS; i++)                                        \
            sums[0] += sums[i];                                                 \
        for (int lane = 0; lane < (lanes); lane++)                              \
            sink = sums[0][lane];                                               \
        return (double)rounds * CHAINS * (lanes);                               \
    }

DEFINE_LOOP(loop_baseline, 4)
#ifdef __x86_64__
__attribute__((target("avx2,fma"))) DEFINE_LOOP(loop_avx2, 8)
    __attribute__((target("avx512f"))) DEFINE_LOOP(loop_avx512, 16)
#endif

    /* Runs the active instruction set's loop, and returns how many multiply-adds
     * it did. */
    __attribute__((visibility("default"))) double bench_multiply_adds(size_t rounds)
{
#ifdef __x86_64__
    if (mr_isa_active() == MR_ISA_AVX512)
        return loop_avx512(rounds);
    if (mr_isa_active() == MR_ISA_AVX2)
        return loop_avx2(rounds);
#endif
    return loop_baseline(rounds);
}
