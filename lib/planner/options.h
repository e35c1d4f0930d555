/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The options' defaults and ranges, but for the edges, which depend on the rates. */
#ifndef MR_PLANNER_OPTIONS_H
#define MR_PLANNER_OPTIONS_H

#include <multirate/planner.h>

/* What a quality stands for. */
typedef struct mr_quality_defaults {
    double passband; /* A share of the lower rate. */
    double attenuation;
    double ripple;
} mr_quality_defaults;

const mr_quality_defaults* mr_quality_of(mr_quality quality);

/* Checks attenuation and ripple, taking 0 for no default. */
mr_status mr_check_tolerances(const mr_plan_options* options, mr_error* error);

mr_status mr_check_gain(double gain, mr_error* error);

/* Checks `given`, which may be NULL, and fills in attenuation, ripple and gain. */
mr_status mr_options_complete(const mr_plan_options* given,
                              bool has_rate,
                              mr_plan_options* options,
                              mr_error* error);

#endif
