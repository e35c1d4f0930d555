/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The public designs from tolerances: from Hz and dB to a scheme. */

#include "core/sized.h"
#include "design/arguments.h"
#include "design/scheme.h"

static const mr_design_options DEFAULTS = {
    .size = sizeof DEFAULTS, .samp_rate = 1, .attenuation = 80, .ripple = 0.01, .gain = 1
};

void mr_design_options_defaults(mr_design_options* options, size_t size)
{
    mr_sized_export(options, size, &DEFAULTS, sizeof DEFAULTS);
}

static bool check_tolerances(const mr_design_options* options, mr_error* error)
{
    const double most = options->float32 ? 140 : 220;
    const double least = options->float32 ? 1e-6 : 1e-10;
    const char* precision = options->float32 ? "float32" : "double precision";
    if (!(options->attenuation >= 1 && options->attenuation <= most))
        return MR_REFUSE(
            error,
            "attenuation is %.12g; it must be from 1 to %g dB, past which the "
            "round-off of %s takes over",
            options->attenuation,
            most,
            precision);
    if (!(options->ripple >= least && options->ripple <= 6))
        return MR_REFUSE(
            error,
            "ripple is %.12g; it must be at most 6 dB and at least %g, below "
            "which the round-off of %s takes over",
            options->ripple,
            least,
            precision);
    return mr_check_positive("samp_rate", options->samp_rate, error) &&
           mr_check_range("gain", options->gain, 1e-12, 1e12, error);
}

/* Fills all of the scheme but its bands. */
static bool read_options(const mr_design_options* given,
                         mr_scheme* scheme,
                         double* samp_rate,
                         mr_error* error)
{
    mr_design_options options = DEFAULTS;
    if (mr_sized_import(&options, sizeof options, given, "options", error) != MR_OK ||
        !check_tolerances(&options, error))
        return false;
    *samp_rate = options.samp_rate;
    *scheme = (mr_scheme){ .passband_deviation = expm1(options.ripple * log(10) / 20),
                           .stopband_deviation = pow(10, -options.attenuation / 20),
                           .gain = options.gain,
                           .odd = options.odd,
                           .float32 = options.float32 };
    return true;
}

static bool read_lowpass(double passband,
                         double stopband,
                         const mr_design_options* options,
                         mr_scheme* scheme,
                         mr_error* error)
{
    double rate = 0;
    if (!read_options(options, scheme, &rate, error) ||
        !mr_check_edge("passband", passband, "samp_rate / 2", rate / 2, error))
        return false;
    scheme->passband = passband / rate;
    scheme->stopband = stopband / rate;
    if (scheme->stopband > scheme->passband && scheme->stopband <= 0.5)
        return true;
    return MR_REFUSE(error,
                     "stopband is %.12g; it must be above passband, %.12g, and at most "
                     "samp_rate / 2, %.12g",
                     stopband,
                     passband,
                     rate / 2);
}

mr_status mr_design_kaiser(double passband,
                           double stopband,
                           const mr_design_options* options,
                           mr_design** design,
                           mr_error* error)
{
    mr_scheme scheme;
    if (!mr_check_result(design, error) ||
        !read_lowpass(passband, stopband, options, &scheme, error))
        return MR_ERROR_ARGUMENT;
    return mr_shortest_kaiser(&scheme, design, error);
}

mr_status mr_design_equiripple(double passband,
                               double stopband,
                               const mr_design_options* options,
                               mr_design** design,
                               mr_error* error)
{
    mr_scheme scheme;
    if (!mr_check_result(design, error) ||
        !read_lowpass(passband, stopband, options, &scheme, error))
        return MR_ERROR_ARGUMENT;
    return mr_shortest_equiripple(&scheme, design, error);
}

mr_status mr_design_multiband(int64_t factor,
                              double passband,
                              const mr_design_options* options,
                              mr_design** design,
                              mr_error* error)
{
    mr_scheme scheme;
    double rate = 0;
    if (!mr_check_result(design, error) ||
        !read_options(options, &scheme, &rate, error) ||
        !mr_check_whole("factor", factor, 2, MR_MAX_MULTIBAND_TAPS, error))
        return MR_ERROR_ARGUMENT;
    const double limit = rate / 2 / (double)factor;
    if (!mr_check_edge("passband", passband, "samp_rate / (2 factor)", limit, error))
        return MR_ERROR_ARGUMENT;
    scheme.factor = factor;
    scheme.passband = passband / rate;
    scheme.stopband = 1 / (double)factor - scheme.passband;
    return mr_shortest_equiripple(&scheme, design, error);
}

mr_status mr_design_halfband(double passband,
                             const mr_design_options* options,
                             mr_design** design,
                             mr_error* error)
{
    mr_scheme scheme;
    double rate = 0;
    if (!mr_check_result(design, error) ||
        !read_options(options, &scheme, &rate, error) ||
        !mr_check_edge("passband", passband, "samp_rate / 4", rate / 4, error))
        return MR_ERROR_ARGUMENT;
    scheme.passband_deviation = scheme.stopband_deviation; /* (102) */
    scheme.passband = passband / rate;
    scheme.stopband = 0.5 - scheme.passband; /* (103) */
    return mr_shortest_halfband(&scheme, design, error);
}

typedef struct cic {
    double factor;
    double order;
} cic;

/* At a frequency in cycles per output sample. */
static double cic_gain(const void* context, double frequency)
{
    const cic* filter = context;
    const double angle = MR_PI * fmax(frequency, 1e-20);
    return pow(sin(angle) / (filter->factor * sin(angle / filter->factor)),
               filter->order);
}

mr_status mr_design_cic_compensator(int64_t factor,
                                    int64_t order,
                                    double passband,
                                    double stopband,
                                    const mr_design_options* options,
                                    mr_design** design,
                                    mr_error* error)
{
    mr_scheme scheme;
    if (!mr_check_result(design, error) ||
        !mr_check_whole("factor", factor, 1, MR_MAX_RATIO, error) ||
        !mr_check_whole("order", order, 1, MR_MAX_CIC_ORDER, error) ||
        !read_lowpass(passband, stopband, options, &scheme, error))
        return MR_ERROR_ARGUMENT;
    const cic filter = { (double)factor, (double)order };
    scheme.upstream = cic_gain;
    scheme.upstream_context = &filter;
    return mr_shortest_equiripple(&scheme, design, error);
}

mr_status mr_design_estimate_taps(double passband,
                                  double stopband,
                                  const mr_design_options* options,
                                  size_t* tap_count,
                                  mr_error* error)
{
    if (!tap_count)
        return MR_BAD_ARGUMENT(error, "tap_count is NULL; it must point to the result");
    *tap_count = 0;
    mr_scheme scheme;
    if (!read_lowpass(passband, stopband, options, &scheme, error))
        return MR_ERROR_ARGUMENT;
    const double estimate = ceil(mr_estimate_equiripple(&scheme));
    if (!(estimate < (double)(SIZE_MAX / 2)))
        return MR_FAIL(error,
                       MR_ERROR_INFEASIBLE,
                       "the filter needs about %.3g taps, too many to count: widen the "
                       "transition band",
                       estimate);
    *tap_count = (size_t)estimate | scheme.odd;
    return MR_OK;
}
