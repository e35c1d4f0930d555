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
    [MR_COST_CALL]            = { 351.7143, 1434.386, 382.1514, 285.6519 },
    [MR_COST_INPUT]           = {   0.0260,   0.0047,   0.0076,   0.0322 },
    [MR_COST_OUTPUT]          = {   0.3773,   0.9094,   0.0458,   0.0620 },
    [MR_COST_SEAM]            = {   0.1166,   0.1000,   0.0057,   0.1015 },
    [MR_COST_DIRECT_CALL]     = { 344.6317, 100.0000, 303.0521, 311.9396 },
    [MR_COST_STEP]            = {   0.5111,   0.6568,   0.4570,   0.4406 },
    [MR_COST_LOAD]            = {   0.2452,   0.2859,   0.1222,   0.1012 },
    [MR_COST_SPREAD_LOAD]     = {   0.0999,   0.0000,   0.0000,   0.1049 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2197,   0.2735 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.0479,   0.1066 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1328,   0.0207 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.0000,   0.0102 },
    [MR_COST_TWIN_FLOAT]      = {   0.0000,   1.0000,   0.0212,   0.0421 },
    [MR_COST_FOLDED_STEP]     = {   0.8407,   1.6457,   0.8232,   0.6321 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8820,   1.8853,   0.6397,   1.8166 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5335,   1.0000,   2.6219,   2.1306 },
    [MR_COST_FAR_TAP]         = {   0.0223,   0.0885,   0.0000,   0.1845 },
    [MR_COST_DISTANT_TAP]     = {   0.2437,   4.3880,   0.6493,   1.1880 },
    [MR_COST_REDUCTION]       = {   1.0577,   1.8387,   0.8476,   1.0529 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.5000,   0.3903,   0.3943 },
    [MR_COST_SCATTER]         = {   0.0683,   0.2150,   0.2905,   0.3542 },
    [MR_COST_PARTIAL]         = {   1.4536,   5.1242,   0.9941,   1.8753 },
    [MR_COST_RUN]             = {   3.0503,  13.1759,   0.3868,   0.0000 },
    [MR_COST_EDGE_STEP]       = {   0.0555,   0.2996,   0.1361,   0.1498 },
    [MR_COST_NARROW_STEP]     = {   0.1001,   1.0000,   0.1819,   0.0933 },
    [MR_COST_SINGLE_STEP]     = {   0.2066,   1.0000,   0.3921,   0.9718 },
    [MR_COST_SINGLE_BLOCK]    = {   3.8463,   1.0000,   1.6123,   2.8389 },
    [MR_COST_PART]            = {   0.6378,   1.8952,   0.7871,   0.5479 },
    [MR_COST_PRECISE_STEP]    = {   2.1098,   6.4615,   2.0510,   3.7975 },
    [MR_COST_PRECISE_SUM]     = {  23.3496,   3.3566,  10.7867,  17.8652 },
    [MR_COST_DOWN_VECTOR]     = {   2.3203,   3.3563,   2.3034,   3.9963 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_PAIR]            = {   1.0473,   1.3360,   1.4897,   1.1583 },
    [MR_COST_SPARE_PAIR]      = {   0.0000,   1.0000,   0.0000,   0.3403 },
    [MR_COST_PLACE]           = {   6.1202,   8.8467,   3.6351,   3.8370 },
    [MR_COST_COEFFICIENT]     = {   0.6067,   0.6386,   0.4683,   0.5576 },
    [MR_COST_WINDOW]          = {   0.8368,   1.5574,   0.7524,   1.1112 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0493,   0.0081,   0.1740,   0.6910 },
    [MR_COST_SCALAR]          = {   6.3467,  13.9610,   5.9991,   6.1590 },
    [MR_COST_TRANSFORM]       = {  25.1433,  83.1282,  16.0378,  31.4509 },
    [MR_COST_POINT]           = {   0.7552,   0.0000,   0.9171,   0.5404 },
    [MR_COST_ODD_POINT]       = {   0.1136,   1.0000,   0.0503,   0.0453 },
    [MR_COST_BUTTERFLY]       = {   0.3849,   0.7224,   0.1430,   0.0674 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0074,   0.3525,   0.0862,   0.0956 },
    [MR_COST_SPLIT]           = {   0.2607,   0.7049,   0.1507,   0.0989 },
    [MR_COST_WIDE_SPLIT]      = {   0.7870,   1.4391,   0.7336,   0.7955 },
    [MR_COST_FUSED_BLOCK]     = {  33.8106,   1.0000,  32.7017,  39.9257 },
    [MR_COST_FUSED_SPLIT]     = {   0.2383,   0.4240,   0.1002,   0.0574 },
    [MR_COST_FUSED_POINT]     = {   1.2299,   1.1299,   0.2313,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7287,   0.6844,   0.2494,   0.1221 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0095,   0.0617,   0.1692 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0000,   0.5167,   0.2012,   0.1444 },
};
// clang-format on

#endif
