/* SPDX-License-Identifier: GPL-3.0-or-later */

// One input port: whether its stream has ended, and its tags, each of them once.
#ifndef MR_BLOCKS_SCHEDULER_INLET_H
#define MR_BLOCKS_SCHEDULER_INLET_H

#include <gnuradio/buffer_reader.h>
#include <gnuradio/tags.h>

#include <deque>
#include <functional>
#include <optional>

namespace gr::multirate {

// In the order in which a stream passes through them.
enum class input_state {
    flowing,
    ending, // Marked done, as a sibling reader's end does too, but more may come.
    ended   // Nothing follows what is offered.
};

input_state state_of(buffer_reader& reader, int offered);

// The scheduler ends a block that asks such a reader for more than it has.
bool marked_done(buffer_reader& reader);

// For the end of general_work(). After a call with no output, which a stock filter never
// makes, the scheduler would park the block until all its readers have left their own
// work. Behind a sound card or a throttle that is long enough for the source to overflow.
void report_progress(gr::block& block);

// The stock resamplers tag samples that they have already released. So the tags of a
// sample are read when it is offered, again when it is about to be consumed, and once
// more afterwards.
class tag_reader
{
public:
    // The port's get_tags_in_range, which only the block itself may call.
    using source = std::function<void(std::vector<tag_t>&, std::uint64_t, std::uint64_t)>;

    explicit tag_reader(source fetch) : d_fetch(std::move(fetch)) {}

    // For a flowgraph that has emptied its buffers, and numbers its samples anew.
    void restart();

    // Gives the tags not given before, in order. `offered` samples wait from the one
    // numbered `first`, and about `due` of them may be consumed before the next call.
    void read(std::uint64_t first,
              std::uint64_t offered,
              std::uint64_t due,
              std::vector<tag_t>& tags);

private:
    void collect(std::uint64_t from, std::uint64_t until, std::vector<tag_t>& tags);

    source d_fetch;
    std::vector<tag_t> d_fetched;
    std::deque<std::uint64_t> d_given;   // The offsets of the tags from d_from on.
    std::optional<std::uint64_t> d_from; // No earlier sample is looked at again.
    std::uint64_t d_first = 0;           // That of the last call.
    std::uint64_t d_until = 0;           // No later sample has been looked at.
};

} // namespace gr::multirate

#endif
