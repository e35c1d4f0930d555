/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/sink_queue.h"

#include "blocks/scheduler/graph.h"
#include "blocks/scheduler/insides.h"
#include "blocks/scheduler/our_filter.h"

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

bool is_jack(const gr::block& block) { return block.name() == "audio_jack_sink"; }

bool can_hang(gr::block& block)
{
    return is_jack(block) && block.detail()->ninputs() > 1; // [16]
}

bool is_bridge(gr::block& block)
{
    const our_filter* ours = our_filter::of(block);
    return ours && ours->latency > 0;
}

// Another bridge sees to its own sink.
bool leads_to_hang(gr::block& block)
{
    bool found = false;
    for (int k = 0; k < block.detail()->noutputs() && !is_bridge(block); k++) {
        walk_down(*block.detail()->output(unsigned(k)), [&](buffer_reader& reader) {
            found |= can_hang(*reader.link());
            return !is_bridge(*reader.link());
        });
    }
    return found;
}

// The most that the one-to-one blocks before a reader may leave unread, each for want of
// a whole batch.
std::int64_t held_before(buffer_reader& reader, const gr::block& start)
{
    gr::block& writer = *reader.buffer()->link();
    if (&writer == &start || !is_one_to_one(writer))
        return 0;
    std::int64_t held = 0;
    for (int k = 0; k < writer.detail()->ninputs(); k++)
        held = std::max(held, held_before(*writer.detail()->input(unsigned(k)), start));
    return held + writer.output_multiple() - 1;
}

} // namespace

sink_queue::sink_queue(gr::block& block)
{
    std::vector<buffer_reader*> cards;
    bool can_withhold = true;
    const auto visit = [&](buffer_reader& reader) {
        gr::block& next = *reader.link();
        if (is_one_to_one(next))
            return true;
        (is_sound_card(next) ? cards : d_ends).push_back(&reader);
        if (next.detail()->noutputs() > 0 && !d_hides_jack) {
            d_obstacle = next.alias();
            d_hides_jack = leads_to_hang(next);
        }
        return false;
    };
    for (int k = 0; k < block.detail()->noutputs(); k++) {
        buffer& samples = *block.detail()->output(unsigned(k));
        can_withhold &= !wraps(samples);
        walk_down(samples, visit);
    }

    std::int64_t most = INT64_MAX; // That may be unread,
    std::int64_t needed = 0;       // and that must be, for every card to get a batch.
    for (buffer_reader* reader : cards) {
        gr::block& card = *reader->link();
        const std::int64_t period = card.output_multiple();
        const std::int64_t held = held_before(*reader, block);
        needed = std::max(needed, held + period);
        d_card_period = std::max(d_card_period, period);
        if (is_jack(card))
            d_card_items = std::max(d_card_items, jack_periods * period);
        if (can_hang(card))
            most = std::min(
                { most, held + jack_periods / 2 * period, (jack_periods - 1) * period });
    }
    d_most_unread = can_withhold && most < INT64_MAX ? std::max(most, needed) : 0;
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
