/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The Remez exchange (IV-F). */
#ifndef MR_DESIGN_REMEZ_REMEZ_H
#define MR_DESIGN_REMEZ_REMEZ_H

#include "design/remez/problem.h"
#include "design/scheme.h"

/* A solver for one set of bands. It starts each length from the one solved before. Set
 * the fields before the blank line, and zero the rest. */
typedef struct mr_remez {
    const mr_remez_band* bands;
    size_t band_count;
    double precision; /* Stop once the extremal errors agree to this share. */
    /* If above 0: a length whose level is higher is of no use. Its level is then found
     * only roughly, and its taps are left zero. */
    double ceiling;
    /* Do not measure the taps: the caller will. None is then `optimal`. */
    bool unchecked;

    /* Of the last design. */
    size_t tap_count;
    mr_point* reference;
    double level;     /* No filter of that length does better. */
    bool optimal;     /* It was measured to be within 1% of the level, or of round-off. */
    double deviation; /* The largest in any band, over the largest desired gain. */
} mr_remez;

static inline bool mr_remez_gave_up(const mr_remez* remez)
{
    return remez->ceiling > 0 && remez->level > remez->ceiling;
}

/* Round-off can leave a design that is not `optimal`, or none: MR_ERROR_INFEASIBLE. */
mr_status
mr_remez_design(mr_remez* remez, size_t tap_count, mr_design** design, mr_error* error);

/* mr_scheme_finish() for a design from this solver, which meets the scheme at levels up
 * to `enough`. One that misses only because of round-off is MR_ERROR_INFEASIBLE. */
mr_status mr_remez_finish(const mr_remez* remez,
                          double enough,
                          const mr_scheme* scheme,
                          mr_design** design,
                          mr_error* error);

void mr_remez_release(mr_remez* remez);

#endif
