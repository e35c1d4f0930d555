/* SPDX-License-Identifier: GPL-3.0-or-later */

// A whole flowgraph before it starts: its streams, and the rate of each.
#ifndef MR_BLOCKS_SCHEDULER_STREAMS_H
#define MR_BLOCKS_SCHEDULER_STREAMS_H

#include <gnuradio/flowgraph.h>
#include <gnuradio/top_block.h>

#include <cmath>
#include <deque>
#include <map>

namespace gr::multirate {

struct graph_node;

// One output, with all its readers.
struct graph_stream {
    graph_node* writer;
    int port;
    std::vector<std::pair<graph_node*, int>> readers;
    double rate = NAN;
};

struct graph_node {
    block_sptr block;
    std::vector<graph_stream*> inputs; // By port.
    std::vector<graph_stream*> outputs;
    bool is_radio = false; // Known once the rates are.

    // Whether its class's full name begins so, as "gr::blocks::".
    bool is_from(std::initializer_list<const char*> prefixes) const;
};

class stream_graph
{
public:
    // Throws if the flowgraph is not wholly connected.
    explicit stream_graph(top_block& flowgraph);
    stream_graph(const stream_graph&) = delete;

    // Gives each connected part its rates, or none. `samp_rate` may be 0, and `radios`
    // has rates by the unique id of a block. Returns what to tell the user of the first
    // part that is left without.
    std::string find_rates(double samp_rate, const std::map<long, double>& radios);

    flowgraph_sptr flat;
    std::map<long, graph_node> nodes; // By unique id.
    std::deque<graph_stream> streams; // Each after those that it is made from.
};

} // namespace gr::multirate

#endif
