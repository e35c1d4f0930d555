/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where a program's processor time and delay go, as seen while its flowgraphs run.
#ifndef MR_BLOCKS_SCHEDULER_USAGE_H
#define MR_BLOCKS_SCHEDULER_USAGE_H

#include "blocks/scheduler/streams.h"

namespace gr::multirate {

// Around a call that may start the flowgraph. From then on, a thread looks at each of its
// blocks ten times a second.
void expect_start(const stream_graph& graph);
void watch_usage(const stream_graph& graph);

// A table, and what to try next. `buffer_time` is 0 if none was set.
std::vector<std::string> usage_report(double buffer_time);

} // namespace gr::multirate

#endif
