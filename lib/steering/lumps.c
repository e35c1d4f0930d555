/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "steering/lumps.h"

#include <math.h>

/* Seconds. */
static const double WINDOW = 0.9;
static const double JITTER = 0.03; /* Between a window's two ends. */

static void open_window(mr_lumps* lumps, const mr_gauge* gauge)
{
    lumps->start = gauge->last.time;
    lumps->supplied = gauge->supplied - gauge->arrival;
    lumps->gap = 0;
    lumps->period = gauge->longest_period;
    lumps->full = false;
}

void mr_lumps_start(mr_lumps* lumps, const mr_gauge* gauge)
{
    *lumps = (mr_lumps){ 0 };
    open_window(lumps, gauge);
}

bool mr_lumps_read(mr_lumps* lumps, const mr_gauge* gauge)
{
    lumps->full |= gauge->last.full;
    if (gauge->move_length > 0)
        lumps->period = fmin(lumps->period, gauge->move_length);
    if (gauge->arrival == 0)
        return false;
    lumps->gap = fmax(lumps->gap, gauge->gap);

    /* A transfer may come in pieces, and only its first follows a long gap. */
    const double duration = gauge->last.time - lumps->start;
    if (duration < WINDOW + (gauge->gap < lumps->gap / 2 ? 2 * lumps->gap : 0))
        return false;
    const double lost = duration - (gauge->supplied - gauge->arrival - lumps->supplied);
    const bool is_steady = !lumps->full && lost < JITTER + lumps->gap / 8;
    for (int k = MR_LUMP_WINDOWS - 1; k > 0; k--)
        lumps->needs[k] = lumps->needs[k - 1];
    lumps->needs[0] = is_steady ? (lumps->gap + lumps->period) / 2 : 0;
    open_window(lumps, gauge);
    return true;
}

double mr_lumps_least_latency(const mr_lumps* lumps)
{
    double least = lumps->needs[0];
    for (int k = 1; k < MR_LUMP_WINDOWS; k++)
        least = fmin(least, lumps->needs[k]);
    return least;
}
