/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "planner/edges.h"

#include "core/error.h"
#include "planner/options.h"

#include <math.h>

/* A band's default transitions, as a share of its width. */
static const double TRANSITION = 0.1;

/* The narrowest transition that the default takes to stop a band's mirror, likewise. */
static const double LEAST_TRANSITION = 0.001;

static const char* rate_name(bool trimmed)
{
    return trimmed ? "the lowest output rate that max_ppm allows" : "the lower rate";
}

static mr_status lowpass_edges(
    const mr_plan_options* o, double low, bool trimmed, mr_edges* edges, mr_error* error)
{
    const double passband =
        o->passband != 0 ? o->passband : mr_quality_of(o->quality)->passband * low;
    const double stopband = o->stopband != 0 ? o->stopband : 0.5 * low;
    if (!(passband > 0 && passband < low / 2))
        return MR_BAD_ARGUMENT(error,
                               "passband is %.15g; it must be above 0 and below %.15g, "
                               "half %s",
                               passband,
                               low / 2,
                               rate_name(trimmed));
    /* Edges that add up to the rate on paper may be a rounding over it. */
    if (!(stopband > passband && stopband <= low * (1 + 1e-14) - passband))
        return MR_BAD_ARGUMENT(error,
                               "stopband is %.15g; it must be above the passband of "
                               "%.15g%s and at most %.15g, so that no alias falls in the "
                               "passband at %s, %.15g",
                               stopband,
                               passband,
                               o->passband == 0 ? " (the default)" : "",
                               low - passband,
                               rate_name(trimmed),
                               low);
    *edges = (mr_edges){ .passband = passband, .stopband = stopband };
    return MR_OK;
}

static mr_status
check_passband(const double* pass, bool real, double top, bool trimmed, mr_error* error)
{
    if (!(pass[0] < pass[1]))
        return MR_BAD_ARGUMENT(error,
                               "passband is (%.15g, %.15g); it must be two numbers, the "
                               "lower edge first",
                               pass[0],
                               pass[1]);
    if (real && pass[0] < 0)
        return MR_BAD_ARGUMENT(error,
                               "passband is (%.15g, %.15g); for real samples it must "
                               "start at 0 or above, since only complex samples tell "
                               "the two sides apart",
                               pass[0],
                               pass[1]);
    if (!(pass[0] > -top && pass[1] < top))
        return MR_BAD_ARGUMENT(error,
                               "passband is (%.15g, %.15g); it must lie inside %.15g to "
                               "%.15g, half %s: narrow it, raise that rate, "
                               "or tune with a downconverter",
                               pass[0],
                               pass[1],
                               real ? 0 : -top,
                               top,
                               rate_name(trimmed));
    return MR_OK;
}

static mr_status band_edges(
    const mr_plan_options* o, double low, bool trimmed, mr_edges* edges, mr_error* error)
{
    const bool real = o->signal == MR_SIGNAL_REAL;
    const double top = low / 2;
    const double bottom = real ? 0 : -top;
    const double* pass = o->passband_edges;
    if (check_passband(pass, real, top, trimmed, error))
        return MR_ERROR_ARGUMENT;

    const double width = pass[1] - pass[0];
    double usual[2] = { fmax(pass[0] - TRANSITION * width, bottom),
                        fmin(pass[1] + TRANSITION * width, top) };
    /* A band on one side of 0 stops its mirror, the other sideband. */
    if (2 * pass[0] >= LEAST_TRANSITION * width)
        usual[0] = fmax(usual[0], -pass[0]);
    if (-2 * pass[1] >= LEAST_TRANSITION * width)
        usual[1] = fmin(usual[1], -pass[1]);
    const double* stop = mr_is_pair(o->stopband_edges) ? o->stopband_edges : usual;
    /* A real band from 0 joins its own mirror, and so is a low-pass. */
    const bool lowpass = real && pass[0] == 0;
    if (!(stop[0] >= bottom && (stop[0] < pass[0] || (lowpass && stop[0] == 0)) &&
          stop[1] > pass[1] && stop[1] <= top))
        return MR_BAD_ARGUMENT(error,
                               "stopband is (%.15g, %.15g); its edges must lie outside "
                               "the passband's (%.15g, %.15g), the lower first, and "
                               "from %.15g to %.15g, half %s",
                               stop[0],
                               stop[1],
                               pass[0],
                               pass[1],
                               bottom,
                               top,
                               rate_name(trimmed));
    const double centre = lowpass ? 0 : pass[0] + width / 2;
    *edges = (mr_edges){
        .centre = centre,
        .passband = pass[1] - centre,
        .stopband = lowpass ? stop[1] : fmin(centre - stop[0], stop[1] - centre),
        .passband_pair = { pass[0], pass[1] },
        .stopband_pair = { stop[0], stop[1] },
    };
    return MR_OK;
}

mr_status mr_edges_make(const mr_plan_options* options,
                        double low,
                        bool trimmed,
                        mr_edges* edges,
                        mr_error* error)
{
    const bool band = mr_is_pair(options->passband_edges);
    if (band && options->passband != 0)
        return MR_BAD_ARGUMENT(error,
                               "passband is %.15g, and passband_edges is set too; it "
                               "must be one or the other",
                               options->passband);
    if (band && options->stopband != 0)
        return MR_BAD_ARGUMENT(error,
                               "stopband is %.15g; with a pair of edges for passband it "
                               "must be a pair too, or be left out",
                               options->stopband);
    if (!band && mr_is_pair(options->stopband_edges))
        return MR_BAD_ARGUMENT(error,
                               "stopband is (%.15g, %.15g); it must be one edge, unless "
                               "passband is a pair too",
                               options->stopband_edges[0],
                               options->stopband_edges[1]);
    return band ? band_edges(options, low, trimmed, edges, error)
                : lowpass_edges(options, low, trimmed, edges, error);
}
