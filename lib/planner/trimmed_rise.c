/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/trimmed_rise.h"

#include "plan/trimming.h"
#include "planner/ranking.h"
#include "planner/trimmed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_RISE = 4 };

/* The trimmed rate over the stopband's edge. Less would save the trimmed stage some work,
 * but lengthen the rise's first filter and its delay. */
static const double LEAST_OVERSAMPLING = 3.2;

/* The rise takes this share of each tolerance. */
static const double SHARE = 0.25;

/* Two taps of the trimmed stage, at its fewest phases: for rounding its room up. */
static const double SPARE_DELAY = 0.25;

static double lowest_share(const mr_request* request)
{
    return 1 - 1e-6 * request->info.max_ppm;
}

/* Small factors leave the search the most cascades. */
static int64_t choose_rise(const mr_request* request)
{
    const double least =
        fmax(LEAST_OVERSAMPLING * request->stopband / lowest_share(request), 1);
    int64_t factor = (int64_t)(mr_request_high_rate(request) / least);
    while (factor >= LEAST_RISE && (factor % 2 != 0 || !mr_has_small_factors(factor)))
        factor--;
    return factor;
}

/* The rise's noise is measured against all that it passes, of which the signal may fill
 * as little as this. */
static double filled_share(const mr_request* rise)
{
    return rise->passband / rise->stopband;
}

/* The rise need only remove the signal's images, wherever trimming puts them. */
static mr_request rising_part(const mr_request* whole, int64_t factor)
{
    const double rate = mr_request_high_rate(whole) / (double)factor;
    mr_request part =
        mr_request_part(whole, (mr_ratio){ factor, 1 }, rate * lowest_share(whole), 1);
    part.info.in_rate = whole->info.out_rate / (double)factor;
    part.stopband = 1 - part.stopband;
    part.far_edge = whole->far_edge / (rate * (1 + 1e-6 * whole->info.max_ppm));
    part.gain = 1;
    part.max_stages = (whole->max_stages - 1) / 2;
    part.max_latency = INFINITY;
    part.direct = part.exact_tables = true;

    /* Trimming moves a tone across the ripples, so they count as a line would. */
    const double peak = 1 + whole->passband_deviation + whole->stopband_deviation;
    part.passband_deviation =
        SHARE * fmin(whole->passband_deviation, whole->stopband_deviation) / peak;
    part.stopband_deviation *= SHARE / peak;
    part.far_deviation = fmin(whole->far_deviation / peak, part.stopband_deviation);
    part.noise *= SHARE * filled_share(&part);
    return part;
}

/* In the whole's inputs. */
static double delay_of(const mr_request* whole, const mr_plan* rise)
{
    return rise->info.delay * (double)rise->info.interpolation /
           mr_request_high_rate(whole);
}

/* The conversion to the trimmed rate, with what the rise leaves of the limits. */
static mr_request slow_part(const mr_request* whole, const mr_plan* rise, mr_errors up)
{
    const int64_t factor = rise->info.interpolation;
    const int64_t common = (int64_t)mr_gcd(whole->high, factor);
    const mr_ratio ratio = { whole->high / common, whole->low * (factor / common) };
    mr_request part = mr_request_part(whole, ratio, 1, 1);
    part.info.out_rate = rise->info.in_rate;
    part.max_stages -= (int)rise->info.stage_count;
    part.max_latency -=
        delay_of(whole, rise) * (1 + mr_trimmed_stretch(&whole->info)) + SPARE_DELAY;

    const double gain = 1 + up.passband;
    const double peak = 1 + whole->passband_deviation + whole->stopband_deviation;
    part.passband_deviation = (whole->passband_deviation - up.passband) / gain;
    part.stopband_deviation = (whole->stopband_deviation - up.leak * peak) / gain;
    part.far_deviation = part.stopband_deviation;
    part.noise = (whole->noise - up.noise) / (gain * gain);
    return part;
}

/* Only the rise has room for a far line. Its images may fall on a line from before. */
static mr_errors combine(mr_errors slow, mr_errors up)
{
    const double gain = 1 + up.passband;
    const double peak = 1 + slow.passband + slow.leak;
    return (mr_errors){
        .passband = (1 + slow.passband) * gain - 1,
        .leak = slow.leak * gain + up.leak * peak,
        .far = up.far * peak,
        .noise = slow.noise * gain * gain + up.noise,
    };
}

/* The trimmed stage's taps get zeros at both ends, for as long as trimming can add to the
 * rise's delay. stream/rise.h tells why. */
static mr_status join(const mr_request* request,
                      const mr_plan* slow,
                      const mr_plan* rise,
                      const mr_errors* errors,
                      mr_plan** plan)
{
    const size_t count = slow->info.stage_count;
    mr_stage_info stages[MR_MAX_STAGES];
    memcpy(stages, slow->stages, count * sizeof *stages);
    mr_stage_info* trimmed = &stages[count - 1];
    const double samples =
        rise->info.delay * (double)trimmed->decimation / (double)trimmed->interpolation;
    const size_t zeros =
        (size_t)(samples * trimmed->phases * mr_trimmed_stretch(&request->info) + 1.01);
    float* taps = calloc(trimmed->tap_count + 2 * zeros, sizeof *taps);
    if (!taps)
        return MR_ERROR_MEMORY;
    memcpy(taps + zeros, trimmed->taps, trimmed->tap_count * sizeof *taps);
    trimmed->taps = taps;
    trimmed->tap_count += 2 * zeros;

    mr_plan_info info = request->info;
    mr_request_record(request, errors, &info);
    const mr_status status = mr_plan_join(info, rise, 0, stages, count, plan, NULL);
    free(taps);
    return status;
}

static mr_status plan_with_rise(const mr_request* request, int64_t factor, mr_plan** plan)
{
    const mr_request rising = rising_part(request, factor);
    mr_plan* rise = NULL;
    mr_status status = mr_rank_plans(&rising, &rise, 1);
    if (status != MR_OK)
        return status;
    mr_errors up = mr_plan_errors(&rise->info);
    up.noise /= filled_share(&rising);
    const mr_request part = slow_part(request, rise, up);
    mr_plan* slow = NULL;
    status = mr_plan_trimmed_last(&part, &slow);
    if (status == MR_OK) {
        const mr_errors errors = combine(mr_plan_errors(&slow->info), up);
        status = join(request, slow, rise, &errors, plan);
    }
    mr_plan_destroy(slow);
    mr_plan_destroy(rise);
    return status;
}

mr_status mr_plan_trimmed(const mr_request* request, mr_plan** plan)
{
    /* A rise adds a little delay, and one of minimum phase would change a tone's phase
     * with the ratio. */
    const bool may_rise = request->rising && request->method == MR_METHOD_AUTO &&
                          request->objective != MR_OBJECTIVE_DELAY &&
                          !mr_request_minimum_phase(request) && request->max_stages >= 3;
    const int64_t factor = may_rise ? choose_rise(request) : 0;
    const mr_status status = factor >= LEAST_RISE ? plan_with_rise(request, factor, plan)
                                                  : MR_ERROR_INFEASIBLE;
    return status == MR_OK || status == MR_ERROR_MEMORY
               ? status
               : mr_plan_trimmed_last(request, plan);
}
