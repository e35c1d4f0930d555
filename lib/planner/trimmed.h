/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A plan whose ratio can be trimmed (section VI).
 *
 * A fixed conversion does all the filtering, and leaves the signal oversampled about
 * twice. A short interpolated stage then takes outputs from it at any times. Being last,
 * that stage has computed nothing ahead when the ratio changes. */
#ifndef MR_PLANNER_TRIMMED_H
#define MR_PLANNER_TRIMMED_H

#include "planner/request.h"

/* Its errors hold at any ratio. Callers begin at mr_plan_trimmed(), in trimmed_rise.h. */
mr_status mr_plan_trimmed_last(const mr_request* request, mr_plan** plan);

#endif
