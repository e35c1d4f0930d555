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
    [MR_COST_CALL]            = { 367.9339, 1434.386, 387.7571, 281.0243 },
    [MR_COST_INPUT]           = {   0.0258,   0.0047,   0.0080,   0.0291 },
    [MR_COST_OUTPUT]          = {   0.3777,   0.9094,   0.0466,   0.0642 },
    [MR_COST_SEAM]            = {   0.1164,   0.1000,   0.0017,   0.1470 },
    [MR_COST_DIRECT_CALL]     = { 328.6984, 100.0000, 298.6622, 326.1195 },
    [MR_COST_STEP]            = {   0.5116,   0.6568,   0.4568,   0.4546 },
    [MR_COST_LOAD]            = {   0.2448,   0.2859,   0.1222,   0.1205 },
    [MR_COST_SPREAD_LOAD]     = {   0.0999,   0.0000,   0.0000,   0.1157 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2192,   0.2887 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.0481,   0.1041 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1310,   0.0257 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.0000,   0.0145 },
    [MR_COST_TWIN_FLOAT]      = {   0.0000,   1.0000,   0.0219,   0.0424 },
    [MR_COST_FOLDED_STEP]     = {   0.8417,   1.6457,   0.8230,   0.6431 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8820,   1.8853,   0.6404,   1.9571 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5310,   1.0000,   2.6214,   2.2045 },
    [MR_COST_FAR_TAP]         = {   0.0223,   0.0885,   0.0000,   0.2192 },
    [MR_COST_DISTANT_TAP]     = {   0.2439,   4.3880,   0.6494,   1.0478 },
    [MR_COST_REDUCTION]       = {   1.0561,   1.8387,   0.8466,   1.1768 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.5000,   0.3887,   0.4439 },
    [MR_COST_SCATTER]         = {   0.0675,   0.2150,   0.2894,   0.3822 },
    [MR_COST_PARTIAL]         = {   1.4510,   5.1242,   0.9929,   2.0122 },
    [MR_COST_RUN]             = {   3.0441,  13.1759,   0.3875,   0.0000 },
    [MR_COST_EDGE_STEP]       = {   0.0557,   0.2996,   0.1378,   0.1410 },
    [MR_COST_NARROW_STEP]     = {   0.1000,   1.0000,   0.1797,   0.0815 },
    [MR_COST_SINGLE_STEP]     = {   0.2065,   1.0000,   0.3911,   1.0533 },
    [MR_COST_SINGLE_BLOCK]    = {   3.8447,   1.0000,   1.6352,   2.2505 },
    [MR_COST_PART]            = {   0.6024,   1.8952,   0.7897,   0.5450 },
    [MR_COST_PRECISE_STEP]    = {   2.1098,   6.4615,   2.0509,   3.2168 },
    [MR_COST_PRECISE_SUM]     = {  23.3432,   3.3566,  10.7861,  17.6048 },
    [MR_COST_DOWN_VECTOR]     = {   2.3218,   3.3563,   2.3074,   4.2479 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_PAIR]            = {   1.0469,   1.3360,   1.4884,   1.2645 },
    [MR_COST_SPARE_PAIR]      = {   0.0000,   1.0000,   0.0000,   0.4010 },
    [MR_COST_PLACE]           = {   6.1141,   8.8467,   3.6318,   3.9344 },
    [MR_COST_COEFFICIENT]     = {   0.6067,   0.6386,   0.4684,   0.5830 },
    [MR_COST_WINDOW]          = {   0.8368,   1.5574,   0.7522,   1.1923 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0489,   0.0081,   0.1739,   0.6929 },
    [MR_COST_SCALAR]          = {   6.3455,  13.9610,   5.9978,   6.4568 },
    [MR_COST_TRANSFORM]       = {  25.0800,  83.1282,  15.9606,  32.8418 },
    [MR_COST_POINT]           = {   0.7572,   0.0000,   0.8946,   0.5525 },
    [MR_COST_ODD_POINT]       = {   0.1135,   1.0000,   0.0506,   0.0443 },
    [MR_COST_BUTTERFLY]       = {   0.3835,   0.7224,   0.1435,   0.0709 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0066,   0.3525,   0.0889,   0.1083 },
    [MR_COST_SPLIT]           = {   0.2655,   0.7049,   0.1554,   0.1096 },
    [MR_COST_WIDE_SPLIT]      = {   0.7870,   1.4391,   0.7422,   0.7559 },
    [MR_COST_FUSED_BLOCK]     = {  38.8242,   1.0000,  33.9455,  41.0260 },
    [MR_COST_FUSED_SPLIT]     = {   0.2575,   0.4240,   0.1552,   0.0815 },
    [MR_COST_FUSED_PRODUCT]   = {   0.5711,   1.1299,   0.0263,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7310,   0.6844,   0.2592,   0.1350 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0095,   0.0516,   0.1695 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0000,   0.5167,   0.2053,   0.1616 },
};
// clang-format on

#endif
