/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Cycles for each term of the cost model, written by tools/fit_cost. An instruction set
 * that has not been measured has the weights of the generic kernels. */
#ifndef MR_PLAN_COST_WEIGHTS_H
#define MR_PLAN_COST_WEIGHTS_H

#include "core/isa.h"
#include "plan/cost.h"

// clang-format off
static const double mr_cost_weights[MR_COST_TERMS][MR_ISA_COUNT] = {
    /*                             generic      neon      avx2    avx512 */
    [MR_COST_INPUT]           = {   0.0000,   0.0000,   0.0000,   0.0532 },
    [MR_COST_OUTPUT]          = {   0.4981,   0.4981,   0.1323,   0.0971 },
    [MR_COST_STEP]            = {   0.6011,   0.6011,   0.4741,   0.4111 },
    [MR_COST_LOAD]            = {   0.2296,   0.2296,   0.1075,   0.1256 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.3240,   0.2088 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.1623,   0.3499 },
    [MR_COST_BARE_FLOAT]      = {   0.0971,   0.0971,   0.1759,   0.0158 },
    [MR_COST_FOLDED_STEP]     = {   0.9660,   0.9660,   0.9263,   0.5134 },
    [MR_COST_FOLDED_COLUMN]   = {   1.4760,   1.4760,   0.9456,   2.1432 },
    [MR_COST_FAR_TAP]         = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_DISTANT_TAP]     = {   6.9407,   6.9407,   3.6036,   6.8166 },
    [MR_COST_REDUCTION]       = {   1.1250,   1.1250,   1.3412,   1.1280 },
    [MR_COST_SCATTER]         = {   0.0000,   0.0000,   0.0000,   0.5130 },
    [MR_COST_PARTIAL]         = {   1.0417,   1.0417,   1.0048,   0.8376 },
    [MR_COST_RUN]             = {   2.5302,   2.5302,   0.4713,   1.7613 },
    [MR_COST_EDGE_STEP]       = {   0.2628,   0.2628,   0.3906,   0.2509 },
    [MR_COST_DOWN_VECTOR]     = {   2.5238,   2.5238,   2.8954,   2.7481 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0811,   0.0000 },
    [MR_COST_PAIR]            = {   1.1087,   1.1087,   1.5993,   2.1248 },
    [MR_COST_PLACE]           = {   5.5903,   5.5903,   5.5960,   6.6502 },
    [MR_COST_COEFFICIENT]     = {   0.6919,   0.6919,   0.4824,   0.5190 },
    [MR_COST_WINDOW]          = {   0.5022,   0.5022,   0.6670,   0.8210 },
    [MR_COST_FAR_COEFFICIENT] = {   0.1854,   0.1854,   0.0787,   0.5214 },
    [MR_COST_SCALAR]          = {   7.5931,   7.5931,   5.5077,   4.7948 },
    [MR_COST_TRANSFORM]       = {  43.0243,  43.0243,  36.4711,   1.7726 },
    [MR_COST_BUTTERFLY]       = {   0.2613,   0.2613,   0.2551,   0.2194 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.4904,   0.4904,   0.3096,   0.3203 },
    [MR_COST_SPLIT]           = {   0.3194,   0.3194,   0.5713,   0.6397 },
    [MR_COST_PRODUCT]         = {   1.8588,   1.8588,   0.7244,   0.7030 },
};
// clang-format on

#endif
