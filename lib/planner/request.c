/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/request.h"

#include "core/error.h"
#include "core/sized.h"
#include "cost/choice.h"
#include "plan/plan.h"
#include "plan/validate.h"

#include <math.h>

/* What float arithmetic may add to a tone's gain, and to another line. The rounded
 * twiddle factors of fast convolution make lines of up to 1.2e-7; direct sums make a
 * quarter of that. So the deepest stopbands take a smaller margin and run direct. */
static const double GAIN_MARGIN = 6e-7;
static const double LINE_MARGIN = 1.6e-7;
static const double LINE_MARGIN_SHARE = 0.4;

/* What fast convolution may hold back under MR_BUFFERING_DEFAULT and _LIVE. */
static const double DEFAULT_SECONDS = 0.02;
static const double LIVE_SECONDS = 0.005;
static const double LIVE_SAMPLES = 2048;

static const mr_plan_options DEFAULTS = { .size = sizeof DEFAULTS,
                                          .attenuation = 80,
                                          .ripple = 0.01,
                                          .max_buffering = MR_BUFFERING_DEFAULT };

void mr_plan_options_defaults(mr_plan_options* options, size_t size)
{
    mr_sized_export(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static mr_status check_range(const char* name,
                             double value,
                             double least,
                             double most,
                             const char* note,
                             mr_error* error)
{
    if (value >= least && value <= most)
        return MR_OK;
    return MR_BAD_ARGUMENT(
        error, "%s is %.15g; it must be from %g to %g%s", name, value, least, most, note);
}

static mr_status check_options(const mr_plan_options* o, bool has_rate, mr_error* error)
{
    if (check_range("attenuation", o->attenuation, 20, 140, " dB", error) ||
        check_range("ripple", o->ripple, 1e-5, 3, " dB", error) ||
        check_range("objective", o->objective, 0, MR_OBJECTIVE_DELAY, "", error) ||
        check_range("method", o->method, 0, MR_METHOD_GOODMAN_CAREY, "", error) ||
        check_range("tolerance", o->tolerance, 0, 0.5, "", error) ||
        mr_validate_buffering(o->max_buffering, error))
        return MR_ERROR_ARGUMENT;
    if (o->max_stages < 0)
        return MR_BAD_ARGUMENT(
            error,
            "max_stages is %d; it must be 1 or more, or 0 for no limit",
            o->max_stages);
    if (!(o->max_latency >= 0 && isfinite(o->max_latency)))
        return MR_BAD_ARGUMENT(error,
                               "max_latency is %.15g; it must be a finite number of "
                               "seconds above 0, or 0 for no limit",
                               o->max_latency);
    if (o->max_latency > 0 && !has_rate)
        return MR_BAD_ARGUMENT(error,
                               "max_latency is %.15g; it must be 0 where in_rate is 0",
                               o->max_latency);
    return MR_OK;
}

static mr_plan_options with_edges(mr_plan_options options, double low)
{
    if (options.passband == 0)
        options.passband = 0.4 * low;
    if (options.stopband == 0)
        options.stopband = 0.5 * low;
    return options;
}

static mr_status check_edges(const mr_plan_options* given, double low, mr_error* error)
{
    const mr_plan_options o = with_edges(*given, low);
    if (!(o.passband > 0 && o.passband < low / 2))
        return MR_BAD_ARGUMENT(error,
                               "passband is %.15g; it must be above 0 and below %.15g, "
                               "half the lower rate",
                               o.passband,
                               low / 2);
    /* Edges that add up to the rate on paper may be a rounding over it. */
    if (!(o.stopband > o.passband && o.stopband <= low * (1 + 1e-14) - o.passband))
        return MR_BAD_ARGUMENT(error,
                               "stopband is %.15g; it must be above the passband of "
                               "%.15g%s and at most %.15g, the lower rate less that",
                               o.stopband,
                               o.passband,
                               given->passband == 0 ? " (the default)" : "",
                               low - o.passband);
    return MR_OK;
}

static double output_rate(double in_rate, mr_ratio ratio)
{
    return (double)((long double)in_rate * ratio.interpolation / ratio.decimation);
}

static double lower_rate(double in_rate, mr_ratio ratio)
{
    return in_rate > 0 ? fmin(in_rate, output_rate(in_rate, ratio)) : 1;
}

static mr_plan_info describe(double in_rate, mr_ratio ratio, const mr_plan_options* o)
{
    mr_plan_info info = mr_plan_info_blank();
    info.interpolation = ratio.interpolation;
    info.decimation = ratio.decimation;
    if (in_rate > 0) {
        info.in_rate = in_rate;
        info.out_rate = output_rate(in_rate, ratio);
    }
    info.passband = o->passband;
    info.stopband = o->stopband;
    info.attenuation = o->attenuation;
    info.ripple = o->ripple;
    return info;
}

/* Where the rate rises, the transition band holds the signal's own edge, and a user who
 * has said nothing of it expects the usual 6 dB midway. Unequal deviations would take
 * that past 8 dB, which is enough to lose a quarter of a capture's ADS-B messages. */
static void centre_default_transition(mr_request* request)
{
    const bool usual = fabs(request->passband - 0.4) < 1e-9 && request->stopband == 0.5 &&
                       request->info.ripple == DEFAULTS.ripple;
    if (usual && request->rising && request->objective == MR_OBJECTIVE_SPEED)
        request->passband_deviation =
            fmin(request->passband_deviation,
                 fmax(request->stopband_deviation, request->passband_deviation / 12));
}

static mr_request normalise(double in_rate, mr_ratio ratio, const mr_plan_options* given)
{
    const double low = lower_rate(in_rate, ratio);
    const mr_plan_options o = with_edges(*given, low);
    const int max_stages = o.max_stages ? o.max_stages : MR_MAX_STAGES;
    const double leak = pow(10, -o.attenuation / 20);
    const double margin = fmin(LINE_MARGIN, LINE_MARGIN_SHARE * leak);
    mr_request request = {
        .high = (int64_t)mr_max(ratio.interpolation, ratio.decimation),
        .low = (int64_t)mr_min(ratio.interpolation, ratio.decimation),
        .rising = ratio.interpolation > ratio.decimation,
        .passband = o.passband / low,
        .passband_deviation = expm1(o.ripple * log(10) / 20) - GAIN_MARGIN,
        .stopband_deviation = leak - margin,
        .objective = o.objective,
        .method = o.method,
        .max_stages =
            o.method == MR_METHOD_SINGLE ? 1 : (int)mr_min(max_stages, MR_MAX_STAGES),
        .odd = o.objective == MR_OBJECTIVE_SPEED,
        .direct = margin < LINE_MARGIN || o.objective == MR_OBJECTIVE_DELAY,
        .max_latency = o.max_latency > 0 ? o.max_latency * low : INFINITY,
        .max_buffering = o.max_buffering,
        .info = describe(in_rate, ratio, &o),
    };
    /* Past half the higher rate lie that rate's own images, which nothing excuses. */
    request.stopband = fmin(fmin(o.stopband / low, 1 - request.passband),
                            mr_request_high_rate(&request) / 2);
    centre_default_transition(&request);
    return request;
}

mr_status mr_request_make(double in_rate,
                          mr_ratio ratio,
                          const mr_plan_options* options,
                          mr_request* request,
                          mr_error* error)
{
    if (!(in_rate >= 0 && isfinite(output_rate(in_rate, ratio))))
        return MR_BAD_ARGUMENT(error,
                               "in_rate is %.15g; it must be above 0, or 0 if unknown, "
                               "and both rates must be finite",
                               in_rate);
    mr_plan_options o = DEFAULTS;
    if (mr_sized_import(&o, sizeof o, options, "options", error) ||
        check_options(&o, in_rate > 0, error) ||
        check_edges(&o, lower_rate(in_rate, ratio), error))
        return MR_ERROR_ARGUMENT;
    /* Another output rate is of no use if the edges do not fit it. */
    const mr_ratio simple = mr_ratio_simplify(ratio, o.tolerance);
    const bool fits = check_edges(&o, lower_rate(in_rate, simple), NULL) == MR_OK;
    *request = normalise(in_rate, fits ? simple : ratio, &o);
    return MR_OK;
}

void mr_request_split_sides(mr_request* request)
{
    request->two_sided = true;
    request->stopband_deviation =
        fmin(request->stopband_deviation / 2, request->passband_deviation / 4);
    request->passband_deviation -= request->stopband_deviation;
}

double mr_request_buffering(const mr_request* request, double delay)
{
    if (request->direct)
        return MR_DIRECT_ONLY;
    const double left = fmax(0, request->max_latency - delay);
    const double inputs = mr_request_input_rate(request);
    if (request->max_buffering >= 0)
        return fmin(left, request->max_buffering / inputs);
    if (isfinite(left))
        return left;
    const bool live = request->max_buffering == MR_BUFFERING_LIVE;
    const double length = 2 * delay;
    if (isnan(request->info.in_rate))
        return live ? 0 : 8 * length;
    const double low = fmin(request->info.in_rate, request->info.out_rate);
    return live ? fmin(LIVE_SAMPLES / inputs, LIVE_SECONDS * low)
                : fmax(length, DEFAULT_SECONDS * low);
}
