/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A filter much narrower than both rates: down to a rate that suits it, and up again
 * (section VI). Each half is planned as a conversion of its own. */
#ifndef MR_PLANNER_NARROW_H
#define MR_PLANNER_NARROW_H

#include "planner/request.h"

/* MR_ERROR_INFEASIBLE if the filter is not that narrow, or if the request's limits rule
 * this form out. */
mr_status mr_plan_narrow(const mr_request* request, mr_plan** plan);

#endif
