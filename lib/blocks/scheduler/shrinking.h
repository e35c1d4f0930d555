/* SPDX-License-Identifier: GPL-3.0-or-later */

// Which buffers run full, and can be made smaller with no risk of a stall.
#ifndef MR_BLOCKS_SCHEDULER_SHRINKING_H
#define MR_BLOCKS_SCHEDULER_SHRINKING_H

#include "blocks/scheduler/streams.h"

namespace gr::multirate {

// Each with the fewest items that it must still hold.
std::map<const graph_stream*, double> shrinkable_streams(const stream_graph& graph);

} // namespace gr::multirate

#endif
