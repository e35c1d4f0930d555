/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/stock/window_store.h"

#include "blocks/scheduler/inlet.h"

namespace gr::multirate::filter {

window_store::window_store(gr::block& owner)
    : d_block(owner), d_item_size(size_t(owner.input_signature()->sizeof_stream_item(0)))
{
    d_running.design = std::make_shared<std::vector<char>>();
    d_box.post(d_running.design, [](auto&, auto&) {});
}

// The memory is not touched unless the store comes into use.
void window_store::expect(size_t depth)
{
    constexpr size_t spare = 4096;
    const double batch = d_block.output_multiple() / d_block.relative_rate();
    const size_t items = depth + size_t(std::clamp(batch, 0.0, 0x1p24)) + spare;
    if (items <= d_reserved)
        return;
    auto larger = std::make_shared<std::vector<char>>();
    larger->reserve(items * d_item_size);
    d_box.post(std::move(larger), [](auto&, auto&) {});
    d_reserved = items;
}

// The writer may need the other half [11].
void window_store::start()
{
    d_half_buffer = int((look_at_input(d_block, 0).capacity + 1) / 2);
    d_copied = 0;
    d_in_use = false;
    bytes().clear();
}

// The history that the buffer began with stays in it. Were that consumed, the scheduler
// would look for tags on samples that have not been written, and so lose them.
int window_store::fill(const void* in, int available, int least)
{
    const auto former = d_running.design;
    if (d_box.take(d_running) && former != d_running.design)
        bytes().assign(former->begin(), former->end());
    const int room = int(bytes().capacity() / d_item_size);
    const int wanted = std::max(least, std::min(least + d_half_buffer, room));
    const int count = std::max(std::min(wanted - size(), available - d_copied), 0);
    const char* first = static_cast<const char*>(in) + size_t(d_copied) * d_item_size;
    bytes().insert(bytes().end(), first, first + size_t(count) * d_item_size);
    d_copied += count;
    const auto consumed = int(
        std::clamp<std::int64_t>(look_at_input(d_block, 0).written_ahead, 0, d_copied));
    d_copied -= consumed;
    return consumed;
}

void window_store::drop(int count)
{
    bytes().erase(bytes().begin(),
                  bytes().begin() + std::ptrdiff_t(size_t(count) * d_item_size));
}

} // namespace gr::multirate::filter
