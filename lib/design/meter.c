/* SPDX-License-Identifier: GPL-3.0-or-later */

/* One FFT gives a grid so dense that a local polynomial is exact between its points. */

#include "design/meter.h"

#include "core/error.h"
#include "core/fftw_planner.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STENCIL = 16,     /* Grid points under the local polynomial. */
    MARGIN = STENCIL, /* Mirrored points beyond each end of the grid. */
    EDGE_LOBES = 6,   /* Ripples crowd together within this many lobes of a band edge, */
    EDGE_POINTS = 48  /* so that stretch is sampled at this many points of its own. */
};

struct mr_meter {
    size_t count;
    size_t intervals;
    /* These point into `storage`, past a margin. */
    double* grid;
    double* imaginary; /* NULL for a symmetric filter. */
    double storage[];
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
    mr_fftw_prepare();
    fftw_plan plan = fftw_plan_dft_r2c_1d(
        (int)size, grid, (fftw_complex*)grid, MR_FFTW_FLAGS | FFTW_UNALIGNED);
    if (!plan)
        return false;
    memcpy(grid, taps + half, (meter->count - half) * sizeof *grid);
    memcpy(grid + size - half, taps, half * sizeof *grid);
    fftw_execute(plan);
    fftw_destroy_plan(plan);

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

static double interpolate_grid(const double* grid, double position)
{
    /* The barycentric weights of evenly spaced points: alternating binomials. */
    static const double weights[STENCIL] = { 1,    -15,   105,  -455,  1365, -3003,
                                             5005, -6435, 6435, -5005, 3003, -1365,
                                             455,  -105,  15,   -1 };
    const ptrdiff_t below = (ptrdiff_t)position;
    const double fraction = position - (double)below;
    if (fraction < 1e-100)
        return grid[below];
    const int lead = STENCIL / 2 - 1;
    const double* values = grid + below - lead;
    double terms[STENCIL];
    for (int i = 0; i < STENCIL; i++)
        terms[i] = weights[i] / (fraction - (i - lead));
    double numerator = 0;
    double denominator = 0;
    for (int i = 0; i < STENCIL; i++) {
        numerator += terms[i] * values[i];
        denominator += terms[i];
    }
    return numerator / denominator;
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
    /* No lobe is sampled so coarsely that its top is a third above its best sample. */
    if (++walk->steps >= 3 && last[1].value >= 0.75 * walk->peak &&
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
    const size_t first = (size_t)((low + zone) * size + 1.25);
    for (size_t k = first; (double)k + 0.25 < (high - zone) * size; k++) {
        const double frequency = (double)k / size;
        step(&walk, frequency, deviation_of(&walk, frequency, on_grid(meter, k)));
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
