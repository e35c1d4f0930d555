/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/remez/reference.h"

#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Ripples crowd towards a band's edges as Chebyshev's points do, so they are about
 * evenly spaced in this angle, which runs from 0 to pi across the band. */
static double angle_of(const mr_remez_band* band, double f)
{
    const double below = sin(MR_PI * (f - band->low)) * sin(MR_PI * (f + band->low));
    const double above = sin(MR_PI * (band->high - f)) * sin(MR_PI * (band->high + f));
    return 2 * atan2(sqrt(fmax(below, 0)), sqrt(fmax(above, 0)));
}

static double square(double x) { return x * x; }

/* What the inverse needs of a band, which takes longer to find than the rest. */
typedef struct band_arc {
    const mr_remez_band* band;
    double low_sine2;
    double high_cosine2;
    double span;
} band_arc;

static band_arc arc_of(const mr_remez_band* band)
{
    return (band_arc){
        band,
        square(sin(MR_PI * band->low)),
        square(cos(MR_PI * band->high)),
        sin(MR_PI * (band->high - band->low)) * sin(MR_PI * (band->high + band->low)),
    };
}

static double frequency_of(const band_arc* arc, double angle)
{
    const mr_remez_band* band = arc->band;
    if (angle <= 0 || angle >= MR_PI * (1 - 1e-12))
        return angle <= 0 ? band->low : band->high;
    const double share = square(sin(angle / 2));
    const double sine2 = arc->low_sine2 + arc->span * share;
    const double cosine2 = arc->high_cosine2 + arc->span * (1 - share);
    const double f = atan2(sqrt(sine2), sqrt(cosine2)) / MR_PI;
    return fmin(fmax(f, band->low), band->high);
}

/* Leja points are picked from a grid of candidates. */
typedef struct candidates {
    size_t count;
    mr_point* points; /* A point's error is set once it is picked. */
    double* x;
    double* merit; /* Its weight times its distances from the points picked. */
} candidates;

static size_t
candidate_count(const mr_problem* problem, size_t band_index, double covered)
{
    const mr_remez_band* band = &problem->bands[band_index];
    if (band->slack > 0)
        return 0;
    if (band->high == band->low)
        return 1;
    const double size = (double)mr_reference_size(problem->tap_count);
    const double share = (band->high - band->low) / covered;
    return 9 + (size_t)(4 * size * (share + 1 / (double)problem->band_count));
}

static void fill_candidates(const mr_problem* problem, double covered, candidates* grid)
{
    size_t at = 0;
    for (size_t b = 0; b < problem->band_count; b++) {
        const mr_remez_band* band = &problem->bands[b];
        const band_arc arc = arc_of(band);
        const size_t count = candidate_count(problem, b, covered);
        for (size_t i = 0; i < count; i++, at++) {
            const double share = i ? (double)i / (double)(count - 1) : 0;
            const double f = frequency_of(&arc, MR_PI * share);
            const double parity = problem->tap_count % 2 ? 1 : sin(MR_PI * (0.5 - f));
            grid->points[at] = (mr_point){ f, b, 0 };
            grid->x[at] = square(sin(MR_PI * f));
            grid->merit[at] = parity * mr_band_shape(band, f) / band->tolerance;
        }
    }
}

/* Picks one candidate, and returns the best of the rest. */
static size_t pick(candidates* grid, size_t chosen)
{
    double* merit = grid->merit;
    const double x = grid->x[chosen];
    const double scale = merit[chosen] > 0 ? 1 / merit[chosen] : 1;
    grid->points[chosen].error = 1;
    for (size_t i = 0; i < grid->count; i++)
        merit[i] *= fabs(grid->x[i] - x) * scale;
    size_t best = 0;
    double highest = 0;
    for (size_t i = 0; i < grid->count; i++) {
        if (merit[i] > highest) {
            highest = merit[i];
            best = i;
        }
    }
    return best;
}

static void pick_all(const mr_problem* problem, candidates* grid, mr_point* reference)
{
    /* The level is zero unless the points straddle a transition, so begin with one. */
    size_t next = 0;
    size_t left = mr_reference_size(problem->tap_count);
    for (size_t i = 1; i < grid->count; i++) {
        const mr_remez_band* below = &problem->bands[grid->points[i - 1].band];
        const mr_remez_band* above = &problem->bands[grid->points[i].band];
        if (below->desired != above->desired && grid->merit[i] > 0) {
            pick(grid, i - 1);
            left--;
            next = i;
            break;
        }
    }
    for (; left > 0; left--)
        next = pick(grid, next);
    memset(reference, 0, mr_reference_size(problem->tap_count) * sizeof *reference);
    for (size_t i = 0; i < grid->count; i++) {
        if (grid->points[i].error != 0)
            *reference++ = grid->points[i];
    }
}

mr_status
mr_reference_spread(const mr_problem* problem, mr_point* reference, mr_error* error)
{
    double covered = 0;
    for (size_t b = 0; b < problem->band_count; b++) {
        const mr_remez_band* band = &problem->bands[b];
        covered += band->slack > 0 ? 0 : band->high - band->low;
    }
    candidates grid = { 0 };
    for (size_t b = 0; b < problem->band_count; b++)
        grid.count += candidate_count(problem, b, covered);
    grid.points = calloc(grid.count + 1, sizeof *grid.points);
    grid.x = calloc(2 * (grid.count + 1), sizeof *grid.x);
    const bool allocated = grid.points && grid.x;
    if (allocated) {
        grid.merit = grid.x + grid.count + 1;
        fill_candidates(problem, covered, &grid);
        pick_all(problem, &grid, reference);
    }
    free(grid.points);
    free(grid.x);
    return allocated ? MR_OK : MR_NO_MEMORY(error);
}

bool mr_reference_scales(const mr_problem* problem)
{
    if (problem->band_count > MR_MAX_SCALED_BANDS)
        return false;
    for (size_t b = 0; b < problem->band_count; b++) {
        if (problem->bands[b].slack > 0)
            return false;
    }
    return true;
}

/* An old reference, and how many points each band has in it and is to have. */
typedef struct scaling {
    const mr_problem* problem;
    const double* old; /* Its points' angles. */
    size_t old_tap_count;
    size_t had[MR_MAX_SCALED_BANDS];
    size_t gets[MR_MAX_SCALED_BANDS];
} scaling;

/* An even filter is zero at 0.5, half a ripple past its last extremum. */
static double ripples_in(const mr_remez_band* band, size_t points, size_t tap_count)
{
    return (double)points - (band->high == 0.5 && tap_count % 2 == 0 ? 0.5 : 1);
}

/* The angle that lies the share `along` of the way through a band's old ripples. */
static double old_angle(const scaling* self, size_t b, const double* old, double along)
{
    const mr_remez_band* band = &self->problem->bands[b];
    const size_t had = self->had[b];
    if (had < 2)
        return MR_PI * along;
    const double position = along * ripples_in(band, had, self->old_tap_count);
    const size_t i = (size_t)position;
    const double step = i + 1 < had ? old[i + 1] - old[i] : 2 * (MR_PI - old[i]);
    return old[i] + step * (position - (double)i);
}

static void stretch(const scaling* self, mr_point* reference)
{
    const double* old = self->old;
    for (size_t b = 0; b < self->problem->band_count; old += self->had[b++]) {
        const mr_remez_band* band = &self->problem->bands[b];
        const band_arc arc = arc_of(band);
        const double ripples = ripples_in(band, self->gets[b], self->problem->tap_count);
        for (size_t i = 0; i < self->gets[b]; i++) {
            const double along = ripples > 0 ? (double)i / ripples : b == 0;
            const double f = frequency_of(&arc, old_angle(self, b, old, along));
            *reference++ = (mr_point){ f, b, 0 };
        }
    }
}

/* A band gains points in proportion to its width, with half of each gap beside it. */
static void share_points(scaling* self)
{
    const mr_problem* problem = self->problem;
    const double size = (double)mr_reference_size(problem->tap_count);
    const double gained = size - (double)mr_reference_size(self->old_tap_count);
    double had = 0;
    double given = 0;
    for (size_t b = 0; b < problem->band_count; b++) {
        const mr_remez_band* band = &problem->bands[b];
        const double below = b + 1 < problem->band_count ? band->high + band[1].low : 1;
        had += (double)self->had[b];
        const double due = fmin(fmax(round(had + gained * below), given), size);
        self->gets[b] = (size_t)(due - given);
        given = due;
    }
}

static double
level_of(const scaling* self, mr_interpolant* interpolant, mr_point* reference)
{
    stretch(self, reference);
    return mr_interpolant_fit(interpolant, reference) ? interpolant->level : 0;
}

mr_status mr_reference_scale(mr_interpolant* interpolant,
                             const mr_point* old,
                             size_t old_tap_count,
                             mr_point* reference,
                             mr_error* error)
{
    const size_t old_size = mr_reference_size(old_tap_count);
    double* angles = calloc(old_size, sizeof *angles);
    if (!angles)
        return MR_NO_MEMORY(error);
    scaling best = { &interpolant->problem, angles, old_tap_count, { 0 }, { 0 } };
    for (size_t i = 0; i < old_size; i++) {
        best.had[old[i].band]++;
        angles[i] = angle_of(&best.problem->bands[old[i].band], old[i].frequency);
    }
    share_points(&best);

    /* Every level is a lower bound, so move points between neighbouring bands while it
     * rises. The exchange would spend several steps on each such move. */
    double level = level_of(&best, interpolant, reference);
    for (size_t b = 0; b + 1 < best.problem->band_count; b++) {
        bool moved = false;
        for (size_t up = 0; up < 2 && !moved; up++) {
            const size_t from = b + up;
            const size_t to = b + 1 - up;
            while (best.gets[from] > 1) {
                scaling other = best;
                other.gets[from]--;
                other.gets[to]++;
                const double other_level = level_of(&other, interpolant, reference);
                if (!(other_level > level))
                    break;
                level = other_level;
                best = other;
                moved = true;
            }
        }
    }
    stretch(&best, reference);
    free(angles);
    return MR_OK;
}
