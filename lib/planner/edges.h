/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The edges that the options ask for, as those of a low-pass about some centre. */
#ifndef MR_PLANNER_EDGES_H
#define MR_PLANNER_EDGES_H

#include <multirate/planner.h>

/* In the unit of the options. */
typedef struct mr_edges {
    double centre;
    double passband; /* From the centre, either way. */
    double stopband;
    /* Of a band, with the defaults filled in; otherwise zeros. */
    double passband_pair[2];
    double stopband_pair[2];
} mr_edges;

static inline bool mr_is_pair(const double pair[2])
{
    return pair[0] != 0 || pair[1] != 0;
}

/* Fills in the defaults, and checks that the edges fit the lower rate, `low`,
 * which max_ppm has lowered if it is `trimmed`. */
mr_status mr_edges_make(const mr_plan_options* options,
                        double low,
                        bool trimmed,
                        mr_edges* edges,
                        mr_error* error);

#endif
