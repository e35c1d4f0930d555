/* SPDX-License-Identifier: GPL-3.0-or-later */

// Carries each tag from its input to its output.
#ifndef MR_BLOCKS_TAGS_TAG_MAPPER_H
#define MR_BLOCKS_TAGS_TAG_MAPPER_H

#include "blocks/tags/tag_values.h"

namespace gr::multirate {

// A tag waits under its input's number until its output has been written. Only then is
// it mapped, so that it follows a change of plan that came in between.
class tag_mapper
{
public:
    explicit tag_mapper(reporter warn) : d_values(std::move(warn)) {}

    void add(const tag_t& tag);
    // Once the tags of a burst's first input have been added.
    void begin_burst(std::int64_t input);
    // After a restart, which has dropped the samples that were to come from `input` on.
    void resume_at(std::int64_t input);
    void clear();
    // Drops the tags of inputs before `input`, which have no output.
    void drop_before(std::int64_t input);
    bool waiting_before(std::int64_t input) const;

    // Places the tags of inputs before `input_end` whose outputs are before `written`,
    // none earlier than `earliest`. The burst ends before `burst_end`.
    void place(const timeline& time,
               std::int64_t input_end,
               std::int64_t burst_end,
               std::int64_t earliest,
               std::int64_t written);
    // Places all that are left of a finished burst on its last output.
    void place_rest(const timeline& time, std::int64_t input_end, std::int64_t last);

    // Adds a tag of the block's own.
    void mark(std::int64_t output, const pmt::pmt_t& key, const pmt::pmt_t& value);
    // A change of setting that shows from `output` on.
    void change_at_output(std::int64_t output,
                          const timeline& time,
                          const tuning& tuned,
                          std::int64_t input_offset);
    // Tells the time of `output`, where it does not follow from that of the one before.
    void restate_time(std::int64_t output, const timeline& time);
    // The same, if the input has told its time.
    void refresh_time(std::int64_t output, const timeline& time);

    // Tells the time, rate and frequency, to a reader who has missed what came before.
    void restate_all(std::int64_t output, const timeline& time);

    // Moves out the tags of outputs before `output`.
    void take(std::int64_t output, std::vector<tag_t>& tags);

private:
    using queue = std::deque<tag_t>;

    static bool has_before(const queue& waiting, std::int64_t input);
    void skip_delay(std::int64_t input, bool (*chosen)(const tag_t&));
    void place_front(queue& waiting, const timeline& time, std::int64_t output);

    tag_values d_values;
    queue d_opening; // Those that skip the filter's delay.
    queue d_delayed;
    queue d_closing;             // Those for the burst's last output.
    std::int64_t d_noticed = -1; // The last input whose tags d_values has looked over.
    std::vector<tag_t> d_placed;
};

} // namespace gr::multirate

#endif
