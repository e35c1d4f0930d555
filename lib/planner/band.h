/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A band of section II-D as a low-pass conversion between two frequency shifts. */
#ifndef MR_PLANNER_BAND_H
#define MR_PLANNER_BAND_H

#include "planner/request.h"

/* `options` may be NULL. */
mr_status mr_arguments_of_band(int64_t factor,
                               int64_t band,
                               const mr_band_options* options,
                               mr_arguments* arguments,
                               mr_error* error);

/* At the centre of a real band, a tone's other half adds what the stopband lets by. This
 * scales a new plan's taps so that the gain there is exact all the same. */
void mr_level_real_band(mr_plan* plan);

#endif
