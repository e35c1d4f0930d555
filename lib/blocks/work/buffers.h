/* SPDX-License-Identifier: GPL-3.0-or-later */

// How large a block asks its two buffers to be.
#ifndef MR_BLOCKS_WORK_BUFFERS_H
#define MR_BLOCKS_WORK_BUFFERS_H

#include "blocks/settings/blueprint.h"

#include <algorithm>

namespace gr::multirate {

struct buffer_sizes {
    long input;
    long output;
};

// With the scheduler's 64 KiB, waking threads costs more than filtering. But a buffer in
// front of a slow sink runs full, and its length is then latency. So both buffers span
// the same time, and the one at the higher rate is large only where that time is short.
inline buffer_sizes wanted_buffers(const wiring& fixed, const mr_plan_info& plan)
{
    constexpr double usual_bytes = 0x1p16, least_bytes = 0x1p18, most_bytes = 0x1p20;
    constexpr double longest_seconds = 0.1;

    const double ratio = double(plan.interpolation) / double(plan.decimation);
    const double factor = std::max(ratio, 1 / ratio);
    const double item =
        double(std::max(item_size(fixed.in_format), item_size(fixed.out_format)));
    const double items = plan.in_rate > 0
                             ? longest_seconds * std::max(plan.in_rate, plan.out_rate)
                             : std::max(usual_bytes * factor, least_bytes) / item;
    const long higher = long(std::min(items, most_bytes / item));
    const long lower = long(double(higher) / factor);
    return ratio < 1 ? buffer_sizes{ higher, lower } : buffer_sizes{ lower, higher };
}

// Where a branch goes around the block and meets its output again, the input buffer has
// to hold all that the block takes in before it gives, or the flowgraph stalls.
inline long needed_input_buffer(const wiring& fixed, const mr_plan_info& plan)
{
    constexpr double most_items = 0x1p23;

    const double period = double(plan.decimation) / double(plan.interpolation);
    const double lag = plan.buffering + (fixed.align ? plan.delay : 0) + period;
    return long(std::min(2 * lag, most_items));
}

} // namespace gr::multirate

#endif
