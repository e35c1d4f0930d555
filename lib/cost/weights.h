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
    [MR_COST_CALL]            = { 362.1029, 1434.386, 385.8552, 252.1217 },
    [MR_COST_INPUT]           = {   0.0265,   0.0047,   0.0163,   0.0295 },
    [MR_COST_OUTPUT]          = {   0.3832,   0.9094,   0.0569,   0.0606 },
    [MR_COST_SEAM]            = {   0.1321,   0.1000,   0.0126,   0.1566 },
    [MR_COST_DIRECT_CALL]     = { 328.3107, 100.0000, 290.5357, 353.8713 },
    [MR_COST_STEP]            = {   0.5114,   0.6568,   0.4570,   0.4559 },
    [MR_COST_LOAD]            = {   0.2422,   0.2859,   0.1187,   0.1198 },
    [MR_COST_SPREAD_LOAD]     = {   0.1016,   0.0000,   0.0000,   0.1199 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2377,   0.3336 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.0434,   0.0934 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1107,   0.0407 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.0000,   0.0061 },
    [MR_COST_FOLDED_STEP]     = {   0.8396,   1.6457,   0.8201,   0.7153 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8802,   1.8853,   0.6304,   1.8357 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5245,   1.0000,   2.6837,   1.9421 },
    [MR_COST_FAR_TAP]         = {   0.0388,   0.0885,   0.0000,   0.3736 },
    [MR_COST_DISTANT_TAP]     = {   0.2442,   4.3880,   0.6249,   1.0898 },
    [MR_COST_REDUCTION]       = {   1.0773,   1.8387,   0.8877,   1.1999 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.5000,   0.3756,   0.4994 },
    [MR_COST_SCATTER]         = {   0.0488,   0.2150,   0.2697,   0.3391 },
    [MR_COST_PARTIAL]         = {   1.4525,   5.1242,   1.0088,   2.0140 },
    [MR_COST_RUN]             = {   3.0584,  13.1759,   0.1508,   0.0000 },
    [MR_COST_EDGE_STEP]       = {   0.0546,   0.2996,   0.1194,   0.1641 },
    [MR_COST_SINGLE_STEP]     = {   0.4331,   1.0000,   0.9596,   1.1230 },
    [MR_COST_SINGLE_BLOCK]    = {   3.5579,   1.0000,   0.5148,   2.5397 },
    [MR_COST_PART]            = {   0.6561,   1.8952,   0.8408,   0.5683 },
    [MR_COST_PRECISE_STEP]    = {   2.1503,   6.4615,   2.9428,   4.7015 },
    [MR_COST_PRECISE_SUM]     = {  24.0323,   3.3566,   5.2144,   7.3939 },
    [MR_COST_DOWN_VECTOR]     = {   2.3184,   3.3563,   2.3171,   4.7574 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.9145 },
    [MR_COST_PAIR]            = {   1.0410,   1.3360,   1.4726,   1.3364 },
    [MR_COST_PLACE]           = {   6.1085,   8.8467,   3.6109,   3.9557 },
    [MR_COST_COEFFICIENT]     = {   0.6070,   0.6386,   0.4694,   0.5844 },
    [MR_COST_WINDOW]          = {   0.8358,   1.5574,   0.7482,   1.1901 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0490,   0.0081,   0.1729,   0.6840 },
    [MR_COST_SCALAR]          = {   6.4810,  13.9610,   6.0018,   6.4677 },
    [MR_COST_TRANSFORM]       = {  26.8468,  83.1282,  16.4601,  37.0608 },
    [MR_COST_POINT]           = {   0.6528,   0.0000,   0.8296,   0.2347 },
    [MR_COST_BUTTERFLY]       = {   0.3998,   0.7224,   0.1509,   0.1099 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0000,   0.3525,   0.0810,   0.0657 },
    [MR_COST_SPLIT]           = {   0.2865,   0.7049,   0.1517,   0.1014 },
    [MR_COST_WIDE_SPLIT]      = {   0.8004,   1.4391,   0.7548,   0.7598 },
    [MR_COST_FUSED_SPLIT]     = {   0.2458,   0.4240,   0.1477,   0.0628 },
    [MR_COST_FUSED_PRODUCT]   = {   0.5183,   1.1299,   0.0236,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7281,   0.6844,   0.2532,   0.1539 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0095,   0.0551,   0.1375 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0506,   0.5167,   0.2480,   0.2132 },
};
// clang-format on

#endif
