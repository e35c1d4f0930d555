/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "design/remez/exchange.h"

#include <math.h>
#include <string.h>

enum {
    STEPS_PER_RIPPLE = 3, /* Samples from one reference point to the next. */
    STEPS_AT_EDGE = 6     /* The same where either end is a bare band edge. */
};

/* A walk up the bands that collects the error's alternating extrema. */
typedef struct error_walk {
    const mr_interpolant* interpolant;
    double precision;
    size_t band_index;
    const mr_remez_band* band;
    double allowed; /* The error that the level allows in this band. */
    double sign;    /* Of the peak being refined. */
    mr_sample last[3];
    size_t steps;

    mr_point* extrema;
    size_t count;
    size_t capacity;
    double spread;
} error_walk;

size_t mr_exchange_capacity(const mr_problem* problem)
{
    return 2 * (mr_reference_size(problem->tap_count) + problem->band_count) + 8;
}

static double error_at(const error_walk* walk, double frequency)
{
    const double amplitude = mr_interpolant_amplitude(walk->interpolant, frequency);
    const double shaped = amplitude * mr_band_shape(walk->band, frequency);
    return (mr_band_target(walk->band, frequency) - shaped) / walk->allowed;
}

static double height_at(const void* context, double frequency)
{
    const error_walk* walk = context;
    return walk->sign * error_at(walk, frequency);
}

/* The share of the allowed error that follows the level: 1 in a band without slack. */
static double levelled_share(const error_walk* walk)
{
    return walk->interpolant->level * walk->band->tolerance / walk->allowed;
}

/* Keeps the largest error of each run of one sign. */
static void offer(error_walk* walk, double frequency, double error)
{
    if (fabs(error) < 1)
        return;
    const double spread = (fabs(error) - 1) / levelled_share(walk);
    if (spread > walk->spread)
        walk->spread = spread;
    const mr_point point = { frequency, walk->band_index, error };
    if (walk->count > 0 && (walk->extrema[walk->count - 1].error > 0) == (error > 0)) {
        mr_point* previous = &walk->extrema[walk->count - 1];
        if (fabs(error) > fabs(previous->error))
            *previous = point;
    } else if (walk->count < walk->capacity) {
        walk->extrema[walk->count++] = point;
    } else {
        walk->spread = NAN;
    }
}

static void step(error_walk* walk, double frequency, double error)
{
    mr_sample* last = walk->last;
    if (!isfinite(error)) /* Round-off, far from every node. Others will say as much. */
        return;
    last[0] = last[1];
    last[1] = last[2];
    last[2] = (mr_sample){ frequency, error };
    if (++walk->steps < 3 || fabs(last[1].value) < 0.5)
        return;
    walk->sign = last[1].value > 0 ? 1 : -1;
    mr_sample bracket[3];
    for (int i = 0; i < 3; i++)
        bracket[i] = (mr_sample){ last[i].at, walk->sign * last[i].value };
    if (bracket[1].value < bracket[0].value || bracket[1].value < bracket[2].value)
        return;
    const double precision = walk->precision * levelled_share(walk);
    const mr_sample top = mr_refine_peak(bracket, height_at, walk, precision);
    offer(walk, top.at, walk->sign * top.value);
}

static void step_to(error_walk* walk, double frequency)
{
    step(walk, frequency, error_at(walk, frequency));
}

/* Samples strictly between two frequencies. A sample just inside a band edge tells a
 * peak near the edge from one on it. */
static void cross(error_walk* walk, double from, double to, double least_steps)
{
    if (!(to > from))
        return;
    const double lobes = (to - from) * (double)walk->interpolant->problem.tap_count;
    const int steps = (int)fmax(least_steps, ceil(2.5 * lobes));
    const double stride = (to - from) / steps;
    if (from == walk->band->low)
        step_to(walk, from + stride / 64);
    for (int i = 1; i < steps; i++)
        step_to(walk, from + stride * i);
    if (to == walk->band->high)
        step_to(walk, to - stride / 64);
}

/* A don't-care band leaves an edge that it shares to its neighbour. */
static void visit_edge(error_walk* walk, double frequency, const mr_point* known)
{
    const double error = known ? known->error : error_at(walk, frequency);
    step(walk, frequency, error);
    const bool shared = walk->band->slack > 0 && frequency > 0 && frequency < 0.5;
    if (isfinite(error) && !shared)
        offer(walk, frequency, error);
}

/* `point` to `end` are the reference's points in this band; their errors are known. */
static void walk_band(error_walk* walk, const mr_point* point, const mr_point* end)
{
    const mr_remez_band* band = walk->band;
    walk->allowed = walk->interpolant->level * band->tolerance + band->slack;
    walk->steps = 0;
    bool from_point = point < end && point->frequency <= band->low;
    visit_edge(walk, band->low, from_point ? point++ : NULL);
    double from = band->low;
    for (; point < end && point->frequency < band->high; point++) {
        cross(
            walk, from, point->frequency, from_point ? STEPS_PER_RIPPLE : STEPS_AT_EDGE);
        step(walk, point->frequency, point->error);
        from = point->frequency;
        from_point = true;
    }
    if (band->high > band->low) {
        const bool ripple = from_point && point < end;
        cross(walk, from, band->high, ripple ? STEPS_PER_RIPPLE : STEPS_AT_EDGE);
        visit_edge(walk, band->high, point < end ? point : NULL);
    }
}

/* Drops the smallest extrema, singly at the ends and in pairs elsewhere, so that the
 * signs still alternate and the largest error stays. */
static void thin_out(mr_point* extrema, size_t count, size_t wanted)
{
    while (count > wanted) {
        size_t drop =
            fabs(extrema[0].error) < fabs(extrema[count - 1].error) ? 0 : count - 1;
        for (size_t i = 1; i + 1 < count && count - wanted > 1; i++) {
            if (fabs(extrema[i].error) < fabs(extrema[drop].error))
                drop = i;
        }
        const size_t span = drop == 0 || drop == count - 1 ? 1 : 2;
        if (span == 2 && fabs(extrema[drop - 1].error) < fabs(extrema[drop + 1].error))
            drop--;
        count -= span;
        memmove(extrema + drop, extrema + drop + span, (count - drop) * sizeof *extrema);
    }
}

double mr_exchange(const mr_interpolant* interpolant,
                   const mr_point* reference,
                   double precision,
                   mr_point* extrema)
{
    const mr_problem* problem = &interpolant->problem;
    error_walk walk = { .interpolant = interpolant,
                        .precision = precision,
                        .extrema = extrema,
                        .capacity = mr_exchange_capacity(problem) };
    size_t end = 0;
    for (size_t band = 0; band < problem->band_count; band++) {
        const size_t first = end;
        while (end < interpolant->size && reference[end].band == band)
            end++;
        walk.band_index = band;
        walk.band = &problem->bands[band];
        walk_band(&walk, reference + first, reference + end);
    }
    if (walk.count < interpolant->size)
        return NAN;
    thin_out(extrema, walk.count, interpolant->size);
    return walk.spread;
}
