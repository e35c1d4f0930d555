/* SPDX-License-Identifier: GPL-3.0-or-later */

// One input port: its samples, whether they have ended, and its tags, each of them once.
#ifndef MR_BLOCKS_SCHEDULER_INLET_H
#define MR_BLOCKS_SCHEDULER_INLET_H

#include <gnuradio/block.h>

#include <atomic>
#include <deque>
#include <optional>

namespace gr::multirate {

struct input_state {
    std::int64_t available = 0;     // In a row, as work() would be offered them.
    std::int64_t waiting = 0;       // With those beyond a wrap [6].
    std::int64_t written_ahead = 0; // Those of them that are no history.
    std::int64_t capacity = 0;
    bool marked_done = false; // More may come all the same [3].
    bool final = false;       // None will follow those that wait.
};

input_state look_at(buffer_reader& reader);
input_state look_at_input(const gr::block& block, unsigned port);

// It numbers samples itself, because the flowgraph's offsets start anew [7].
class inlet
{
public:
    inlet(gr::block& block, unsigned port);

    void restart();

    // For forecast().
    input_state look() const { return look_at(*d_reader); }
    // Whether it holds more than the last call of work() left, or has ended since.
    bool has_news() const;
    // As many of `wanted` as can be waited for: not past the end of a burst, and no more
    // than the buffer is sure to offer.
    std::int64_t reachable(std::int64_t wanted);

    // For general_work().
    void open(const void* samples, int count);
    // The tags not given before, by our numbers, of the next `count` samples. About `due`
    // of those may be consumed before the next call.
    const std::vector<tag_t>& read_tags(std::int64_t count, std::int64_t due);
    void consume(std::int64_t count);

    const char* next() const { return d_next; }
    const input_state& state() const { return d_state; }
    std::int64_t consumed() const { return d_consumed; }
    std::int64_t end() const { return d_consumed + d_state.available; }
    // The sample after the last that has been written.
    std::int64_t seen() const { return d_consumed + d_state.waiting; }
    // From our numbers to the flowgraph's.
    std::int64_t shift() const { return d_shift; }

    // A loop clears it while more samples here would not let it go on.
    std::atomic<bool> awaited{ true };

private:
    void collect(std::uint64_t from, std::uint64_t until);

    gr::block& d_block;
    const unsigned d_port;
    const size_t d_item_size;
    buffer_reader* d_reader = nullptr;

    const char* d_next = nullptr;
    input_state d_state;
    std::int64_t d_consumed = 0;
    std::int64_t d_shift = 0;

    std::vector<tag_t> d_fetched;
    std::vector<tag_t> d_tags;
    // These four are by the flowgraph's numbers.
    std::deque<std::uint64_t> d_given;   // The offsets of the tags from d_from on.
    std::optional<std::uint64_t> d_from; // No earlier sample is looked at again.
    std::uint64_t d_first = 0;           // That of the last call.
    std::uint64_t d_until = 0;           // No later sample has been looked at.
};

} // namespace gr::multirate

#endif
