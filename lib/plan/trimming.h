/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The form of a plan with max_ppm. Its last interpolated stage is the trimmed one. Any
 * stages after that are its rise: together they raise the rate by a whole factor. */
#ifndef MR_PLAN_TRIMMING_H
#define MR_PLAN_TRIMMING_H

#include "plan/plan.h"

/* The index of the trimmed stage, or the count of stages if there is none. */
size_t mr_trimmed_index(const mr_plan_info* info, const mr_stage_info* stages);

/* The factor of the rise, or 0 if the stages after the trimmed one make none. */
int64_t mr_rise_factor(const mr_plan_info* info, const mr_stage_info* stages);

/* The most by which trimming lengthens the time between outputs, as a share of it. */
static inline double mr_trimmed_stretch(const mr_plan_info* info)
{
    return info->max_ppm / (1e6 - info->max_ppm);
}

#endif
