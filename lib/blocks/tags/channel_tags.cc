/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/channel_tags.h"

#include <algorithm>

namespace gr::multirate {

void channel_tags::begin_burst(const plan_sptr& plan,
                               bool align,
                               std::int64_t input,
                               std::int64_t shift,
                               const channel_setting& setting,
                               bool new_plan)
{
    const bool was_silent = d_first_heard > d_written || (d_change && d_change->starts);
    d_time = timeline(plan, align, input, d_written);
    d_delay = mr_plan_delay(plan.get(), align);
    d_center_freq = setting.center_freq;
    d_shift = shift;
    d_change.reset();
    if (setting.on && was_silent && d_written > 0) {
        start(0);
    } else {
        d_first_heard = setting.on ? d_written : INT64_MAX;
        d_mapper.change_at_output(d_written, d_time, { d_center_freq }, input + shift);
        if (new_plan && d_written > 0)
            d_mapper.restate_time(d_written, d_time);
    }
    d_mapper.begin_burst(input);
}

void channel_tags::retune(std::int64_t output, double center_freq, std::int64_t shift)
{
    d_center_freq = center_freq;
    d_shift = shift;
    if (d_change && d_change->starts)
        start(output);
    else if (d_first_heard <= d_written)
        d_change = { d_time.first_output() + output, false };
}

void channel_tags::start(std::int64_t output)
{
    d_first_heard = d_time.first_output() + output;
    d_change = { d_first_heard, true };
}

void channel_tags::stop()
{
    d_first_heard = INT64_MAX;
    d_change.reset();
}

void channel_tags::show_tuning(std::int64_t output)
{
    const std::int64_t input = d_time.input_at(output) - std::int64_t(d_delay) + d_shift;
    // A channel that comes on has not changed, as far as its reader can tell.
    d_mapper.change_at_output(
        d_change->starts ? 0 : output, d_time, { d_center_freq }, input);
    if (d_change->starts)
        d_mapper.restate_all(output, d_time);
    d_change.reset();
}

void channel_tags::advance(std::int64_t position,
                           std::int64_t input_end,
                           std::int64_t burst_end,
                           bool last,
                           std::vector<tag_t>& tags)
{
    const std::int64_t earliest = d_written;
    d_written = d_time.first_output() + position;
    if (d_change && d_change->output < d_written) {
        d_mapper.place(d_time, input_end, burst_end, earliest, d_change->output);
        show_tuning(d_change->output);
    }
    d_mapper.place(d_time, input_end, burst_end, earliest, d_written);
    if (last && position > 0)
        d_mapper.place_rest(d_time, input_end, d_written - 1);
    if (last)
        d_mapper.drop_before(input_end);
    tags.clear();
    d_mapper.take(d_written, tags);
    const auto is_unheard = [this](const tag_t& tag) {
        return !gives_zeros && std::int64_t(tag.offset) < d_first_heard;
    };
    tags.erase(std::remove_if(tags.begin(), tags.end(), is_unheard), tags.end());
}

} // namespace gr::multirate
