/* SPDX-License-Identifier: GPL-3.0-or-later */

/* How deep one step's stopband must be, from its edge outwards. */
#ifndef MR_PLANNER_DEPTH_H
#define MR_PLANNER_DEPTH_H

#include "planner/recipe.h"

/* Whether far tones come to the step at their own frequencies. */
static inline bool mr_step_sees_far(const mr_request* request, const mr_step* step)
{
    return mr_step_from(step) / 2 > request->far_edge;
}

/* The skirt that keeps a filter at `rate` within the budget's far lines and noise. */
mr_skirt mr_step_skirt(const mr_request* request,
                       const mr_step* step,
                       const mr_budget* budget,
                       double rate);

/* The deviation that does the same for a half-band filter, whose stopband is level. */
double
mr_step_level(const mr_request* request, const mr_step* step, const mr_budget* budget);

#endif
