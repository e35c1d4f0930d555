/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where a program's processor time and delay go, as seen while its flowgraphs run.
#ifndef MR_BLOCKS_SCHEDULER_USAGE_H
#define MR_BLOCKS_SCHEDULER_USAGE_H

#include "blocks/scheduler/streams.h"

namespace gr::multirate {

// Ten times a second from now on, a thread looks at each block of a flowgraph that has
// just started. That must stop before the flowgraph is connected anew.
void watch_usage(top_block& flowgraph, const stream_graph& graph);
void stop_watching(top_block& flowgraph);

// A table, and what to try next. `buffer_time` is 0 if none was set.
std::vector<std::string> usage_report(double buffer_time);

} // namespace gr::multirate

#endif
