/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/trimmed.h"

#include "design/variable_delay.h"
#include "plan/plan.h"
#include "planner/narrow.h"

#include <math.h>
#include <stdlib.h>

/* The middle rate over the stopband's edge. At the usual attenuation the last stage then
 * has no more taps for an output than the widest vector has lanes. */
static const double LEAST_OVERSAMPLING = 3.8;

/* The last stage takes this share of each tolerance, and so do the images that the fixed
 * stages leave, of the ripple. */
static const double SHARE = 0.25;

/* Beside the 10^-5 within which a constant is promised to stay. */
static const double NEGLIGIBLE_IMAGE = 5e-6;

/* The middle rate is the input's, multiplied or divided by a whole number. */
static mr_ratio middle_ratio(const mr_request* request)
{
    const double least = fmax(LEAST_OVERSAMPLING * request->stopband, 1);
    const double input = mr_request_input_rate(request);
    if (input < least)
        return (mr_ratio){ (int64_t)ceil(least / input), 1 };
    int64_t fall = (int64_t)(input / least);
    while (!mr_has_small_factors(fall))
        fall--;
    return (mr_ratio){ 1, fall };
}

static bool makes_far_lines(const mr_request* request)
{
    const double highest =
        mr_request_high_rate(request) * (1 + 1e-6 * request->info.max_ppm);
    return request->rising && highest / 2 > request->far_edge;
}

static double last_stage_budget(const mr_request* request)
{
    const double near =
        SHARE * fmin(request->stopband_deviation, request->passband_deviation);
    const double far = makes_far_lines(request) ? request->far_deviation : INFINITY;
    return fmin(fmin(near, far), sqrt(SHARE * request->noise)) /
           (1 + request->passband_deviation);
}

/* Raising the rate leaves images, which at some ratio all fall on one line: on the
 * wanted one too, if the input rate is a multiple of the output's. */
static double images_of(mr_ratio middle) { return (double)(middle.interpolation - 1); }

/* A tone in the stopband joins its images there. */
static double leaks_of(const mr_request* request, mr_ratio middle)
{
    return images_of(middle) + (request->stopband < mr_request_input_rate(request) / 2);
}

/* The conversion to the middle rate, with what the last stage leaves of the limits. */
static mr_request
fixed_part(const mr_request* whole, mr_ratio middle, const mr_variable_delay* last)
{
    const double low = mr_request_input_rate(whole) / (double)middle.decimation;
    const double delay = (double)(last->design->count + last->order) / 2 / last->phases;
    mr_request part = mr_request_part(whole, middle, low, 1);
    part.info.out_rate =
        part.info.in_rate * (double)middle.interpolation / (double)middle.decimation;
    part.max_stages--;
    part.max_latency -= delay / (double)middle.interpolation;

    const double own = last->error * (1 + whole->passband_deviation);
    const double rise = 1 + last->error;
    const double images = images_of(middle);
    part.passband_deviation -= own;
    part.stopband_deviation =
        (whole->stopband_deviation - own) / rise / leaks_of(whole, middle);
    if (images > 0) {
        part.stopband_deviation =
            fmin(part.stopband_deviation, SHARE * whole->passband_deviation / images);
        part.passband_deviation -= images * part.stopband_deviation * rise;
    }
    part.far_deviation = fmin(whole->far_deviation / rise, part.stopband_deviation);
    part.noise = (whole->noise - own * own) / (rise * rise);
    return part;
}

static mr_errors
combine(const mr_request* request, mr_ratio middle, mr_errors fixed, double last)
{
    const double own = last * (1 + fixed.passband);
    const double rise = 1 + last;
    return (mr_errors){
        .passband = fixed.passband + own + images_of(middle) * fixed.leak * rise,
        .leak = leaks_of(request, middle) * fixed.leak * rise + own,
        .far = makes_far_lines(request) ? own : fixed.far * rise,
        .noise = fixed.noise * rise * rise + own * own,
    };
}

/* Where the rate is doubled and the input's is a multiple of the output's, a constant's
 * image falls on the constant. Evening out the two phases puts a null there. It raises
 * the next lobe by a tenth, within what leaks_of() has left over for a passband tone. */
static void null_image_of_constant(const mr_request* request, mr_plan* fixed)
{
    const mr_stage_info* stage = fixed->stages;
    if (!request->exact_gain || request->info.interpolation != 1 ||
        fixed->info.stage_count != 1 || stage->interpolation != 2 ||
        leaks_of(request, (mr_ratio){ 2, 1 }) < 2 ||
        mr_plan_errors(&fixed->info).leak < NEGLIGIBLE_IMAGE)
        return;
    float* taps = (float*)stage->taps; /* The plan is not shared yet. */
    double excess = 0;
    for (size_t k = 0; k < stage->tap_count; k++)
        excess += k % 2 ? -taps[k] : taps[k];
    for (size_t k = 0; k < stage->tap_count; k++) {
        const size_t count = (stage->tap_count + 1 - k % 2) / 2;
        taps[k] += (float)((k % 2 ? excess : -excess) / 2 / (double)count);
    }
}

static mr_status join(const mr_request* request,
                      const mr_plan* fixed,
                      const mr_variable_delay* last,
                      mr_plan** plan)
{
    const size_t tap_count = last->design->count;
    float* taps = malloc(tap_count * sizeof *taps);
    if (!taps)
        return MR_ERROR_MEMORY;
    for (size_t k = 0; k < tap_count; k++)
        taps[k] = (float)last->design->taps[k];

    mr_plan_info info = request->info;
    const mr_ratio middle = { fixed->info.interpolation, fixed->info.decimation };
    const mr_wide up = (mr_wide)info.interpolation * middle.decimation;
    const mr_wide down = (mr_wide)info.decimation * middle.interpolation;
    const mr_wide common = mr_gcd(up, down);
    const mr_stage_info stage = { .size = sizeof stage,
                                  .kind = MR_STAGE_INTERPOLATED,
                                  .interpolation = (int64_t)(up / common),
                                  .decimation = (int64_t)(down / common),
                                  .taps = taps,
                                  .tap_count = tap_count,
                                  .phases = last->phases,
                                  .order = last->order };
    const mr_errors errors =
        combine(request, middle, mr_plan_errors(&fixed->info), last->error);
    mr_request_record(request, &errors, &info);
    const mr_status status =
        mr_plan_join(info, fixed, fixed->info.stage_count, &stage, 1, plan, NULL);
    free(taps);
    return status;
}

mr_status mr_plan_trimmed_last(const mr_request* request, mr_plan** plan)
{
    if (request->max_stages < 2)
        return MR_ERROR_INFEASIBLE;
    const mr_ratio middle = middle_ratio(request);
    const double rate = mr_request_input_rate(request) * (double)middle.interpolation /
                        (double)middle.decimation;
    mr_variable_delay last;
    mr_status status = mr_design_variable_delay(
        request->stopband / rate, last_stage_budget(request), &last);
    if (status != MR_OK)
        return status;

    const mr_request part = fixed_part(request, middle, &last);
    mr_plan* fixed = NULL;
    status = part.max_latency > 0 ? mr_plan_fixed(&part, &fixed) : MR_ERROR_INFEASIBLE;
    if (status == MR_OK) {
        null_image_of_constant(request, fixed);
        status = join(request, fixed, &last, plan);
    }
    mr_plan_destroy(fixed);
    mr_design_destroy(last.design);
    return status;
}
