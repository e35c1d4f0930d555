/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The least latency that the two sides' lumps allow.
 *
 * A gap in the source's samples is a transfer if they make up for it, and a pause if they
 * do not. Only transfers count, and only if they recur, as a busy moment does not. */
#ifndef MR_STEERING_LUMPS_H
#define MR_STEERING_LUMPS_H

#include "steering/gauge.h"

enum { MR_LUMP_WINDOWS = 3 };

typedef struct mr_lumps {
    /* The present window, which runs from one transfer to a later one. */
    double start;
    double supplied; /* Before it. */
    double gap;      /* The source's longest. */
    double period;   /* The sink's shortest move. */
    bool full;

    double needs[MR_LUMP_WINDOWS]; /* Of the last windows, the latest first; or 0. */
} mr_lumps;

void mr_lumps_start(mr_lumps* lumps, const mr_gauge* gauge);

/* For each of the gauge's readings. Returns whether it ended a window. */
bool mr_lumps_read(mr_lumps* lumps, const mr_gauge* gauge);

/* With a shorter mean, the queue ran out in each of the last windows. */
double mr_lumps_least_latency(const mr_lumps* lumps);

#endif
