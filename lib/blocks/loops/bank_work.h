/* SPDX-License-Identifier: GPL-3.0-or-later */

// What a channelizer's and a combiner's work have in common. For the work thread only.
//
// Each port has its own rate and may fall silent, which work_loop's lanes cannot. A
// stream is a row of bursts, and a new plan begins a new one.
#ifndef MR_BLOCKS_LOOPS_BANK_WORK_H
#define MR_BLOCKS_LOOPS_BANK_WORK_H

#include "blocks/scheduler/inlet.h"
#include "blocks/shell/bank_control.h"
#include "blocks/tags/tag_mapper.h"

#include <gnuradio/block_detail.h>

namespace gr::multirate {

// One input port. It numbers samples itself, because the flowgraph's offsets start anew
// when it is reconnected.
struct bank_inlet {
    bank_inlet(gr::block& owner, unsigned number);

    // Takes a call's buffer, and gives the tags not given before, by our numbers.
    const std::vector<tag_t>& open(const void* samples, int count);
    void consume(std::int64_t count);
    std::int64_t end() const { return consumed + available; }

    gr::block& block;
    const unsigned port;
    const size_t item_size;
    tag_reader reader;
    std::vector<tag_t> tags;
    std::int64_t consumed = 0;

    // The call at hand.
    const char* next = nullptr;
    std::int64_t available = 0;
    std::int64_t shift = 0; // From our numbers to the flowgraph's.
    input_state state = input_state::flowing;
};

// One output port.
struct bank_outlet {
    bank_outlet(gr::block& owner, unsigned number);

    void open(void* samples);
    gr_complex* next() const { return first + size_t(filled) * width; }
    // In this call.
    std::int64_t written() const { return filled - std::int64_t(!held.empty()); }
    // For a tag whose offset counts from a stream whose next sample is `written`.
    void add(tag_t tag, std::int64_t written) const;
    // Hands the samples over, and returns how many. Where no flush will follow, the last
    // is held back, so that the tags left at the end have a sample to go on.
    int close(bool hold_last);

    gr::block& block;
    const unsigned port;
    const size_t width; // The samples of an item.
    std::vector<gr_complex> held;

    // The call at hand.
    gr_complex* first = nullptr;
    std::int64_t filled = 0;
};

class bank_work
{
public:
    virtual ~bank_work() = default;

    // For a flowgraph that starts, and may have emptied its buffers.
    virtual void resume() = 0;
    // Drops all that is under way, for a flowgraph that has ended.
    virtual void abandon_burst() = 0;
    virtual void forecast(gr_vector_int& required) = 0;
    virtual int work(int room,
                     const gr_vector_int& counts,
                     const gr_vector_const_void_star& inputs,
                     const gr_vector_void_star& outputs) = 0;
};

std::unique_ptr<bank_work> make_channelizer_work(gr::block& block,
                                                 const bank_wiring& fixed,
                                                 bank_control& control,
                                                 const reporter& warn);
std::unique_ptr<bank_work> make_combiner_work(gr::block& block,
                                              const bank_wiring& fixed,
                                              bank_control& control,
                                              const reporter& warn);

inline float* as_floats(gr_complex* samples) { return reinterpret_cast<float*>(samples); }

// The scheduler would end the block if it waited for an input that is marked done but may
// yet get more, so the block has to poll.
void pause_for_input();

} // namespace gr::multirate

#endif
