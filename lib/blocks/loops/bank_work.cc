/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/bank_work.h"

#include <chrono>
#include <thread>

namespace gr::multirate {

bank_inlet::bank_inlet(gr::block& owner, unsigned number)
    : block(owner), port(number),
      item_size(size_t(owner.input_signature()->sizeof_stream_item(0))),
      reader([&owner, number](std::vector<tag_t>& found, auto from, auto until) {
          owner.detail()->get_tags_in_range(
              found, number, from, until, owner.unique_id());
      })
{
}

const std::vector<tag_t>& bank_inlet::open(const void* samples, int count)
{
    const std::uint64_t offset = block.nitems_read(port);
    next = static_cast<const char*>(samples);
    available = count;
    shift = std::int64_t(offset) - consumed;
    state = state_of(*block.detail()->input(port), count);
    reader.read(offset, std::uint64_t(count), std::uint64_t(count), tags);
    for (tag_t& tag : tags)
        tag.offset -= std::uint64_t(shift);
    return tags;
}

void bank_inlet::consume(std::int64_t count)
{
    if (count > 0)
        block.consume(int(port), int(count));
    next += size_t(count) * item_size;
    available -= count;
    consumed += count;
}

bank_outlet::bank_outlet(gr::block& owner, unsigned number)
    : block(owner), port(number),
      width(size_t(owner.output_signature()->sizeof_stream_item(0)) / sizeof(gr_complex))
{
}

void bank_outlet::open(void* samples)
{
    first = static_cast<gr_complex*>(samples);
    filled = !held.empty();
    std::copy(held.begin(), held.end(), first);
}

void bank_outlet::add(tag_t tag, std::int64_t written) const
{
    tag.offset += block.nitems_written(port) + std::uint64_t(filled - written);
    block.detail()->add_item_tag(port, tag);
}

int bank_outlet::close(bool hold_last)
{
    held.clear();
    if (hold_last && filled > 0) {
        filled--;
        held.assign(next(), next() + width);
    }
    if (filled > 0)
        block.produce(int(port), int(filled));
    return int(filled);
}

void pause_for_input() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

} // namespace gr::multirate
