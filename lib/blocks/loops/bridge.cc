/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/bridge.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>
#include <chrono>
#include <climits>
#include <cstring>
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

template <class Visit>
void for_each_reader(gr::block& block, Visit visit)
{
    for (int port = 0; port < block.detail()->noutputs(); port++) {
        buffer& output = *block.detail()->output(unsigned(port));
        const gr::thread::scoped_lock guard(*output.mutex());
        for (size_t k = 0; k < output.nreaders(); k++)
            visit(output, *output.reader(k));
    }
}

struct inputs {
    int count = INT_MAX; // On the port that has the fewest.
    bool done = false;
};

inputs look_upstream(gr::block& block)
{
    inputs found;
    for (int port = 0; port < block.detail()->ninputs(); port++) {
        buffer_reader& reader = *block.detail()->input(unsigned(port));
        const gr::thread::scoped_lock guard(*reader.mutex());
        found.count = std::min(found.count, reader.items_available());
        found.done |= reader.done();
    }
    return found;
}

bool sink_is_done(gr::block& block)
{
    bool done = false;
    for_each_reader(block,
                    [&](buffer& output, buffer_reader&) { done |= output.done(); });
    return done;
}

bool lacks_clock(mr_steering_state state)
{
    return state == MR_STEERING_NO_SINK_CLOCK || state == MR_STEERING_NO_SOURCE_CLOCK;
}

} // namespace

bridge::bridge(gr::block& block, const wiring& fixed, control& setting, reporter warn)
    : d_block(block), d_fixed(fixed), d_control(setting), d_warn(std::move(warn)),
      d_plan(describe(setting.latest().plan)), d_loop(make_loop(0)),
      d_waiting(fixed.streams)
{
}

bridge::loop_ptr bridge::make_loop(double sink_buffer) const
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.latency = *d_fixed.latency;
    options.max_ppm = d_plan.max_ppm;
    options.sink_buffer = sink_buffer;
    mr_steering* loop = nullptr;
    call(mr_steering_create, &options, &loop);
    return { loop, mr_steering_destroy };
}

// A source is known to have no clock when it has filled this.
double bridge::request_room() const
{
    const double items = (2 * *d_fixed.latency + 1) * d_plan.out_rate;
    for (int port = 0; port < int(d_fixed.streams); port++)
        d_block.set_min_output_buffer(port, long(std::min(items, 0x1p27)));
    return *d_fixed.latency / 2;
}

// Only a sound card is sure to stop taking silence. A file would get all that is tried.
void bridge::start()
{
    double sink_buffer = 0;
    for_each_reader(d_block, [&](buffer&, buffer_reader& reader) {
        if (reader.link()->name().rfind("audio_", 0) == 0)
            sink_buffer = largest_audio_buffer;
    });
    if (std::exchange(d_sink_buffer, sink_buffer) != sink_buffer)
        d_loop = make_loop(sink_buffer);
    mr_steering_restart(d_loop.get());
    d_taken = 0;
    d_silence = d_surplus = 0;
    d_playing = false;
}

void bridge::stop() { report_missing_clock(); }

mr_steering_advice bridge::status() const
{
    const std::lock_guard guard(d_mutex);
    return d_advice;
}

// Of several readers, the one with the clock is the one that lags.
mr_steering_reading bridge::read_queue(const work_loop& samples, std::int64_t offered)
{
    const std::uint64_t written = d_block.nitems_written(0);
    std::uint64_t taken = written;
    std::uint64_t room = UINT64_MAX;
    for_each_reader(d_block, [&](buffer& output, buffer_reader& reader) {
        taken = std::min(taken, reader.nitems_read());
        room = std::min<std::uint64_t>(room, output.bufsize());
    });
    d_taken = std::max(d_taken, taken);
    const std::uint64_t unread = written - d_taken;

    const double rate = d_plan.out_rate;
    const double input = samples.backlog(offered) / samples.time().info().in_rate;
    return { sizeof(mr_steering_reading),
             seconds_now(),
             double(d_taken) / rate,
             double(unread) / rate,
             input + double(d_silence - d_surplus) / rate,
             unread > room - room / 8 };
}

void bridge::follow_advice(const mr_steering_reading& reading)
{
    mr_steering_advice advice;
    call(mr_steering_update, d_loop.get(), &reading, &advice, sizeof advice);
    if (advice.ppm != d_advice.ppm)
        d_control.trim(advice.ppm);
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
    tag.key = pmt::intern("multirate_slip");
    tag.value = pmt::from_long(slip);
    for (std::vector<tag_t>& waiting : d_waiting)
        waiting.push_back(tag);
    d_time_stepped = true;
}

void bridge::report_missing_clock()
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

int bridge::watch(const work_loop& samples, int wanted)
{
    while (true) {
        const inputs found = look_upstream(d_block);
        follow_advice(read_queue(samples, found.count));
        if (d_silence > 0)
            return 0;
        if (d_advice.state == MR_STEERING_PRIMING && found.count > 0)
            wait(1, false);
        else if (found.count >= wanted || found.done || sink_is_done(d_block) ||
                 wait(4, true))
            return wanted;
    }
}

counts bridge::work(work_loop& samples, work_buffers buffers, tag_lists& tags)
{
    const std::uint64_t first = buffers.out_offset;
    const std::int64_t silence = write_silence(buffers);
    counts done;
    if (silence > 0 && (d_advice.state == MR_STEERING_PRIMING || buffers.room == 0)) {
        samples.look_at(buffers, tags);
    } else if (d_surplus > 0) {
        done = drop(samples, buffers, tags);
    } else {
        if (std::exchange(d_time_stepped, false))
            samples.restate_time();
        done = samples.work(buffers, tags);
        d_playing |= done.produced > 0;
    }
    done.produced += silence;
    if (done.produced > 0)
        add_waiting_tags(first, tags);
    return done;
}

std::int64_t bridge::write_silence(work_buffers& buffers)
{
    const std::int64_t count = std::min(d_silence, buffers.room);
    const size_t bytes = size_t(count) * item_size(d_fixed.out_format);
    for (size_t k = 0; k < d_fixed.streams; k++)
        std::memset(buffers.out[k], 0, bytes);
    buffers.out.offset += bytes;
    buffers.out_offset += std::uint64_t(count);
    buffers.room -= count;
    d_silence -= count;
    return count;
}

// The outputs are made and not given, so that the filters and the time run on. Their
// tags go to the next output, but for rx_time, which is stated anew there.
counts bridge::drop(work_loop& samples, work_buffers buffers, tag_lists& tags)
{
    static const pmt::pmt_t rx_time = pmt::intern("rx_time");
    buffers.room = std::min(buffers.room, d_surplus);
    const counts done = samples.work(buffers, tags);
    d_surplus -= done.produced;
    for (size_t k = 0; k < tags.size(); k++) {
        std::copy_if(tags[k].begin(),
                     tags[k].end(),
                     std::back_inserter(d_waiting[k]),
                     [](const tag_t& tag) { return tag.key != rx_time; });
        tags[k].clear();
    }
    return { done.consumed, 0 };
}

void bridge::add_waiting_tags(std::uint64_t offset, tag_lists& tags)
{
    for (size_t k = 0; k < tags.size(); k++) {
        for (tag_t& tag : d_waiting[k])
            tag.offset = offset;
        tags[k].insert(tags[k].begin(), d_waiting[k].begin(), d_waiting[k].end());
        d_waiting[k].clear();
    }
}

// As the scheduler waits, so that it can be interrupted. True if input or a message came.
bool bridge::wait(int milliseconds, bool for_news) const
{
    tpb_detail& signals = d_block.detail()->d_tpb;
    gr::thread::scoped_lock guard(signals.mutex);
    return signals.input_cond.timed_wait(
        guard, boost::posix_time::milliseconds(milliseconds), [&] {
            return for_news && signals.input_changed;
        });
}

} // namespace gr::multirate
