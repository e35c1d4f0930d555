/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "kernels/kernels.h"

const mr_kernels* mr_kernels_for(mr_isa_level level)
{
    switch (level) {
#if defined(__x86_64__)
    case MR_ISA_AVX512:
        return &mr_kernels_avx512;
    case MR_ISA_AVX2:
        return &mr_kernels_avx2;
#elif defined(__aarch64__)
    case MR_ISA_NEON:
        return &mr_kernels_neon;
#endif
    default:
        return &mr_kernels_generic;
    }
}
