/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Lengths from tolerances, without designing. */

#include "design/scheme.h"

#include <math.h>

double mr_estimate_kaiser(const mr_scheme* scheme)
{
    /* A window's own sidelobes fall by about this much across a typical skirt. */
    const double stopband =
        fmin(scheme->stopband_deviation, 3 * mr_scheme_typical_deviation(scheme));
    const double attenuation = -20 * log10(fmin(scheme->passband_deviation, stopband));
    const double span = attenuation > 21 ? (attenuation - 7.95) / 14.36 : 0.9222;
    return span / (scheme->stopband - scheme->passband) + 1;
}

/* The fit assumes that the stopband's deviation is the smaller. A low-pass and its
 * complement have one length, so the other case is the same with the two exchanged. */
static double lowpass_length(double transition, double deviation, double other_deviation)
{
    const double p = log10(fmax(deviation, other_deviation));
    const double s = log10(fmin(deviation, other_deviation));
    const double d_infinity = s * (0.005309 * p * p + 0.07114 * p - 0.4761) +
                              (-0.00266 * p * p - 0.5941 * p - 0.4278); /* (100) */
    const double f = 11.012 + 0.512 * (p - s);                          /* (101) */
    return fmax(1, d_infinity / transition - f * transition + 1);       /* (97a) */
}

/* Narrow stopbands need only a few zeros each, so their cost grows as a logarithm. The
 * curve is a half-band filter's, and its constant is fitted to designs as in Fig. 28. */
double mr_multiband_share(const mr_scheme* scheme)
{
    if (scheme->factor <= 2)
        return 1;
    const double factor = (double)scheme->factor;
    const double x =
        fmax(fmax(scheme->passband * factor, 1 - scheme->stopband * factor), 1e-12);
    return x < 0.3 ? fmin(1, -1.9 * (1 - 2 * x) / log(tan(MR_PI * x / 2))) : 1;
}

double mr_estimate_equiripple(const mr_scheme* scheme)
{
    const double lowpass = lowpass_length(scheme->stopband - scheme->passband,
                                          scheme->passband_deviation,
                                          mr_scheme_typical_deviation(scheme));
    return fmax(lowpass * mr_multiband_share(scheme),
                fmin(lowpass, (double)scheme->factor));
}

double mr_estimate_halfband(const mr_scheme* scheme)
{
    /* R pairs of taps leave an error near tan(pi edge)^2R / sqrt(pi R cos(2 pi edge)). */
    const double edge = mr_scheme_halfband_edge(scheme);
    const double deviation = fmin(scheme->passband_deviation, scheme->stopband_deviation);
    const double decay = -2 * log(tan(MR_PI * edge));
    double pairs = fmax(1, -log(deviation) / decay);
    for (int pass = 0; pass < 3; pass++) {
        const double scale = sqrt(1 + MR_PI * pairs * cos(2 * MR_PI * edge));
        pairs = fmax(1, -log(deviation * scale) / decay);
    }
    return 4 * pairs - 1;
}
