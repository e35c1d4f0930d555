/* SPDX-License-Identifier: GPL-3.0-or-later */

/* One FFT gives a grid so dense that a local polynomial is exact between its points. */

#include "design/meter.h"

#include "core/error.h"
#include "design/transform.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STENCIL = 16,     /* Grid points under the local polynomial. */
    MARGIN = STENCIL, /* Mirrored points beyond each end of the grid. */
    EDGE_LOBES = 6,   /* Ripples crowd together within this many lobes of a band edge, */
    EDGE_POINTS = 48  /* so that stretch is sampled at this many points of its own. */
};

/* No lobe is sampled so coarsely that its best sample is a lesser share of its top. */
static const double LEAST_SAMPLED = 0.75;

struct mr_meter {
    size_t count;
    size_t intervals;
    /* These point into `storage`, past a margin. */
    double* grid;
    double* imaginary;             /* NULL for a symmetric filter. */
    _Alignas(16) double storage[]; /* As FFTW likes it. */
};

static size_t transform_size(size_t count)
{
    const size_t least = count * (count > (1U << 20) ? 4 : count > 4096 ? 8 : 16);
    size_t size = 256;
    while (size < least)
        size *= 2;
    return size;
}

/* Fills the margins, with the sign that each end's reflection has. */
static void mirror(double* grid, size_t intervals, double below, double above)
{
    for (size_t k = 1; k <= MARGIN; k++) {
        *(grid - k) = below * grid[k];
        grid[intervals + k] = above * grid[intervals - k];
    }
}

/* Transforms in place. The filter's centre is at time 0, or -1/2 for an even count. */
static bool fill_grid(mr_meter* meter, const double* taps)
{
    const size_t size = 2 * meter->intervals;
    const size_t half = meter->count / 2;
    double* grid = meter->grid;
    memcpy(grid, taps + half, (meter->count - half) * sizeof *grid);
    memcpy(grid + size - half, taps, half * sizeof *grid);
    if (!mr_transform_real(grid, size))
        return false;

    double* imaginary = meter->imaginary;
    const bool whole = meter->count % 2 || imaginary;
    for (size_t k = 0; k <= meter->intervals; k++) {
        const double re = grid[2 * k];
        const double im = grid[2 * k + 1];
        /* Half a sample turns the phase by at most 90 degrees, so re + im has
         * the sign. */
        grid[k] = whole ? re : copysign(hypot(re, im), re + im);
        if (imaginary)
            imaginary[k] = im;
    }
    mirror(grid, meter->intervals, 1, whole ? 1 : -1);
    if (imaginary)
        mirror(imaginary, meter->intervals, -1, -1);
    return true;
}

static mr_status create(
    const double* taps, size_t count, bool symmetric, mr_meter** meter, mr_error* error)
{
    *meter = NULL;
    const size_t size = transform_size(count);
    const size_t points = MARGIN + size + 2;
    mr_meter* made =
        calloc(1, sizeof *made + (symmetric ? 1 : 2) * points * sizeof(double));
    if (!made)
        return MR_NO_MEMORY(error);
    made->count = count;
    made->intervals = size / 2;
    made->grid = made->storage + MARGIN;
    made->imaginary = symmetric ? NULL : made->grid + points;
    if (!fill_grid(made, taps)) {
        free(made);
        return MR_NO_MEMORY(error);
    }
    *meter = made;
    return MR_OK;
}

mr_status
mr_meter_create(const double* taps, size_t count, mr_meter** meter, mr_error* error)
{
    return create(taps, count, true, meter, error);
}

mr_status mr_meter_create_magnitude(const double* taps,
                                    size_t count,
                                    mr_meter** meter,
                                    mr_error* error)
{
    return create(taps, count, false, meter, error);
}

void mr_meter_destroy(mr_meter* meter) { free(meter); }

/* In an order whose additions need not wait for each other. */
static double sum_of_eight(const double* x)
{
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

static double interpolate_grid(const double* grid, double position)
{
    /* The barycentric weights of evenly spaced points are alternating binomials. Two
     * points as far below the interval as above it have opposite ones, and share a
     * division. */
    enum { PAIRS = STENCIL / 2 };
    static const double weights[PAIRS] = { 6435, -5005, 3003, -1365, 455, -105, 15, -1 };
    const ptrdiff_t below = (ptrdiff_t)position;
    const double fraction = position - (double)below;
    if (fraction < 1e-100)
        return grid[below];
    double numerators[PAIRS];
    double denominators[PAIRS];
    for (int i = 0; i < PAIRS; i++) {
        const double after = fraction + i;
        const double before = (i + 1) - fraction;
        const double term = weights[i] / (after * before);
        numerators[i] = term * (before * grid[below - i] + after * grid[below + 1 + i]);
        denominators[i] = term * (2 * i + 1);
    }
    return sum_of_eight(numerators) / sum_of_eight(denominators);
}

/* For a frequency from 0 to 0.5. */
static double interpolate(const mr_meter* meter, double frequency)
{
    const double position = frequency * (double)(2 * meter->intervals);
    const double real = interpolate_grid(meter->grid, position);
    return meter->imaginary ? hypot(real, interpolate_grid(meter->imaginary, position))
                            : real;
}

static double on_grid(const mr_meter* meter, size_t k)
{
    return meter->imaginary ? hypot(meter->grid[k], meter->imaginary[k]) : meter->grid[k];
}

double mr_meter_amplitude(const mr_meter* meter, double frequency)
{
    if (frequency >= 0 && frequency <= 0.5)
        return interpolate(meter, frequency);
    if (!isfinite(frequency))
        return NAN;
    const double turns = nearbyint(frequency);
    const bool inverted =
        meter->count % 2 == 0 && !meter->imaginary && fmod(turns, 2) != 0;
    return (inverted ? -1 : 1) * interpolate(meter, fabs(frequency - turns));
}

/* A walk up one band that remembers its last three samples and the highest peak. */
typedef struct band_walk {
    const mr_meter* meter;
    double desired;
    mr_curve* target; /* NULL for `desired` throughout. */
    mr_curve* shape;
    const void* context;
    mr_sample last[3];
    size_t steps;
    double peak;
} band_walk;

static double deviation_of(const band_walk* walk, double frequency, double amplitude)
{
    const double shape = walk->shape ? walk->shape(walk->context, frequency) : 1;
    const double desired =
        walk->target ? walk->target(walk->context, frequency) : walk->desired;
    return fabs(amplitude * shape - desired);
}

static double deviation_at(const void* context, double frequency)
{
    const band_walk* walk = context;
    return deviation_of(walk, frequency, interpolate(walk->meter, frequency));
}

static void step(band_walk* walk, double frequency, double deviation)
{
    mr_sample* last = walk->last;
    if (walk->steps > 0 && frequency <= last[2].at)
        return;
    last[0] = last[1];
    last[1] = last[2];
    last[2] = (mr_sample){ frequency, deviation };
    if (deviation > walk->peak)
        walk->peak = deviation;
    if (++walk->steps >= 3 && last[1].value >= LEAST_SAMPLED * walk->peak &&
        last[1].value >= last[0].value && last[1].value > last[2].value) {
        /* A gain near 1 is compared with 1 plus a ripple, and needs more digits. */
        const double precision = last[1].value > 0.5 ? 1e-14 : 1e-8;
        const mr_sample top = mr_refine_peak(last, deviation_at, walk, precision);
        walk->peak = fmax(walk->peak, top.value);
    }
}

static void step_to(band_walk* walk, double frequency)
{
    step(walk, frequency, deviation_at(walk, frequency));
}

/* The grid point to visit after k. Of a stretch that is too low for a new peak, only the
 * two ends matter. */
static size_t next_of_note(const band_walk* walk, size_t k, size_t end)
{
    if (walk->shape || walk->target || walk->meter->imaginary)
        return k + 1;
    const double least = LEAST_SAMPLED * walk->peak;
    size_t high = k;
    while (high < end && fabs(walk->meter->grid[high] - walk->desired) < least)
        high++;
    return high > k + 2 ? high - 1 : k + 1;
}

static double walk_band(band_walk walk, double low, double high)
{
    const mr_meter* meter = walk.meter;
    if (!isfinite(meter->grid[0]))
        return INFINITY;
    low = fmin(fmax(low, 0), 0.5);
    high = fmin(fmax(high, low), 0.5);
    const double size = (double)(2 * meter->intervals);
    const double zone = fmin((high - low) / 2, EDGE_LOBES / (double)meter->count);
    const double unit = zone / (EDGE_POINTS * EDGE_POINTS);

    for (int i = 0; i <= EDGE_POINTS; i++)
        step_to(&walk, low + unit * i * i);
    /* Samples too close together would let rounding decide which is the higher. */
    const size_t end = (size_t)fmax(0, ceil((high - zone) * size - 0.25));
    for (size_t k = (size_t)((low + zone) * size + 1.25); k < end;) {
        const double frequency = (double)k / size;
        step(&walk, frequency, deviation_of(&walk, frequency, on_grid(meter, k)));
        k = next_of_note(&walk, k, end);
    }
    const bool zones_touch = high - low - 2 * zone < unit;
    for (int i = EDGE_POINTS - zones_touch; i >= 0; i--)
        step_to(&walk, high - unit * i * i);
    return walk.peak;
}

double mr_meter_deviation(const mr_meter* meter, double low, double high, double desired)
{
    return walk_band((band_walk){ .meter = meter, .desired = desired }, low, high);
}

double mr_meter_shaped_deviation(const mr_meter* meter,
                                 double low,
                                 double high,
                                 double desired,
                                 mr_curve* shape,
                                 const void* context)
{
    const band_walk walk = {
        .meter = meter, .desired = desired, .shape = shape, .context = context
    };
    return walk_band(walk, low, high);
}

double mr_meter_curved_deviation(const mr_meter* meter,
                                 double low,
                                 double high,
                                 mr_curve* target,
                                 mr_curve* shape,
                                 const void* context)
{
    const band_walk walk = {
        .meter = meter, .target = target, .shape = shape, .context = context
    };
    return walk_band(walk, low, high);
}
