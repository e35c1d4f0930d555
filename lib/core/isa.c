/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "core/isa.h"

#include <multirate/common.h>

#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

mr_registers mr_isa_registers(mr_isa_level level)
{
    static const mr_registers registers[MR_ISA_COUNT] = {
        { MR_GENERIC_LANES, MR_GENERIC_PERIODS, MR_GENERIC_DEPTH },
        { MR_NEON_LANES, MR_NEON_PERIODS, MR_NEON_DEPTH },
        { MR_AVX2_LANES, MR_AVX2_PERIODS, MR_AVX2_DEPTH },
        { MR_AVX512_LANES, MR_AVX512_PERIODS, MR_AVX512_DEPTH },
    };
    return registers[level];
}

const char* mr_isa_name(mr_isa_level level)
{
    static const char* const names[MR_ISA_COUNT] = {
        "generic", "neon", "avx2", "avx512"
    };
    return names[level];
}

bool mr_isa_supported(mr_isa_level level)
{
#if defined(__x86_64__)
    if (level == MR_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (level == MR_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
#elif defined(__aarch64__)
    if (level == MR_ISA_NEON)
        return true;
#endif
    return level == MR_ISA_GENERIC;
}

static int choose_level(void)
{
    const char* cap = getenv("MULTIRATE_ISA");
    int best = MR_ISA_GENERIC;
    for (int level = 0; level < MR_ISA_COUNT; level++) {
        if (mr_isa_supported((mr_isa_level)level))
            best = level;
        if (cap && strcasecmp(cap, mr_isa_name((mr_isa_level)level)) == 0)
            break;
    }
    return best;
}

mr_isa_level mr_isa_active(void)
{
    static atomic_int chosen = -1;
    int unset = -1;
    if (atomic_load(&chosen) == unset)
        atomic_compare_exchange_strong(&chosen, &unset, choose_level());
    return (mr_isa_level)atomic_load(&chosen);
}

const char* mr_isa(void) { return mr_isa_name(mr_isa_active()); }
