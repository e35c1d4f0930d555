/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/inlet.h"

#include "blocks/scheduler/insides.h"
#include "blocks/tags/framer.h"

#include <algorithm>

namespace gr::multirate {

input_state look_at(buffer_reader& reader)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    const buffer_sptr written = reader.buffer();
    input_state state;
    state.available = reader.items_available();
    state.written_ahead = std::int64_t(written->nitems_written() - reader.nitems_read());
    state.waiting = std::max(state.available, state.written_ahead);
    state.capacity = reader.max_possible_items_available();
    state.marked_done = reader.done();
    state.final = state.marked_done && written->link()->detail()->done();
    return state;
}

input_state look_at_input(const gr::block& block, unsigned port)
{
    return look_at(*block.detail()->input(port));
}

inlet::inlet(gr::block& block, unsigned port)
    : d_block(block), d_port(port),
      d_item_size(size_t(block.input_signature()->sizeof_stream_item(0)))
{
}

void inlet::restart()
{
    d_reader = d_block.detail()->input(d_port).get();
    d_state = {};
    d_given.clear();
    d_from.reset();
    awaited = true;
}

bool inlet::has_news() const
{
    const input_state now = look();
    const bool grew = now.available > d_state.available || now.waiting > d_state.waiting;
    return (grew && awaited) || now.final != d_state.final;
}

std::int64_t inlet::reachable(std::int64_t wanted)
{
    const std::int64_t size = d_reader->max_possible_items_available();
    wanted = std::min(wanted, size - size / 4);
    if (wraps(*d_reader->buffer())) {
        const gr::thread::scoped_lock guard(*d_reader->mutex());
        wanted = std::min(wanted, size + 1 - d_reader->get_read_index());
    }
    const std::uint64_t first = d_block.nitems_read(d_port);
    protected_calls::get_tags(d_block, d_fetched, d_port, first, first + wanted);
    const auto end = std::find_if(d_fetched.begin(), d_fetched.end(), ends_burst);
    return end == d_fetched.end() ? wanted : std::int64_t(end->offset - first) + 1;
}

void inlet::open(const void* samples, int count)
{
    d_next = static_cast<const char*>(samples);
    d_state = look();
    d_state.available = count;
    d_shift = std::int64_t(d_reader->nitems_read()) - d_consumed;
}

void inlet::consume(std::int64_t count)
{
    if (count <= 0)
        return;
    d_block.consume(int(d_port), int(count));
    d_next += size_t(count) * d_item_size;
    d_state.available -= count;
    d_state.waiting -= count;
    d_consumed += count;
}

// A sample's tags are read when it is offered, again when it is about to be consumed, and
// once more afterwards [8].
const std::vector<tag_t>& inlet::read_tags(std::int64_t count, std::int64_t due)
{
    // However little the last call consumed, so many samples are looked at again.
    constexpr std::uint64_t look_back = 64;

    const auto first = std::uint64_t(d_consumed + d_shift);
    if (!d_from)
        d_from = d_first = d_until = first;
    d_from = std::max(*d_from, std::min(d_first, first - std::min(first, look_back)));
    d_given.erase(d_given.begin(),
                  std::lower_bound(d_given.begin(), d_given.end(), *d_from));

    d_tags.clear();
    const std::uint64_t until = first + count;
    if (first + due < d_until) {
        collect(*d_from, first + due);
        collect(d_until, until);
    } else {
        collect(*d_from, until);
    }
    d_first = first;
    d_until = std::max(d_until, until);
    return d_tags;
}

// A buffer keeps the tags of one sample in the order in which they were added.
void inlet::collect(std::uint64_t from, std::uint64_t until)
{
    if (from >= until)
        return;
    protected_calls::get_tags(d_block, d_fetched, d_port, from, until);
    auto given = std::lower_bound(d_given.begin(), d_given.end(), from);
    for (tag_t& tag : d_fetched) {
        while (given != d_given.end() && *given < tag.offset)
            ++given;
        if (given == d_given.end() || *given > tag.offset) {
            given = d_given.insert(given, tag.offset);
            tag.offset -= std::uint64_t(d_shift);
            d_tags.push_back(std::move(tag));
        }
        ++given;
    }
}

} // namespace gr::multirate
