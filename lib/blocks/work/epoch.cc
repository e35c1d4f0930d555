/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/work/epoch.h"

#include <algorithm>

namespace gr::multirate {

epoch::epoch(const wiring& fixed, change made)
    : d_tuned_side(fixed.tuned_side), d_align(fixed.align),
      d_conversion(std::move(made.next)), d_stream(std::move(made.stream)),
      d_time(d_conversion.plan, d_align, 0, 0)
{
    tune();
}

tuning epoch::tuned() const
{
    const double sign = d_tuned_side == MR_SIDE_OUTPUT ? -1 : 1;
    return { sign * d_conversion.center_freq,
             d_conversion.band_shift,
             d_conversion.band };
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
    if (d_tuned_side)
        call(mr_stream_tune, d_stream.get(), *d_tuned_side, frequency());
}

void epoch::retune(double center_freq)
{
    d_conversion.center_freq = center_freq;
    tune();
}

std::int64_t epoch::position(mr_side side) const
{
    return d_time.origin(side) + mr_stream_position(d_stream.get(), side);
}

std::int64_t epoch::ready(std::int64_t input_end) const
{
    const std::int64_t more = input_end - position(MR_SIDE_INPUT);
    return more < 0 ? 0
                    : std::int64_t(mr_stream_output_count(d_stream.get(), size_t(more)));
}

std::int64_t epoch::owed(std::int64_t input_end) const
{
    const std::int64_t more = input_end - position(MR_SIDE_INPUT);
    return more < 0 ? 0
                    : std::int64_t(mr_stream_flush_count(d_stream.get(), size_t(more)));
}

void epoch::restart(std::int64_t input, std::int64_t output)
{
    mr_stream_reset(d_stream.get());
    d_time = timeline(d_conversion.plan, d_align, input, output);
}

void epoch::succeed(const epoch& current, std::int64_t output, std::int64_t oldest)
{
    while (true) {
        d_time = current.d_time.handed_to(d_conversion.plan, output);
        std::int64_t first_input = 0;
        call(mr_stream_seek,
             d_stream.get(),
             output - d_time.origin(MR_SIDE_OUTPUT),
             &first_input);
        const std::int64_t missing = oldest - position(MR_SIDE_INPUT);
        if (missing <= 0)
            break;
        output = current.d_time.output_from(current.d_time.input_at(output) + missing);
    }
    if (d_tuned_side == MR_SIDE_INPUT)
        continue_phase(current, MR_SIDE_INPUT, current.d_time.input_at(output));
}

void epoch::take_over(const epoch& current)
{
    if (d_tuned_side == MR_SIDE_OUTPUT)
        continue_phase(current, MR_SIDE_OUTPUT, d_time.first_output());
}

// Makes the two oscillators agree at the sample `meeting`.
void epoch::continue_phase(const epoch& current, mr_side side, std::int64_t meeting)
{
    const double phase = mr_stream_phase(current.d_stream.get(), side) +
                         current.frequency() * double(meeting - current.position(side)) +
                         frequency() * double(position(side) - meeting);
    call(mr_stream_set_phase, d_stream.get(), side, phase - std::floor(phase));
}

counts epoch::process(const char* in, std::int64_t count, char* out, std::int64_t room)
{
    if (room == 0) {
        const size_t yielding = mr_stream_input_count(d_stream.get(), 1);
        count = yielding == 0 ? 0 : std::int64_t(std::min(size_t(count), yielding - 1));
    }
    size_t consumed = 0, produced = 0;
    if (count > 0 || room > 0)
        call(mr_stream_process,
             d_stream.get(),
             in,
             size_t(count),
             out,
             size_t(room),
             &consumed,
             &produced);
    return { std::int64_t(consumed), std::int64_t(produced) };
}

std::int64_t epoch::flush(char* out, std::int64_t room)
{
    size_t produced = 0;
    call(mr_stream_flush, d_stream.get(), out, size_t(room), &produced);
    return std::int64_t(produced);
}

} // namespace gr::multirate
