/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Delays and alignment, in exact arithmetic. */
#ifndef MR_PLAN_TIMING_H
#define MR_PLAN_TIMING_H

#include "plan/plan.h"

/* The taps that a stage has for each input sample. */
static inline int64_t mr_stage_ticks(const mr_stage_info* stage)
{
    return stage->phases > 0 ? stage->phases : stage->interpolation;
}

/* The zeros on either side of its taps that an interpolated stage's polynomials reach. */
static inline int64_t mr_stage_margin(const mr_stage_info* stage)
{
    return (stage->order + 1) / 2;
}

/* The length of its impulse response, in taps. */
static inline int64_t mr_stage_length(const mr_stage_info* stage)
{
    return (int64_t)stage->tap_count + 2 * mr_stage_margin(stage);
}

/* The group delay at 0 Hz of a stage with real taps, in taps. */
double mr_stage_centroid(const mr_stage_info* stage);

/* Sets the plan's delays and advances, once its stages are found to make its ratio. */
mr_status mr_plan_set_timing(mr_plan* plan, mr_error* error);

#endif
