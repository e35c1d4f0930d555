/* SPDX-License-Identifier: GPL-3.0-or-later */

// The shape of the flowgraph around a block, as its buffers link it. That holds from the
// block's start() until the next check_topology() has returned [9].
#ifndef MR_BLOCKS_SCHEDULER_GRAPH_H
#define MR_BLOCKS_SCHEDULER_GRAPH_H

#include <gnuradio/block.h>

#include <functional>
#include <set>

namespace gr::multirate {

// Visits each reader downstream once, and goes on through its block if that returns true.
void walk_down(buffer& from, const std::function<bool(buffer_reader&)>& visit);

// With the block itself.
std::set<gr::block*> upstream_of(gr::block& block);

// For each output, whether it meets another branch of the block's own input.
std::vector<bool> rejoining_outputs(gr::block& block);

// Whether some block downstream has yet to read a tag that left by this port.
bool is_unread(gr::block& block, unsigned port, const tag_t& tag);

} // namespace gr::multirate

#endif
