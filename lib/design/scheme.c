/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/scheme.h"

#include "design/meter.h"

#include <math.h>

size_t mr_scheme_stopband_count(const mr_scheme* scheme)
{
    return scheme->factor > 1 ? (size_t)(scheme->factor / 2) : 1;
}

void mr_scheme_stopband(const mr_scheme* scheme, size_t k, double* low, double* high)
{
    *low = scheme->stopband;
    *high = 0.5;
    if (scheme->factor <= 1)
        return;
    const double factor = (double)scheme->factor;
    *low += (double)(k - 1) / factor; /* (85) */
    *high = fmin(0.5, fmax(*low, (double)(k + 1) / factor - scheme->stopband));
    if (2 * k == (size_t)scheme->factor)
        *high = 0.5;
}

mr_scheme mr_scheme_slowed(const mr_scheme* scheme, double factor)
{
    mr_scheme slowed = *scheme;
    slowed.passband *= factor;
    slowed.stopband *= factor;
    slowed.skirt.falling_power *= factor * factor;
    slowed.skirt.middle *= factor;
    slowed.skirt.far_edge *= factor;
    return slowed;
}

static double noise_depth(const mr_scheme* scheme, double frequency)
{
    const mr_skirt* skirt = &scheme->skirt;
    const double distance = (frequency - skirt->middle) * (frequency + skirt->middle);
    if (skirt->falling_power == 0 || distance <= 0)
        return 1;
    const double power = skirt->level_power + skirt->falling_power / distance;
    return fmax(1, scheme->stopband_deviation / sqrt(power));
}

double mr_skirt_depth(const void* scheme, double frequency)
{
    const mr_scheme* own = scheme;
    const mr_skirt* skirt = &own->skirt;
    const double depth = noise_depth(own, frequency);
    if (skirt->far_edge == 0)
        return depth;
    /* The exchange needs a smooth weight, and depth near the edge is the dearest. */
    const double start = fmin(own->stopband, skirt->far_edge / 2);
    const double along = fmin(1, (frequency - start) / (skirt->far_edge - start));
    const double rise = own->stopband_deviation / skirt->far_deviation - 1;
    return fmax(depth, 1 + rise * (along * along) * (along * along));
}

double mr_skirt_band_depth(const mr_scheme* scheme, size_t k)
{
    double low = 0;
    double high = 0;
    mr_scheme_stopband(scheme, k, &low, &high);
    const mr_skirt* skirt = &scheme->skirt;
    const double depth = noise_depth(scheme, (double)k / (double)scheme->factor);
    return skirt->far_edge > 0 && high > skirt->far_edge
               ? fmax(depth, scheme->stopband_deviation / skirt->far_deviation)
               : depth;
}

double mr_scheme_typical_deviation(const mr_scheme* scheme)
{
    const double beyond = fmin(0.5, 2 * scheme->stopband - scheme->passband);
    return scheme->stopband_deviation /
           (scheme->factor > 1 ? mr_skirt_band_depth(scheme, scheme->factor > 3 ? 2 : 1)
                               : mr_skirt_depth(scheme, beyond));
}

/* What makes the gain at 0 exact, if it is to be. */
static double correction(const mr_scheme* scheme, const mr_design* design)
{
    if (!scheme->exact_gain)
        return 1;
    const double others =
        scheme->upstream ? scheme->upstream(scheme->upstream_context, 0) : 1;
    const double whole = others * mr_design_sum(design);
    return whole > 0 ? 1 / whole : 1;
}

static double stopband_peak(const mr_scheme* scheme, const mr_meter* meter, size_t k)
{
    double low = 0;
    double high = 0;
    mr_scheme_stopband(scheme, k, &low, &high);
    if (scheme->factor > 1)
        return mr_skirt_band_depth(scheme, k) * mr_meter_deviation(meter, low, high, 0);
    return mr_meter_shaped_deviation(meter, low, high, 0, mr_skirt_depth, scheme);
}

mr_status mr_scheme_measure(const mr_scheme* scheme, mr_design* design, mr_error* error)
{
    const double gain = scheme->gain != 0 ? scheme->gain : 1;
    const double scale = gain * correction(scheme, design);
    for (size_t i = 0; i < design->count; i++) {
        const double tap = design->taps[i] * scale;
        design->taps[i] = scheme->float32 ? (float)tap : tap;
    }
    mr_meter* meter = NULL;
    const mr_status status = mr_meter_create(design->taps, design->count, &meter, error);
    if (status != MR_OK)
        return status;

    double stopped = 0;
    double between = mr_meter_shaped_deviation(meter,
                                               scheme->passband,
                                               scheme->stopband,
                                               0,
                                               scheme->upstream,
                                               scheme->upstream_context);
    double edge = scheme->stopband;
    for (size_t k = 1; k <= mr_scheme_stopband_count(scheme); k++) {
        double low = 0;
        double high = 0;
        mr_scheme_stopband(scheme, k, &low, &high);
        stopped = fmax(stopped, stopband_peak(scheme, meter, k));
        if (edge < low)
            between = fmax(between, mr_meter_deviation(meter, edge, low, 0));
        edge = high;
    }
    if (edge < 0.5)
        between = fmax(between, mr_meter_deviation(meter, edge, 0.5, 0));
    const double passed = mr_meter_shaped_deviation(
        meter, 0, scheme->passband, gain, scheme->upstream, scheme->upstream_context);
    design->passband_deviation = passed / fabs(gain);
    design->stopband_deviation = stopped / fabs(gain);
    design->peak_gain = between / fabs(gain);
    mr_meter_destroy(meter);
    return MR_OK;
}

mr_status mr_scheme_finish(const mr_scheme* scheme, mr_design** design, mr_error* error)
{
    const mr_status status = mr_scheme_measure(scheme, *design, error);
    if (status != MR_OK) {
        mr_design_destroy(*design);
        *design = NULL;
    }
    return status;
}

double mr_scheme_halfband_edge(const mr_scheme* scheme)
{
    return fmax(scheme->passband, 0.5 - scheme->stopband); /* (103) */
}

double mr_scheme_excess(const mr_scheme* scheme, const mr_design* design)
{
    const double passed = fmax(design->passband_deviation, design->peak_gain - 1);
    return fmax(passed / scheme->passband_deviation,
                design->stopband_deviation / scheme->stopband_deviation);
}
