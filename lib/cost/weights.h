/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Cycles for each term of the cost model, written by tools/fit_cost. An instruction set
 * that has not been measured has the weights of the generic kernels. */
#ifndef MR_COST_WEIGHTS_H
#define MR_COST_WEIGHTS_H

#include "core/isa.h"
#include "cost/cost.h"

// clang-format off
static const double mr_cost_weights[MR_COST_TERMS][MR_ISA_COUNT] = {
    /*                             generic      neon      avx2    avx512 */
    [MR_COST_CALL]            = { 729.2009, 729.2009, 807.7965, 816.5512 },
    [MR_COST_INPUT]           = {   0.0000,   0.0000,   0.0000,   0.0343 },
    [MR_COST_OUTPUT]          = {   0.3687,   0.3687,   0.1177,   0.0406 },
    [MR_COST_STEP]            = {   0.5552,   0.5552,   0.4896,   0.4600 },
    [MR_COST_LOAD]            = {   0.2132,   0.2132,   0.1381,   0.1183 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.2527,   0.0975 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.2080,   0.4699 },
    [MR_COST_BARE_FLOAT]      = {   0.0000,   0.0000,   0.1490,   0.0599 },
    [MR_COST_FOLDED_STEP]     = {   0.9237,   0.9237,   0.9609,   0.5757 },
    [MR_COST_FOLDED_COLUMN]   = {   1.1383,   1.1383,   0.8834,   2.1307 },
    [MR_COST_FAR_TAP]         = {   0.0885,   0.0885,   0.3804,   1.3239 },
    [MR_COST_DISTANT_TAP]     = {   4.3880,   4.3880,   6.3139,   7.1624 },
    [MR_COST_REDUCTION]       = {   0.9570,   0.9570,   1.6989,   1.3584 },
    [MR_COST_SCATTER]         = {   0.0000,   0.0000,   0.1413,   0.6626 },
    [MR_COST_PARTIAL]         = {   1.1400,   1.1400,   1.0893,   0.8891 },
    [MR_COST_RUN]             = {   2.4677,   2.4677,   0.9480,   2.4097 },
    [MR_COST_EDGE_STEP]       = {   0.1470,   0.1470,   0.2283,   0.2012 },
    [MR_COST_PART]            = {   2.0000,   2.0000,   2.0000,   2.0000 },
    [MR_COST_PRECISE_STEP]    = {   3.0000,   3.0000,   3.0000,   4.0000 },
    [MR_COST_PRECISE_SUM]     = {   8.0000,   8.0000,  12.0000,  20.0000 },
    [MR_COST_DOWN_VECTOR]     = {   2.2578,   2.2578,   2.8463,   5.2643 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   1.1252 },
    [MR_COST_PAIR]            = {   1.0696,   1.0696,   1.6015,   2.1391 },
    [MR_COST_PLACE]           = {   3.9309,   3.9309,   5.7822,   7.0068 },
    [MR_COST_COEFFICIENT]     = {   0.5374,   0.5374,   0.4958,   0.4888 },
    [MR_COST_WINDOW]          = {   0.8215,   0.8215,   0.6749,   0.8985 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0081,   0.0081,   0.0889,   0.5738 },
    [MR_COST_SCALAR]          = {   5.2596,   5.2596,   5.4008,   5.3136 },
    [MR_COST_TRANSFORM]       = {  20.0000,  20.0000,  20.0000,  20.0000 },
    [MR_COST_POINT]           = {   1.0000,   1.0000,   0.8000,   0.7000 },
    [MR_COST_BUTTERFLY]       = {   0.3500,   0.3500,   0.1400,   0.0500 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.1000,   0.1000,   0.1000,   0.1000 },
    [MR_COST_SPLIT]           = {   0.2500,   0.2500,   0.1300,   0.0700 },
    [MR_COST_WIDE_SPLIT]      = {   0.8000,   0.8000,   0.8000,   0.8000 },
    [MR_COST_PRODUCT]         = {   0.7000,   0.7000,   0.2500,   0.1300 },
    [MR_COST_FAR_PRODUCT]     = {   0.1000,   0.1000,   0.1000,   0.1200 },
    [MR_COST_DISTANT_PRODUCT] = {   0.3000,   0.3000,   0.3000,   0.3000 },
};
// clang-format on

#endif
