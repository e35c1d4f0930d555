/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/narrow.h"

#include "plan/plan.h"
#include "planner/ranking.h"

#include <math.h>

enum {
    LEAST_FALL = 4,     /* Less saves nothing over fast convolution. */
    MOST_FALL = 1 << 15 /* A stream's stages may not run much slower than its ends. */
};

/* The middle rate over the stopband's edge. The way up then has a wide transition band,
 * and adds little delay. */
static const double LEAST_OVERSAMPLING = 4;

/* The way up takes this share of each tolerance. One of its images may fall on an alias
 * from the way down, so their leaks add up. */
static const double RISING_SHARE = 0.25;

/* Small factors leave the search the most cascades. */
static bool is_round(int64_t factor)
{
    for (int prime = 2; prime <= 5; prime++)
        while (factor % prime == 0)
            factor /= prime;
    return factor == 1;
}

/* The lower rate over the middle one. */
static int64_t choose_fall(const mr_request* request)
{
    const double most =
        fmin(fmin(1 / (LEAST_OVERSAMPLING * request->stopband), MOST_FALL),
             fmin(MR_MAX_RATIO / mr_request_high_rate(request),
                  (double)MR_MAX_FACTOR / (double)request->high));
    int64_t fall = (int64_t)(most * (1 + 1e-12));
    while (fall >= LEAST_FALL && (fall % 2 != 0 || !is_round(fall)))
        fall--;
    return fall;
}

/* The conversion between the middle rate and one end, with `share` of the tolerances. */
static mr_request half(const mr_request* whole, int64_t fall, bool rising, double share)
{
    const bool at_higher_rate = rising == whole->rising;
    const int64_t common = (int64_t)mr_gcd(fall, whole->low);
    const int64_t high = at_higher_rate ? whole->high * (fall / common) : fall;
    const int64_t low = at_higher_rate ? whole->low / common : 1;
    mr_request part =
        mr_request_part(whole,
                        rising ? (mr_ratio){ high, low } : (mr_ratio){ low, high },
                        1,
                        (double)fall);

    /* Each half's errors are raised by the other's ripple. */
    const double rise = 1 + whole->passband_deviation;
    part.passband_deviation *= share / rise;
    part.stopband_deviation *= share / rise;
    part.far_deviation /= rise;
    part.noise *= share / (rise * rise);

    *(rising ? &part.info.in_rate : &part.info.out_rate) =
        fmin(whole->info.in_rate, whole->info.out_rate) / (double)fall;
    return part;
}

static mr_errors combine(const mr_request* request, mr_errors down, mr_errors up)
{
    const double rise = 1 + fmax(down.passband, up.passband);
    return (mr_errors){
        .passband = (1 + down.passband) * (1 + up.passband) - 1,
        .leak = (down.leak + up.leak) * rise,
        .far = (request->rising ? up.far : down.far) * rise,
        .noise = (down.noise + up.noise) * rise * rise,
    };
}

static mr_status
join(const mr_request* request, const mr_plan* down, const mr_plan* up, mr_plan** plan)
{
    mr_plan_info info = request->info;
    const mr_errors errors =
        combine(request, mr_plan_errors(&down->info), mr_plan_errors(&up->info));
    mr_request_record(request, &errors, &info);
    return mr_plan_join(info, up, 0, down->stages, down->info.stage_count, plan, NULL);
}

mr_status mr_plan_fixed(const mr_request* request, mr_plan** plan)
{
    const int64_t fall = choose_fall(request);
    if (fall < LEAST_FALL || request->method != MR_METHOD_AUTO ||
        request->objective == MR_OBJECTIVE_DELAY || request->max_stages < 2)
        return mr_rank_plans(request, plan, 1);

    /* The way up need only remove the images of what the way down passes. */
    mr_request rising = half(request, fall, true, RISING_SHARE);
    rising.stopband = 1 - rising.stopband;
    rising.gain = 1;
    rising.max_stages /= 2;
    rising.max_latency = INFINITY;
    rising.direct = true;
    mr_plan* up = NULL;
    mr_plan* down = NULL;
    mr_status status = mr_rank_plans(&rising, &up, 1);
    if (up) {
        mr_request falling = half(request, fall, false, 1 - RISING_SHARE);
        falling.max_stages -= (int)up->info.stage_count;
        falling.max_latency -= up->info.delay;
        status = mr_rank_plans(&falling, &down, 1);
    }
    if (down)
        status = join(request, down, up, plan);
    mr_plan_destroy(up);
    mr_plan_destroy(down);
    return status == MR_OK || status == MR_ERROR_MEMORY ? status
                                                        : mr_rank_plans(request, plan, 1);
}
