/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/work/epoch.h"

#include <algorithm>

namespace gr::multirate {

epoch::epoch(const wiring& fixed, change made)
    : d_tuned_side(fixed.tuned_side), d_align(fixed.align), d_setting(std::move(made)),
      d_time(d_setting.next.plan, d_align, 0, 0)
{
    tune();
}

const std::vector<stream_ptr>& epoch::streams() const
{
    return d_fine ? d_setting.fine_streams : d_setting.streams;
}

tuning epoch::tuned() const
{
    const double sign = d_tuned_side == MR_SIDE_OUTPUT ? -1 : 1;
    const conversion& made = d_setting.next;
    return { sign * made.center_freq, made.band_shift, made.band };
}

// Of the oscillator, in cycles per sample of its side.
double epoch::frequency() const
{
    const double rate =
        d_tuned_side == MR_SIDE_INPUT ? d_time.info().in_rate : d_time.info().out_rate;
    return std::remainder(-tuned().hertz, rate) / rate;
}

void epoch::tune()
{
    if (!d_tuned_side)
        return;
    for (const stream_ptr& each : streams())
        call(mr_stream_tune, each.get(), *d_tuned_side, frequency());
}

void epoch::retune(double center_freq)
{
    d_setting.next.center_freq = center_freq;
    tune();
}

void epoch::retune_again(double center_freq, std::int64_t input)
{
    const double phase = phase_at(MR_SIDE_INPUT, input);
    d_setting.next.center_freq = center_freq;
    seek(position(MR_SIDE_OUTPUT));
    set_phase_at(MR_SIDE_INPUT, input, phase);
}

double epoch::phase_at(mr_side side, std::int64_t sample) const
{
    return mr_stream_phase(stream(), side) +
           frequency() * double(sample - position(side));
}

void epoch::set_phase_at(mr_side side, std::int64_t sample, double phase)
{
    phase += frequency() * double(position(side) - sample);
    for (const stream_ptr& each : streams())
        call(mr_stream_set_phase, each.get(), side, phase - std::floor(phase));
}

std::int64_t epoch::position(mr_side side) const
{
    return d_time.origin(side) + mr_stream_position(stream(), side);
}

std::int64_t epoch::ready(std::int64_t input_end) const
{
    const std::int64_t more = input_end - position(MR_SIDE_INPUT);
    return more < 0 ? 0 : std::int64_t(mr_stream_output_count(stream(), size_t(more)));
}

std::int64_t epoch::owed(std::int64_t input_end) const
{
    const std::int64_t more = input_end - position(MR_SIDE_INPUT);
    return more < 0 ? 0 : std::int64_t(mr_stream_flush_count(stream(), size_t(more)));
}

std::int64_t epoch::input_end_for(std::int64_t outputs) const
{
    const size_t more = mr_stream_input_count(stream(), size_t(outputs));
    return position(MR_SIDE_INPUT) + std::int64_t(std::min<size_t>(more, INT32_MAX));
}

std::int64_t epoch::first_input(std::int64_t output) const
{
    return d_time.origin(MR_SIDE_INPUT) +
           mr_stream_first_input(stream(), output - d_time.origin(MR_SIDE_OUTPUT));
}

std::int64_t epoch::first_output_with(std::int64_t output, std::int64_t oldest) const
{
    for (std::int64_t missing = 0; (missing = oldest - first_input(output)) > 0;)
        output = d_time.output_from(d_time.input_at(output) + missing);
    return output;
}

void epoch::seek(std::int64_t output)
{
    std::int64_t first = 0;
    for (const stream_ptr& each : streams())
        call(mr_stream_seek, each.get(), output - d_time.origin(MR_SIDE_OUTPUT), &first);
    tune();
}

void epoch::restart(std::int64_t input, std::int64_t output)
{
    d_fine = false;
    d_time = timeline(d_setting.next.plan, d_align, input, output);
    seek(output);
}

void epoch::succeed(const epoch& current, std::int64_t output, std::int64_t oldest)
{
    const timeline& old = current.d_time;
    const plan_sptr& plan = d_setting.next.plan;
    while (true) {
        // A causal filter's delay changes with it, so time steps wherever it takes over.
        const auto meeting = d_align ? old.meeting(plan, output) : output;
        output = meeting.value_or(output);
        d_fine = !meeting && d_setting.fine_plan;
        d_time = old.handed_to(plan, d_fine ? d_setting.fine_plan : plan, output);
        const std::int64_t missing = oldest - first_input(output);
        if (missing <= 0)
            break;
        output = old.output_from(old.input_at(output) + missing);
    }
    seek(output);
    if (d_tuned_side == MR_SIDE_INPUT) {
        const std::int64_t input = old.input_at(output);
        set_phase_at(MR_SIDE_INPUT, input, current.phase_at(MR_SIDE_INPUT, input));
    }
}

void epoch::take_over(const epoch& current)
{
    const std::int64_t output = d_time.first_output();
    if (d_tuned_side == MR_SIDE_OUTPUT)
        set_phase_at(MR_SIDE_OUTPUT, output, current.phase_at(MR_SIDE_OUTPUT, output));
}

counts epoch::process(in_lanes in, std::int64_t count, out_lanes out, std::int64_t room)
{
    if (room == 0) {
        const size_t yielding = mr_stream_input_count(stream(), 1);
        count = yielding == 0 ? 0 : std::int64_t(std::min(size_t(count), yielding - 1));
    }
    size_t consumed = 0, produced = 0;
    for (size_t k = 0; k < streams().size() && (count > 0 || room > 0); k++)
        call(mr_stream_process,
             streams()[k].get(),
             in[k],
             size_t(count),
             out[k],
             size_t(room),
             &consumed,
             &produced);
    return { std::int64_t(consumed), std::int64_t(produced) };
}

std::int64_t epoch::flush(out_lanes out, std::int64_t room)
{
    size_t produced = 0;
    for (size_t k = 0; k < streams().size(); k++)
        call(mr_stream_flush, streams()[k].get(), out[k], size_t(room), &produced);
    return std::int64_t(produced);
}

} // namespace gr::multirate
