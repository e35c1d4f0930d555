/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A Chebyshev approximation problem, as the parts of the Remez exchange see it.
 *
 * A symmetric filter's amplitude is a polynomial in sin^2(pi f), times cos(pi f) if its
 * length is even. The exchange finds the least `level` such that in every band
 *
 *     |desired - shape(f) amplitude(f)| <= level * tolerance + slack.
 */
#ifndef MR_DESIGN_REMEZ_PROBLEM_H
#define MR_DESIGN_REMEZ_PROBLEM_H

#include "design/design.h"
#include "design/peak.h"

/* Bands rise and do not overlap. Neighbours may share an edge if they agree on it. */
typedef struct mr_remez_band {
    double low;
    double high;
    double desired;
    double tolerance; /* The inverse of a weight. */
    double slack;     /* 0, except in a don't-care band whose gain is only bounded. */
    mr_curve* shape;  /* Positive; NULL for 1. */
    mr_curve* target; /* NULL, or the desired values, of which `desired` is typical. */
    const void* context;
} mr_remez_band;

typedef struct mr_problem {
    const mr_remez_band* bands;
    size_t band_count;
    size_t tap_count;
} mr_problem;

typedef struct mr_point {
    double frequency;
    size_t band;
    double error; /* Signed, as a share of what the level allows there. */
} mr_point;

/* The points of a reference: one more than the filter has free coefficients. */
static inline size_t mr_reference_size(size_t tap_count)
{
    return (tap_count + 1) / 2 + 1;
}

static inline double mr_band_shape(const mr_remez_band* band, double frequency)
{
    return band->shape ? band->shape(band->context, frequency) : 1;
}

static inline double mr_band_target(const mr_remez_band* band, double frequency)
{
    return band->target ? band->target(band->context, frequency) : band->desired;
}

#endif
