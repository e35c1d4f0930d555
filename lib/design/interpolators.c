/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The interpolators of sections IV-H to IV-J. They differ only in the frequencies at
 * which their phases are fitted. */

#include "design/arguments.h"
#include "design/fractional_delay.h"
#include "design/meter.h"
#include "design/remez/remez.h"

#include <stdlib.h>

static bool check_size(int64_t L, int64_t R, mr_design** design, mr_error* error)
{
    return mr_check_result(design, error) &&
           mr_check_whole("R", R, 1, MR_MAX_INTERPOLATOR_R, error) &&
           mr_check_whole("L", L, 1, (MR_MAX_TAPS - 1) / (2 * R), error);
}

mr_status mr_design_lagrange(int64_t L, int64_t R, mr_design** design, mr_error* error)
{
    if (!check_size(L, R, design, error))
        return MR_ERROR_ARGUMENT;
    return mr_fit_delays((size_t)L, (size_t)R, NULL, 0, design, error);
}

/* Point i of the Gauss-Legendre rule of `count` points from 0 to 1, by
 * Newton's method. */
static mr_fit_point gauss_point(size_t i, size_t count)
{
    const double n = (double)count;
    double x = cos(MR_PI * ((double)i + 0.75) / (n + 0.5));
    double slope = 1;
    for (int pass = 0; pass < 6; pass++) {
        double value = 1;
        double lower = 0;
        for (size_t degree = 1; degree <= count; degree++) {
            const double k = (double)degree;
            const double next = ((2 * k - 1) * x * value - (k - 1) * lower) / k;
            lower = value;
            value = next;
        }
        slope = n * (x * value - lower) / (x * x - 1);
        x -= value / slope;
    }
    return (mr_fit_point){ (1 + x) / 2, 1 / ((1 - x * x) * slope * slope) };
}

/* The integral of (112) as a sum, with a rule for each straight piece of the spectrum. */
static mr_status fit_spectrum(size_t L,
                              size_t R,
                              double alpha,
                              const double* spectrum,
                              size_t spectrum_count,
                              mr_design** design,
                              mr_error* error)
{
    double highest = 0;
    for (size_t i = 0; i < spectrum_count; i++)
        highest = fmax(highest, spectrum[i]);
    if (highest == 0)
        return MR_BAD_ARGUMENT(error, "spectrum is all zero; it must have some power");
    /* The error's ripples crowd at the band's edge, as the square of their number. */
    const size_t pieces = spectrum_count - 1;
    const size_t per_piece = 3 + (size_t)((double)(4 * R + 16) / sqrt((double)pieces));
    mr_fit_point* points = calloc(pieces * per_piece, sizeof *points);
    if (!points)
        return MR_NO_MEMORY(error);
    for (size_t i = 0; i < per_piece; i++) {
        const mr_fit_point rule = gauss_point(i, per_piece);
        for (size_t piece = 0; piece < pieces; piece++) {
            const double power = spectrum[piece] / highest * (1 - rule.omega) +
                                 spectrum[piece + 1] / highest * rule.omega;
            points[piece * per_piece + i] =
                (mr_fit_point){ alpha * MR_PI * ((double)piece + rule.omega) /
                                    (double)pieces,
                                power * rule.weight / (double)pieces };
        }
    }
    const mr_status status =
        mr_fit_delays(L, R, points, pieces * per_piece, design, error);
    free(points);
    return status;
}

static const double FLAT[] = { 1, 1 };

mr_status mr_design_mmse(int64_t L,
                         int64_t R,
                         double alpha,
                         const double* spectrum,
                         size_t spectrum_count,
                         mr_design** design,
                         mr_error* error)
{
    if (!check_size(L, R, design, error))
        return MR_ERROR_ARGUMENT;
    if (!(alpha > 0 && alpha <= 1))
        return MR_BAD_ARGUMENT(
            error, "alpha is %.12g; it must be above 0 and at most 1", alpha);
    if (!spectrum)
        return fit_spectrum((size_t)L, (size_t)R, alpha, FLAT, 2, design, error);
    if (spectrum_count < 2 || spectrum_count > MR_MAX_SPECTRUM_SAMPLES)
        return MR_BAD_ARGUMENT(error,
                               "spectrum has %zu samples; it must have from 2 to %d",
                               spectrum_count,
                               MR_MAX_SPECTRUM_SAMPLES);
    for (size_t i = 0; i < spectrum_count; i++) {
        if (!(spectrum[i] >= 0 && isfinite(spectrum[i])))
            return MR_BAD_ARGUMENT(
                error,
                "spectrum[%zu] is %.12g; it must be finite and at least 0",
                i,
                spectrum[i]);
    }
    return fit_spectrum(
        (size_t)L, (size_t)R, alpha, spectrum, spectrum_count, design, error);
}

/* Where the gain crosses 1 between two extrema of the error. */
static double zero_between(const mr_meter* meter, double low, double high)
{
    const bool rising = mr_meter_amplitude(meter, low) < 1;
    for (int bit = 0; bit < 52; bit++) {
        const double middle = (low + high) / 2;
        *((mr_meter_amplitude(meter, middle) < 1) == rising ? &low : &high) = middle;
    }
    return low;
}

/* The R frequencies (115) at which the best filter for half a sample's delay is exact.
 * MR_ERROR_INFEASIBLE if its error is too near round-off to place them. */
static mr_status find_zeros(size_t R, double alpha, mr_fit_point* zeros, mr_error* error)
{
    const mr_remez_band band = { .high = alpha / 2, .desired = 1, .tolerance = 1 };
    mr_remez remez = { .bands = &band, .band_count = 1, .precision = 1e-7 };
    mr_design* halfway = NULL;
    mr_meter* meter = NULL;
    mr_status status = mr_remez_design(&remez, 2 * R, &halfway, error);
    if (status == MR_OK && (!remez.optimal || remez.level < 1e-12))
        status = MR_ERROR_INFEASIBLE;
    if (status == MR_OK)
        status = mr_meter_create(halfway->taps, halfway->count, &meter, error);
    for (size_t i = 0; i < R && status == MR_OK; i++) {
        const mr_point* extrema = remez.reference + i;
        const double zero =
            zero_between(meter, extrema[0].frequency, extrema[1].frequency);
        zeros[i] = (mr_fit_point){ 2 * MR_PI * zero, 1 };
    }
    mr_meter_destroy(meter);
    mr_design_destroy(halfway);
    mr_remez_release(&remez);
    return status;
}

mr_status
mr_design_minimax(int64_t L, int64_t R, double alpha, mr_design** design, mr_error* error)
{
    if (!check_size(L, R, design, error) ||
        !mr_check_edge("alpha", alpha, "the whole band", 1, error))
        return MR_ERROR_ARGUMENT;
    mr_fit_point zeros[MR_MAX_INTERPOLATOR_R];
    const mr_status status = find_zeros((size_t)R, alpha, zeros, error);
    if (status == MR_ERROR_INFEASIBLE) /* Least squares reaches round-off too. */
        return fit_spectrum((size_t)L, (size_t)R, alpha, FLAT, 2, design, error);
    if (status != MR_OK)
        return status;
    return mr_fit_delays(
        (size_t)L, (size_t)R, zeros, (size_t)R, design, error); /* (116) */
}
