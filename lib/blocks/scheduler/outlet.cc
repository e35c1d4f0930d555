/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/outlet.h"

#include "blocks/scheduler/graph.h"
#include "blocks/scheduler/insides.h"
#include "blocks/tags/keys.h"

#include <algorithm>
#include <cstring>

namespace gr::multirate {

outlet::outlet(gr::block& block, unsigned port)
    : d_block(block), d_port(port),
      d_item_size(size_t(block.output_signature()->sizeof_stream_item(0)))
{
    d_held.reserve(d_item_size);
    d_marks[0].tag.key = keys().multirate_change;
    d_marks[1].tag.key = keys().rx_rate;
    d_marks[2].tag.key = keys().rx_freq;
    forget();
}

void outlet::note_losses()
{
    for (mark& last : d_marks)
        last.lost |= last.tag.value && is_unread(d_block, d_port, last.tag);
}

void outlet::restart() { d_buffer = d_block.detail()->output(d_port).get(); }

void outlet::forget()
{
    d_held.clear();
    d_tags.clear();
    for (mark& last : d_marks) {
        last.tag.value = nullptr;
        last.lost = false;
    }
}

output_state outlet::look() const
{
    const gr::thread::scoped_lock guard(*d_buffer->mutex());
    output_state state{};
    state.size = d_buffer->bufsize();
    state.space = d_buffer->space_available();
    state.marked_done = d_buffer->done();
    state.taken = state.written = d_buffer->nitems_written();
    for (size_t k = 0; k < d_buffer->nreaders(); k++)
        state.taken = std::min(state.taken, d_buffer->reader(k)->nitems_read());
    const auto unread = std::int64_t(state.written - state.taken);
    state.must_fill = wraps(*d_buffer) && unread + state.space < state.size; // [6]
    state.spare = state.space - (state.must_fill ? 0 : d_block.output_multiple());
    return state;
}

void outlet::open(void* samples, std::int64_t room)
{
    d_first = static_cast<char*>(samples);
    d_room = room;
    d_filled = 0;
}

void outlet::write_zeros(std::int64_t count)
{
    std::memset(next(), 0, size_t(count) * d_item_size);
    d_filled += count;
}

void outlet::discard(std::int64_t count)
{
    d_filled -= count;
    const auto is_stale = [this](const tag_t& tag) {
        return tag.key == keys().rx_time && std::int64_t(tag.offset) >= d_filled;
    };
    d_tags.erase(std::remove_if(d_tags.begin(), d_tags.end(), is_stale), d_tags.end());
    for (tag_t& tag : d_tags)
        tag.offset = std::uint64_t(std::min(std::int64_t(tag.offset), d_filled));
}

void outlet::hold()
{
    if (d_filled == 0)
        return;
    d_filled--;
    d_held.assign(next(), next() + d_item_size);
}

void outlet::restore()
{
    std::copy(d_held.begin(), d_held.end(), next());
    d_filled += !d_held.empty();
    d_held.clear();
}

void outlet::add(tag_t tag, std::int64_t written)
{
    const std::int64_t place = std::int64_t(tag.offset) - written + d_filled;
    tag.offset =
        std::uint64_t(std::max(place, -std::int64_t(d_buffer->nitems_written())));
    for (mark& last : d_marks)
        last.lost &= place > 0 || tag.key != last.tag.key;
    d_tags.push_back(std::move(tag));
}

void outlet::send_tags()
{
    for (mark& last : d_marks) {
        if (d_filled > 0 && std::exchange(last.lost, false))
            d_tags.insert(d_tags.begin(), last.tag)->offset = 0;
    }
    auto kept = d_tags.begin();
    for (tag_t& tag : d_tags) {
        if (std::int64_t(tag.offset) >= d_filled) {
            tag.offset -= std::uint64_t(d_filled);
            std::swap(*kept++, tag);
            continue;
        }
        tag.offset += d_buffer->nitems_written();
        d_buffer->add_item_tag(tag);
        for (mark& last : d_marks) {
            if (tag.key == last.tag.key)
                last.tag = tag;
        }
    }
    d_tags.erase(kept, d_tags.end());
}

std::int64_t outlet::close()
{
    send_tags();
    return std::exchange(d_filled, 0);
}

} // namespace gr::multirate
