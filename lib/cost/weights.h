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
    [MR_COST_CALL]            = { 342.8582, 735.2882, 290.4473, 312.0038 },
    [MR_COST_INPUT]           = {   0.0275,   0.0396,   0.0000,   0.0266 },
    [MR_COST_OUTPUT]          = {   0.3763,   0.9609,   0.0564,   0.0612 },
    [MR_COST_SEAM]            = {   0.1245,   0.1850,   0.1204,   0.1414 },
    [MR_COST_DIRECT_CALL]     = { 347.5999, 626.7163, 380.1199, 306.4364 },
    [MR_COST_STEP]            = {   0.5094,   0.6950,   0.4882,   0.4611 },
    [MR_COST_LOAD]            = {   0.2461,   0.1460,   0.1136,   0.1139 },
    [MR_COST_SPREAD_LOAD]     = {   0.1003,   0.3868,   0.0000,   0.1068 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.1397,   0.4232 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0061,   0.0605,   0.1133 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.0000,   0.1200,   0.0245 },
    [MR_COST_TWIN_FLOAT]      = {   0.0000,   0.0000,   0.0351,   0.0483 },
    [MR_COST_FOLDED_STEP]     = {   0.8405,   1.6046,   0.8770,   0.6509 },
    [MR_COST_FOLDED_COLUMN]   = {   0.8767,   1.9313,   0.6496,   1.9527 },
    [MR_COST_FOLDED_BLOCK]    = {   1.5317,   4.0695,   2.6257,   2.1749 },
    [MR_COST_FAR_TAP]         = {   0.0317,   0.0317,   0.0000,   0.0593 },
    [MR_COST_DISTANT_TAP]     = {   0.2436,   0.2436,   0.5627,   1.2040 },
    [MR_COST_REDUCTION]       = {   1.0577,   1.8300,   1.0661,   1.1583 },
    [MR_COST_FLAT_BLOCK]      = {   0.0000,   0.0000,   0.2935,   0.4252 },
    [MR_COST_SCATTER]         = {   0.0697,   0.0000,   0.2056,   0.3715 },
    [MR_COST_PARTIAL]         = {   1.4661,   4.5428,   1.0544,   1.8824 },
    [MR_COST_RUN]             = {   3.0797,   7.3291,   0.3203,   0.1901 },
    [MR_COST_EDGE_STEP]       = {   0.0584,   0.0554,   0.0998,   0.1036 },
    [MR_COST_NARROW_STEP]     = {   0.0000,   0.1599,   0.0000,   0.1560 },
    [MR_COST_SINGLE_STEP]     = {   0.3241,   1.5062,   0.7246,   1.0787 },
    [MR_COST_SINGLE_BLOCK]    = {   3.8411,   9.7250,   1.5212,   2.3053 },
    [MR_COST_PART]            = {   0.6300,   2.1586,   0.7350,   0.5542 },
    [MR_COST_PRECISE_STEP]    = {   2.1097,   4.6001,   2.7716,   3.8999 },
    [MR_COST_PRECISE_SUM]     = {  23.3547,  18.5305,  11.4067,  20.7851 },
    [MR_COST_DOWN_VECTOR]     = {   2.3113,   3.1227,   2.4974,   4.4763 },
    [MR_COST_PAIR]            = {   1.0485,   1.2309,   1.6003,   1.2374 },
    [MR_COST_SPARE_PAIR]      = {   0.0000,   0.0000,   0.0000,   0.3789 },
    [MR_COST_PLACE]           = {   6.1220,   6.6074,   3.7737,   4.0667 },
    [MR_COST_COEFFICIENT]     = {   0.6067,   0.6005,   0.4960,   0.5899 },
    [MR_COST_WINDOW]          = {   0.8366,   1.6574,   0.7910,   1.1747 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0495,   0.0495,   0.1983,   0.6657 },
    [MR_COST_SCALAR]          = {   6.3462,   6.3462,   6.3394,   6.3424 },
    [MR_COST_TRANSFORM]       = {  25.1100,  75.0746,  17.6539,  31.5901 },
    [MR_COST_POINT]           = {   0.7687,   0.7439,   0.9481,   0.5730 },
    [MR_COST_ODD_POINT]       = {   0.1138,   0.1579,   0.0562,   0.0474 },
    [MR_COST_BUTTERFLY]       = {   0.3860,   0.6789,   0.1467,   0.0675 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.0047,   0.0047,   0.0830,   0.1080 },
    [MR_COST_SPLIT]           = {   0.2524,   0.4221,   0.1598,   0.1073 },
    [MR_COST_WIDE_SPLIT]      = {   0.7750,   1.2650,   0.7949,   0.7673 },
    [MR_COST_FUSED_BLOCK]     = {  34.0656, 122.3603,  43.2241,  34.0858 },
    [MR_COST_FUSED_SPLIT]     = {   0.4218,   0.6113,   0.1697,   0.0924 },
    [MR_COST_FUSED_POINT]     = {   0.4930,   0.0000,   0.1273,   0.0000 },
    [MR_COST_PRODUCT]         = {   0.7237,   0.6858,   0.2741,   0.1542 },
    [MR_COST_FAR_PRODUCT]     = {   0.0000,   0.0000,   0.0538,   0.1410 },
    [MR_COST_DISTANT_PRODUCT] = {   0.0000,   0.0000,   0.2125,   0.2206 },
};
// clang-format on

#endif
