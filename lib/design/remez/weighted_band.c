/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/remez/weighted_band.h"

#include "core/error.h"

#include <math.h>

/* As in the program of McClellan, Parks and Rabiner, a lesser slope is a stopband. */
static const double LEAST_SLOPE = 1e-4;
/* Relative errors are scaled to be absolute ones at this frequency. */
static const double USUAL_FREQUENCY = 0.25;

size_t mr_form_lag(const mr_filter_form* form)
{
    return form->type == MR_REMEZ_BANDPASS ? 0 : 1 + form->tap_count % 2;
}

double mr_form_gain(const void* context, double frequency)
{
    const size_t lag = mr_form_lag(context);
    if (lag == 2)
        return sin(2 * MR_PI * fmin(frequency, 0.5 - frequency));
    return lag == 1 ? sin(MR_PI * frequency) : 1;
}

void mr_form_expand(const mr_filter_form* form, const mr_design* core, double* taps)
{
    const size_t lag = mr_form_lag(form);
    taps += (form->tap_count - lag - core->count) / 2;
    for (size_t i = 0; i < core->count; i++) {
        taps[i] += core->taps[i] / 2;
        taps[i + lag] += core->taps[i] / (lag ? -2 : 2);
    }
}

static double value_of(const mr_weighted_band* band,
                       const char* name,
                       const mr_band_curve* curve,
                       double least,
                       double frequency)
{
    const double* edges = band->edges;
    const double at = fmin(fmax(frequency * band->form->samp_rate, edges[0]), edges[1]);
    double value = curve->low;
    if (curve->function) {
        value = curve->function(curve->context, at);
    } else if (curve->high != curve->low && at > edges[0]) {
        const double along = (at - edges[0]) / (edges[1] - edges[0]);
        value = (1 - along) * curve->low + along * curve->high;
    }
    if (value >= least && value <= 1e100)
        return value;
    if (band->form->fault.status == MR_OK)
        mr_set_error(&band->form->fault,
                     MR_ERROR_ARGUMENT,
                     "%s[%zu] is %.12g at a frequency of %.12g; it must be from %g to "
                     "1e100",
                     name,
                     band->index,
                     value,
                     at,
                     least);
    return 1;
}

double mr_band_given_gain(const mr_weighted_band* band, double frequency)
{
    return value_of(band, "desired", &band->desired, -1e100, frequency);
}

static double given_weight(const mr_weighted_band* band, double frequency)
{
    return value_of(band, "weight", &band->weight, 1e-100, frequency);
}

static double weighted_gain(const void* context, double frequency)
{
    const mr_weighted_band* band = context;
    double gain = mr_band_given_gain(band, frequency);
    if (band->form->type == MR_REMEZ_DIFFERENTIATOR)
        gain *= band->relative ? USUAL_FREQUENCY : frequency;
    return gain * given_weight(band, frequency) / band->usual_weight;
}

static double weighted_shape(const void* context, double frequency)
{
    const mr_weighted_band* band = context;
    const double weight = given_weight(band, frequency) / band->usual_weight;
    if (!band->relative)
        return weight * mr_form_gain(band->form, frequency);
    const double off_zero = fmax(frequency, 1e-20);
    return weight * mr_form_gain(band->form, off_zero) * USUAL_FREQUENCY / off_zero;
}

static bool is_flat(const mr_band_curve* curve)
{
    return !curve->function && curve->low == curve->high;
}

mr_remez_band mr_band_restate(mr_weighted_band* band)
{
    const mr_filter_form* form = band->form;
    mr_remez_band made = { .low = band->edges[0] / form->samp_rate,
                           .high = band->edges[1] / form->samp_rate,
                           .context = band };
    const double places[] = { (made.low + made.high) / 2, made.low, made.high };
    for (size_t i = 0; i < 3; i++) {
        const double gain = mr_band_given_gain(band, places[i]);
        made.desired = fabs(gain) > fabs(made.desired) ? gain : made.desired;
        given_weight(band, places[i]); /* For its check. */
    }
    band->relative =
        form->type == MR_REMEZ_DIFFERENTIATOR && fabs(made.desired) >= LEAST_SLOPE;
    band->usual_weight = given_weight(band, places[0]);
    made.tolerance = (band->relative ? USUAL_FREQUENCY : 1) / band->usual_weight;
    if (mr_form_lag(form) || !is_flat(&band->desired) || !is_flat(&band->weight)) {
        made.shape = weighted_shape;
        made.target = weighted_gain;
    }
    return made;
}

/* Whether the last band is the first's mirror, and so on, with gains that make
 * D(f) + sign D(1/2 - f) equal to `sum` throughout. */
static bool
mirror_each_other(const mr_weighted_band* bands, size_t count, double sign, double sum)
{
    const double top = bands->form->samp_rate / 2;
    for (size_t b = 0; b < count; b++) {
        const mr_weighted_band* own = &bands[b];
        const mr_weighted_band* other = &bands[count - 1 - b];
        if (own->desired.function || own->weight.function ||
            fabs(own->edges[0] + other->edges[1] - top) > 1e-15 * top ||
            own->weight.low != other->weight.high ||
            own->desired.low + sign * other->desired.high != sum)
            return false;
    }
    return true;
}

void mr_bands_clear_taps(const mr_weighted_band* bands, size_t count, double* taps)
{
    const mr_filter_form* form = bands->form;
    if (form->tap_count % 2 == 0 || form->type == MR_REMEZ_DIFFERENTIATOR)
        return;
    const bool hilbert = form->type == MR_REMEZ_HILBERT;
    const double sum = hilbert ? 0 : bands->desired.low + bands[count - 1].desired.high;
    const bool alike = mirror_each_other(bands, count, -1, 0);
    if (!alike && !mirror_each_other(bands, count, 1, sum))
        return;
    /* About that frequency, cosines of even order are alike, and sines of odd order. */
    const size_t centre = form->tap_count / 2;
    for (size_t k = (centre + (alike != hilbert)) % 2; k < form->tap_count; k += 2)
        taps[k] = k == centre ? sum / 2 : 0;
}
