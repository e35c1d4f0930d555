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

static mr_status plan_copy(const mr_request* request, mr_plan** plan, mr_error* error)
{
    mr_plan_info info = request->info;
    info.achieved_attenuation = info.achieved_far_attenuation = INFINITY;
    info.achieved_noise_rejection = INFINITY;
    info.achieved_ripple = 0;
    const float gain = (float)request->gain;
    const mr_stage_info scaling = { .size = sizeof scaling,
                                    .interpolation = 1,
                                    .decimation = 1,
                                    .taps = &gain,
                                    .tap_count = 1 };
    info.stage_count = gain != 1;
    return mr_plan_assemble(&info, &scaling, MR_SIGNAL_ANY, 0, plan, error);
}

static mr_status plan_request(const mr_request* request,
                              mr_plan** plans,
                              size_t room,
                              size_t* count,
                              mr_error* error)
{
    if (request->high > 1 || request->stopband < 0.5)
        return mr_rank_plans(request, plans, room, count, error);
    const mr_status status = plan_copy(request, plans, error);
    *count = status == MR_OK;
    return status;
}

static mr_status plan_fixed(const mr_request* request, mr_plan** plan, mr_error* error)
{
    mr_status status = mr_plan_narrow(request, plan);
    if (status == MR_ERROR_MEMORY)
        return MR_NO_MEMORY(error);
    size_t count = 0;
    if (status != MR_OK)
        status = plan_request(request, plan, 1, &count, error);
    if (status != MR_OK)
        *plan = NULL;
    return status;
}

static mr_status
plan_best(const mr_request* request, mr_plan_key key, mr_plan** plan, mr_error* error)
{
    *plan = mr_plan_cache_find(&key);
    if (*plan)
        return MR_OK;
    const mr_status status = request->info.max_ppm > 0
                                 ? mr_plan_trimmed(request, plan_fixed, plan, error)
                                 : plan_fixed(request, plan, error);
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

/* `out_rate` is 0 if only the ratio was given. */
static mr_status make_request(double in_rate,
                              double out_rate,
                              mr_ratio ratio,
                              const mr_plan_options* options,
                              mr_request* request,
                              mr_error* error)
{
    if (mr_request_make(in_rate, ratio, options, request, error))
        return MR_ERROR_ARGUMENT;
    if (out_rate > 0 && request->info.interpolation == ratio.interpolation &&
        request->info.decimation == ratio.decimation)
        request->info.out_rate = out_rate;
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
    if (make_request(in_rate, out_rate, ratio, options, &request, error))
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
        make_request(in_rate, out_rate, ratio, options, &request, error))
        return MR_ERROR_ARGUMENT;
    room = (size_t)mr_min(mr_max(room, 1), MR_MAX_CANDIDATES);
    return plan_request(&request, plans, room, count, error);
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
