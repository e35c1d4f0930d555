/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "bank/shared_path.h"

#include "core/error.h"
#include "design/scheme.h"
#include "plan/plan.h"
#include "planner/promise.h"

#include <math.h>
#include <stdlib.h>

/* The prototype's depth, in dB. At the least, a Kaiser design is mostly flat enough for
 * an exact gain; past the most, the transform's rounding would count. Its margin over the
 * attenuation leaves its aliases a twentieth of the noise that a channel may take in. */
static const double LEAST_DEPTH = 97;
static const double MOST_DEPTH = 126.5;
static const double DEPTH_MARGIN = 17;
/* By how much its ripples have surely fallen at the second band away. */
static const double ROLL_OFF = 15;

/* The highest line that float arithmetic adds in the split. */
static const double ROUNDING = 2e-7;
/* How far from 1 the gain may be at a channel's centre. */
static const double CENTRE_DEVIATION = 8e-6;
/* In dB, what a further attempt at the channel's own plan keeps in hand. */
static const double ALLOWANCE = 0.5;

static double as_gain(double decibels) { return pow(10, decibels / 20); }
static double as_loss(double gain) { return -20 * log10(gain); }

mr_status mr_channel_spec_complete(mr_channel_spec* spec,
                                   bool combines,
                                   double wide_rate,
                                   mr_error* error)
{
    const double in_rate = combines ? spec->hertz : wide_rate;
    const double out_rate = combines ? wide_rate : spec->hertz;
    mr_request* request = &spec->request;
    if (mr_arguments_of_rates(
            in_rate, out_rate, &spec->options, &spec->arguments, error) ||
        mr_request_make(&spec->arguments, request, error))
        return MR_ERROR_ARGUMENT;
    if (request->info.max_ppm != 0)
        return MR_BAD_ARGUMENT(error,
                               "max_ppm is %.15g; it must be 0 in a bank, whose channels "
                               "have no clocks of their own",
                               request->info.max_ppm);
    /* The other objectives and methods ask for a structure, and get it. A minimum phase
     * would be lost in the prototype's delay. */
    spec->may_share =
        request->rising == combines && request->objective == MR_OBJECTIVE_SPEED &&
        request->method == MR_METHOD_AUTO && request->max_stages > 1 &&
        !mr_request_minimum_phase(request) && request->info.far_attenuation < MOST_DEPTH;
    spec->rate = 1 / mr_request_high_rate(request);
    spec->passband = request->passband * spec->rate;
    spec->stopband = request->stopband * spec->rate;
    spec->far_edge = request->far_edge * spec->rate;
    return MR_OK;
}

bool mr_same_edges(const mr_plan_options* a, const mr_plan_options* b)
{
    for (int side = 0; side < 2; side++)
        if (a->passband_edges[side] != b->passband_edges[side] ||
            a->stopband_edges[side] != b->stopband_edges[side])
            return false;
    return a->passband == b->passband && a->stopband == b->stopband;
}

bool mr_prototype_spec_add(mr_prototype_spec* joint,
                           const mr_channel_spec* spec,
                           size_t factor)
{
    const double band_rate = 1 / (double)factor;
    if (!spec->may_share || spec->passband + spec->stopband > 0.4 * band_rate ||
        2 * spec->rate >= band_rate)
        return false;
    const bool first_alias_is_far = band_rate + spec->stopband > spec->far_edge;
    const double far =
        spec->request.info.far_attenuation - (first_alias_is_far ? 0 : ROLL_OFF);
    const double depth = fmax(spec->request.info.attenuation + DEPTH_MARGIN, far);
    joint->passband = fmax(joint->passband, spec->passband);
    joint->stopband = fmax(joint->stopband, spec->stopband);
    joint->depth = fmax(fmax(joint->depth, depth), LEAST_DEPTH);
    return true;
}

static mr_scheme scheme_for(const mr_prototype_spec* joint, size_t factor)
{
    const double band_rate = 1 / (double)factor;
    const double leak = 0.99 * as_gain(-fmin(joint->depth, MOST_DEPTH)) - ROUNDING;
    return (mr_scheme){ .passband = band_rate / 4 + joint->passband,
                        .stopband = 3 * band_rate / 4 - joint->stopband,
                        .passband_deviation = 2 * leak,
                        .stopband_deviation = leak,
                        .odd = true,
                        .float32 = true };
}

double mr_prototype_length(const mr_prototype_spec* joint, size_t factor)
{
    const mr_scheme scheme = scheme_for(joint, factor);
    return mr_estimate_kaiser(&scheme);
}

/* A far tone lands near the channel if it is about the band's rate away. This is the
 * lowest frequency at which the prototype may meet such a tone. */
static double lowest_folding_far(const mr_channel_spec* spec, size_t factor)
{
    const double band_rate = 1 / (double)factor;
    return fmax(spec->far_edge, band_rate - spec->far_edge) - band_rate / 4;
}

bool mr_needs_deeper_plan(const mr_channel_spec* spec, size_t factor)
{
    /* Of the band's rate: from here on, the prototype is down by the default depth. */
    const double deep_enough = 0.63;
    return spec->request.info.far_attenuation > spec->request.info.attenuation &&
           lowest_folding_far(spec, factor) * (double)factor < deep_enough;
}

static mr_status
design_prototype(bool combines, mr_scheme scheme, mr_prototype* prototype)
{
    const int64_t factor = (int64_t)prototype->factor;
    scheme.gain = combines ? (double)factor : 1;
    mr_design* design = NULL;
    mr_status status = mr_shortest_kaiser(&scheme, &design, NULL);
    if (status != MR_OK)
        return status;
    float* taps = malloc(design->count * sizeof *taps);
    for (size_t k = 0; taps && k < design->count; k++) {
        taps[k] = (float)design->taps[k];
        design->taps[k] /= scheme.gain;
    }
    prototype->stage = (mr_stage_info){ .size = sizeof(mr_stage_info),
                                        .kind = MR_STAGE_KAISER,
                                        .interpolation = combines ? factor : 1,
                                        .decimation = combines ? 1 : factor,
                                        .taps = taps,
                                        .tap_count = design->count };
    status = taps ? mr_meter_create(design->taps, design->count, &prototype->meter, NULL)
                  : MR_ERROR_MEMORY;
    mr_design_destroy(design);
    return status;
}

mr_status mr_prototype_create(bool combines,
                              mr_prototype_spec joint,
                              size_t factor,
                              mr_prototype* prototype)
{
    while (true) {
        *prototype = (mr_prototype){ .factor = factor };
        const mr_status status =
            design_prototype(combines, scheme_for(&joint, factor), prototype);
        if (status != MR_OK)
            return status;
        const double deviation =
            mr_meter_deviation(prototype->meter, 0, 0.25 / (double)factor, 1);
        if (deviation <= CENTRE_DEVIATION)
            return MR_OK;
        if (joint.depth >= MOST_DEPTH)
            return MR_ERROR_INFEASIBLE;
        joint.depth += 1 + as_loss(CENTRE_DEVIATION / deviation);
        mr_prototype_destroy(prototype);
    }
}

void mr_prototype_destroy(mr_prototype* prototype)
{
    free((float*)prototype->stage.taps);
    mr_meter_destroy(prototype->meter);
}

/* The prototype's worst for a channel anywhere in a band, as gains. */
typedef struct bounds {
    double deviation; /* in the channel's passband */
    double peak;
    double leak;        /* of a tone that lands below the channel's stopband edge */
    double far_leak;    /* of a far one that does */
    double folding_far; /* of a far tone that lands near the channel */
    double noise;       /* the power of all that lands there, over the passband's own */
} bounds;

static double power_between(const mr_prototype* prototype, double low, double high)
{
    /* Eight points to a ripple. */
    const size_t points =
        (size_t)(8 * (high - low) * (double)prototype->stage.tap_count) + 1;
    const double step = (high - low) / (double)points;
    double sum = 0;
    for (size_t i = 0; i < points; i++)
        sum +=
            pow(mr_meter_amplitude(prototype->meter, low + ((double)i + 0.5) * step), 2);
    return sum * step;
}

static bounds measure(const mr_prototype* prototype, const mr_channel_spec* spec)
{
    const mr_meter* meter = prototype->meter;
    const double band_rate = 1 / (double)prototype->factor;
    const double reach = band_rate / 4 + spec->stopband;
    const double lowest = fmin(lowest_folding_far(spec, prototype->factor), 0.5);
    bounds b = {
        .deviation =
            mr_meter_deviation(meter, 0, band_rate / 4 + spec->passband, 1) + ROUNDING,
        .peak = mr_meter_deviation(meter, 0, band_rate - reach, 0),
        .folding_far = mr_meter_deviation(meter, lowest, 0.5, 0),
    };
    for (size_t k = 1; 2 * k <= prototype->factor; k++) {
        const double centre = (double)k * band_rate;
        const double low = centre - reach;
        const double high = centre + reach;
        const double leak = mr_meter_deviation(meter, low, fmin(high, 0.5), 0);
        b.leak = fmax(b.leak, leak + ROUNDING);
        if (centre + spec->stopband > spec->far_edge)
            b.far_leak = fmax(b.far_leak, leak + ROUNDING);
        /* Both sides, each by the lesser of two bounds. */
        b.noise +=
            fmin(power_between(prototype, low, high), 2 * spec->stopband * leak * leak) /
            spec->passband;
    }
    return b;
}

/* Sets the whole path's results from the channel's own. */
static void prove(mr_plan_info* whole, const mr_plan_info* own, const bounds* b)
{
    const double own_peak = as_gain(own->achieved_ripple);
    const double own_leak = as_gain(-own->achieved_attenuation);
    const double own_far = as_gain(-own->achieved_far_attenuation);
    whole->achieved_ripple = -as_loss(own_peak * (1 + b->deviation));
    whole->achieved_attenuation = as_loss(fmax(own_leak * b->peak, b->leak * own_peak));
    whole->achieved_far_attenuation = as_loss(
        fmax(fmax(own_far * b->peak, own_leak * b->folding_far), b->far_leak * own_peak));
    /* The prototype's gains for two tones that are a band's rate apart sum to its peak.
     */
    const double noise = as_gain(-2 * own->achieved_noise_rejection) * pow(b->peak, 2) +
                         b->noise * pow(own_peak, 4);
    whole->achieved_noise_rejection = as_loss(noise) / 2;
}

/* Takes what the prototype needs from whichever tolerance the path has missed. Returns
 * false if it has missed none. */
static bool tighten(mr_plan_options* spec, const mr_plan_info* whole, const bounds* b)
{
    const bool ripples = whole->achieved_ripple > whole->ripple;
    const bool leaks = whole->achieved_attenuation < whole->attenuation ||
                       whole->achieved_far_attenuation < whole->far_attenuation ||
                       whole->achieved_noise_rejection < whole->noise_rejection;
    if (ripples)
        spec->ripple = whole->ripple + as_loss(1 + b->deviation + ROUNDING);
    if (leaks) {
        const double folding = whole->far_attenuation - as_loss(b->folding_far);
        spec->attenuation = fmax(whole->attenuation, folding) + ALLOWANCE;
        if (spec->far_attenuation > 0)
            spec->far_attenuation =
                fmax(whole->far_attenuation + ALLOWANCE, spec->attenuation);
    }
    return ripples || leaks;
}

static mr_status plan_own(const mr_prototype* prototype,
                          const mr_plan_info* whole,
                          mr_plan_options spec,
                          mr_plan** plan)
{
    const mr_stage_info* split = &prototype->stage;
    const double delay =
        (double)(split->tap_count - 1) / 2 / fmax(whole->in_rate, whole->out_rate);
    const mr_wide up = (mr_wide)whole->interpolation * split->decimation;
    const mr_wide down = (mr_wide)whole->decimation * split->interpolation;
    const mr_wide common = mr_gcd(up, down);
    if ((spec.max_latency > 0 && spec.max_latency <= delay) ||
        mr_max(up, down) / common > MR_MAX_FACTOR)
        return MR_ERROR_INFEASIBLE;
    spec.max_latency -= spec.max_latency > 0 ? delay : 0;
    spec.max_stages -= spec.max_stages > 0;
    spec.tolerance = 0;
    spec.max_buffering = 0;
    const mr_ratio ratio = { (int64_t)(up / common), (int64_t)(down / common) };
    mr_arguments own;
    if (mr_arguments_of_ratio(
            whole->in_rate / (double)split->decimation, ratio, &spec, &own, NULL))
        return MR_ERROR_INFEASIBLE;
    return mr_plan_as_asked(&own, plan);
}

/* The channel's stages, and the prototype at their wide end. */
static mr_status join(const mr_prototype* prototype,
                      const mr_request* request,
                      const mr_plan* own,
                      mr_plan_info whole,
                      mr_plan** plan)
{
    const size_t place = prototype->stage.interpolation > 1 ? own->info.stage_count : 0;
    const mr_status status =
        mr_plan_join(whole, own, place, &prototype->stage, 1, plan, NULL);
    /* All paths share the split's alignment, so it can't take up a half tap for one. */
    if (status != MR_OK ||
        ((*plan)->advance[place] == (int64_t)prototype->stage.tap_count / 2 &&
         mr_plan_keeps_promise(*plan, request)))
        return status;
    mr_plan_destroy(*plan);
    *plan = NULL;
    return MR_ERROR_INFEASIBLE;
}

mr_status mr_plan_shared_path(const mr_prototype* prototype,
                              const mr_channel_spec* spec,
                              mr_plan** plan)
{
    mr_plan_options options = spec->options;
    const bounds b = measure(prototype, spec);
    /* A plan mostly has more to spare than the prototype takes. Each further attempt
     * settles one of the two tolerances. */
    for (int attempt = 0; attempt < 3; attempt++) {
        mr_plan_info whole = spec->request.info;
        mr_plan* own = NULL;
        mr_status status = plan_own(prototype, &whole, options, &own);
        if (status != MR_OK)
            return status;
        prove(&whole, &own->info, &b);
        const bool proven = !tighten(&options, &whole, &b);
        if (proven)
            status = join(prototype, &spec->request, own, whole, plan);
        mr_plan_destroy(own);
        if (proven)
            return status;
    }
    return MR_ERROR_INFEASIBLE;
}
