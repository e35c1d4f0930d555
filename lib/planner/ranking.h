/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The best plans for a request, ranked by their real designs. */
#ifndef MR_PLANNER_RANKING_H
#define MR_PLANNER_RANKING_H

#include "planner/request.h"

enum { MR_MAX_CANDIDATES = 10 };

/* Makes from 1 to `room` plans of different cascades, best first, for the caller to
 * destroy; or none, with MR_ERROR_INFEASIBLE. The rest of `plans` is NULL. */
mr_status mr_rank_plans(const mr_request* request, mr_plan** plans, size_t room);

/* As mr_plan_create(), but with the runners-up, for checking the cost model. */
mr_status mr_plan_candidates(double in_rate,
                             double out_rate,
                             const mr_plan_options* options,
                             mr_plan** plans,
                             size_t room,
                             size_t* count,
                             mr_error* error);

#endif
