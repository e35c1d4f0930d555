/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What to tell a user whose specification cannot be met. */
#ifndef MR_PLANNER_REFUSAL_H
#define MR_PLANNER_REFUSAL_H

#include "planner/request.h"

/* For what mr_plan_by_any_means() found infeasible: an error that names the nearest value
 * that can be met. */
mr_status mr_refuse(const mr_arguments* arguments, double least_latency, mr_error* error);

#endif
