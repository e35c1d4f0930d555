/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The one way out of the planner: a plan that keeps all that was asked, or none. */
#ifndef MR_PLANNER_PROMISE_H
#define MR_PLANNER_PROMISE_H

#include "planner/request.h"

/* Compares a finished plan's figures with every tolerance and limit of the request. */
bool mr_plan_keeps_promise(const mr_plan* plan, const mr_request* request);

/* A plan by the objective that was asked for, with the default depth if it can be had.
 * The arguments must be valid. Here and below, there is a plan only with MR_OK. */
mr_status mr_plan_as_asked(const mr_arguments* arguments, mr_plan** plan);

/* The same, or else one by any objective. With MR_ERROR_INFEASIBLE, `least_latency` is
 * the lowest max_latency that is known to succeed, and infinite if none does. */
mr_status mr_plan_by_any_means(const mr_arguments* arguments,
                               mr_plan** plan,
                               double* least_latency);

#endif
