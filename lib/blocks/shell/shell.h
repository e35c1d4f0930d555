/* SPDX-License-Identifier: GPL-3.0-or-later */

// The life of each of our own blocks, and its message ports. A public block forwards the
// scheduler's calls to it, and supplies a control and a loop.
#ifndef MR_BLOCKS_SHELL_SHELL_H
#define MR_BLOCKS_SHELL_SHELL_H

#include "blocks/scheduler/buffers.h"
#include "blocks/scheduler/stall.h"
#include "blocks/shell/background.h"
#include "blocks/shell/control.h"
#include "blocks/tags/framer.h"

namespace gr::multirate {

// How samples get from a block's inputs to its outputs. For the work thread only.
class loop
{
public:
    virtual ~loop() = default;

    // For a flowgraph that starts, and may have emptied its buffers.
    virtual void resume() = 0;
    // For one that stops. If it has `ended`, all that is under way is dropped; if it was
    // interrupted, it will go on where it left off.
    virtual void pause(bool ended) = 0;
    // Answers with one of the ports' two ways to ask, and may first wait.
    virtual void forecast(int room, gr_vector_int& required) = 0;
    // Does all that the open ports allow, and never waits.
    virtual outcome work() = 0;
};

class shell
{
public:
    // `latency` is a clock bridge's.
    shell(gr::block& block,
          logger_ptr log,
          control& setting,
          bool align,
          double latency = 0);

    // Call it once, before the block is used.
    template <class Loop>
    Loop& run(std::unique_ptr<Loop> made)
    {
        Loop& running = *made;
        d_loop = std::move(made);
        return running;
    }

    void configure(const settings& changes);
    bool try_configure(const pmt::pmt_t& changes);

    bool check_topology();
    bool start();
    bool stop();
    void forecast(int room, gr_vector_int& required);
    int work(int room,
             const gr_vector_int& counts,
             const gr_vector_const_void_star& inputs,
             const gr_vector_void_star& outputs);

    ports io;

private:
    void listen(const char* port, void (shell::*handle)(const pmt::pmt_t&));
    void on_config(const pmt::pmt_t& message);
    void on_freq(const pmt::pmt_t& message);
    void apply_or_post(settings changes, const settings& may_not_overtake);
    void show_ratio();

    const logger_ptr d_log;
    control& d_control;
    our_filter d_filter;
    std::unique_ptr<loop> d_loop;
    stall_watch d_stall;

    std::mutex d_mutex;        // For this, and the block's relative rate.
    bool d_allocating = false; // The relative rate is a request for a buffer just now.

    background
        d_background; // Last, so that its thread ends before the rest is destroyed.
};

inline reporter warnings_to(const logger_ptr& log)
{
    return [log](const std::string& text) { log->warn("{}", text); };
}

} // namespace gr::multirate

#endif
