/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/options.h"

#include "core/error.h"
#include "core/sized.h"
#include "plan/validate.h"

#include <math.h>
#include <string.h>

static const double MOST_GAIN = 1e12;

const mr_quality_defaults* mr_quality_of(mr_quality quality)
{
    static const mr_quality_defaults qualities[] = {
        [MR_QUALITY_RADIO] = { .passband = 0.4, .attenuation = 80, .ripple = 0.01 },
        [MR_QUALITY_AUDIO] = { .passband = 0.4569, .attenuation = 125, .ripple = 1e-5 },
    };
    return &qualities[quality];
}

void mr_plan_options_for_quality(mr_plan_options* options,
                                 size_t size,
                                 mr_quality quality)
{
    mr_plan_options ours;
    memset(&ours, 0, sizeof ours); /* The padding too, which the cache compares. */
    ours.max_buffering = MR_BUFFERING_DEFAULT;
    ours.quality = quality;
    mr_sized_export(options, size, &ours, sizeof ours);
}

static void fill_in(mr_plan_options* options)
{
    const mr_quality_defaults* quality = mr_quality_of(options->quality);
    if (options->attenuation == 0)
        options->attenuation = quality->attenuation;
    if (options->ripple == 0)
        options->ripple = quality->ripple;
    if (options->gain == 0)
        options->gain = 1;
}

void mr_plan_options_defaults(mr_plan_options* options, size_t size)
{
    mr_plan_options ours;
    mr_plan_options_for_quality(&ours, sizeof ours, MR_QUALITY_RADIO);
    fill_in(&ours);
    mr_sized_export(options, size, &ours, sizeof ours);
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

mr_status mr_check_gain(double gain, mr_error* error)
{
    if (!(fabs(gain) >= 1 / MOST_GAIN && fabs(gain) <= MOST_GAIN))
        return MR_BAD_ARGUMENT(error,
                               "gain is %.15g; its magnitude must be from %g to %g",
                               gain,
                               1 / MOST_GAIN,
                               MOST_GAIN);
    return MR_OK;
}

mr_status mr_check_tolerances(const mr_plan_options* options, mr_error* error)
{
    if (check_range("attenuation", options->attenuation, 20, 140, " dB", error))
        return MR_ERROR_ARGUMENT;
    return check_range("ripple", options->ripple, 1e-5, 3, " dB", error);
}

static mr_status check_limits(const mr_plan_options* o, bool has_rate, mr_error* error)
{
    if (mr_check_tolerances(o, error) ||
        check_range("objective", o->objective, 0, MR_OBJECTIVE_DELAY, "", error) ||
        check_range("method", o->method, 0, MR_METHOD_GOODMAN_CAREY, "", error) ||
        check_range("tolerance", o->tolerance, 0, 0.5, "", error) ||
        mr_validate_max_ppm(o->max_ppm, error) ||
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

static mr_status check_response(const mr_plan_options* o, mr_error* error)
{
    if (check_range("phase", o->phase, 0, MR_PHASE_MINIMUM, "", error) ||
        check_range("signal", o->signal, 0, MR_SIGNAL_COMPLEX, "", error) ||
        (o->far_attenuation != 0 && check_range("far_attenuation",
                                                o->far_attenuation,
                                                o->attenuation,
                                                140,
                                                " dB, so no less than attenuation",
                                                error)))
        return MR_ERROR_ARGUMENT;
    if (mr_check_gain(o->gain, error))
        return MR_ERROR_ARGUMENT;
    if (o->phase == MR_PHASE_MINIMUM &&
        (o->method == MR_METHOD_HALFBAND || o->method == MR_METHOD_GOODMAN_CAREY))
        return MR_BAD_ARGUMENT(error,
                               "phase is minimum, but this method's half-band filters "
                               "have linear phase: method must be auto, single or "
                               "optimal");
    return MR_OK;
}

mr_status mr_options_complete(const mr_plan_options* given,
                              bool has_rate,
                              mr_plan_options* options,
                              mr_error* error)
{
    mr_plan_options_defaults(options, sizeof *options);
    if (mr_sized_import(options, sizeof *options, given, "options", error) ||
        check_range("quality", options->quality, 0, MR_QUALITY_AUDIO, "", error))
        return MR_ERROR_ARGUMENT;
    fill_in(options);
    return check_limits(options, has_rate, error) || check_response(options, error)
               ? MR_ERROR_ARGUMENT
               : MR_OK;
}
