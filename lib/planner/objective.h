/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What the planner minimises. A cascade's cost is the sum of its stages'. */
#ifndef MR_PLANNER_OBJECTIVE_H
#define MR_PLANNER_OBJECTIVE_H

#include "planner/cascade.h"

/* The rate of the stage's taps. */
double
mr_tap_rate(const mr_request* request, const mr_step* step, const mr_stage_info* stage);

/* About how long a minimum-phase filter at `rate` delays, whatever its length; infinite
 * if the request is for linear phase. */
double mr_delay_limit(const mr_request* request, double stopband, double rate);

/* An estimate, unless the phase is linear or the stage has its taps. */
double
mr_step_delay(const mr_request* request, const mr_step* step, const mr_stage_info* stage);

/* Needs no taps. Fast convolution may hold samples back for the time `buffering`. */
double mr_step_cost(const mr_request* request,
                    const mr_step* step,
                    const mr_stage_info* stage,
                    double buffering);

#endif
