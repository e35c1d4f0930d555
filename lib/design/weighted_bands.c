/* SPDX-License-Identifier: GPL-3.0-or-later */

/* mr_design_remez() and mr_design_remez_curves(): a given length, and any weighted bands.
 */

#include "design/arguments.h"
#include "design/meter.h"
#include "design/remez/remez.h"
#include "design/remez/weighted_band.h"

#include <stdio.h>
#include <stdlib.h>

/* A filter that errs by less than this share of its gain is as good as any longer one. */
static const double NEGLIGIBLE = 1e-10;
enum { MOST_MISSES = 12 };

typedef struct remez_job {
    mr_filter_form form;
    size_t band_count;
    const double* edges;
    mr_weighted_band* given;
    mr_remez_band* bands; /* The same, as the exchange takes them. */
} remez_job;

static mr_status check_edges(const remez_job* job, mr_error* error)
{
    const double* edges = job->edges;
    for (size_t i = 0; i < 2 * job->band_count; i++) {
        const double least = i > 0 ? edges[i - 1] : 0;
        if (!(edges[i] >= least && edges[i] <= job->form.samp_rate / 2))
            return MR_BAD_ARGUMENT(
                error,
                "bands[%zu] is %.12g; the edges must be in rising "
                "order, so it must be from %.12g to samp_rate / 2, %.12g",
                i,
                edges[i],
                least,
                job->form.samp_rate / 2);
    }
    return MR_OK;
}

static mr_status check_band(const remez_job* job, size_t b, mr_error* error)
{
    const mr_remez_band* band = &job->bands[b];
    const mr_filter_form* form = &job->form;
    const double first = mr_band_given_gain(&job->given[b], band->low);
    const double last = mr_band_given_gain(&job->given[b], band->high);
    const double noise = 1e-12 * fabs(band->desired); /* As of sin(pi). */
    if (b > 0 && band->low == band[-1].high &&
        fabs(first - mr_band_given_gain(&job->given[b - 1], band->low)) > noise)
        return MR_BAD_ARGUMENT(
            error,
            "bands[%zu] is %.12g, where the band before it ends; bands "
            "of different gains must have a transition between them",
            2 * b,
            job->edges[2 * b]);
    if (form->type == MR_REMEZ_HILBERT && band->low == 0 && fabs(first) > noise)
        return MR_BAD_ARGUMENT(error,
                               "bands[%zu] is 0, where a Hilbert transformer has a zero; "
                               "it must be above 0 for a gain of %.12g",
                               2 * b,
                               first);
    const bool odd = form->tap_count % 2;
    if (odd == (form->type != MR_REMEZ_BANDPASS) && band->high == 0.5 &&
        fabs(last) > noise)
        return MR_BAD_ARGUMENT(error,
                               "numtaps is %zu; it must be %s for a gain of %.12g at "
                               "samp_rate / 2, where an %s length has a zero",
                               form->tap_count,
                               odd ? "even" : "odd",
                               last,
                               odd ? "odd" : "even");
    return MR_OK;
}

/* Gap g lies below band g; the last lies above them all. */
static void find_gap(const remez_job* job, size_t g, double* low, double* high)
{
    *low = g > 0 ? job->edges[2 * g - 1] : 0;
    *high = g < job->band_count ? job->edges[2 * g] : job->form.samp_rate / 2;
}

/* Whether each band has one gain. */
static bool is_stepped(const remez_job* job)
{
    for (size_t b = 0; b < job->band_count; b++) {
        const mr_band_curve* desired = &job->given[b].desired;
        if (desired->function || desired->low != desired->high)
            return false;
    }
    return job->form.type != MR_REMEZ_DIFFERENTIATOR;
}

static double
peak_gain(const remez_job* job, const mr_meter* core, double low, double high)
{
    const double rate = job->form.samp_rate;
    return mr_meter_shaped_deviation(
        core, low / rate, high / rate, 0, mr_form_gain, &job->form);
}

/* Warns if the gain in a gap is above that in every band. */
static mr_status warn_of_peak(const remez_job* job,
                              const mr_design* core,
                              mr_design* design,
                              mr_error* error)
{
    mr_meter* meter = NULL;
    const mr_status status = mr_meter_create(core->taps, core->count, &meter, error);
    if (status != MR_OK)
        return status;
    double usual = 0;
    for (size_t b = 0; b < job->band_count; b++)
        usual =
            fmax(usual, peak_gain(job, meter, job->edges[2 * b], job->edges[2 * b + 1]));
    /* A slope goes on rising for a while past its band's edge. */
    double highest = (is_stepped(job) ? 1.01 : 2) * usual;
    for (size_t g = 0; g <= job->band_count; g++) {
        double low = 0;
        double high = 0;
        find_gap(job, g, &low, &high);
        const double peak = peak_gain(job, meter, low, high);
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
static mr_status explain_round_off(const remez_job* job, mr_error* error)
{
    double from = 0;
    double to = 0;
    for (size_t g = 0; g <= job->band_count; g++) {
        double low = 0;
        double high = 0;
        find_gap(job, g, &low, &high);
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
                   job->form.tap_count,
                   from,
                   to);
}

/* One gain everywhere is met exactly by a single tap, which leaves no error to level. */
static bool is_one_tap(const remez_job* job)
{
    const double gain = job->bands[0].desired;
    for (size_t b = 0; b < job->band_count; b++) {
        const mr_band_curve* desired = &job->given[b].desired;
        if (desired->function || desired->low != gain || desired->high != gain)
            return false;
    }
    return gain == 0 || (job->form.type == MR_REMEZ_BANDPASS && job->form.tap_count % 2);
}

/* The core that deviates least of those tried. */
typedef struct attempt {
    mr_design* core;
    double deviation;
} attempt;

/* MR_OK if the core of `count` taps is optimal. */
static mr_status try_length(const remez_job* job, size_t count, attempt* best)
{
    mr_remez remez = { .bands = job->bands,
                       .band_count = job->band_count,
                       .precision = 1e-7 };
    mr_design* core = NULL;
    const mr_status status = mr_remez_design(&remez, count, &core, NULL);
    mr_remez_release(&remez);
    if (status != MR_OK)
        return status;
    if (!best->core || remez.deviation < best->deviation) {
        mr_design_destroy(best->core);
        *best = (attempt){ core, remez.deviation };
    } else {
        mr_design_destroy(core);
    }
    return remez.optimal ? MR_OK : MR_ERROR_INFEASIBLE;
}

/* Bisects the shorter lengths of the same parity for where round-off sets in. */
static mr_status try_shorter(const remez_job* job, size_t count, attempt* best)
{
    size_t fewest = 0; /* Pairs of taps dropped. */
    size_t most = (count + 1) / 2;
    while (most - fewest > 1 + (count - 2 * fewest) / 64) {
        const size_t dropped = (fewest + most) / 2;
        const mr_status status = try_length(job, count - 2 * dropped, best);
        if (status == MR_ERROR_MEMORY)
            return status;
        *(status == MR_OK ? &most : &fewest) = dropped;
    }
    /* Round-off spoils lengths here and there, so a few more beyond may do better. */
    const size_t stride = 2 + (count - 2 * fewest) / 128 * 2;
    size_t length = count - 2 * fewest + stride;
    for (int misses = 0; misses < MOST_MISSES && length < count; length += stride) {
        const double before = best->deviation;
        if (!best->core || before > NEGLIGIBLE || before < NEGLIGIBLE / 1000)
            break;
        if (try_length(job, length, best) == MR_ERROR_MEMORY)
            return MR_ERROR_MEMORY;
        misses = best->deviation < before ? 0 : misses + 1;
    }
    return best->core && best->deviation <= NEGLIGIBLE ? MR_OK : MR_ERROR_INFEASIBLE;
}

static mr_status approximate(const remez_job* job, mr_design* design, mr_error* error)
{
    if (is_one_tap(job)) {
        design->taps[design->count / 2] = job->bands[0].desired;
        return MR_OK;
    }
    const size_t count = design->count - mr_form_lag(&job->form);
    attempt best = { 0 };
    mr_status status = try_length(job, count, &best);
    if (status == MR_ERROR_INFEASIBLE) {
        status = try_shorter(job, count, &best);
        if (status == MR_OK)
            (void)snprintf(design->warning,
                           sizeof design->warning,
                           "numtaps is %zu, but %zu taps already err by only %.2g of the "
                           "gain, which is round-off: any others are zero",
                           design->count,
                           design->count - count + best.core->count,
                           best.deviation);
    }
    if (status == MR_OK) {
        mr_form_expand(&job->form, best.core, design->taps);
        mr_bands_clear_taps(job->given, job->band_count, design->taps);
        status = warn_of_peak(job, best.core, design, error);
    }
    mr_design_destroy(best.core);
    if (status == MR_ERROR_INFEASIBLE)
        return explain_round_off(job, error);
    return status == MR_OK ? MR_OK : MR_NO_MEMORY(error);
}

/* A curve's bad value is the cause of whatever else went wrong. */
static mr_status blame_curves(const remez_job* job, mr_status status, mr_error* error)
{
    if (job->form.fault.status == MR_OK)
        return status;
    return MR_BAD_ARGUMENT(error, "%s", job->form.fault.message);
}

/* Checks the arguments but for the bands' values, and makes room for those. */
static mr_status open_job(remez_job* job,
                          int64_t numtaps,
                          const void* desired,
                          mr_design** design,
                          mr_error* error)
{
    const mr_filter_form* form = &job->form;
    const int64_t shortest = form->type == MR_REMEZ_BANDPASS ? 1 : 2;
    if (!mr_check_result(design, error) ||
        !mr_check_whole(
            "type", form->type, MR_REMEZ_BANDPASS, MR_REMEZ_DIFFERENTIATOR, error) ||
        !mr_check_whole("numtaps", numtaps, shortest, MR_MAX_REMEZ_TAPS, error) ||
        !mr_check_positive("samp_rate", form->samp_rate, error) ||
        !mr_check_range(
            "the number of bands", (double)job->band_count, 1, MR_MAX_REMEZ_TAPS, error))
        return MR_ERROR_ARGUMENT;
    if (!job->edges || !desired)
        return MR_BAD_ARGUMENT(error,
                               "%s is NULL; it must point to an array",
                               job->edges ? "desired" : "bands");
    if (check_edges(job, error) != MR_OK)
        return MR_ERROR_ARGUMENT;
    job->given = calloc(job->band_count, sizeof *job->given);
    job->bands = calloc(job->band_count, sizeof *job->bands);
    *design = mr_design_allocate(form->tap_count);
    return job->given && job->bands && *design ? MR_OK : MR_NO_MEMORY(error);
}

static mr_band_curve flat(double value)
{
    return (mr_band_curve){ .low = value, .high = value };
}

static void
set_band(remez_job* job, size_t b, mr_band_curve desired, mr_band_curve weight)
{
    job->given[b] =
        (mr_weighted_band){ .form = &job->form,
                            .index = b,
                            .edges = { job->edges[2 * b], job->edges[2 * b + 1] },
                            .desired = desired,
                            .weight = weight };
    job->bands[b] = mr_band_restate(&job->given[b]);
}

/* Designs the filter if all is well so far, and frees the job. */
static mr_status
finish_job(remez_job* job, mr_status status, mr_design** design, mr_error* error)
{
    for (size_t b = 0; b < job->band_count && status == MR_OK; b++)
        status = check_band(job, b, error);
    status = blame_curves(job, status, error);
    if (status == MR_OK)
        status = blame_curves(job, approximate(job, *design, error), error);
    if (status != MR_OK && design) {
        mr_design_destroy(*design);
        *design = NULL;
    }
    free(job->given);
    free(job->bands);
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
    remez_job job = { .form = { .tap_count = (size_t)numtaps, .samp_rate = samp_rate },
                      .band_count = band_count,
                      .edges = bands };
    const mr_status status = open_job(&job, numtaps, desired, design, error);
    for (size_t b = 0; b < band_count && status == MR_OK; b++)
        set_band(&job, b, flat(desired[b]), flat(weight ? weight[b] : 1));
    return finish_job(&job, status, design, error);
}

mr_status mr_design_remez_curves(int64_t numtaps,
                                 mr_remez_type type,
                                 size_t band_count,
                                 const double* bands,
                                 const mr_band_curve* desired,
                                 const mr_band_curve* weight,
                                 double samp_rate,
                                 mr_design** design,
                                 mr_error* error)
{
    remez_job job = {
        .form = { .type = type, .tap_count = (size_t)numtaps, .samp_rate = samp_rate },
        .band_count = band_count,
        .edges = bands
    };
    const mr_status status = open_job(&job, numtaps, desired, design, error);
    for (size_t b = 0; b < band_count && status == MR_OK; b++)
        set_band(&job, b, desired[b], weight ? weight[b] : flat(1));
    return finish_job(&job, status, design, error);
}
