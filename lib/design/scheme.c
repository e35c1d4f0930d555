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

mr_status mr_scheme_measure(const mr_scheme* scheme, mr_design* design, mr_error* error)
{
    const double gain = scheme->gain != 0 ? scheme->gain : 1;
    for (size_t i = 0; i < design->count; i++) {
        const double tap = design->taps[i] * gain;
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
                                               scheme->cascade,
                                               scheme->cascade_context);
    double edge = scheme->stopband;
    for (size_t k = 1; k <= mr_scheme_stopband_count(scheme); k++) {
        double low = 0;
        double high = 0;
        mr_scheme_stopband(scheme, k, &low, &high);
        stopped = fmax(stopped, mr_meter_deviation(meter, low, high, 0));
        if (edge < low)
            between = fmax(between, mr_meter_deviation(meter, edge, low, 0));
        edge = high;
    }
    if (edge < 0.5)
        between = fmax(between, mr_meter_deviation(meter, edge, 0.5, 0));
    const double passed = mr_meter_shaped_deviation(
        meter, 0, scheme->passband, gain, scheme->cascade, scheme->cascade_context);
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
