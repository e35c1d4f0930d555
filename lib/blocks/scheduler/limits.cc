/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/limits.h"

#include "blocks/scheduler/block_table.h"
#include "blocks/scheduler/insides.h"

namespace gr::multirate {
namespace {

struct port_limits {
    buffer_limits users;
    buffer_limits sized;
    std::optional<buffer_limits> shown; // As we last left them.

    buffer_limits in_force() const { return users.is_set() ? users : sized; }
};

// Calls use(limits), once they hold what the user has written since the last call.
template <class Use>
auto with_limits(gr::block& block, int port, Use use)
{
    for (int k = 0; k <= port; k++)
        block.expand_minmax_buffer(k);
    const buffer_limits now = { block.min_output_buffer(size_t(port)),
                                block.max_output_buffer(size_t(port)) };
    const block_detail_sptr detail = block.detail();
    const bool is_allocated = detail && port < detail->noutputs() &&
                              now.most == detail->output(unsigned(port))->bufsize();
    const int item_size = block.output_signature()->sizeof_stream_item(port);

    return block_table<std::map<int, port_limits>>::with(block, [&](auto& ports) {
        port_limits& limits = ports[port];
        // Of a block that has run before we saw it, only a small size is surely the
        // user's.
        const bool is_theirs =
            limits.shown ? now.most != limits.shown->most && !is_allocated
                         : !is_allocated || double(now.most) * item_size < usual_bytes;
        if (is_theirs)
            limits.users.most = now.most;
        if (!limits.shown || now.least != limits.shown->least)
            limits.users.least = now.least;
        limits.shown = now;
        return use(limits);
    });
}

} // namespace

buffer_limits users_limits(gr::block& block, int port)
{
    return with_limits(block, port, [](port_limits& limits) { return limits.users; });
}

buffer_limits limits_in_force(gr::block& block, int port)
{
    return with_limits(
        block, port, [](port_limits& limits) { return limits.in_force(); });
}

void set_sized_limits(gr::block& block, int port, buffer_limits sized)
{
    with_limits(block, port, [&](port_limits& limits) { limits.sized = sized; });
}

void show_limits(gr::block& block, int port, long least)
{
    with_limits(block, port, [&](port_limits& limits) {
        limits.shown = { std::max(limits.in_force().least, least),
                         limits.in_force().most };
        block.set_min_output_buffer(port, limits.shown->least);
        block.set_max_output_buffer(port, limits.shown->most);
    });
}

} // namespace gr::multirate
