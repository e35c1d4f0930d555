/* SPDX-License-Identifier: GPL-3.0-or-later */

// One output port: its room, its tags, and a last sample that it may hold back.
#ifndef MR_BLOCKS_SCHEDULER_OUTLET_H
#define MR_BLOCKS_SCHEDULER_OUTLET_H

#include <gnuradio/block.h>

#include <array>

namespace gr::multirate {

struct output_state {
    std::int64_t size;
    std::int64_t space;
    // What can be written without stopping the scheduler's calls [5].
    std::int64_t spare;
    bool must_fill; // No more room will come until that is full [6].
    std::uint64_t written;
    std::uint64_t taken; // By the reader that lags.
    bool marked_done;
};

class outlet
{
public:
    outlet(gr::block& block, unsigned port);

    // For check_topology(): notes the marks that the restart is about to erase [7].
    void note_losses();
    void restart();
    // Drops all that waits for the next output.
    void forget();

    output_state look() const;

    // For general_work().
    void open(void* samples, std::int64_t room);
    void set_room(std::int64_t room) { d_room = room; }
    std::int64_t room() const { return std::max<std::int64_t>(d_room - d_filled, 0); }
    std::int64_t filled() const { return d_filled; }
    char* next() const { return d_first + size_t(d_filled) * d_item_size; }
    void advance(std::int64_t count) { d_filled += count; }
    void write_zeros(std::int64_t count);
    // Takes back the last outputs. Their tags go to the next, but for rx_time.
    void discard(std::int64_t count);

    // A tag cannot be added to an output that the flowgraph already has. So the last may
    // be taken back, and written again in a later call.
    void hold();
    void restore();
    bool holds() const { return !d_held.empty(); }

    // For a tag whose offset counts from a stream whose next output is `written`.
    void add(tag_t tag, std::int64_t written);
    // Hands over the tags of the outputs so far, and returns how many outputs there are.
    // The other tags wait for theirs.
    std::int64_t close();

private:
    // The latest tag of a key that holds for all samples after it.
    struct mark {
        tag_t tag;
        bool lost = false;
    };

    void send_tags();

    gr::block& d_block;
    const unsigned d_port;
    const size_t d_item_size;
    buffer* d_buffer = nullptr;

    char* d_first = nullptr;
    std::int64_t d_room = 0;
    std::int64_t d_filled = 0;
    std::vector<char> d_held;
    std::vector<tag_t> d_tags; // Their offsets count from d_first.
    std::array<mark, 3> d_marks;
};

} // namespace gr::multirate

#endif
