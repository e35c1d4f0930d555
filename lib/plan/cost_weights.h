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
    [MR_COST_INPUT]           = {   0.0068,   0.0068,   0.0329,   0.0547 },
    [MR_COST_OUTPUT]          = {   0.4467,   0.4467,   0.1674,   0.1001 },
    [MR_COST_STEP]            = {   0.5407,   0.5407,   0.5065,   0.4534 },
    [MR_COST_LOAD]            = {   0.2276,   0.2276,   0.0739,   0.0992 },
    [MR_COST_SPLIT_LOAD]      = {   0.0000,   0.0000,   0.1607,   0.1130 },
    [MR_COST_EXCESS_LOAD]     = {   0.0000,   0.0000,   0.2162,   0.4030 },
    [MR_COST_FOLDED_STEP]     = {   0.9175,   0.9175,   0.9749,   0.5406 },
    [MR_COST_FOLDED_COLUMN]   = {   1.0607,   1.0607,   0.7884,   1.9391 },
    [MR_COST_FAR_TAP]         = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_DISTANT_TAP]     = {   4.3726,   4.3726,   3.5798,   4.7148 },
    [MR_COST_REDUCTION]       = {   0.9908,   0.9908,   1.2991,   1.3077 },
    [MR_COST_SCATTER]         = {   0.0000,   0.0000,   0.0185,   0.4930 },
    [MR_COST_PARTIAL]         = {   1.0343,   1.0343,   0.7500,   0.8644 },
    [MR_COST_RUN]             = {   1.7980,   1.7980,   0.0000,   3.1872 },
    [MR_COST_EDGE_STEP]       = {   0.3103,   0.3103,   0.3909,   0.2571 },
    [MR_COST_DOWN_VECTOR]     = {   2.4735,   2.4735,   2.3674,   3.1596 },
    [MR_COST_UP_VECTOR]       = {   0.0000,   0.0000,   0.0000,   0.0000 },
    [MR_COST_PAIR]            = {   0.9833,   0.9833,   1.3642,   2.0273 },
    [MR_COST_PLACE]           = {   3.8521,   3.8521,   5.2096,   6.7460 },
    [MR_COST_COEFFICIENT]     = {   0.5055,   0.5055,   0.4676,   0.4141 },
    [MR_COST_WINDOW]          = {   0.7293,   0.7293,   0.5484,   1.2343 },
    [MR_COST_FAR_COEFFICIENT] = {   0.0970,   0.0970,   0.1150,   0.4133 },
    [MR_COST_SCALAR]          = {   5.0595,   5.0595,   4.8171,   5.1085 },
    [MR_COST_TRANSFORM]       = {  42.1556,  42.1556,  29.4056,   0.0000 },
    [MR_COST_BUTTERFLY]       = {   0.2512,   0.2512,   0.2466,   0.2402 },
    [MR_COST_FAR_BUTTERFLY]   = {   0.3469,   0.3469,   0.3809,   0.3938 },
    [MR_COST_SPLIT]           = {   0.4874,   0.4874,   0.3967,   0.4583 },
    [MR_COST_PRODUCT]         = {   1.3135,   1.3135,   1.0123,   0.7877 },
};
// clang-format on

#endif
