/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Cycles for each term of the cost model, written by tools/fit_cost.
 * NEON's are not timings: they are llvm-mca's estimates for the Cortex-A72 and A76,
 * except that the terms for the caches have the weights of the generic kernels. */
#ifndef MR_COST_WEIGHTS_H
#define MR_COST_WEIGHTS_H

#include "core/isa.h"
#include "cost/cost.h"

// clang-format off
static const double mr_cost_weights[MR_COST_TERMS][MR_ISA_COUNT] = {
    /*                             generic      neon      avx2    avx512 */
    [MR_COST_CALL]            = { 342.8582, 1434.386, 290.4473, 312.0038 },
    [MR_COST_INPUT]           = {   0.0275,   0.0047,   0.0000,   0.0266 },
    [MR_COST_OUTPUT]          = {   0.3763,   0.9094,   0.0564,   0.0612 },
    [MR_COST_SEAM]            = {   0.1245,   0.1000,   0.1204,   0.1414 },
    [MR_COST_DIRECT_CALL]     = { 347.5999, 100.0000, 380.1199, 306.4364 },
    [MR_COST_STEP]            = {   0.5094,   0.6568,   0.4882,   0.4611 },
    [MR_COST_LOAD]            = {   0.2461,   0.2859,   0.1136,   0.1139 },
    [MR_COST_SPREAD_LOAD]     = {   0.1003,   0.0000,   0.0000,   0.1068 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.1397,   0.4232 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.0605,   0.1133 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1200,   0.0245 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_TWIN_FLOAT]      = {   0.0000,   1.0000,   0.0351,   0.0483 },
    [MR_COST_FOLDED_STEP]     = {   0.8405,   1.6457,   0.8770,   0.6509 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8767,   1.8853,   0.6496,   1.9527 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5317,   1.0000,   2.6257,   2.1749 },
    [MR_COST_FAR_TAP]         = {   0.0317,   0.0885,   0.0000,   0.0593 },
    [MR_COST_DISTANT_TAP]     = {   0.2436,   4.3880,   0.5627,   1.2040 },
    [MR_COST_REDUCTION]       = {   1.0577,   1.8387,   1.0661,   1.1583 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.5000,   0.2935,   0.4252 },
    [MR_COST_SCATTER]         = {   0.0697,   0.2150,   0.2056,   0.3715 },
    [MR_COST_PARTIAL]         = {   1.4661,   5.1242,   1.0544,   1.8824 },
    [MR_COST_RUN]             = {   3.0797,  13.1759,   0.3203,   0.1901 },
    [MR_COST_EDGE_STEP]       = {   0.0584,   0.2996,   0.0998,   0.1036 },
    [MR_COST_NARROW_STEP]     = {   0.0000,   1.0000,   0.0000,   0.1560 },
    [MR_COST_SINGLE_STEP]     = {   0.3241,   1.0000,   0.7246,   1.0787 },
    [MR_COST_SINGLE_BLOCK]    = {   3.8411,   1.0000,   1.5212,   2.3053 },
    [MR_COST_PART]            = {   0.6300,   1.8952,   0.7350,   0.5542 },
    [MR_COST_PRECISE_STEP]    = {   2.1097,   6.4615,   2.7716,   3.8999 },
    [MR_COST_PRECISE_SUM]     = {  23.3547,   3.3566,  11.4067,  20.7851 },
    [MR_COST_DOWN_VECTOR]     = {   2.3113,   3.3563,   2.4974,   4.4763 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_PAIR]            = {   1.0485,   1.3360,   1.6003,   1.2374 },
    [MR_COST_SPARE_PAIR]      = {   0.0000,   1.0000,   0.0000,   0.3789 },
    [MR_COST_PLACE]           = {   6.1220,   8.8467,   3.7737,   4.0667 },
    [MR_COST_COEFFICIENT]     = {   0.6067,   0.6386,   0.4960,   0.5899 },
    [MR_COST_WINDOW]          = {   0.8366,   1.5574,   0.7910,   1.1747 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0495,   0.0081,   0.1983,   0.6657 },
    [MR_COST_SCALAR]          = {   6.3462,  13.9610,   6.3394,   6.3424 },
    [MR_COST_TRANSFORM]       = {  25.1100,  83.1282,  17.6539,  31.5901 },
    [MR_COST_POINT]           = {   0.7687,   0.0000,   0.9481,   0.5730 },
    [MR_COST_ODD_POINT]       = {   0.1138,   1.0000,   0.0562,   0.0474 },
    [MR_COST_BUTTERFLY]       = {   0.3860,   0.7224,   0.1467,   0.0675 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0047,   0.3525,   0.0830,   0.1080 },
    [MR_COST_SPLIT]           = {   0.2524,   0.7049,   0.1598,   0.1073 },
    [MR_COST_WIDE_SPLIT]      = {   0.7750,   1.4391,   0.7949,   0.7673 },
    [MR_COST_FUSED_BLOCK]     = {  34.0656,   1.0000,  43.2241,  34.0858 },
    [MR_COST_FUSED_SPLIT]     = {   0.4218,   0.4240,   0.1697,   0.0924 },
    [MR_COST_FUSED_POINT]     = {   0.4930,   1.1299,   0.1273,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7237,   0.6844,   0.2741,   0.1542 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0095,   0.0538,   0.1410 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0000,   0.5167,   0.2125,   0.2206 },
};
// clang-format on

#endif
