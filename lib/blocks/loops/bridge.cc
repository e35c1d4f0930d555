/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/bridge.h"

#include "blocks/loops/bridge_warnings.h"

#include <algorithm>
#include <chrono>
#include <climits>
#include <utility>

namespace gr::multirate {
namespace {

// Seconds. GNU Radio's ALSA sink has a buffer of 0.32 by default.
constexpr double largest_audio_buffer = 1;
// Seconds for which a clock must be missing before the user is told.
constexpr double doubt = 2;

double seconds_now()
{
    const auto since = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since).count();
}

bool lacks_clock(mr_steering_state state)
{
    return state == MR_STEERING_NO_SINK_CLOCK || state == MR_STEERING_NO_SOURCE_CLOCK;
}

} // namespace

bridge_loop::bridge_loop(ports& io, resampler_control& setting, const logger_ptr& log)
    : resampler_loop(io, setting, log), d_plan(time().info()),
      d_sink_buffer(setting.parts.fixed.sink_buffer.value_or(0)),
      d_steering(make_steering())
{
}

bridge_loop::steering_ptr bridge_loop::make_steering() const
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.latency = *d_control.parts.fixed.latency;
    options.max_ppm = d_plan.max_ppm;
    options.sink_buffer = d_sink_buffer;
    options.sink_period = d_sink_period;
    mr_steering* made = nullptr;
    call(mr_steering_create, &options, &made);
    return { made, mr_steering_destroy };
}

// Only a sound card is sure to stop taking silence. A file would get all that is tried.
void bridge_loop::resume()
{
    resampler_loop::resume();
    d_queue = sink_queue(d_io.block);
    if (d_queue.hides_jack() && !std::exchange(d_reported_clock, true))
        d_warn(hidden_jack_warning(d_queue));
    double sink_buffer = d_control.parts.fixed.sink_buffer.value_or(0);
    if (d_queue.ends_in_sound_card())
        sink_buffer = std::max({ sink_buffer,
                                 largest_audio_buffer,
                                 double(d_queue.card_items()) / d_plan.out_rate });
    const double sink_period = double(d_queue.card_period()) / d_plan.out_rate;
    if (sink_buffer != d_sink_buffer || sink_period != d_sink_period) {
        d_sink_buffer = sink_buffer;
        d_sink_period = sink_period;
        d_steering = make_steering();
    }
    mr_steering_restart(d_steering.get());
    d_taken = 0;
    d_silence = d_surplus = d_withheld = 0;
    d_playing = d_finished = false;
}

void bridge_loop::pause(bool ended)
{
    resampler_loop::pause(ended);
    report_missing_clock();
}

mr_steering_advice bridge_loop::status() const
{
    const std::lock_guard guard(d_mutex);
    return d_advice;
}

mr_steering_reading bridge_loop::read_queue(std::int64_t offered)
{
    const std::uint64_t written = d_io.block.nitems_written(0);
    d_taken = std::max(d_taken, std::min(d_queue.taken(), written));
    bool full = false;
    d_has_room = true;
    for (const outlet& out : d_io.out) {
        const output_state state = out.look();
        const std::int64_t used = std::int64_t(state.written - state.taken) + d_withheld;
        full |= used > state.size - state.size / 8;
        d_has_room &= d_withheld == 0 || state.space > d_withheld;
    }

    const double rate = d_plan.out_rate;
    const double input = backlog(offered) / time().info().in_rate;
    return { sizeof(mr_steering_reading),
             seconds_now(),
             double(d_taken) / rate,
             (double(written - d_taken) + double(d_withheld)) / rate,
             input + double(d_silence - d_surplus) / rate,
             full };
}

void bridge_loop::follow_advice(const mr_steering_reading& reading)
{
    mr_steering_advice advice;
    call(mr_steering_update, d_steering.get(), &reading, &advice, sizeof advice);
    if (advice.ppm != d_advice.ppm)
        d_control.box.post(
            nullptr, [&](quick_settings& quick, const auto&) { quick.ppm = advice.ppm; });
    {
        const std::lock_guard guard(d_mutex);
        d_advice = advice;
    }
    if (!lacks_clock(advice.state))
        d_clocked_time = reading.time;
    else if (reading.time > d_clocked_time + doubt)
        report_missing_clock();
    report_fault();

    const std::int64_t slip = std::llround(advice.slip * d_plan.out_rate);
    (slip > 0 ? d_silence : d_surplus) += std::abs(slip);
    if (slip == 0 || !d_playing)
        return;
    tag_t tag;
    tag.offset = std::uint64_t(d_withheld);
    tag.key = keys().multirate_slip;
    tag.value = pmt::from_long(slip);
    for (outlet& out : d_io.out)
        out.add(tag, 0);
    d_time_stepped = true;
}

void bridge_loop::report_missing_clock()
{
    if (lacks_clock(d_advice.state) && !std::exchange(d_reported_clock, true))
        d_warn(missing_clock_warning(
            d_advice.state, d_queue, d_control.parts.fixed.sink_buffer));
}

void bridge_loop::report_fault()
{
    double cure = 0;
    const mr_steering_fault fault = mr_steering_diagnose(d_steering.get(), &cure);
    if (fault == MR_STEERING_LATENCY_TOO_SHORT &&
        !std::exchange(d_reported_latency, true))
        d_warn(latency_warning(*d_control.parts.fixed.latency, cure));
    if (fault == MR_STEERING_MAX_PPM_TOO_SMALL &&
        !std::exchange(d_reported_max_ppm, true))
        d_warn(max_ppm_warning(d_plan.max_ppm, d_advice.estimate, cure));
}

// The outputs that the sink may be shown now.
std::int64_t bridge_loop::releasable() const
{
    const auto unread = std::int64_t(d_io.block.nitems_written(0) - d_taken);
    return d_queue.most_unread() > 0 ? d_queue.most_unread() - unread : INT64_MAX;
}

// The sink's moves must be timed, and the scheduler does not wake a block for them.
void bridge_loop::forecast(int, gr_vector_int& required)
{
    const int wanted = inputs_for_batch(d_io.block.output_multiple());
    while (!may_work(wanted)) {
    }
    d_io.ask_each(d_silence > 0 || d_withheld > 0 ? 0 : wanted, required);
}

// Takes one reading, and waits a moment unless there is work.
bool bridge_loop::may_work(int wanted)
{
    std::int64_t offered = INT_MAX;
    bool done = false;
    for (const inlet& in : d_io.in) {
        const input_state state = in.look();
        offered = std::min(offered, state.available);
        done |= state.final;
    }
    bool is_unheard = false;
    for (const outlet& out : d_io.out)
        is_unheard |= out.look().marked_done;
    follow_advice(read_queue(offered));
    if (d_withheld > 0 && (releasable() > 0 || is_unheard))
        return true;
    const bool can_fill = d_has_room && !d_finished;
    if (d_silence > 0 && can_fill)
        return true;
    const bool must_wait =
        !can_fill || (d_advice.state == MR_STEERING_PRIMING && offered > 0);
    if (!must_wait && (offered >= wanted || done || is_unheard))
        return true;
    if (!must_wait && d_withheld == 0)
        return d_io.wait_for_input(4);
    d_io.sleep(1);
    return false;
}

outcome bridge_loop::work()
{
    if (d_queue.most_unread() == 0)
        return fill();
    const std::int64_t room = d_io.out[0].room();
    std::int64_t space = room + d_withheld;
    bool is_unheard = false;
    for (const outlet& out : d_io.out) {
        const output_state state = out.look();
        space = std::min(space, state.space);
        is_unheard |= state.marked_done;
    }
    for (outlet& out : d_io.out) {
        out.set_room(space);
        out.advance(d_withheld);
    }
    const outcome reason = d_finished || space == d_withheld ? outcome::busy : fill();
    d_finished |= reason == outcome::finished;

    const std::int64_t filled = d_io.out[0].filled();
    d_withheld = filled - std::min({ filled, room, releasable() });
    for (outlet& out : d_io.out)
        out.advance(-d_withheld);
    if (is_unheard || (d_finished && d_withheld == 0))
        return outcome::finished;
    return d_finished || d_withheld > 0 ? outcome::busy : reason;
}

// Writes the silence that is owed, and then the signal.
outcome bridge_loop::fill()
{
    std::int64_t room = look_at_input();
    const std::int64_t silence = std::min(d_silence, room);
    for (outlet& out : d_io.out)
        out.write_zeros(silence);
    d_silence -= silence;
    room -= silence;
    const std::int64_t before = d_io.out[0].filled();
    if (before > 0 && (d_advice.state == MR_STEERING_PRIMING || room <= 0))
        return outcome::busy;

    if (d_surplus == 0 && std::exchange(d_time_stepped, false))
        restate_time();
    const outcome reason = convert(d_surplus > 0 ? std::min(room, d_surplus) : room);
    // The surplus is made and not given, so that the filters and the time run on.
    const std::int64_t made = d_io.out[0].filled() - before;
    const std::int64_t dropped = std::min(made, d_surplus);
    for (size_t k = 0; dropped > 0 && k < d_io.out.size(); k++)
        d_io.out[k].discard(dropped);
    d_surplus -= dropped;
    d_playing |= made > dropped;
    return reason;
}

} // namespace gr::multirate
