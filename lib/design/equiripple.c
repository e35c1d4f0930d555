/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Equiripple low-pass and multiband filters from a tolerance scheme (IV-F). */

#include "core/error.h"
#include "design/remez/remez.h"
#include "design/shortest.h"

#include <math.h>
#include <stdlib.h>

typedef struct designer {
    const mr_scheme* scheme;
    mr_remez_band* bands;
    mr_remez remez;
} designer;

/* Of the passband's tolerance, at 0 if the gain is to be exact. Scaling does the rest. */
static const double PINNED_SHARE = 0.01;

static double lowpass_weight(const void* context, double frequency)
{
    const mr_scheme* scheme = context;
    const double roll_off = scheme->roll_off ? fmin(frequency / scheme->stopband, 32) : 1;
    return fmax(roll_off, mr_skirt_depth(scheme, frequency));
}

/* A don't-care band above the first stopband, whose gain is only bounded. */
static mr_remez_band gap(const mr_scheme* scheme, double low, double high)
{
    const mr_skirt* skirt = &scheme->skirt;
    const double most = skirt->far_gap > 0 && high > skirt->far_edge ? skirt->far_gap : 1;
    return (mr_remez_band){ .low = low,
                            .high = high,
                            .tolerance = most * scheme->passband_deviation,
                            .slack = most };
}

static mr_remez_band stopband(const mr_scheme* scheme, size_t k)
{
    mr_remez_band band = { .tolerance = scheme->stopband_deviation, .context = scheme };
    mr_scheme_stopband(scheme, k, &band.low, &band.high);
    if (scheme->factor > 1)
        band.tolerance /= mr_skirt_band_depth(scheme, k);
    else
        band.shape = lowpass_weight;
    return band;
}

/* With the deviations as tolerances, the scheme is met at a level of 1 or less. The
 * gain in a don't-care band is then at most 1 + passband_deviation. */
static size_t list_bands(const mr_scheme* scheme, mr_remez_band* bands)
{
    const mr_remez_band passband = { .high = scheme->passband,
                                     .desired = 1,
                                     .tolerance = scheme->passband_deviation,
                                     .shape = scheme->upstream,
                                     .context = scheme->upstream_context };
    size_t count = 0;
    if (scheme->exact_gain) {
        bands[count] = passband;
        bands[count].high = 0;
        bands[count++].tolerance *= PINNED_SHARE;
    }
    bands[count++] = passband;
    if (scheme->factor > 2) {
        bands[count] = passband;
        bands[count].low = scheme->passband;
        bands[count].high = scheme->stopband;
        bands[count].desired = 0;
        bands[count++].slack = 1;
    }
    for (size_t k = 1; k <= mr_scheme_stopband_count(scheme); k++) {
        const mr_remez_band band = stopband(scheme, k);
        if (k > 1) {
            bands[count] = gap(scheme, bands[count - 1].high, band.low);
            count++;
        }
        bands[count++] = band;
    }
    if (bands[count - 1].high < 0.5) {
        bands[count] = gap(scheme, bands[count - 1].high, 0.5);
        count++;
    }
    return count;
}

static mr_status open_designer(designer* self, const mr_scheme* scheme, mr_error* error)
{
    *self = (designer){ .scheme = scheme };
    if (scheme->factor > MR_MAX_MULTIBAND_TAPS)
        return MR_FAIL(error,
                       MR_ERROR_INFEASIBLE,
                       "a factor of %lld needs more than the limit of %d taps: convert "
                       "in several stages",
                       (long long)scheme->factor,
                       MR_MAX_MULTIBAND_TAPS);
    self->bands = calloc(2 * mr_scheme_stopband_count(scheme) + 3, sizeof *self->bands);
    if (!self->bands)
        return MR_NO_MEMORY(error);
    self->remez = (mr_remez){ .bands = self->bands,
                              .band_count = list_bands(scheme, self->bands),
                              .precision = scheme->hasty ? 4e-3 : 1e-4,
                              .ceiling = scheme->hasty ? 1 : 0 };
    return MR_OK;
}

static void close_designer(designer* self)
{
    mr_remez_release(&self->remez);
    free(self->bands);
}

static mr_status
try_length(designer* self, size_t count, mr_design** design, mr_error* error)
{
    const mr_status status = mr_remez_design(&self->remez, count, design, error);
    if (status != MR_OK)
        return status;
    if (!mr_remez_gave_up(&self->remez))
        return mr_remez_finish(&self->remez, 1, self->scheme, design, error);
    (*design)->stopband_deviation = self->remez.level * self->scheme->stopband_deviation;
    return MR_OK;
}

/* A design that meets the scheme needs no other check. Of one that misses it at a level
 * that should do, only the solver's check tells whether round-off is to blame. */
static mr_status
design_length(void* context, size_t count, mr_design** design, mr_error* error)
{
    designer* self = context;
    self->remez.unchecked = self->scheme->hasty;
    const mr_status status = try_length(self, count, design, error);
    if (status != MR_ERROR_INFEASIBLE || !self->remez.unchecked ||
        self->remez.tap_count != count)
        return status;
    self->remez.unchecked = false;
    return try_length(self, count, design, error);
}

mr_status mr_fixed_equiripple(const mr_scheme* scheme,
                              size_t count,
                              mr_design** design,
                              mr_error* error)
{
    *design = NULL;
    designer self;
    mr_status status = open_designer(&self, scheme, error);
    if (status == MR_OK)
        status = design_length(&self, count, design, error);
    close_designer(&self);
    return status;
}

/* The planner's filters that may droop save only about half of what the estimate expects
 * of narrow stopbands. A search should still start short: a hasty one takes the first
 * length that is just enough, and errors have plateaus. */
static double lengthening(const mr_scheme* scheme)
{
    const double share = mr_multiband_share(scheme);
    const bool droops = scheme->hasty && scheme->passband_deviation > 0.01;
    return droops && share < 0.9 ? 1 / sqrt(fmax(share, 0.4)) : 1;
}

static mr_status search_lengths(const mr_scheme* scheme,
                                bool* round_off,
                                mr_design** design,
                                mr_error* error)
{
    *design = NULL;
    designer self;
    mr_status status = open_designer(&self, scheme, error);
    const mr_search search = {
        .scheme = scheme,
        .design = design_length,
        .context = &self,
        .estimate = mr_estimate_equiripple(scheme) * lengthening(scheme),
        .decay = 1.6 * (scheme->stopband - scheme->passband) / mr_multiband_share(scheme),
        .limit = scheme->factor > 2 ? MR_MAX_MULTIBAND_TAPS : MR_MAX_REMEZ_TAPS,
        .stride = scheme->odd ? 2 : 1,
        .by_parity = true,
        .way_out = "use a Kaiser design",
        .round_off = round_off,
    };
    if (status == MR_OK)
        status = mr_search_shortest(&search, design, error);
    close_designer(&self);
    return status;
}

mr_status
mr_shortest_equiripple(const mr_scheme* scheme, mr_design** design, mr_error* error)
{
    return mr_search_widening(search_lengths, scheme, design, error);
}
