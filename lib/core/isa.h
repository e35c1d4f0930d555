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

/* For each level: the floats in a vector, the periods that the banded kernel keeps in
 * registers, and the vectors of taps that fit beside them. */
enum { MR_GENERIC_LANES = 4, MR_GENERIC_PERIODS = 8, MR_GENERIC_DEPTH = 5 };
enum { MR_NEON_LANES = 4, MR_NEON_PERIODS = 16, MR_NEON_DEPTH = 8 };
enum { MR_AVX2_LANES = 8, MR_AVX2_PERIODS = 8, MR_AVX2_DEPTH = 6 };
enum { MR_AVX512_LANES = 16, MR_AVX512_PERIODS = 16, MR_AVX512_DEPTH = 8 };

/* The sums in the banded kernel's narrowest pass of several periods. */
enum { MR_NARROW_PASS = 4 };

/* The shortest transform has this many vectors of complex numbers. */
enum { MR_LEAF_VECTORS = 4 };

typedef struct mr_registers {
    int lanes;
    int periods;
    int depth;
} mr_registers;

mr_registers mr_isa_registers(mr_isa_level level);

const char* mr_isa_name(mr_isa_level level);

/* Whether this build and this processor can run it. */
bool mr_isa_supported(mr_isa_level level);

/* The best supported level that MULTIRATE_ISA allows. It never changes in a process. */
mr_isa_level mr_isa_active(void);

#endif
