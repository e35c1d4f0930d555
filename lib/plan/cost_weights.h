/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef MR_PLAN_COST_WEIGHTS_H
#define MR_PLAN_COST_WEIGHTS_H
#include "core/isa.h"
#include "plan/cost.h"
#define W { .04, .04, .5, .05, .1, .5, 1, 4, 1.2, .7, 2, 8, .5, 3, 3, 2, 6, .6, 1, 1, 4, 50, .4, .6, 1, .3 }
static const double mr_cost_weights[MR_ISA_COUNT][MR_COST_TERMS] = { W, W, W, W };
#undef W
#endif
