/* SPDX-License-Identifier: GPL-3.0-or-later */

/* mr_design_remez(): a given length, and any weighted bands. */

#include "design/arguments.h"
#include "design/meter.h"
#include "design/remez/remez.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct request {
    size_t tap_count;
    size_t band_count;
    const double* edges;
    const double* desired;
    const double* weight;
    double samp_rate;
} request;

static mr_status check_edges(const request* given, mr_error* error)
{
    const double* edges = given->edges;
    for (size_t i = 0; i < 2 * given->band_count; i++) {
        const double least = i > 0 ? edges[i - 1] : 0;
        if (!(edges[i] >= least && edges[i] <= given->samp_rate / 2))
            return MR_BAD_ARGUMENT(
                error,
                "bands[%zu] is %.12g; the edges must be in rising "
                "order, so it must be from %.12g to samp_rate / 2, %.12g",
                i,
                edges[i],
                least,
                given->samp_rate / 2);
    }
    return MR_OK;
}

static mr_status check_band(const request* given, size_t b, mr_error* error)
{
    const double* edges = given->edges + 2 * b;
    const double desired = given->desired[b];
    if (!(fabs(desired) <= 1e100))
        return MR_BAD_ARGUMENT(
            error, "desired[%zu] is %.12g; it must be from -1e100 to 1e100", b, desired);
    if (given->weight && !(given->weight[b] >= 1e-100 && given->weight[b] <= 1e100))
        return MR_BAD_ARGUMENT(error,
                               "weight[%zu] is %.12g; it must be from 1e-100 to 1e100",
                               b,
                               given->weight[b]);
    if (b > 0 && edges[0] == edges[-1] && desired != given->desired[b - 1])
        return MR_BAD_ARGUMENT(
            error,
            "bands[%zu] is %.12g, where the band before it ends; bands "
            "of different gains must have a transition between them",
            2 * b,
            edges[0]);
    if (given->tap_count % 2 == 0 && edges[1] == given->samp_rate / 2 && desired != 0)
        return MR_BAD_ARGUMENT(error,
                               "numtaps is %zu; it must be odd for a gain of %.12g at "
                               "samp_rate / 2, where an even length has a zero",
                               given->tap_count,
                               desired);
    return MR_OK;
}

/* Gap g lies below band g; the last lies above them all. */
static void find_gap(const request* given, size_t g, double* low, double* high)
{
    *low = g > 0 ? given->edges[2 * g - 1] : 0;
    *high = g < given->band_count ? given->edges[2 * g] : given->samp_rate / 2;
}

/* Warns if the gain in a gap is above that in every band. */
static mr_status warn_of_peak(const request* given, mr_design* design, mr_error* error)
{
    mr_meter* meter = NULL;
    const mr_status status = mr_meter_create(design->taps, design->count, &meter, error);
    if (status != MR_OK)
        return status;
    const double rate = given->samp_rate;
    double usual = 0;
    for (size_t b = 0; b < given->band_count; b++) {
        const double* edges = given->edges + 2 * b;
        usual =
            fmax(usual, mr_meter_deviation(meter, edges[0] / rate, edges[1] / rate, 0));
    }
    double highest = 1.01 * usual;
    for (size_t g = 0; g <= given->band_count; g++) {
        double low = 0;
        double high = 0;
        find_gap(given, g, &low, &high);
        const double peak = mr_meter_deviation(meter, low / rate, high / rate, 0);
        if (!(peak > highest))
            continue;
        highest = peak;
        (void)snprintf(
            design->warning,
            sizeof design->warning,
            "the gain peaks at %.4g in the transition band from %.12g to %.12g, "
            "%.1f dB above the bands: narrow that transition, or use fewer taps",
            peak,
            low,
            high,
            20 * log10(peak / usual));
    }
    mr_meter_destroy(meter);
    return MR_OK;
}

/* The ripple falls, and the gain in a wide gap grows, exponentially with the length.
 * Either way, the one ends up below the round-off of the other. */
static mr_status explain_round_off(const request* given, mr_error* error)
{
    double from = 0;
    double to = 0;
    for (size_t g = 0; g <= given->band_count; g++) {
        double low = 0;
        double high = 0;
        find_gap(given, g, &low, &high);
        if (high - low > to - from) {
            from = low;
            to = high;
        }
    }
    return MR_FAIL(error,
                   MR_ERROR_INFEASIBLE,
                   "numtaps is %zu, at which the ripple is below the round-off of the "
                   "filter's peak gain: use fewer taps, less extreme weights, or wider "
                   "bands (the widest gap is from %.12g to %.12g)",
                   given->tap_count,
                   from,
                   to);
}

/* One gain everywhere is met exactly by a single tap, which leaves no error to level. */
static bool is_one_tap(const request* given)
{
    for (size_t b = 1; b < given->band_count; b++) {
        if (given->desired[b] != given->desired[0])
            return false;
    }
    return given->tap_count % 2 == 1 || given->desired[0] == 0;
}

static mr_status approximate(const request* given, mr_design** design, mr_error* error)
{
    if (is_one_tap(given)) {
        *design = mr_design_allocate(given->tap_count);
        if (!*design)
            return MR_NO_MEMORY(error);
        (*design)->taps[given->tap_count / 2] = given->desired[0];
        return MR_OK;
    }
    mr_remez_band* bands = calloc(given->band_count, sizeof *bands);
    if (!bands)
        return MR_NO_MEMORY(error);
    for (size_t b = 0; b < given->band_count; b++) {
        bands[b].low = given->edges[2 * b] / given->samp_rate;
        bands[b].high = given->edges[2 * b + 1] / given->samp_rate;
        bands[b].desired = given->desired[b];
        bands[b].tolerance = given->weight ? 1 / given->weight[b] : 1;
    }
    mr_remez remez = { .bands = bands,
                       .band_count = given->band_count,
                       .precision = 1e-7 };
    const mr_status status = mr_remez_design(&remez, given->tap_count, design, error);
    mr_remez_release(&remez);
    free(bands);
    if (status == MR_ERROR_INFEASIBLE || (status == MR_OK && !remez.optimal))
        return explain_round_off(given, error);
    return status;
}

mr_status mr_design_remez(int64_t numtaps,
                          size_t band_count,
                          const double* bands,
                          const double* desired,
                          const double* weight,
                          double samp_rate,
                          mr_design** design,
                          mr_error* error)
{
    if (!mr_check_result(design, error) ||
        !mr_check_whole("numtaps", numtaps, 1, MR_MAX_REMEZ_TAPS, error) ||
        !mr_check_positive("samp_rate", samp_rate, error) ||
        !mr_check_range(
            "the number of bands", (double)band_count, 1, MR_MAX_REMEZ_TAPS, error))
        return MR_ERROR_ARGUMENT;
    if (!bands || !desired)
        return MR_BAD_ARGUMENT(
            error, "%s is NULL; it must point to an array", bands ? "desired" : "bands");
    const request given = {
        (size_t)numtaps, band_count, bands, desired, weight, samp_rate
    };
    mr_status status = check_edges(&given, error);
    for (size_t b = 0; b < band_count && status == MR_OK; b++)
        status = check_band(&given, b, error);
    if (status == MR_OK)
        status = approximate(&given, design, error);
    if (status == MR_OK)
        status = warn_of_peak(&given, *design, error);
    if (status != MR_OK) {
        mr_design_destroy(*design);
        *design = NULL;
    }
    return status;
}
