/* SPDX-License-Identifier: GPL-3.0-or-later */

// A block's counterpart of the warning that plan() gives in Python.
#ifndef MR_BLOCKS_SHELL_SIDEBAND_H
#define MR_BLOCKS_SHELL_SIDEBAND_H

#include "blocks/handles.h"

#include <gnuradio/logger.h>

#include <cmath>
#include <set>
#include <vector>

namespace gr::multirate {

// Whether the band's lower (0) or upper (1) edge is too near 0 to stop the mirror, and
// has the stopband that planner.h then gives it. Any other stopband is the user's choice.
inline bool leaves_mirror_open(const mr_plan_info& plan, int side)
{
    const double sign = side == 0 ? 1 : -1;
    const double width = plan.passband_edges[1] - plan.passband_edges[0];
    const double edge = sign * plan.passband_edges[side];
    const double stop = sign * plan.stopband_edges[side];
    return edge >= 0 && edge < width / 2000 &&
           std::abs(edge - stop - width / 10) < 1e-9 * width;
}

inline void warn_of_open_sideband(gr::logger& log, const plan_sptr& path)
{
    const mr_plan_info plan = describe(path);
    for (const int side : { 0, 1 })
        if (leaves_mirror_open(plan, side))
            log.warn("the other sideband is stopped only beyond {:g} Hz, since a "
                     "passband that reaches so near to 0 leaves no room for a "
                     "transition: move its edge away from 0",
                     plan.stopband_edges[side]);
}

// Once for each of the plans that is not among those from `before`.
inline void warn_of_open_sidebands(gr::logger& log,
                                   const std::vector<plan_sptr>& paths,
                                   const std::vector<plan_sptr>& before = {})
{
    std::set<plan_sptr> seen(before.begin(), before.end());
    for (const plan_sptr& path : paths)
        if (seen.insert(path).second)
            warn_of_open_sideband(log, path);
}

} // namespace gr::multirate

#endif
