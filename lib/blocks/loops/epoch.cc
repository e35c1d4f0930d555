/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/epoch.h"

#include <algorithm>

namespace gr::multirate {

epoch::epoch(const fixed_settings& fixed, resampler_control::contents setting)
    : d_tuned_side(fixed.tuned_side), d_align(fixed.align), d_setting(std::move(setting)),
      d_time(plan(false), d_align, 0, 0), d_hertz(quick().center_freq)
{
}

mr_stream* epoch::stream() const
{
    return (d_fine ? design()->fine_stream : design()->stream).get();
}

// A handle to the whole design, which the mailbox is the last to let go of.
plan_sptr epoch::plan(bool fine) const
{
    return { d_setting.design, (fine ? design()->fine_plan : design()->made.plan).get() };
}

tuning epoch::tuned() const
{
    const conversion& made = design()->made;
    tuning now = { 0, made.band_shift, made.band };
    if (!d_tuned_side)
        return now;
    const bool up = d_tuned_side == MR_SIDE_OUTPUT;
    const std::int64_t output = position(MR_SIDE_OUTPUT);
    now.input = d_time.input_at(output);
    now.hertz = up ? -hertz_at(output) : hertz_at(now.input);
    now.slope = (up ? -1 : 1) * quick().freq_slope / d_time.info().in_rate;
    return now;
}

// The samples of the tuned side in a second.
double epoch::tuned_rate() const
{
    return d_tuned_side == MR_SIDE_INPUT
               ? d_time.info().in_rate
               : d_time.info().out_rate * (1 + 1e-6 * quick().ppm);
}

double epoch::hertz_at(std::int64_t sample) const
{
    return d_hertz + quick().freq_slope * double(sample - d_anchor) / tuned_rate();
}

// Through which the oscillator turns, but for whole ones.
double epoch::cycles_between(std::int64_t from, std::int64_t to) const
{
    const double sign = d_tuned_side == MR_SIDE_INPUT ? -1 : 1;
    const double hertz =
        std::remainder((hertz_at(from) + hertz_at(to)) / 2, tuned_rate());
    return sign * hertz / tuned_rate() * double(to - from);
}

void epoch::tune()
{
    if (!d_tuned_side)
        return;
    const double rate = tuned_rate(), sign = d_tuned_side == MR_SIDE_INPUT ? -1 : 1;
    const double hertz = std::remainder(sign * hertz_at(position(*d_tuned_side)), rate);
    const double slope = sign * quick().freq_slope / rate / rate;
    call(mr_stream_sweep, stream(), *d_tuned_side, hertz / rate, slope);
}

void epoch::take_tuning(const quick_settings& next, std::int64_t sample)
{
    quick_settings& own = d_setting.quick;
    d_hertz = next.tunings == own.tunings ? hertz_at(sample) : next.center_freq;
    d_anchor = sample;
    own.center_freq = next.center_freq;
    own.freq_slope = next.freq_slope;
    own.tunings = next.tunings;
}

void epoch::take_quick(const quick_settings& next, std::int64_t sample)
{
    take_tuning(next, sample);
    d_setting.quick = next;
}

void epoch::inherit_sweep(const epoch& earlier, std::int64_t sample)
{
    const bool runs_on = quick().tunings == earlier.quick().tunings;
    d_hertz = runs_on ? earlier.hertz_at(sample) : quick().center_freq;
    d_anchor = sample;
}

void epoch::retune(const quick_settings& next)
{
    take_tuning(next, position(*d_tuned_side));
    tune();
}

void epoch::retune_again(const quick_settings& next, std::int64_t input)
{
    const double phase = phase_at(MR_SIDE_INPUT, input);
    take_tuning(next, input);
    mr_stream_replay(stream());
    tune();
    set_phase_at(MR_SIDE_INPUT, input, phase);
}

double epoch::phase_at(mr_side side, std::int64_t sample) const
{
    return mr_stream_phase(stream(), side) + cycles_between(position(side), sample);
}

void epoch::set_phase_at(mr_side side, std::int64_t sample, double phase)
{
    phase += cycles_between(sample, position(side));
    call(mr_stream_set_phase, stream(), side, phase - std::floor(phase));
}

mr_clock_info epoch::clock() const
{
    mr_clock_info clock;
    mr_stream_describe_clock(stream(), &clock, sizeof clock);
    return clock;
}

void epoch::set_clock(double time_offset)
{
    call(mr_stream_set_ppm, stream(), quick().ppm);
    call(mr_stream_set_time_offset, stream(), time_offset);
}

void epoch::follow_clock()
{
    if (!d_time.is_trimmed())
        return;
    const mr_clock_info now = clock();
    const std::int64_t output = position(MR_SIDE_OUTPUT);
    d_time.follow(output, now);
    d_glide_end = now.steady_count > size_t(INT64_MAX / 2)
                      ? INT64_MAX
                      : output + std::int64_t(now.steady_count);
}

// An upconverter's carrier keeps its frequency in hertz at the trimmed rate.
void epoch::trim(double ppm, double time_offset)
{
    const bool retunes = d_tuned_side == MR_SIDE_OUTPUT && ppm != quick().ppm;
    if (retunes)
        take_tuning(quick(), position(MR_SIDE_OUTPUT));
    d_setting.quick.ppm = ppm;
    d_setting.quick.time_offset = time_offset;
    set_clock(time_offset + d_offset_bias);
    follow_clock();
    if (retunes)
        tune();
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
    call(mr_stream_seek, stream(), output - d_time.origin(MR_SIDE_OUTPUT), &first);
}

void epoch::restart(std::int64_t input, std::int64_t output)
{
    d_fine = false;
    d_time = timeline(plan(false), d_align, input, output);
    d_offset_bias = 0;
    set_clock(quick().time_offset);
    seek(output);
    follow_clock();
    tune();
}

// A trimmed stream can start at any time. It takes over the offset that `current` has
// reached, and glides on from there.
void epoch::enter(const epoch& current, std::int64_t output)
{
    const timeline& old = current.d_time;
    const double old_rate = old.info().in_rate > 0 ? old.info().in_rate : 1;
    const double rate = d_time.info().in_rate > 0 ? d_time.info().in_rate : 1;
    const mr_clock_info before = current.clock();
    const double gliding =
        1 / (1 + 1e-6 * before.ppm) - 1 / (1 + 1e-6 * before.present_ppm);
    const double reached = before.present_time_offset - current.d_offset_bias +
                           gliding * double(output - current.position(MR_SIDE_OUTPUT)) *
                               double(old.decimation()) / double(old.interpolation()) /
                               old_rate;

    set_clock(reached);
    seek(output);
    const mr_clock_info after = clock();
    d_time.set_input_origin(old.input_at(output) - after.input);
    d_offset_bias = (after.fraction - old.fraction_at(output)) / rate;
    set_clock(reached + d_offset_bias);
    seek(output);
    set_clock(quick().time_offset + d_offset_bias);
    follow_clock();
}

void epoch::succeed(const epoch& current, std::int64_t output, std::int64_t oldest)
{
    const timeline& old = current.d_time;
    while (true) {
        // A causal filter's delay changes with it, so time steps wherever it takes over.
        const auto meeting = d_align ? old.meeting(plan(false), output) : output;
        output = meeting.value_or(output);
        d_fine = !meeting && design()->fine_plan;
        d_time = old.handed_to(plan(false), plan(d_fine), output);
        if (d_time.is_trimmed())
            enter(current, output);
        else
            seek(output);
        const std::int64_t missing = oldest - position(MR_SIDE_INPUT);
        if (missing <= 0)
            break;
        output = old.output_from(old.input_at(output) + missing);
    }
    if (!d_tuned_side)
        return;
    const std::int64_t input = old.input_at(output);
    inherit_sweep(current, d_tuned_side == MR_SIDE_INPUT ? input : output);
    tune();
    if (d_tuned_side == MR_SIDE_INPUT)
        set_phase_at(MR_SIDE_INPUT, input, current.phase_at(MR_SIDE_INPUT, input));
}

void epoch::take_over(const epoch& current)
{
    const std::int64_t output = d_time.first_output();
    if (d_tuned_side == MR_SIDE_OUTPUT)
        set_phase_at(MR_SIDE_OUTPUT, output, current.phase_at(MR_SIDE_OUTPUT, output));
}

counts epoch::process(const void* const* in,
                      std::int64_t count,
                      void* const* out,
                      std::int64_t room)
{
    if (room == 0) {
        const size_t yielding = mr_stream_input_count(stream(), 1);
        count = yielding == 0 ? 0 : std::int64_t(std::min(size_t(count), yielding - 1));
    }
    size_t consumed = 0, produced = 0;
    if (count > 0 || room > 0)
        call(mr_stream_process,
             stream(),
             in,
             size_t(count),
             (void*)out,
             size_t(room),
             &consumed,
             &produced);
    return { std::int64_t(consumed), std::int64_t(produced) };
}

std::int64_t epoch::flush(void* const* out, std::int64_t room)
{
    size_t produced = 0;
    call(mr_stream_flush, stream(), (void*)out, size_t(room), &produced);
    return std::int64_t(produced);
}

} // namespace gr::multirate
