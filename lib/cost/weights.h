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
    [MR_COST_CALL]            = { 362.1029, 1434.386, 386.0904, 276.1116 },
    [MR_COST_INPUT]           = {   0.0265,   0.0047,   0.0163,   0.0366 },
    [MR_COST_OUTPUT]          = {   0.3832,   0.9094,   0.0569,   0.0671 },
    [MR_COST_SEAM]            = {   0.1321,   0.1000,   0.0124,   0.1585 },
    [MR_COST_DIRECT_CALL]     = { 328.3107, 100.0000, 290.3341, 335.3441 },
    [MR_COST_STEP]            = {   0.5114,   0.6568,   0.4570,   0.4481 },
    [MR_COST_LOAD]            = {   0.2422,   0.2859,   0.1187,   0.1232 },
    [MR_COST_SPREAD_LOAD]     = {   0.1016,   0.0000,   0.0000,   0.1222 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2376,   0.3396 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.0434,   0.0921 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1108,   0.0199 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.0000,   0.0065 },
    [MR_COST_FOLDED_STEP]     = {   0.8396,   1.6457,   0.8201,   0.6375 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8802,   1.8853,   0.6304,   1.9273 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5245,   1.0000,   2.6837,   2.1840 },
    [MR_COST_FAR_TAP]         = {   0.0388,   0.0885,   0.0000,   0.3834 },
    [MR_COST_DISTANT_TAP]     = {   0.2442,   4.3880,   0.6250,   1.0891 },
    [MR_COST_REDUCTION]       = {   1.0773,   1.8387,   0.8876,   1.1798 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.5000,   0.3756,   0.4996 },
    [MR_COST_SCATTER]         = {   0.0488,   0.2150,   0.2697,   0.3547 },
    [MR_COST_PARTIAL]         = {   1.4525,   5.1242,   1.0088,   2.0206 },
    [MR_COST_RUN]             = {   3.0584,  13.1759,   0.1508,   0.0000 },
    [MR_COST_EDGE_STEP]       = {   0.0546,   0.2996,   0.1194,   0.1630 },
    [MR_COST_SINGLE_STEP]     = {   0.4331,   1.0000,   0.9595,   1.1140 },
    [MR_COST_SINGLE_BLOCK]    = {   3.5579,   1.0000,   0.5150,   2.4744 },
    [MR_COST_PART]            = {   0.6561,   1.8952,   0.8408,   0.5876 },
    [MR_COST_PRECISE_STEP]    = {   2.1503,   6.4615,   2.9428,   4.6852 },
    [MR_COST_PRECISE_SUM]     = {  24.0323,   3.3566,   5.2144,   7.5034 },
    [MR_COST_DOWN_VECTOR]     = {   2.3184,   3.3563,   2.3168,   4.1624 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_PAIR]            = {   1.0410,   1.3360,   1.4725,   1.2475 },
    [MR_COST_SPARE_PAIR]      = {   0.0000,   1.0000,   0.0000,   0.3960 },
    [MR_COST_PLACE]           = {   6.1085,   8.8467,   3.6109,   3.9280 },
    [MR_COST_COEFFICIENT]     = {   0.6070,   0.6386,   0.4694,   0.5863 },
    [MR_COST_WINDOW]          = {   0.8358,   1.5574,   0.7482,   1.1854 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0490,   0.0081,   0.1729,   0.6837 },
    [MR_COST_SCALAR]          = {   6.4810,  13.9610,   6.0018,   6.4545 },
    [MR_COST_TRANSFORM]       = {  26.8468,  83.1282,  16.4986,  37.3306 },
    [MR_COST_POINT]           = {   0.6528,   0.0000,   0.8282,   0.2439 },
    [MR_COST_BUTTERFLY]       = {   0.3998,   0.7224,   0.1511,   0.1033 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0000,   0.3525,   0.0794,   0.0815 },
    [MR_COST_SPLIT]           = {   0.2865,   0.7049,   0.1516,   0.1132 },
    [MR_COST_WIDE_SPLIT]      = {   0.8004,   1.4391,   0.7543,   0.7697 },
    [MR_COST_FUSED_SPLIT]     = {   0.2458,   0.4240,   0.1477,   0.0642 },
    [MR_COST_FUSED_PRODUCT]   = {   0.5183,   1.1299,   0.0231,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7281,   0.6844,   0.2530,   0.1584 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0095,   0.0560,   0.1413 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0506,   0.5167,   0.2388,   0.2000 },
};
// clang-format on

#endif
