/* SPDX-License-Identifier: GPL-3.0-or-later */

// Buffers by the time that they span, for a flowgraph that is about to start.
#ifndef MR_BLOCKS_SCHEDULER_SIZING_H
#define MR_BLOCKS_SCHEDULER_SIZING_H

#include "blocks/scheduler/streams.h"

#include <gnuradio/multirate/buffers.h>

namespace gr::multirate {

// It undoes an earlier sizing of the streams that have no rate.
std::vector<stream_buffer>
size_streams(top_block& flowgraph, const stream_graph& graph, double buffer_time);

} // namespace gr::multirate

#endif
