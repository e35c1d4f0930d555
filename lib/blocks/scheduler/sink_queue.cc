/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/sink_queue.h"

#include "blocks/scheduler/graph.h"
#include "blocks/scheduler/insides.h"

#include <algorithm>

namespace gr::multirate {
namespace {

constexpr std::int64_t jack_periods = 16; // [16]

bool is_sound_card(const gr::block& block)
{
    return block.name().rfind("audio_", 0) == 0; // [10]
}

bool is_one_to_one(gr::block& block)
{
    return block.detail()->noutputs() > 0 && block.fixed_rate() &&
           block.relative_rate() == 1; // [17]
}

} // namespace

sink_queue::sink_queue(gr::block& block)
{
    std::vector<buffer_reader*> cards;
    std::int64_t batches = 0; // What the blocks on the way may leave unread.
    bool can_withhold = true;
    const auto visit = [&](buffer_reader& reader) {
        gr::block& next = *reader.link();
        if (is_one_to_one(next)) {
            batches = std::max<std::int64_t>(batches, next.output_multiple() - 1);
            return true;
        }
        (is_sound_card(next) ? cards : d_ends).push_back(&reader);
        if (next.detail()->noutputs() > 0)
            d_obstacle = next.alias();
        if (next.name() == "audio_jack_sink") {
            d_card_items = jack_periods * next.output_multiple();
            d_most_unread = next.detail()->ninputs() > 1 ? d_card_items / 2 : 0;
        }
        return false;
    };
    for (int k = 0; k < block.detail()->noutputs(); k++) {
        buffer& samples = *block.detail()->output(unsigned(k));
        can_withhold &= !wraps(samples);
        walk_down(samples, visit);
    }
    d_most_unread = can_withhold && d_most_unread > 0 ? d_most_unread + batches : 0;
    d_has_card = !cards.empty();
    if (d_has_card)
        d_ends = std::move(cards);
}

std::uint64_t sink_queue::taken() const
{
    std::uint64_t least = UINT64_MAX;
    for (buffer_reader* end : d_ends) {
        const gr::thread::scoped_lock guard(*end->mutex());
        least = std::min(least, end->nitems_read());
    }
    return least;
}

} // namespace gr::multirate
