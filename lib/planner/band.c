/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/band.h"

#include "core/error.h"
#include "core/integer.h"
#include "core/sized.h"
#include "plan/timing.h"
#include "plan/validate.h"
#include "planner/lagrange.h"
#include "planner/options.h"

#include <complex.h>
#include <math.h>

static const mr_band_options DEFAULTS = { .size = sizeof DEFAULTS,
                                          .signal = MR_SIGNAL_COMPLEX,
                                          .upright = true,
                                          .fractional_bw = 0.4,
                                          .attenuation = 80,
                                          .ripple = 0.01,
                                          .max_buffering = MR_BUFFERING_DEFAULT };

void mr_band_options_defaults(mr_band_options* options, size_t size)
{
    mr_sized_export(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static mr_status
check_band(int64_t factor, int64_t band, const mr_band_options* o, mr_error* error)
{
    if (o->signal != MR_SIGNAL_REAL && o->signal != MR_SIGNAL_COMPLEX)
        return MR_BAD_ARGUMENT(error,
                               "signal is %d; it must be MR_SIGNAL_REAL or "
                               "MR_SIGNAL_COMPLEX",
                               (int)o->signal);
    const char* name = o->interpolate ? "interpolation" : "decimation";
    const bool real = o->signal == MR_SIGNAL_REAL;
    if (mr_validate_whole(name, factor, 1, MR_MAX_RATIO, error) ||
        mr_validate_whole("band", band, real ? 0 : 1 - factor, factor - 1, error))
        return MR_ERROR_ARGUMENT;
    if (!(o->fractional_bw >= 0 && o->fractional_bw < 0.5))
        return MR_BAD_ARGUMENT(error,
                               "fractional_bw is %.15g; it must be above 0 and below "
                               "0.5, or 0 for 0.4",
                               o->fractional_bw);
    return MR_OK;
}

/* The decimator's low-pass, and its shifts in cycles per `period` samples. */
typedef struct translation {
    double passband;
    double stopband;
    int64_t high_shift;
    int64_t low_shift;
    int64_t period;
    bool two_sided;
} translation;

static translation translate(int64_t factor, int64_t band, const mr_band_options* o)
{
    const double share = o->fractional_bw > 0 ? o->fractional_bw : DEFAULTS.fractional_bw;
    if (o->signal == MR_SIGNAL_COMPLEX)
        return (translation){ share, 0.5, -band, 0, factor, false };
    /* The outer bands reach an end of the spectrum, so they stay real. */
    const bool mirrored = band % 2 == 1 && !o->upright;
    if (band == 0)
        return (translation){ 0.25 + share / 2, 0.5, 0, 0, 2, false };
    if (band == factor - 1)
        return (translation){ 0.25 + share / 2, 0.5, 1, mirrored ? 0 : 1, 2, false };
    /* The band's centre goes to 0, and from there to a quarter of the lower rate. */
    return (translation){ share / 2,  0.25, -(2 * band + 1), mirrored ? -factor : factor,
                          4 * factor, true };
}

mr_status mr_arguments_of_band(int64_t factor,
                               int64_t band,
                               const mr_band_options* options,
                               mr_arguments* arguments,
                               mr_error* error)
{
    mr_band_options o = DEFAULTS;
    if (mr_sized_import(&o, sizeof o, options, "options", error) ||
        check_band(factor, band, &o, error))
        return MR_ERROR_ARGUMENT;
    const translation t = translate(factor, band, &o);
    const mr_plan_options lowpass = { .size = sizeof lowpass,
                                      .passband = t.passband,
                                      .stopband = t.stopband,
                                      .attenuation = o.attenuation,
                                      .ripple = o.ripple,
                                      .max_buffering = o.max_buffering };
    const mr_ratio ratio =
        o.interpolate ? (mr_ratio){ factor, 1 } : (mr_ratio){ 1, factor };
    if (mr_check_tolerances(&lowpass, error) ||
        mr_arguments_of_ratio(0, ratio, &lowpass, arguments, error))
        return MR_ERROR_ARGUMENT;
    mr_band_shift* moved = &arguments->band;
    *moved = (mr_band_shift){ .signal = o.signal, .two_sided = t.two_sided };
    if (t.high_shift != 0) {
        moved->input_shift = o.interpolate ? -t.low_shift : t.high_shift;
        moved->output_shift = o.interpolate ? -t.high_shift : t.low_shift;
        moved->shift_period = t.period;
    }
    return MR_OK;
}

/* Without its delay, at so many cycles per sample of its input. */
static double complex stage_response(const mr_stage_info* stage, double frequency)
{
    const double cycles = frequency / (double)mr_stage_ticks(stage);
    const double centre = mr_stage_centroid(stage) - (double)mr_stage_margin(stage);
    double complex sum = 0;
    for (size_t k = 0; k < stage->tap_count; k++)
        sum += stage->taps[k] * cexp(2 * MR_PI * I * cycles * (centre - (double)k));
    return sum * (stage->order ? mr_lagrange_gain(stage->order, cycles) : 1);
}

void mr_level_real_band(mr_plan* plan)
{
    /* Less is not worth rounding the taps again. */
    static const double NEGLIGIBLE = 3e-6;

    mr_plan_info* info = &plan->info;
    const double ratio = (double)info->interpolation / (double)info->decimation;
    const double shift =
        ratio > 1 ? ratio * (double)info->output_shift : (double)info->input_shift;
    double frequency = 2 * shift / (double)info->shift_period;
    double complex other_half = 1;
    for (size_t i = 0; i < info->stage_count; i++) {
        const mr_stage_info* stage = &plan->stages[i];
        other_half *= stage_response(stage, frequency) / stage_response(stage, 0);
        frequency *= (double)stage->decimation / (double)stage->interpolation;
    }
    const double scale = 1 / cabs(1 + other_half);
    if (fabs(scale - 1) < NEGLIGIBLE)
        return;
    float* taps = (float*)plan->stages->taps;
    for (size_t k = 0; k < plan->stages->tap_count; k++)
        taps[k] = (float)(taps[k] * scale);
    const double change = 20 * log10(scale);
    info->achieved_ripple += fabs(change);
    info->achieved_attenuation -= fmax(change, 0);
    info->achieved_far_attenuation -= fmax(change, 0);
}
