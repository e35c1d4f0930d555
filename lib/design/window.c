/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Window designs (IV-E). */

#include "design/arguments.h"
#include "design/shortest.h"

static const double MAX_BETA = 50;

static double bessel_i0(double x)
{
    const double quarter_square = x * x / 4;
    double term = 1;
    double sum = 1;
    for (int k = 1; term > 1e-17 * sum; k++) {
        term *= quarter_square / (k * k);
        sum += term;
    }
    return sum;
}

/* sin(pi x), exactly zero where x is whole to within its rounding. */
static double sin_pi(double x)
{
    const double whole = nearbyint(x);
    if (fabs(x - whole) <= 4e-16 * fabs(x))
        return 0;
    return ((int64_t)whole % 2 ? -1 : 1) * sin(MR_PI * (x - whole));
}

/* Equation (96), unscaled, so that the ideal response's zeros and centre are kept. */
static void window_lowpass(
    double* taps, size_t count, double cutoff, mr_window window, double parameter)
{
    const double centre = (double)(count - 1) / 2;
    const double kaiser_peak = bessel_i0(parameter);
    for (size_t i = 0; 2 * i < count; i++) {
        const double k = centre - (double)i;
        const double x = k > 0 ? k / centre : 0;
        const double ideal = k > 0 ? sin_pi(2 * cutoff * k) / (MR_PI * k) : 2 * cutoff;
        const double taper = window == MR_WINDOW_KAISER
                                 ? bessel_i0(parameter * sqrt(1 - x * x)) / kaiser_peak
                                 : parameter + (1 - parameter) * cos(MR_PI * x);
        taps[i] = taps[count - 1 - i] = ideal * taper;
    }
}

/* The largest beta whose main lobe fits the transition band at this length. */
static double fitting_beta(size_t count, double transition)
{
    const double span = (double)(count - 1) * transition;
    const double attenuation = 14.36 * span + 7.95;
    if (attenuation <= 21)
        return 0;
    if (attenuation <= 50)
        return 0.5842 * pow(attenuation - 21, 0.4) + 0.07886 * (attenuation - 21);
    /* Past 90 dB, Kaiser's straight line lets the main lobe spill into the bands. */
    const double lobe = MR_PI * span / 2;
    return fmin(0.1102 * (attenuation - 8.7), sqrt(lobe * lobe - 0.3));
}

static mr_status
fixed_kaiser(void* context, size_t count, mr_design** design, mr_error* error)
{
    const mr_scheme* scheme = context;
    const double beta = fitting_beta(count, scheme->stopband - scheme->passband);
    if (beta > MAX_BETA)
        return MR_FAIL(error, MR_ERROR_INFEASIBLE, "the ripple is below round-off");
    mr_design* made = mr_design_allocate(count);
    if (!made)
        return MR_NO_MEMORY(error);
    const double cutoff = (scheme->passband + scheme->stopband) / 2;
    window_lowpass(made->taps, count, cutoff, MR_WINDOW_KAISER, beta);
    *design = made;
    return mr_scheme_finish(scheme, design, error);
}

mr_status mr_shortest_kaiser(const mr_scheme* scheme, mr_design** design, mr_error* error)
{
    mr_scheme lowpass = *scheme;
    lowpass.factor = 0;
    const mr_search search = {
        .scheme = &lowpass,
        .design = fixed_kaiser,
        .context = &lowpass,
        .estimate = mr_estimate_kaiser(scheme),
        .decay = 1.6 * (scheme->stopband - scheme->passband),
        .limit = MR_MAX_TAPS,
        .stride = scheme->odd ? 2 : 1,
        .way_out = "convert in several stages",
    };
    return mr_search_shortest(&search, design, error);
}

mr_status mr_design_windowed(int64_t numtaps,
                             double cutoff,
                             mr_window window,
                             double parameter,
                             double samp_rate,
                             mr_design** design,
                             mr_error* error)
{
    if (!mr_check_result(design, error) ||
        !mr_check_whole("numtaps", numtaps, 1, MR_MAX_TAPS, error) ||
        !mr_check_positive("samp_rate", samp_rate, error) ||
        !mr_check_edge("cutoff", cutoff, "samp_rate / 2", samp_rate / 2, error) ||
        !mr_check_whole("window", window, MR_WINDOW_HAMMING, MR_WINDOW_KAISER, error) ||
        !(window == MR_WINDOW_KAISER
              ? mr_check_range("the window's beta", parameter, 0, MAX_BETA, error)
              : mr_check_range("the window's coefficient", parameter, 0.5, 1, error)))
        return MR_ERROR_ARGUMENT;
    mr_design* made = mr_design_allocate((size_t)numtaps);
    if (!made)
        return MR_NO_MEMORY(error);
    /* Any lower cutoff gives the window itself. */
    const double edge = fmax(cutoff / samp_rate, 1e-100);
    window_lowpass(made->taps, made->count, edge, window, parameter);
    const double sum = mr_design_sum(made);
    if (!(sum > 0)) {
        mr_design_destroy(made);
        return MR_BAD_ARGUMENT(error,
                               "numtaps is %" PRId64
                               "; it must be at least 3 for a window "
                               "that is zero at its ends",
                               numtaps);
    }
    for (size_t i = 0; i < made->count; i++)
        made->taps[i] /= sum;
    *design = made;
    return MR_OK;
}
