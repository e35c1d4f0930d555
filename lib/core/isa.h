/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Which instruction set the kernels use. */
#ifndef MR_CORE_ISA_H
#define MR_CORE_ISA_H

#include <stdbool.h>

/* In rising order of preference. */
typedef enum mr_isa_level {
    MR_ISA_GENERIC,
    MR_ISA_NEON,
    MR_ISA_AVX2,
    MR_ISA_AVX512,
    MR_ISA_COUNT
} mr_isa_level;

const char* mr_isa_name(mr_isa_level level);

/* Whether this build and this processor can run it. */
bool mr_isa_supported(mr_isa_level level);

/* The best supported level that MULTIRATE_ISA allows. It never changes in a process. */
mr_isa_level mr_isa_active(void);

#endif
