/* SPDX-License-Identifier: GPL-3.0-or-later */

// How large a block asks its buffers to be.
#ifndef MR_BLOCKS_SCHEDULER_BUFFERS_H
#define MR_BLOCKS_SCHEDULER_BUFFERS_H

#include <gnuradio/block.h>

#include "blocks/handles.h"

namespace gr::multirate {

// The most inputs that a plan's stream takes in beyond the outputs that it has given.
// `delay` is what remains of the filters' in the output.
double inputs_held(const mr_plan_info& plan, double delay);

class buffer_request
{
public:
    // For check_topology(), which the scheduler calls just before it allocates [11]. It
    // leaves the block with a false relative rate, which start() must put right. `paths`
    // has a plan for each port of the side that has more. `latency` is a clock bridge's.
    void make(gr::block& block,
              const std::vector<plan_sptr>& paths,
              bool align,
              double latency);

    // For start().
    void note_allocation(gr::block& block);

private:
    // A limit on a buffer that either the user or somebody else has written.
    struct limit {
        long users = -1;
        long others = -1;

        long recall(long shown) { return users = shown == others ? users : shown; }
    };
    struct port {
        limit least; // We write our request into it.
        limit most;  // GNU Radio writes the size into it that it has allocated.
    };

    std::vector<port> d_ports;
};

} // namespace gr::multirate

#endif
