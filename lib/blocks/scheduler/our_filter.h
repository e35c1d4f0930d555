/* SPDX-License-Identifier: GPL-3.0-or-later */

// What one of our blocks or stand-ins tells the code that sizes buffers, and the batches
// that it gathers in return.
#ifndef MR_BLOCKS_SCHEDULER_OUR_FILTER_H
#define MR_BLOCKS_SCHEDULER_OUR_FILTER_H

#include "blocks/handles.h"

#include <gnuradio/block.h>

#include <atomic>
#include <chrono>

namespace gr::multirate {

class our_filter
{
public:
    explicit our_filter(gr::block& owner);
    ~our_filter();
    our_filter(const our_filter&) = delete;

    // Null for any other block.
    static our_filter* of(gr::block& block);

    // From the next start() on, it gathers for up to so many seconds; 0 is for none.
    void set_gathering(double seconds, double rate);

    // For the block's start().
    void start();
    bool gathers() const { return d_period.count() > 0; }
    // For its forecast(), with the `least` input on which it can work. Returns true if it
    // has answered, to put the work off. It may have slept then.
    bool holds_back(int room, int least, gr_vector_int& required);

    gr::block& block;

    // These are set before the block is connected. Our own blocks have plans:
    std::function<std::vector<plan_sptr>()> paths; // For each port of the side with more.
    bool align = false;
    double latency = 0; // A clock bridge's.
    // And a stand-in may know this:
    double in_rate = 0;

private:
    using clock = std::chrono::steady_clock;

    bool is_ripe();
    void release(std::uint64_t end);

    std::atomic<double> d_wanted_seconds{ 0 };
    std::atomic<double> d_wanted_rate{ 0 };

    // For the work thread.
    buffer_reader* d_reader = nullptr;
    clock::duration d_period{ 0 };
    double d_rate = 0;
    std::uint64_t d_released = 0;  // The block may work on the inputs before this.
    clock::time_point d_real_time; // When the last of them was due, at the stream's rate.
    bool d_trickles = false; // The last batch came in small transfers, in real time.
    std::vector<tag_t> d_tags;
};

} // namespace gr::multirate

#endif
