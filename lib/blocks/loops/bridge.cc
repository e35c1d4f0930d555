/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/bridge.h"

#include "blocks/scheduler/graph.h"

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
      d_steering(make_steering(0))
{
}

bridge_loop::steering_ptr bridge_loop::make_steering(double sink_buffer) const
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.latency = *d_control.parts.fixed.latency;
    options.max_ppm = d_plan.max_ppm;
    options.sink_buffer = sink_buffer;
    mr_steering* made = nullptr;
    call(mr_steering_create, &options, &made);
    return { made, mr_steering_destroy };
}

// Only a sound card is sure to stop taking silence. A file would get all that is tried.
void bridge_loop::resume()
{
    resampler_loop::resume();
    const double sink_buffer = feeds_sound_card(d_io.block) ? largest_audio_buffer : 0;
    if (std::exchange(d_sink_buffer, sink_buffer) != sink_buffer)
        d_steering = make_steering(sink_buffer);
    mr_steering_restart(d_steering.get());
    d_taken = 0;
    d_silence = d_surplus = 0;
    d_playing = false;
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

// Of several readers, the one with the clock is the one that lags.
mr_steering_reading bridge_loop::read_queue(std::int64_t offered)
{
    const std::uint64_t written = d_io.block.nitems_written(0);
    std::uint64_t taken = written;
    std::uint64_t room = UINT64_MAX;
    for (const outlet& out : d_io.out) {
        const output_state state = out.look();
        taken = std::min(taken, state.taken);
        room = std::min(room, std::uint64_t(state.size));
    }
    d_taken = std::max(d_taken, taken);
    const std::uint64_t unread = written - d_taken;

    const double rate = d_plan.out_rate;
    const double input = backlog(offered) / time().info().in_rate;
    return { sizeof(mr_steering_reading),
             seconds_now(),
             double(d_taken) / rate,
             double(unread) / rate,
             input + double(d_silence - d_surplus) / rate,
             unread > room - room / 8 };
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

    const std::int64_t slip = std::llround(advice.slip * d_plan.out_rate);
    (slip > 0 ? d_silence : d_surplus) += std::abs(slip);
    if (slip == 0 || !d_playing)
        return;
    tag_t tag;
    tag.key = keys().multirate_slip;
    tag.value = pmt::from_long(slip);
    for (outlet& out : d_io.out)
        out.add(tag, 0);
    d_time_stepped = true;
}

void bridge_loop::report_missing_clock()
{
    if (!lacks_clock(d_advice.state) || std::exchange(d_reported, true))
        return;
    d_warn(d_advice.state == MR_STEERING_NO_SINK_CLOCK
               ? "there is no clock downstream, so the ratio stays nominal. The bridge "
                 "must stand right before the sink, and latency must be longer than any "
                 "buffer that the sink has of its own"
               : "there is no clock upstream, so the ratio stays nominal, and the sink "
                 "sets the pace");
}

// The sink's moves must be timed, and the scheduler does not wake a block for them.
void bridge_loop::forecast(int, gr_vector_int& required)
{
    const int wanted = inputs_for_batch(d_io.block.output_multiple());
    while (!may_work(wanted)) {
    }
    d_io.ask_each(d_silence > 0 ? 0 : wanted, required);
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
    for (const outlet& out : d_io.out)
        done |= out.look().marked_done;
    follow_advice(read_queue(offered));
    if (d_silence > 0)
        return true;
    if (d_advice.state == MR_STEERING_PRIMING && offered > 0) {
        d_io.sleep(1);
        return false;
    }
    return offered >= wanted || done || d_io.wait_for_input(4);
}

outcome bridge_loop::work()
{
    std::int64_t room = look_at_input();
    const std::int64_t silence = std::min(d_silence, room);
    for (outlet& out : d_io.out)
        out.write_zeros(silence);
    d_silence -= silence;
    room -= silence;
    if (silence > 0 && (d_advice.state == MR_STEERING_PRIMING || room == 0))
        return outcome::busy;

    if (d_surplus == 0 && std::exchange(d_time_stepped, false))
        restate_time();
    const outcome reason = convert(d_surplus > 0 ? std::min(room, d_surplus) : room);
    // The surplus is made and not given, so that the filters and the time run on.
    const std::int64_t made = d_io.out[0].filled() - silence;
    const std::int64_t dropped = std::min(made, d_surplus);
    for (size_t k = 0; dropped > 0 && k < d_io.out.size(); k++)
        d_io.out[k].discard(dropped);
    d_surplus -= dropped;
    d_playing |= made > dropped;
    return reason;
}

} // namespace gr::multirate
