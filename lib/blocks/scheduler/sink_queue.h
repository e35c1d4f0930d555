/* SPDX-License-Identifier: GPL-3.0-or-later */

// The buffers between a block and its sinks. They are one queue as far as the blocks on
// the way give an item for each that they take. It holds as long as the graph does [9].
#ifndef MR_BLOCKS_SCHEDULER_SINK_QUEUE_H
#define MR_BLOCKS_SCHEDULER_SINK_QUEUE_H

#include <gnuradio/block.h>

namespace gr::multirate {

class sink_queue
{
public:
    sink_queue() = default;
    explicit sink_queue(gr::block& block);

    // The block's outputs that have left the queue. Of several readers, the one with the
    // clock is a sound card, or else the one that lags.
    std::uint64_t taken() const;

    bool ends_in_sound_card() const { return d_has_card; }
    // The items that such a card is known to hold itself, or 0.
    std::int64_t card_items() const { return d_card_items; }
    // The items of which it takes only whole multiples, or 0 without a card.
    std::int64_t card_period() const { return d_card_period; }
    // The most that may be unread at once, lest the sink hang [16]; or 0 for any number.
    std::int64_t most_unread() const { return d_most_unread; }
    // The name of a block at which the queue ends though it is no sink, or nothing.
    const std::string& obstacle() const { return d_obstacle; }
    // Whether a sink that may hang lies behind that block, where nothing can prevent it.
    bool hides_jack() const { return d_hides_jack; }

private:
    std::vector<buffer_reader*> d_ends;
    bool d_has_card = false;
    std::int64_t d_card_items = 0;
    std::int64_t d_card_period = 0;
    std::int64_t d_most_unread = 0;
    std::string d_obstacle;
    bool d_hides_jack = false;
};

} // namespace gr::multirate

#endif
