/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The minimum-phase filter of a given magnitude, by folding its cepstrum.
 *
 * A stopband's zeros lie on the unit circle, where the logarithm is singular and the
 * cepstrum never dies away. So the power that is factored is |H|^2 + e^2 |dH/dw|^2. It is
 * still that of a filter of the same length, has each such zero a distance e off the
 * circle, and is unchanged at the top of every ripple. */

#include "core/fftw_planner.h"
#include "design/arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MIN_POINTS = 1 << 17, MAX_POINTS = 1 << 23, POINTS_PER_TAP = 512 };

/* e, times the number of points. The cepstrum falls by exp(-this) across them. */
static const double ZERO_DISTANCE = 12;
/* Of the peak gain: for zeros of high order, and for the transform's own round-off. */
static const double MAGNITUDE_FLOOR = 1e-14;
static const double WORST_ERROR = 1e-3;

/* A real sequence of `size` points, or in the same place half of its spectrum. */
typedef struct transform {
    size_t size;
    size_t bins;
    double* data;
    double* magnitude; /* Of the given taps, in each bin. */
    fftw_plan forward;
    fftw_plan inverse;
} transform;

static bool open_transform(transform* t, size_t tap_count)
{
    *t = (transform){ .size = MIN_POINTS };
    while (t->size < POINTS_PER_TAP * tap_count && t->size < MAX_POINTS)
        t->size *= 2;
    t->bins = t->size / 2 + 1;
    t->data = calloc(3 * t->bins, sizeof *t->data);
    if (!t->data)
        return false;
    t->magnitude = t->data + 2 * t->bins;
    fftw_complex* spectrum = (fftw_complex*)t->data;
    const unsigned flags = MR_FFTW_FLAGS | FFTW_UNALIGNED;
    mr_fftw_prepare();
    t->forward = fftw_plan_dft_r2c_1d((int)t->size, t->data, spectrum, flags);
    t->inverse = fftw_plan_dft_c2r_1d((int)t->size, spectrum, t->data, flags);
    return t->forward && t->inverse;
}

static void close_transform(transform* t)
{
    if (t->forward)
        fftw_destroy_plan(t->forward);
    if (t->inverse)
        fftw_destroy_plan(t->inverse);
    free(t->data);
}

/* Transforms the first `count` points, with zeros after them. */
static void transform_head(transform* t, size_t count)
{
    memset(t->data + count, 0, (t->size - count) * sizeof *t->data);
    fftw_execute(t->forward);
}

static double power_in(const transform* t, size_t k)
{
    return t->data[2 * k] * t->data[2 * k] + t->data[2 * k + 1] * t->data[2 * k + 1];
}

/* Leaves the logarithm of the magnitude to factor, and returns the peak gain. */
static double take_logarithm(transform* t, const double* taps, size_t count)
{
    double energy = 0;
    double moment = 0;
    for (size_t n = 0; n < count; n++) {
        t->data[n] = taps[n];
        energy += taps[n] * taps[n];
        moment += taps[n] * taps[n] * (double)n;
    }
    transform_head(t, count);
    double peak = 0;
    for (size_t k = 0; k < t->bins; k++)
        peak = fmax(peak, t->magnitude[k] = sqrt(power_in(t, k)));

    /* About the taps' centre, so that their delay is no part of the derivative. */
    const double distance = ZERO_DISTANCE / (double)t->size;
    for (size_t n = 0; n < count; n++)
        t->data[n] = taps[n] * ((double)n - moment / energy) * distance;
    transform_head(t, count);
    const double least = pow(MAGNITUDE_FLOOR * peak, 2);
    for (size_t k = 0; k < t->bins; k++) {
        const double power = t->magnitude[k] * t->magnitude[k] + power_in(t, k);
        t->data[2 * k] = log(power + least) / 2;
        t->data[2 * k + 1] = 0;
    }
    return peak;
}

/* From the logarithm of a magnitude to the impulse response whose cepstrum is causal. */
static void factor(transform* t)
{
    const size_t half = t->size / 2;
    const double scale = 1 / (double)t->size;
    fftw_execute(t->inverse);
    for (size_t n = 0; n <= half; n++)
        t->data[n] *= n == 0 || n == half ? scale : 2 * scale;
    transform_head(t, half + 1);
    for (size_t k = 0; k < t->bins; k++) {
        const double gain = exp(t->data[2 * k]) * scale;
        const double phase = t->data[2 * k + 1];
        t->data[2 * k] = gain * cos(phase);
        t->data[2 * k + 1] = gain * sin(phase);
    }
    fftw_execute(t->inverse);
}

/* Replaces the design's taps, whose largest is 1. */
static void convert(transform* t, mr_design* design)
{
    const double peak = take_logarithm(t, design->taps, design->count);
    factor(t);
    memcpy(design->taps, t->data, design->count * sizeof *t->data);
    transform_head(t, design->count);
    double worst = 0;
    for (size_t k = 0; k < t->bins; k++)
        worst = fmax(worst, fabs(sqrt(power_in(t, k)) - t->magnitude[k]) / peak);
    if (!(worst <= WORST_ERROR))
        (void)snprintf(design->warning,
                       sizeof design->warning,
                       "the magnitude is kept only to %.2g of its peak, since the "
                       "response has sharp nulls beside high gains",
                       worst);
}

mr_status mr_design_minimum_phase(const double* taps,
                                  size_t tap_count,
                                  mr_design** design,
                                  mr_error* error)
{
    if (!mr_check_result(design, error) ||
        !mr_check_range(
            "the number of taps", (double)tap_count, 1, MR_MAX_MINIMUM_PHASE_TAPS, error))
        return MR_ERROR_ARGUMENT;
    if (!taps)
        return MR_BAD_ARGUMENT(error, "taps is NULL; it must point to an array");
    double largest = 0;
    double sum = 0;
    for (size_t n = 0; n < tap_count; n++) {
        if (!(fabs(taps[n]) <= 1e100))
            return MR_BAD_ARGUMENT(
                error, "taps[%zu] is %g; it must be from -1e100 to 1e100", n, taps[n]);
        largest = fmax(largest, fabs(taps[n]));
        sum += taps[n];
    }
    transform t;
    if (open_transform(&t, tap_count))
        *design = mr_design_allocate(tap_count);
    if (*design && largest > 0) {
        for (size_t n = 0; n < tap_count; n++)
            (*design)->taps[n] = taps[n] / largest;
        convert(&t, *design);
        for (size_t n = 0; n < tap_count; n++)
            (*design)->taps[n] *= sum < 0 ? -largest : largest;
    }
    close_transform(&t);
    return *design ? MR_OK : MR_NO_MEMORY(error);
}
