/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The planner's entry points. */

#include "core/error.h"
#include "core/sized.h"
#include "plan/plan.h"
#include "planner/band.h"
#include "planner/cache.h"
#include "planner/narrow.h"
#include "planner/ranking.h"
#include "planner/trimmed.h"

#include <math.h>

static mr_status
plan_best(const mr_request* request, mr_plan_key key, mr_plan** plan, mr_error* error)
{
    *plan = mr_plan_cache_find(&key);
    if (*plan)
        return MR_OK;
    const mr_status status = request->info.max_ppm > 0
                                 ? mr_plan_trimmed(request, plan, error)
                                 : mr_plan_fixed(request, plan, error);
    if (status != MR_OK)
        return status;
    if (request->two_sided && request->exact_gain)
        mr_level_real_band(*plan);
    mr_plan_cache_keep(&key, *plan);
    return MR_OK;
}

static mr_status clear_handle(mr_plan** plan, mr_error* error)
{
    if (!plan)
        return MR_BAD_ARGUMENT(error, "plan is NULL; it must point to a handle");
    *plan = NULL;
    return MR_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most once. */
static mr_status plan_rates(double in_rate,
                            double out_rate,
                            mr_ratio ratio,
                            const mr_plan_options* options,
                            mr_plan** plan,
                            mr_error* error)
{
    mr_request request;
    if (mr_request_make(in_rate, out_rate, ratio, options, &request, error))
        return MR_ERROR_ARGUMENT;
    const mr_plan_key key = mr_plan_key_make(
        in_rate, out_rate, ratio.interpolation, ratio.decimation, options);
    const mr_status status = plan_best(&request, key, plan, error);
    if (status != MR_ERROR_INFEASIBLE || isnan(request.info.noise_rejection))
        return status;
    /* The default depth is more than was asked for, so it is no reason to refuse. */
    mr_plan_options flat;
    mr_plan_options_defaults(&flat, sizeof flat);
    mr_sized_import(&flat, sizeof flat, options, "options", NULL);
    flat.far_attenuation = request.info.attenuation;
    return plan_rates(in_rate, out_rate, ratio, &flat, plan, error);
}

mr_status mr_plan_create(double in_rate,
                         double out_rate,
                         const mr_plan_options* options,
                         mr_plan** plan,
                         mr_error* error)
{
    mr_ratio ratio;
    if (clear_handle(plan, error) || mr_ratio_of_rates(in_rate, out_rate, &ratio, error))
        return MR_ERROR_ARGUMENT;
    return plan_rates(in_rate, out_rate, ratio, options, plan, error);
}

mr_status mr_plan_create_ratio(double in_rate,
                               int64_t interpolation,
                               int64_t decimation,
                               const mr_plan_options* options,
                               mr_plan** plan,
                               mr_error* error)
{
    mr_ratio ratio;
    if (clear_handle(plan, error) ||
        mr_ratio_of_factors(interpolation, decimation, &ratio, error))
        return MR_ERROR_ARGUMENT;
    return plan_rates(in_rate, 0, ratio, options, plan, error);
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
    mr_ratio ratio;
    mr_request request;
    if (mr_ratio_of_rates(in_rate, out_rate, &ratio, error) ||
        mr_request_make(in_rate, out_rate, ratio, options, &request, error))
        return MR_ERROR_ARGUMENT;
    room = (size_t)mr_min(mr_max(room, 1), MR_MAX_CANDIDATES);
    const mr_status status = mr_rank_plans(&request, plans, room, error);
    while (*count < room && plans[*count])
        ++*count;
    return status;
}

mr_status mr_plan_create_bandpass(int64_t factor,
                                  int64_t band,
                                  const mr_band_options* options,
                                  mr_plan** plan,
                                  mr_error* error)
{
    mr_request request;
    if (clear_handle(plan, error) ||
        mr_request_band(factor, band, options, &request, error))
        return MR_ERROR_ARGUMENT;
    const mr_plan_key key = mr_plan_key_make(NAN, NAN, factor, band, options);
    return plan_best(&request, key, plan, error);
}
