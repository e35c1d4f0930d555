/* SPDX-License-Identifier: GPL-3.0-or-later */

/* From two rates to the fraction L/M. */
#ifndef MR_PLANNER_RATIO_H
#define MR_PLANNER_RATIO_H

#include "core/integer.h"

#include <multirate/common.h>

/* In lowest terms. */
typedef struct mr_ratio {
    int64_t interpolation;
    int64_t decimation;
} mr_ratio;

/* The simplest fraction within the rounding of the two rates. */
mr_status
mr_ratio_of_rates(double in_rate, double out_rate, mr_ratio* ratio, mr_error* error);

mr_status mr_ratio_of_factors(int64_t interpolation,
                              int64_t decimation,
                              mr_ratio* ratio,
                              mr_error* error);

/* Whether a positive number has no prime factor above 7. */
bool mr_has_small_factors(mr_wide number);

/* A ratio that is cheaper to run and within the relative `tolerance`, below 1. */
mr_ratio mr_ratio_simplify(mr_ratio exact, double tolerance);

#endif
