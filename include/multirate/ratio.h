/* SPDX-License-Identifier: GPL-3.0-or-later */

/** \file
 * From two rates to whole factors.
 */
#ifndef MULTIRATE_RATIO_H
#define MULTIRATE_RATIO_H

#include <multirate/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The simplest fraction within the rounding of the two rates, as the planner finds it.
 */
MR_API mr_status mr_factors_of_rates(double in_rate,
                                     double out_rate,
                                     int64_t* interpolation,
                                     int64_t* decimation,
                                     mr_error* error);

#ifdef __cplusplus
}
#endif

#endif
