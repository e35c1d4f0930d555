/* SPDX-License-Identifier: GPL-3.0-or-later */

// The tags of one of a channelizer's ports, through its channel's changes.
//
// Outputs are numbered as though the channel were never off. Tags are mapped all the
// while, so that the time is known when it comes on.
#ifndef MR_BLOCKS_TAGS_CHANNEL_TAGS_H
#define MR_BLOCKS_TAGS_CHANNEL_TAGS_H

#include "blocks/tags/tag_mapper.h"

namespace gr::multirate {

class channel_tags
{
public:
    explicit channel_tags(reporter warn) : d_mapper(std::move(warn)) {}

    tag_mapper& mapper() { return d_mapper; }
    std::int64_t written() const { return d_written; }
    std::int64_t position() const { return d_written - d_time.first_output(); }

    // The port gives zeros while its channel is off, and so has samples for all tags.
    bool gives_zeros = false;

    // `shift` is what the flowgraph adds to our input numbers. With `new_plan`, the time
    // of the first output does not follow from that of the last.
    void begin_burst(const plan_sptr& plan,
                     bool align,
                     std::int64_t input,
                     std::int64_t shift,
                     const tuning& line,
                     bool on,
                     bool new_plan);

    // `output` counts from the burst's start. It is the first that shows the change.
    void change(std::int64_t output,
                const plan_sptr& plan,
                const tuning& line,
                std::int64_t shift);
    void start(std::int64_t output);
    void stop();

    // A tuning by the block's inputs, as it is for the signal in an output.
    tuning at_output(tuning line, std::int64_t output) const;

    // Follows the bank, which has reached `position` in the burst, and gives the tags of
    // the new outputs. With `last`, those are the burst's last.
    void advance(std::int64_t position,
                 std::int64_t input_end,
                 std::int64_t burst_end,
                 bool last,
                 std::vector<tag_t>& tags);

private:
    struct mark {
        std::int64_t output;
        bool starts;
    };

    bool take_plan();
    void show_change(std::int64_t output);

    tag_mapper d_mapper;
    timeline d_time;
    double d_delay = 0;
    bool d_align = false;
    plan_sptr d_next_plan; // Null once the timeline has it.
    tuning d_line;
    std::int64_t d_shift = 0;
    std::optional<mark> d_change;
    std::int64_t d_written = 0;
    std::int64_t d_first_heard = 0; // INT64_MAX while the channel is off.
};

} // namespace gr::multirate

#endif
