/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/remez/remez.h"

#include "core/error.h"
#include "design/meter.h"
#include "design/remez/exchange.h"
#include "design/remez/reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_ITERATIONS = 200,
    MAX_STALLS = 3, /* Exchanges without a rise in the level, which round-off causes. */
    LONGEST_UNSCALED = 64 /* Longer filters start from the solution at half the length. */
};

/* An error this small beside the desired gains is round-off, and cannot be levelled. */
static const double ROUND_OFF = 2e-14;
static const double WORST_SPREAD = 0.01;
/* The level is then within a few percent of where it would end. */
static const double ROUGH_SPREAD = 0.5;

/* The share of the level by which the taps may miss the interpolant. */
static const double USUAL_MISS = 1e-8;
static const double UNCHECKED_MISS = 1e-4;

typedef struct workspace {
    mr_interpolant* interpolant;
    mr_point* reference;
    mr_point* extrema;
} workspace;

static void free_workspace(workspace* work)
{
    free(work->interpolant);
    free(work->reference);
    free(work->extrema);
}

static mr_status lost_in_round_off(size_t tap_count, mr_error* error)
{
    return MR_FAIL(error,
                   MR_ERROR_INFEASIBLE,
                   "the ripple of %zu taps is lost in round-off: use fewer taps",
                   tap_count);
}

/* Exchanges until the errors agree. Leaves the interpolant fitted, and returns its
 * spread; NaN if there is none, and 0 if it gave up above the ceiling. */
static double iterate(workspace* work, double precision, double ceiling)
{
    mr_interpolant* interpolant = work->interpolant;
    double highest = 0;
    int stalls = 0;
    for (int i = 0; mr_interpolant_fit(interpolant, work->reference); i++) {
        const double spread =
            mr_exchange(interpolant, work->reference, precision / 4, work->extrema);
        stalls = interpolant->level > highest ? 0 : stalls + 1;
        highest = fmax(highest, interpolant->level);
        const bool stuck = stalls >= (spread < WORST_SPREAD ? 1 : MAX_STALLS);
        if (ceiling > 0 && interpolant->level > ceiling && spread < ROUGH_SPREAD)
            return 0;
        if (!(spread > precision) || stuck || i == MAX_ITERATIONS)
            return spread;
        memcpy(work->reference, work->extrema, interpolant->size * sizeof(mr_point));
    }
    return NAN;
}

static bool is_near(const mr_remez* remez, size_t tap_count)
{
    return remez->reference && 2 * remez->tap_count + 4 >= tap_count &&
           remez->tap_count <= 2 * tap_count;
}

static mr_status solve(
    mr_remez* remez, size_t tap_count, double precision, workspace* work, mr_error* error)
{
    const mr_problem problem = { remez->bands, remez->band_count, tap_count };
    work->interpolant = mr_interpolant_allocate(&problem);
    work->reference = calloc(mr_reference_size(tap_count), sizeof(mr_point));
    work->extrema = calloc(mr_exchange_capacity(&problem), sizeof(mr_point));
    if (!work->interpolant || !work->reference || !work->extrema)
        return MR_NO_MEMORY(error);

    double spread = NAN;
    if (mr_reference_scales(&problem) && is_near(remez, tap_count)) {
        const mr_status status = mr_reference_scale(work->interpolant,
                                                    remez->reference,
                                                    remez->tap_count,
                                                    work->reference,
                                                    error);
        if (status != MR_OK)
            return status;
        spread = iterate(work, precision, remez->ceiling);
    }
    if (!(spread <= fmax(precision, WORST_SPREAD))) {
        const mr_status status = mr_reference_spread(&problem, work->reference, error);
        if (status != MR_OK)
            return status;
        spread = iterate(work, precision, remez->ceiling);
    }
    if (isnan(spread))
        return lost_in_round_off(tap_count, error);
    remez->level = work->interpolant->level;
    return MR_OK;
}

static void remember(mr_remez* remez, workspace* work)
{
    free(remez->reference);
    remez->reference = work->reference;
    remez->tap_count = work->interpolant->problem.tap_count;
    work->reference = NULL;
}

/* Solves ever longer filters roughly, up to half of `tap_count`. */
static mr_status climb(mr_remez* remez, size_t tap_count, mr_error* error)
{
    const mr_problem problem = { remez->bands, remez->band_count, tap_count };
    if (!mr_reference_scales(&problem))
        return MR_OK;
    int halvings = 0;
    while (tap_count >> halvings > LONGEST_UNSCALED &&
           !is_near(remez, tap_count >> halvings))
        halvings++;
    mr_status status = MR_OK;
    for (; halvings > 0 && status == MR_OK; halvings--) {
        const size_t count = (tap_count >> halvings & ~(size_t)1) + tap_count % 2;
        workspace work = { 0 };
        status = solve(remez, count, 0.05, &work, error);
        if (status == MR_OK)
            remember(remez, &work);
        free_workspace(&work);
    }
    return status;
}

static double deviation_in(const mr_remez_band* band, const mr_meter* meter)
{
    if (band->target)
        return mr_meter_curved_deviation(
            meter, band->low, band->high, band->target, band->shape, band->context);
    return mr_meter_shaped_deviation(
        meter, band->low, band->high, band->desired, band->shape, band->context);
}

static mr_status verify(mr_remez* remez, const mr_design* design, mr_error* error)
{
    mr_meter* meter = NULL;
    const mr_status status = mr_meter_create(design->taps, design->count, &meter, error);
    if (status != MR_OK)
        return status;
    double scale = 0;
    for (size_t b = 0; b < remez->band_count; b++)
        scale = fmax(scale, fabs(remez->bands[b].desired));
    remez->optimal = true;
    remez->deviation = 0;
    for (size_t b = 0; b < remez->band_count; b++) {
        const mr_remez_band* band = &remez->bands[b];
        const double allowed = remez->level * band->tolerance * (1 + WORST_SPREAD);
        const double deviation = deviation_in(band, meter);
        remez->optimal &= deviation <= allowed + band->slack + ROUND_OFF * scale;
        remez->deviation = fmax(remez->deviation, deviation / scale);
    }
    mr_meter_destroy(meter);
    return MR_OK;
}

mr_status
mr_remez_design(mr_remez* remez, size_t tap_count, mr_design** design, mr_error* error)
{
    *design = NULL;
    mr_design* made = mr_design_allocate(tap_count);
    if (!made)
        return MR_NO_MEMORY(error);
    const double miss = remez->unchecked ? UNCHECKED_MISS : USUAL_MISS;
    remez->optimal = false;
    workspace work = { 0 };
    mr_status status = climb(remez, tap_count, error);
    if (status == MR_OK)
        status = solve(remez, tap_count, remez->precision, &work, error);
    if (status == MR_OK && !mr_remez_gave_up(remez))
        status = mr_interpolant_taps(
            work.interpolant, work.reference, miss, made->taps, error);
    if (status == MR_OK && !mr_remez_gave_up(remez) && !remez->unchecked)
        status = verify(remez, made, error);
    if (status == MR_OK) {
        remember(remez, &work);
        *design = made;
    } else {
        mr_design_destroy(made);
    }
    free_workspace(&work);
    return status;
}

mr_status mr_remez_finish(const mr_remez* remez,
                          double enough,
                          const mr_scheme* scheme,
                          mr_design** design,
                          mr_error* error)
{
    const mr_status status = mr_scheme_finish(scheme, design, error);
    if (status != MR_OK || remez->optimal || remez->level > enough ||
        mr_scheme_excess(scheme, *design) <= 1)
        return status;
    const size_t tap_count = (*design)->count;
    mr_design_destroy(*design);
    *design = NULL;
    return lost_in_round_off(tap_count, error);
}

void mr_remez_release(mr_remez* remez)
{
    free(remez->reference);
    remez->reference = NULL;
}
