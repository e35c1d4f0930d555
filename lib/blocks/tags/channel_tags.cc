/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/channel_tags.h"

#include <algorithm>
#include <utility>

namespace gr::multirate {

void channel_tags::begin_burst(const plan_sptr& plan,
                               bool align,
                               std::int64_t input,
                               std::int64_t shift,
                               const tuning& line,
                               bool on,
                               bool new_plan)
{
    const bool was_silent = d_first_heard > d_written || (d_change && d_change->starts);
    const bool sweeps_on = line.slope != 0 && line == d_line && !d_change && !new_plan;
    const double delay = mr_plan_delay(plan.get(), align);
    const bool time_steps = new_plan || delay != d_delay;
    d_time = timeline(plan, align, input, d_written);
    d_delay = delay;
    d_align = align;
    d_next_plan = nullptr;
    d_line = line;
    d_shift = shift;
    d_change.reset();
    if (on && was_silent && d_written > 0) {
        start(0);
    } else {
        d_first_heard = on ? d_written : INT64_MAX;
        if (!sweeps_on)
            d_mapper.change_at_output(
                d_written, d_time, at_output(line, d_written), input + shift);
        if (time_steps && d_written > 0)
            d_mapper.restate_time(d_written, d_time);
    }
    d_mapper.begin_burst(input);
}

void channel_tags::change(std::int64_t output,
                          const plan_sptr& plan,
                          const tuning& line,
                          std::int64_t shift)
{
    d_next_plan = plan;
    d_line = line;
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

tuning channel_tags::at_output(tuning line, std::int64_t output) const
{
    const std::int64_t input = d_time.input_at(output);
    line.hertz = line.hertz_at(input) + line.slope * d_time.lag(input, output);
    line.input = input;
    return line;
}

// Returns whether the signal's time steps, as it does with another delay.
bool channel_tags::take_plan()
{
    if (!d_next_plan)
        return false;
    const double delay = mr_plan_delay(d_next_plan.get(), d_align);
    d_time = timeline(
        d_next_plan, d_align, d_time.origin(MR_SIDE_INPUT), d_time.first_output());
    d_next_plan = nullptr;
    return std::exchange(d_delay, delay) != delay;
}

void channel_tags::show_change(std::int64_t output)
{
    const bool time_steps = take_plan();
    const std::int64_t input = d_time.input_at(output) - std::int64_t(d_delay) + d_shift;
    // A channel that comes on has not changed, as far as its reader can tell.
    d_mapper.change_at_output(
        d_change->starts ? 0 : output, d_time, at_output(d_line, output), input);
    if (d_change->starts)
        d_mapper.restate_all(output, d_time);
    else if (time_steps)
        d_mapper.restate_time(output, d_time);
    d_change.reset();
}

void channel_tags::advance(std::int64_t position,
                           std::int64_t input_end,
                           std::int64_t burst_end,
                           bool last,
                           std::vector<tag_t>& tags)
{
    std::int64_t earliest = d_written;
    d_written = d_time.first_output() + position;
    if (d_change && d_change->output < d_written) {
        d_mapper.place(d_time, input_end, burst_end, earliest, d_change->output);
        earliest = std::max(earliest, d_change->output);
        show_change(d_change->output);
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
