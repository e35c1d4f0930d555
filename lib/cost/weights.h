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
    [MR_COST_CALL]            = { 729.2009, 1434.386, 807.7965, 293.1393 },
    [MR_COST_INPUT]           = {   0.0000,   0.0047,   0.0000,   0.0296 },
    [MR_COST_OUTPUT]          = {   0.3687,   0.9094,   0.1177,   0.0562 },
    [MR_COST_SEAM]            = {   0.1000,   0.1000,   0.1000,   0.1400 },
    [MR_COST_DIRECT_CALL]     = { 100.0000, 100.0000, 100.0000, 387.9485 },
    [MR_COST_STEP]            = {   0.5552,   0.6568,   0.4896,   0.4616 },
    [MR_COST_LOAD]            = {   0.2132,   0.2859,   0.1381,   0.1024 },
    [MR_COST_SPREAD_LOAD]     = {   0.0000,   0.0000,   0.1000,   0.1165 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2527,   0.2936 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.2080,   0.1019 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.1120,   0.1490,   0.0407 },
    [MR_COST_WALKED_FLOAT]    = {   0.0000,   0.0000,   0.1000,   0.0118 },
    [MR_COST_FOLDED_STEP]     = {   0.9237,   1.6457,   0.9609,   0.7543 },
    [MR_COST_FOLDED_COLUMN]   = {   1.1383,   1.8853,   0.8834,   1.6287 },
    [MR_COST_FOLDED_BLOCK]    = {   1.0000,   1.0000,   1.0000,   2.0237 },
    [MR_COST_FAR_TAP]         = {   0.0885,   0.0885,   0.3804,   0.3593 },
    [MR_COST_DISTANT_TAP]     = {   4.3880,   4.3880,   6.3139,   1.3387 },
    [MR_COST_REDUCTION]       = {   0.9570,   1.8387,   1.6989,   1.1038 },
    [MR_COST_FLAT_BLOCK]      = {   0.5000,   0.5000,   0.5000,   0.5107 },
    [MR_COST_SCATTER]         = {   0.0000,   0.2150,   0.1413,   0.3101 },
    [MR_COST_PARTIAL]         = {   1.1400,   5.1242,   1.0893,   1.8896 },
    [MR_COST_RUN]             = {   2.4677,  13.1759,   0.9480,   0.0000 },
    [MR_COST_EDGE_STEP]       = {   0.1470,   0.2996,   0.2283,   0.1802 },
    [MR_COST_SINGLE_STEP]     = {   1.0000,   1.0000,   1.0000,   1.0092 },
    [MR_COST_SINGLE_BLOCK]    = {   1.0000,   1.0000,   1.0000,   2.8924 },
    [MR_COST_PART]            = {   0.4003,   1.8952,   0.7840,   0.5317 },
    [MR_COST_PRECISE_STEP]    = {   6.0000,   6.4615,   5.0000,   4.6606 },
    [MR_COST_PRECISE_SUM]     = {  40.0000,   3.3566,  55.0000,  49.6369 },
    [MR_COST_DOWN_VECTOR]     = {   2.2578,   3.3563,   2.8463,   5.7904 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   1.9507 },
    [MR_COST_PAIR]            = {   1.0696,   1.3360,   1.6015,   1.2677 },
    [MR_COST_PLACE]           = {   3.9309,   8.8467,   5.7822,   3.8199 },
    [MR_COST_COEFFICIENT]     = {   0.5374,   0.6386,   0.4958,   0.5801 },
    [MR_COST_WINDOW]          = {   0.8215,   1.5574,   0.6749,   1.1266 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0081,   0.0081,   0.0889,   0.6630 },
    [MR_COST_SCALAR]          = {   5.2596,  13.9610,   5.4008,   6.2443 },
    [MR_COST_TRANSFORM]       = {   7.6268,  83.1282,   5.2294,  41.1195 },
    [MR_COST_POINT]           = {   1.5744,   0.0000,   1.5342,   0.0351 },
    [MR_COST_BUTTERFLY]       = {   0.2449,   0.7224,   0.0892,   0.1308 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.3525,   0.3525,   0.2641,   0.0344 },
    [MR_COST_SPLIT]           = {   0.4425,   0.7049,   0.3138,   0.0927 },
    [MR_COST_WIDE_SPLIT]      = {   1.2749,   1.4391,   1.1388,   0.7629 },
    [MR_COST_FUSED_SPLIT]     = {   0.1000,   0.4240,   0.0500,   0.0787 },
    [MR_COST_FUSED_PRODUCT]   = {   0.5000,   1.1299,   0.3000,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7292,   0.6844,   0.3405,   0.1569 },
    [MR_COST_FAR_PRODUCT]     = {   0.0095,   0.0095,   0.0083,   0.1271 },
    [MR_COST_DISTANT_PRODUCT] = {   0.5167,   0.5167,   0.3144,   0.2848 },
};
// clang-format on

#endif
