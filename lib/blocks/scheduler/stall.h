/* SPDX-License-Identifier: GPL-3.0-or-later */

// Finds the deadlock in which a branch around a filter has filled their common buffer,
// while the filter still waits for the input that its next output needs.
#ifndef MR_BLOCKS_SCHEDULER_STALL_H
#define MR_BLOCKS_SCHEDULER_STALL_H

#include <gnuradio/block.h>

#include <chrono>
#include <optional>

namespace gr::multirate {

class stall_watch
{
public:
    // For a block's own thread while it waits for input: the scheduler calls forecast()
    // a few times a second then. Gives the cause and the cure, once for each stall, and
    // only in the first of our blocks on the branch.
    std::optional<std::string> check(gr::block& block);

    void restart() { d_read.reset(); }

private:
    std::optional<std::uint64_t> d_read; // The inputs read since d_since.
    std::chrono::steady_clock::time_point d_since;
    bool d_reported = false;
};

} // namespace gr::multirate

#endif
