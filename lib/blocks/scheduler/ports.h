/* SPDX-License-Identifier: GPL-3.0-or-later */

// All of a block's ports, and the only ways in which a block waits.
#ifndef MR_BLOCKS_SCHEDULER_PORTS_H
#define MR_BLOCKS_SCHEDULER_PORTS_H

#include "blocks/scheduler/inlet.h"
#include "blocks/scheduler/outlet.h"

#include <mutex>

namespace gr::multirate {

// Why a call of work() ended.
enum class outcome {
    starved, // It has done all that it can with this input.
    busy,    // It may give more without new input.
    finished
};

// For the end of a work() that may have given nothing [2].
void report_progress(gr::block& block);

// The largest output multiple that a running block's output buffer can serve [11].
int largest_batch(gr::block& block);

class ports
{
public:
    explicit ports(gr::block& block);

    // For the block's start() and stop(). The second tells whether the block has ended,
    // or was only interrupted.
    void start();
    bool stop();
    // Any thread may end a wait.
    void wake();

    // For forecast(), the only place where a block may wait [1].
    // Has work() called once each input has so many samples, or one will get no more.
    void ask_each(int wanted, gr_vector_int& required);
    // Has it called once an input has news, or at once if the last call was not starved.
    void ask_any(gr_vector_int& required);
    // The first two return early, with true, for a neighbour's work or a message.
    bool wait_for_input(int milliseconds);
    bool wait_for_room(int milliseconds);
    void sleep(int milliseconds);

    // For general_work(), which returns what close() does.
    void open(int room,
              const gr_vector_int& counts,
              const gr_vector_const_void_star& inputs,
              const gr_vector_void_star& outputs);
    int close(outcome reason);

    // The next sample of every port.
    const void* const* next_inputs();
    void* const* next_outputs();

    bool is_starved() const { return d_outcome == outcome::starved; }
    bool has_flowed() const { return d_has_flowed; }

    gr::block& block;
    std::deque<inlet> in;
    std::vector<outlet> out;

private:
    std::mutex d_mutex;               // For wake(), against a change of:
    block_detail* d_detail = nullptr; // Null while the block is not scheduled.
    outcome d_outcome = outcome::starved;
    bool d_has_flowed = false;
    gr_vector_const_void_star d_inputs;
    gr_vector_void_star d_outputs;
};

} // namespace gr::multirate

#endif
