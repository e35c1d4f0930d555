/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/promise.h"

#include "design/transform.h"
#include "plan/plan.h"
#include "planner/band.h"
#include "planner/cache.h"
#include "planner/narrow.h"
#include "planner/trimmed_rise.h"

#include <math.h>

bool mr_plan_keeps_promise(const mr_plan* plan, const mr_request* request)
{
    const mr_plan_info* made = &plan->info;
    const mr_plan_info* asked = &request->info;
    const double inputs = mr_request_input_rate(request);
    const double buffering = mr_request_buffering(request, made->delay / inputs) * inputs;
    return made->interpolation == asked->interpolation &&
           made->decimation == asked->decimation &&
           made->achieved_ripple <= asked->ripple &&
           made->achieved_attenuation >= asked->attenuation &&
           made->achieved_far_attenuation >= asked->far_attenuation &&
           !(made->achieved_noise_rejection < asked->noise_rejection) &&
           made->stage_count <= (size_t)request->max_stages &&
           made->buffering <= buffering * (1 + 1e-9) &&
           !(made->latency > request->max_seconds);
}

static mr_status attempt(const mr_arguments* arguments, mr_plan** plan)
{
    *plan = mr_plan_cache_find(arguments);
    if (*plan)
        return MR_OK;
    mr_request request;
    mr_status status = mr_request_make(arguments, &request, NULL);
    mr_transforms_hold();
    if (status == MR_OK)
        status = request.info.max_ppm > 0 ? mr_plan_trimmed(&request, plan)
                                          : mr_plan_fixed(&request, plan);
    mr_transforms_release();
    if (status != MR_OK)
        return status == MR_ERROR_MEMORY ? status : MR_ERROR_INFEASIBLE;
    if (request.two_sided && request.exact_gain)
        mr_level_real_band(*plan);
    if (!mr_plan_keeps_promise(*plan, &request)) {
        mr_plan_destroy(*plan);
        *plan = NULL;
        return MR_ERROR_INFEASIBLE;
    }
    mr_plan_cache_keep(arguments, *plan);
    return MR_OK;
}

/* The default depth is more than was asked for, so it is no reason to refuse. */
static mr_arguments without_depth(const mr_arguments* arguments, mr_objective objective)
{
    mr_arguments flat = *arguments;
    flat.options.objective = objective;
    flat.options.far_attenuation =
        fmax(flat.options.far_attenuation, flat.options.attenuation);
    return flat;
}

mr_status mr_plan_as_asked(const mr_arguments* arguments, mr_plan** plan)
{
    const mr_plan_options* options = &arguments->options;
    const mr_status status = attempt(arguments, plan);
    if (status != MR_ERROR_INFEASIBLE || options->objective != MR_OBJECTIVE_SPEED ||
        options->far_attenuation != 0)
        return status;
    const mr_arguments flat = without_depth(arguments, MR_OBJECTIVE_SPEED);
    return attempt(&flat, plan);
}

/* Plans within a `trial` limit on latency, or none if that is 0, with nothing held back;
 * and then applies the real limit. The plan does not depend on the real one, so its
 * latency is sure to be met by a later request. */
static mr_status attempt_trial(const mr_arguments* arguments,
                               double trial,
                               mr_plan** plan,
                               double* least_latency)
{
    mr_arguments direct = *arguments;
    direct.options.max_latency = trial;
    direct.options.max_buffering = 0;
    const mr_status status = attempt(&direct, plan);
    if (status != MR_OK)
        return status;
    mr_request request;
    if (mr_request_make(arguments, &request, NULL) == MR_OK &&
        mr_plan_keeps_promise(*plan, &request))
        return MR_OK;
    *least_latency = fmin(*least_latency, (*plan)->info.latency);
    mr_plan_destroy(*plan);
    *plan = NULL;
    return MR_ERROR_INFEASIBLE;
}

/* A limit turns the search to cascades that it would pass over, and these may delay a
 * little less than the best so far. */
static mr_status
undercut(const mr_arguments* arguments, mr_plan** plan, double* least_latency)
{
    enum { MOST_ROUNDS = 8 };
    /* The search for least delay takes seconds, unless the method lists the cascades. */
    const mr_method method = arguments->options.method;
    const bool listed = method == MR_METHOD_HALFBAND || method == MR_METHOD_GOODMAN_CAREY;
    const mr_arguments quick =
        without_depth(arguments, listed ? MR_OBJECTIVE_DELAY : MR_OBJECTIVE_SPEED);
    mr_status status = MR_ERROR_INFEASIBLE;
    double before = INFINITY;
    for (int i = 0;
         i < MOST_ROUNDS && status == MR_ERROR_INFEASIBLE && *least_latency < before;
         i++) {
        before = *least_latency;
        status = attempt_trial(&quick, 0.999 * before, plan, least_latency);
    }
    return status;
}

mr_status
mr_plan_by_any_means(const mr_arguments* arguments, mr_plan** plan, double* least_latency)
{
    /* The quickest search first, and then the likeliest. Any objective ends up making the
     * same attempts, so none is refused what another is granted. */
    static const mr_objective OBJECTIVES[] = { MR_OBJECTIVE_SPEED,
                                               MR_OBJECTIVE_DELAY,
                                               MR_OBJECTIVE_MULTIPLIES,
                                               MR_OBJECTIVE_STORAGE };
    enum { COUNT = sizeof OBJECTIVES / sizeof *OBJECTIVES, UNLIMITED_COUNT = 2 };

    *least_latency = INFINITY;
    mr_status status = mr_plan_as_asked(arguments, plan);
    for (size_t i = 0; i < COUNT && status == MR_ERROR_INFEASIBLE; i++) {
        mr_arguments other = without_depth(arguments, OBJECTIVES[i]);
        if (i < UNLIMITED_COUNT && other.options.max_latency > 0)
            status = attempt_trial(&other, 0, plan, least_latency);
        other.options.far_attenuation = arguments->options.far_attenuation;
        if (status == MR_ERROR_INFEASIBLE &&
            OBJECTIVES[i] != arguments->options.objective)
            status = mr_plan_as_asked(&other, plan);
    }
    if (status == MR_ERROR_INFEASIBLE)
        status = undercut(arguments, plan, least_latency);
    if (status == MR_OK)
        mr_plan_cache_keep(arguments, *plan);
    return status;
}
