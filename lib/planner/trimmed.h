/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A plan whose ratio can be trimmed (section VI).
 *
 * A fixed conversion does all the filtering, and leaves the signal oversampled about
 * twice. A short interpolated stage then takes outputs from it at any times. Being last,
 * that stage has computed nothing ahead when the ratio changes. */
#ifndef MR_PLANNER_TRIMMED_H
#define MR_PLANNER_TRIMMED_H

#include "planner/request.h"

/* A plan that ends with that stage, whose errors hold at any ratio. A whole request goes
 * to mr_plan_trimmed(), in trimmed_rise.h, which may add stages after it. */
mr_status mr_plan_trimmed_last(const mr_request* request, mr_plan** plan);

#endif
