/* SPDX-License-Identifier: GPL-3.0-or-later */

// Tells the user why a flowgraph stands still at a block, and what would free it.
#ifndef MR_BLOCKS_SCHEDULER_STALL_H
#define MR_BLOCKS_SCHEDULER_STALL_H

#include "blocks/scheduler/ports.h"

#include <set>

namespace gr::multirate {

// It looks on from another thread, since a block whose output is full gets no calls [5].
class stall_watch
{
public:
    explicit stall_watch(ports& watched) : d_ports(watched) {}

    // For the block's start() and stop().
    void set_running(bool running);

    // Call it once a second. It gives each cause once in a run, and only at the one of
    // our blocks that is nearest to it.
    std::optional<std::string> check();

private:
    ports& d_ports;
    std::mutex d_mutex;
    bool d_running = false;
    std::uint64_t d_moved = 0; // The samples read and written, when last seen.
    int d_seconds = 0;         // For which that has stayed the same.
    std::set<std::string> d_told;
};

} // namespace gr::multirate

#endif
