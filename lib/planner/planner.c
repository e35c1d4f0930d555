/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The planner's entry points. */

#include "core/error.h"
#include "planner/band.h"
#include "planner/promise.h"
#include "planner/ranking.h"
#include "planner/refusal.h"

static mr_status clear_handle(mr_plan** plan, mr_error* error)
{
    if (!plan)
        return MR_BAD_ARGUMENT(error, "plan is NULL; it must point to a handle");
    *plan = NULL;
    return MR_OK;
}

static mr_status create(const mr_arguments* arguments, mr_plan** plan, mr_error* error)
{
    double least_latency = 0;
    const mr_status status = mr_plan_by_any_means(arguments, plan, &least_latency);
    if (status == MR_ERROR_INFEASIBLE)
        return mr_refuse(arguments, least_latency, error);
    return status == MR_OK ? MR_OK : MR_NO_MEMORY(error);
}

mr_status mr_plan_create(double in_rate,
                         double out_rate,
                         const mr_plan_options* options,
                         mr_plan** plan,
                         mr_error* error)
{
    mr_arguments arguments;
    if (clear_handle(plan, error) ||
        mr_arguments_of_rates(in_rate, out_rate, options, &arguments, error))
        return MR_ERROR_ARGUMENT;
    return create(&arguments, plan, error);
}

mr_status mr_plan_create_ratio(double in_rate,
                               int64_t interpolation,
                               int64_t decimation,
                               const mr_plan_options* options,
                               mr_plan** plan,
                               mr_error* error)
{
    mr_ratio ratio;
    mr_arguments arguments;
    if (clear_handle(plan, error) ||
        mr_ratio_of_factors(interpolation, decimation, &ratio, error) ||
        mr_arguments_of_ratio(in_rate, ratio, options, &arguments, error))
        return MR_ERROR_ARGUMENT;
    return create(&arguments, plan, error);
}

mr_status mr_plan_candidates(double in_rate,
                             double out_rate,
                             const mr_plan_options* options,
                             mr_plan** plans,
                             size_t room,
                             size_t* count,
                             mr_error* error)
{
    *count = 0;
    mr_arguments arguments;
    mr_request request;
    if (mr_arguments_of_rates(in_rate, out_rate, options, &arguments, error) ||
        mr_request_make(&arguments, &request, error))
        return MR_ERROR_ARGUMENT;
    room = (size_t)mr_min(mr_max(room, 1), MR_MAX_CANDIDATES);
    const mr_status status = mr_rank_plans(&request, plans, room);
    while (*count < room && plans[*count])
        ++*count;
    return status == MR_OK ? MR_OK : MR_FAIL(error, status, "no candidate was found");
}

mr_status mr_plan_create_bandpass(int64_t factor,
                                  int64_t band,
                                  const mr_band_options* options,
                                  mr_plan** plan,
                                  mr_error* error)
{
    mr_arguments arguments;
    if (clear_handle(plan, error) ||
        mr_arguments_of_band(factor, band, options, &arguments, error))
        return MR_ERROR_ARGUMENT;
    return create(&arguments, plan, error);
}
