/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A filter much narrower than both rates: down to a rate that suits it, and up again
 * (section VI). Each half is planned as a conversion of its own. */
#ifndef MR_PLANNER_NARROW_H
#define MR_PLANNER_NARROW_H

#include "planner/request.h"

/* A plan whose ratio is fixed. It takes that form if the filter is so narrow and the
 * request's limits allow it, and is otherwise one cascade. */
mr_status mr_plan_fixed(const mr_request* request, mr_plan** plan);

#endif
