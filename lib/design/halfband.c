/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Equiripple half-band filters (IV-G).
 *
 * The taps at odd distances from the centre form a filter G of even length, and
 * H(f) = (1 + G(2f)) / 2. So G alone is designed, for a gain of 1 up to twice the edge.
 * Equation (104) then holds by construction, and the other taps are exactly zero.
 */

#include "core/error.h"
#include "design/remez/remez.h"
#include "design/shortest.h"

#include <math.h>

typedef struct designer {
    const mr_scheme* scheme;
    mr_remez_band band;
    mr_remez remez;
} designer;

static void open_designer(designer* self, const mr_scheme* scheme)
{
    self->scheme = scheme;
    self->band = (mr_remez_band){ .high = 2 * mr_scheme_halfband_edge(scheme),
                                  .desired = 1,
                                  .tolerance = 1 };
    self->remez = (mr_remez){ .bands = &self->band, .band_count = 1, .precision = 1e-5 };
}

static mr_status
design_length(void* context, size_t count, mr_design** design, mr_error* error)
{
    designer* self = context;
    mr_design* branch = NULL;
    const mr_status status = mr_remez_design(&self->remez, count / 2 + 1, &branch, error);
    if (status != MR_OK)
        return status;
    *design = mr_design_allocate(count);
    if (*design) {
        for (size_t i = 0; i < branch->count; i++)
            (*design)->taps[2 * i] = branch->taps[i] / 2;
        (*design)->taps[count / 2] = 0.5;
    }
    mr_design_destroy(branch);
    if (!*design)
        return MR_NO_MEMORY(error);
    const mr_scheme* scheme = self->scheme;
    const double enough =
        2 * fmin(scheme->passband_deviation, scheme->stopband_deviation);
    return mr_remez_finish(&self->remez, enough, scheme, design, error);
}

static mr_status search_lengths(const mr_scheme* scheme,
                                bool* round_off,
                                mr_design** design,
                                mr_error* error)
{
    designer self;
    open_designer(&self, scheme);
    const mr_search search = {
        .scheme = scheme,
        .design = design_length,
        .context = &self,
        .estimate = mr_estimate_halfband(scheme),
        .decay = -log(tan(MR_PI * mr_scheme_halfband_edge(scheme))) / 2,
        .limit = MR_MAX_REMEZ_TAPS,
        .stride = 4,
        .way_out = "use a Kaiser design",
        .round_off = round_off,
    };
    const mr_status status = mr_search_shortest(&search, design, error);
    mr_remez_release(&self.remez);
    return status;
}

mr_status
mr_shortest_halfband(const mr_scheme* scheme, mr_design** design, mr_error* error)
{
    return mr_search_widening(search_lengths, scheme, design, error);
}
