/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The Remez exchange (IV-F). */
#ifndef MR_DESIGN_REMEZ_H
#define MR_DESIGN_REMEZ_H

#include "design/problem.h"

/* A solver for one set of bands. It starts each length from the one solved before. Set
 * the first three fields and zero the rest. */
typedef struct mr_remez {
    const mr_remez_band* bands;
    size_t band_count;
    double precision; /* Stop once the extremal errors agree to this share. */

    /* Of the last design. */
    size_t tap_count;
    mr_point* reference;
    double level;   /* No filter of that length does better. */
    int iterations; /* Over all designs. */
} mr_remez;

/* A design that is measured to be within 1% of the level, or to err only by round-off.
 * MR_ERROR_INFEASIBLE if round-off prevents that. */
mr_status
mr_remez_design(mr_remez* remez, size_t tap_count, mr_design** design, mr_error* error);

void mr_remez_release(mr_remez* remez);

#endif
