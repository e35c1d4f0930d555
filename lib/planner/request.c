/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/request.h"

#include "core/error.h"
#include "core/sized.h"
#include "cost/rounding.h"
#include "plan/plan.h"
#include "planner/edges.h"
#include "planner/options.h"

#include <math.h>
#include <string.h>

/* What float arithmetic may add to a tone's gain, and to the power of noise. */
static const double GAIN_ROUNDING = 6e-7;
static const double NOISE_ROUNDING = 1.2e-13;

/* A line is far past this many times the lower rate from the passband. */
static const double FAR_DISTANCE = 10;
/* The default depth, in dB beyond the attenuation, and where it ends. At the default
 * attenuation it is that of GNU Radio's own resampler. */
static const double FAR_DEPTH = 32;
static const double NOISE_DEPTH = 7;
static const double DEEPEST_DEFAULT = 125;

/* Rates within this factor are as good as equal. */
static const double NEARLY_EQUAL = 1.01;

/* What fast convolution may hold back under MR_BUFFERING_DEFAULT and _LIVE. */
static const double DEFAULT_SECONDS = 0.02;
static const double LIVE_SECONDS = 0.005;
static const double LIVE_SAMPLES = 2048;

static double output_rate(double in_rate, mr_ratio ratio)
{
    return (double)((long double)in_rate * ratio.interpolation / ratio.decimation);
}

static double lower_rate(double in_rate, mr_ratio ratio)
{
    return in_rate > 0 ? fmin(in_rate, output_rate(in_rate, ratio)) : 1;
}

/* The edges must fit the lowest rate that max_ppm allows. The default passband stays
 * where it is, until that would leave less than half of its transition band. */
static mr_status fit_edges(
    mr_plan_options o, double in_rate, mr_ratio ratio, mr_edges* edges, mr_error* error)
{
    const double low = lower_rate(in_rate, ratio);
    const double rise = fmax((double)ratio.interpolation / (double)ratio.decimation, 1);
    const double lowest = low * fmin(1, rise * (1 - 1e-6 * o.max_ppm));
    const double share = mr_quality_of(o.quality)->passband;
    if (lowest < low && o.passband == 0 && !mr_is_pair(o.passband_edges))
        o.passband = fmin(share * low, (share + 0.5) / 2 * lowest);
    return mr_edges_make(&o, lowest, lowest < low, edges, error);
}

static mr_plan_info
describe(double in_rate, mr_ratio ratio, const mr_plan_options* o, const mr_edges* edges)
{
    mr_plan_info info = mr_plan_info_blank();
    info.interpolation = ratio.interpolation;
    info.decimation = ratio.decimation;
    if (in_rate > 0) {
        info.in_rate = in_rate;
        info.out_rate = output_rate(in_rate, ratio);
    }
    info.passband = edges->passband;
    info.stopband = edges->stopband;
    for (int side = 0; side < 2; side++) {
        info.passband_edges[side] = edges->passband_pair[side];
        info.stopband_edges[side] = edges->stopband_pair[side];
    }
    info.attenuation = o->attenuation;
    info.ripple = o->ripple;
    info.quality = o->quality;
    info.phase = o->phase;
    info.gain = o->gain;
    info.max_ppm = o->max_ppm;
    info.far_attenuation = fmax(o->far_attenuation, o->attenuation);
    if (o->objective == MR_OBJECTIVE_SPEED && o->far_attenuation == 0) {
        info.far_attenuation =
            fmax(o->attenuation, fmin(o->attenuation + FAR_DEPTH, DEEPEST_DEFAULT));
        info.noise_rejection = fmin(o->attenuation + NOISE_DEPTH, DEEPEST_DEFAULT);
    }
    return info;
}

/* Where the rate rises, the transition band holds the signal's own edge, and a user who
 * has said nothing of it expects the usual 6 dB midway. Unequal deviations would take
 * that past 8 dB, which is enough to lose a quarter of a capture's ADS-B messages. */
static void centre_default_transition(mr_request* request)
{
    const mr_quality_defaults* radio = mr_quality_of(MR_QUALITY_RADIO);
    const bool usual = fabs(request->passband - radio->passband) < 1e-9 &&
                       request->stopband == 0.5 && request->info.ripple == radio->ripple;
    if (usual && request->rising && request->objective == MR_OBJECTIVE_SPEED)
        request->passband_deviation =
            fmin(request->passband_deviation,
                 fmax(request->stopband_deviation, request->passband_deviation / 12));
}

/* A raised stopband lets a tone's mirror about half the lower rate through. A higher
 * input rate has a mirror of its own, which nothing excuses unless it is much the same.
 */
static double highest_stopband(const mr_request* request)
{
    const double high = mr_request_high_rate(request);
    const bool one_mirror =
        request->rising || (request->high > 1 && high <= NEARLY_EQUAL);
    return fmin(1 - request->passband, one_mirror ? 1 : high / 2);
}

/* What a promise of so many dB leaves for the filters. */
static double line_deviation(double attenuation)
{
    return pow(10, -attenuation / 20) - mr_rounding_allowance(attenuation);
}

/* Divides the tolerances between the two halves of a real band. */
static void split_sides(mr_request* request)
{
    request->two_sided = true;
    request->gain *= 2;
    const double leak =
        fmin(request->stopband_deviation / 2, request->passband_deviation / 4);
    /* Levelling the centre may scale everything by as much as the other side adds. */
    const double levelling = request->exact_gain ? leak : 0;
    request->stopband_deviation = leak * (1 - levelling);
    request->far_deviation = fmin(request->far_deviation / 2, leak) * (1 - levelling);
    request->passband_deviation =
        request->passband_deviation * (1 - levelling) - levelling - leak;
}

/* Brings a band's centre to 0 for the filters, and takes it back after them. */
static void shift_band(mr_request* request, double centre)
{
    /* Whole multiples of the factors undo each other exactly. Factors too large for that
     * leave a cycle in 2^53 samples. */
    mr_plan_info* info = &request->info;
    const double step = (double)request->high / (double)MR_MAX_FACTOR;
    const bool exact = step < 1e-3 * (request->stopband - request->passband);
    const double unit = exact ? round(centre / step) : centre / step;
    info->shift_period = MR_MAX_FACTOR;
    info->input_shift = -llround(unit * (double)info->interpolation);
    info->output_shift = llround(unit * (double)info->decimation);
    const double moved = fabs(centre - unit * step);
    request->passband += moved;
    request->stopband -= moved;
    if (info->signal == MR_SIGNAL_REAL)
        split_sides(request);
}

static mr_request
normalise(double in_rate, mr_ratio ratio, const mr_plan_options* o, const mr_edges* edges)
{
    const double low = lower_rate(in_rate, ratio);
    const int max_stages = o->max_stages ? o->max_stages : MR_MAX_STAGES;
    const mr_plan_info info = describe(in_rate, ratio, o, edges);
    mr_request request = {
        .high = (int64_t)mr_max(ratio.interpolation, ratio.decimation),
        .low = (int64_t)mr_min(ratio.interpolation, ratio.decimation),
        .rising = ratio.interpolation > ratio.decimation,
        .passband = edges->passband / low,
        .far_edge = edges->passband / low + FAR_DISTANCE,
        .passband_deviation = expm1(o->ripple * log(10) / 20) - GAIN_ROUNDING,
        .stopband_deviation = line_deviation(info.attenuation),
        .far_deviation = line_deviation(info.far_attenuation),
        .noise = isnan(info.noise_rejection)
                     ? INFINITY
                     : pow(10, -info.noise_rejection / 10) - NOISE_ROUNDING,
        .gain = o->gain,
        .exact_gain = o->objective == MR_OBJECTIVE_SPEED,
        .real = o->signal == MR_SIGNAL_REAL && edges->centre == 0,
        .objective = o->objective,
        .method = o->method,
        .max_stages =
            o->method == MR_METHOD_SINGLE ? 1 : (int)mr_min(max_stages, MR_MAX_STAGES),
        .odd = o->objective == MR_OBJECTIVE_SPEED,
        .direct = o->objective == MR_OBJECTIVE_DELAY,
        .max_latency = o->max_latency > 0 ? o->max_latency * low * (1 + 1e-12) : INFINITY,
        .max_seconds = o->max_latency > 0 ? o->max_latency : INFINITY,
        .max_buffering = o->max_buffering,
        .info = info,
    };
    request.stopband = fmin(edges->stopband / low, highest_stopband(&request));
    centre_default_transition(&request);
    if (mr_is_pair(edges->passband_pair))
        request.info.signal =
            o->signal == MR_SIGNAL_REAL ? MR_SIGNAL_REAL : MR_SIGNAL_COMPLEX;
    if (edges->centre != 0)
        shift_band(&request, edges->centre / low);
    return request;
}

static void move_to_band(mr_request* request, const mr_band_shift* band)
{
    if (band->two_sided)
        split_sides(request);
    request->real = band->signal == MR_SIGNAL_REAL && !band->two_sided;
    request->info.signal = band->signal;
    request->info.input_shift = band->input_shift;
    request->info.output_shift = band->output_shift;
    request->info.shift_period = band->shift_period;
}

mr_status
mr_request_make(const mr_arguments* arguments, mr_request* request, mr_error* error)
{
    const mr_plan_options* o = &arguments->options;
    const double in_rate = arguments->in_rate;
    const mr_ratio ratio = arguments->ratio;
    mr_edges edges;
    if (fit_edges(*o, in_rate, ratio, &edges, error))
        return MR_ERROR_ARGUMENT;
    /* Another output rate is of no use if the edges do not fit it. */
    const mr_ratio simple = mr_ratio_simplify(ratio, o->tolerance);
    const bool fits = fit_edges(*o, in_rate, simple, &edges, NULL) == MR_OK;
    *request = normalise(in_rate, fits ? simple : ratio, o, &edges);
    if (arguments->out_rate > 0 && request->info.interpolation == ratio.interpolation &&
        request->info.decimation == ratio.decimation)
        request->info.out_rate = arguments->out_rate;
    if (arguments->band.signal != MR_SIGNAL_ANY)
        move_to_band(request, &arguments->band);
    return MR_OK;
}

mr_status mr_arguments_of_ratio(double in_rate,
                                mr_ratio ratio,
                                const mr_plan_options* options,
                                mr_arguments* arguments,
                                mr_error* error)
{
    if (!(in_rate >= 0 && isfinite(output_rate(in_rate, ratio))))
        return MR_BAD_ARGUMENT(error,
                               "in_rate is %.15g; it must be above 0, or 0 if unknown, "
                               "and both rates must be finite",
                               in_rate);
    *arguments = (mr_arguments){ .in_rate = in_rate, .ratio = ratio };
    if (mr_options_complete(options, in_rate > 0, &arguments->options, error))
        return MR_ERROR_ARGUMENT;
    mr_edges edges;
    return fit_edges(arguments->options, in_rate, ratio, &edges, error);
}

mr_status mr_arguments_of_rates(double in_rate,
                                double out_rate,
                                const mr_plan_options* options,
                                mr_arguments* arguments,
                                mr_error* error)
{
    mr_ratio ratio;
    if (mr_ratio_of_rates(in_rate, out_rate, &ratio, error) ||
        mr_arguments_of_ratio(in_rate, ratio, options, arguments, error))
        return MR_ERROR_ARGUMENT;
    arguments->out_rate = out_rate;
    return MR_OK;
}

static double unless_default(double edge, double usual)
{
    return fabs(edge / usual - 1) < 1e-9 ? 0 : edge;
}

void mr_plan_options_of(const mr_plan* plan, mr_plan_options* options, size_t size)
{
    const mr_plan_info* info = &plan->info;
    mr_plan_options o;
    mr_plan_options_for_quality(&o, sizeof o, info->quality);
    o.phase = info->phase;
    o.max_ppm = info->max_ppm;
    mr_edges usual;
    const mr_ratio ratio = { info->interpolation, info->decimation };
    if (info->in_rate > 0 && fit_edges(o, info->in_rate, ratio, &usual, NULL) == MR_OK) {
        memcpy(o.passband_edges, info->passband_edges, sizeof o.passband_edges);
        memcpy(o.stopband_edges, info->stopband_edges, sizeof o.stopband_edges);
        if (!mr_is_pair(o.passband_edges)) {
            o.passband = unless_default(info->passband, usual.passband);
            o.stopband = unless_default(info->stopband, usual.stopband);
        }
        o.attenuation = info->attenuation;
        o.ripple = info->ripple;
        o.gain = isnan(info->gain) ? 1 : info->gain;
        if (isnan(info->noise_rejection) && info->far_attenuation > info->attenuation)
            o.far_attenuation = info->far_attenuation;
    }
    mr_sized_export(options, size, &o, sizeof o);
}

mr_request
mr_request_part(const mr_request* whole, mr_ratio ratio, double low, double per)
{
    mr_request part = *whole;
    part.high = (int64_t)mr_max(ratio.interpolation, ratio.decimation);
    part.low = (int64_t)mr_min(ratio.interpolation, ratio.decimation);
    part.rising = ratio.interpolation > ratio.decimation;
    part.two_sided = false;
    part.passband = whole->passband * per / low;
    part.stopband = whole->stopband * per / low;
    part.far_edge = whole->far_edge * per / low;
    part.max_latency = whole->max_latency * low / per;
    part.info.input_shift = part.info.output_shift = part.info.shift_period = 0;
    part.info.max_ppm = 0;
    part.info.interpolation = ratio.interpolation;
    part.info.decimation = ratio.decimation;
    return part;
}

void mr_request_record(const mr_request* request,
                       const mr_errors* errors,
                       mr_plan_info* info)
{
    const double sides = request->two_sided ? 2 : 1;
    const double leak = sides * errors->leak + mr_rounding_allowance(info->attenuation);
    const double far = sides * errors->far + mr_rounding_allowance(info->far_attenuation);
    info->achieved_ripple = 20 * log10(1 + errors->passband + (sides - 1) * errors->leak);
    info->achieved_attenuation = -20 * log10(leak);
    info->achieved_far_attenuation = errors->far > 0 ? -20 * log10(far) : INFINITY;
    info->achieved_noise_rejection = -10 * log10(errors->noise + NOISE_ROUNDING);
}

mr_errors mr_plan_errors(const mr_plan_info* info)
{
    const double far = pow(10, -info->achieved_far_attenuation / 20);
    return (mr_errors){
        .passband = expm1(info->achieved_ripple * log(10) / 20),
        .leak = pow(10, -info->achieved_attenuation / 20) -
                mr_rounding_allowance(info->attenuation),
        .far = fmax(0, far - mr_rounding_allowance(info->far_attenuation)),
        .noise = pow(10, -info->achieved_noise_rejection / 10) - NOISE_ROUNDING,
    };
}

double mr_request_buffering(const mr_request* request, double delay)
{
    if (request->direct)
        return 0;
    const double left = fmax(0, request->max_latency - delay);
    const double inputs = mr_request_input_rate(request);
    if (request->max_buffering >= 0)
        return fmin(left, request->max_buffering / inputs);
    if (isfinite(left))
        return left;
    /* Whoever gives up linear phase for less delay wants none added. */
    if (mr_request_minimum_phase(request))
        return 0;
    const bool live = request->max_buffering == MR_BUFFERING_LIVE;
    const double length = 2 * delay;
    if (isnan(request->info.in_rate))
        return live ? 0 : 8 * length;
    const double low = fmin(request->info.in_rate, request->info.out_rate);
    return live ? fmin(LIVE_SAMPLES / inputs, LIVE_SECONDS * low)
                : fmax(length, DEFAULT_SECONDS * low);
}
