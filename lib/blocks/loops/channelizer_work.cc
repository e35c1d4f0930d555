/* SPDX-License-Identifier: GPL-3.0-or-later */

// A channelizer's work: one input, and outputs that each go at their own pace.

#include "blocks/loops/bank_work.h"
#include "blocks/loops/vector_port.h"
#include "blocks/scheduler/stall.h"
#include "blocks/tags/channel_tags.h"

#include <algorithm>
#include <utility>

namespace gr::multirate {
namespace {

class channelizer_work : public bank_work
{
public:
    channelizer_work(gr::block& block,
                     const bank_wiring& fixed,
                     bank_control& control,
                     const reporter& warn);

    void resume() override;
    void abandon_burst() override;
    void forecast(gr_vector_int& required) override;
    int work(int room,
             const gr_vector_int& counts,
             const gr_vector_const_void_star& inputs,
             const gr_vector_void_star& outputs) override;

private:
    bool is_on(size_t port) const { return d_fixed.vector || d_wanted[port].on; }
    std::int64_t position(size_t k) const
    {
        return mr_bank_position(d_bank.get(), k, MR_SIDE_OUTPUT);
    }
    std::int64_t burst_end() const;
    std::optional<std::int64_t> find_room(int offered) const;
    void wait_for_room() const;

    bool step(std::int64_t room);
    void begin_burst();
    void change_channel(size_t k);
    bool convert(size_t room);
    bool send_tags(const bank_outlet& out, bool last);

    gr::block& d_block;
    const bank_wiring d_fixed;
    bank_control& d_control;
    const reporter d_warn;
    bank_inlet d_in;
    std::vector<bank_outlet> d_outs;
    std::vector<channel_tags> d_tags; // By port. A vector's are those of no tuning.
    framer d_framer;
    stall_watch d_stall;

    bank_ptr d_bank;
    bank_ptr d_next_bank;
    std::vector<channel_setting> d_wanted;
    std::vector<channel_setting> d_running;
    bool d_unsettled = true; // Whether those two may differ.
    // The output of the burst that each channel's last retune shows in, or -1.
    std::vector<std::int64_t> d_shows_at;

    bool d_in_burst = false;
    bool d_flushing = false;
    bool d_has_output = false; // Whether work() may give more without input.

    std::optional<vector_port> d_vector;
    std::vector<float*> d_pointers;
    std::vector<size_t> d_produced;
    std::vector<tag_t> d_placed;
};

channelizer_work::channelizer_work(gr::block& block,
                                   const bank_wiring& fixed,
                                   bank_control& control,
                                   const reporter& warn)
    : d_block(block), d_fixed(fixed), d_control(control), d_warn(warn), d_in(block, 0),
      d_framer("", warn), d_shows_at(fixed.channels), d_pointers(fixed.channels),
      d_produced(fixed.channels)
{
    if (fixed.vector)
        d_vector.emplace(fixed.channels);
    for (unsigned port = 0; port < fixed.narrow_ports(); port++) {
        d_outs.emplace_back(block, port);
        // What one port has to say of the input's tags, all would say.
        d_tags.emplace_back(port == 0 ? warn : [](const std::string&) {});
    }
}

void channelizer_work::resume()
{
    d_in.reader.restart();
    d_stall.restart();
    d_framer.forget_from(d_in.consumed);
    for (channel_tags& tags : d_tags)
        tags.mapper().forget_from(d_in.consumed);
}

void channelizer_work::abandon_burst()
{
    d_framer.forget_from(0);
    for (size_t port = 0; port < d_outs.size(); port++) {
        d_tags[port].mapper().clear();
        d_outs[port].held.clear();
    }
    d_in_burst = d_flushing = d_has_output = false;
}

// There is no flush hook: only by asking for no input is a block called after its end.
void channelizer_work::forecast(gr_vector_int& required)
{
    required[0] = d_has_output || marked_done(*d_block.detail()->input(0)) ? 0 : 1;
    if (required[0] > 0) {
        if (const std::optional<std::string> stall = d_stall.check(d_block))
            d_warn(*stall);
    }
}

// The scheduler stops calling a block once any of its buffers is full, even that of a
// channel that is then switched off. So each is left an item short of full, and the block
// waits by itself. There is no room at all once the readers that matter have finished.
std::optional<std::int64_t> channelizer_work::find_room(int offered) const
{
    std::int64_t room = INT_MAX;
    std::int64_t least_space = INT_MAX;
    bool all_done = true;
    for (unsigned port = 0; port < d_outs.size(); port++) {
        const buffer_sptr buffer = d_block.detail()->output(port);
        const gr::thread::scoped_lock guard(*buffer->mutex());
        const std::int64_t space = buffer->space_available();
        const std::int64_t own = space - 1 - std::int64_t(!d_outs[port].held.empty());
        least_space = std::min(least_space, space);
        all_done &= buffer->done();
        if (is_on(port) && own <= 0 && buffer->done())
            return std::nullopt;
        if (is_on(port))
            room = std::min(room, std::max<std::int64_t>(own, 0));
    }
    if (all_done)
        return std::nullopt;
    return least_space > offered ? std::min<std::int64_t>(room, offered) : room;
}

void channelizer_work::wait_for_room() const
{
    tpb_detail& signals = d_block.detail()->d_tpb;
    gr::thread::scoped_lock guard(signals.mutex);
    if (!signals.output_changed)
        signals.output_cond.timed_wait(guard, boost::posix_time::milliseconds(20));
}

int channelizer_work::work(int room,
                           const gr_vector_int& counts,
                           const gr_vector_const_void_star& inputs,
                           const gr_vector_void_star& outputs)
{
    d_unsettled |= d_control.take(d_next_bank, d_wanted);
    const std::optional<std::int64_t> usable = find_room(room);
    if (!usable)
        return gr::block::WORK_DONE;
    for (const tag_t& tag : d_in.open(inputs[0], counts[0])) {
        if (ends_burst(tag))
            d_framer.add(tag);
        for (channel_tags& tags : d_tags)
            tags.mapper().add(tag);
    }
    for (bank_outlet& out : d_outs)
        out.open(outputs[out.port]);

    std::int64_t left = *usable;
    bool moved = false;
    while (left > 0 && step(left)) {
        moved = true;
        for (const bank_outlet& out : d_outs)
            left = std::min(left, *usable - out.written());
    }
    d_has_output = left == 0;
    for (bank_outlet& out : d_outs)
        moved |= out.close(!d_fixed.flush && d_in_burst && is_on(out.port)) > 0;

    if (moved)
        return gr::block::WORK_CALLED_PRODUCE;
    if (d_in.state == input_state::ended && d_in.available == 0 && !d_in_burst)
        return gr::block::WORK_DONE;
    if (left == 0)
        wait_for_room();
    else if (d_in.state == input_state::ending)
        pause_for_input();
    return 0;
}

std::int64_t channelizer_work::burst_end() const
{
    if (d_flushing || d_next_bank != d_bank)
        return d_in.consumed;
    return d_in.state == input_state::ended ? std::min(d_framer.end(), d_in.end())
                                            : d_framer.end();
}

// Returns false when nothing more can be done with this call's buffers.
bool channelizer_work::step(std::int64_t room)
{
    if (!d_in_burst) {
        if (d_in.available == 0)
            return false;
        begin_burst();
    }
    d_flushing = d_in.consumed >= burst_end();
    if (std::exchange(d_unsettled, false)) {
        for (size_t k = 0; k < d_fixed.channels; k++)
            change_channel(k);
    }
    bool moved = convert(size_t(d_fixed.vector ? std::min(room, vector_tile) : room));
    bool finished = d_flushing;
    for (size_t k = 0; k < d_fixed.channels && finished; k++)
        finished = mr_bank_flush_count(d_bank.get(), k, 0) == 0;
    for (bank_outlet& out : d_outs)
        moved |= send_tags(out, finished);
    if (finished) {
        d_framer.finish(d_in.consumed);
        d_in_burst = d_flushing = false;
    }
    return moved || finished;
}

void channelizer_work::begin_burst()
{
    const bool new_plan = d_bank != d_next_bank;
    d_bank = d_next_bank;
    mr_bank_reset(d_bank.get());
    for (size_t k = 0; k < d_fixed.channels; k++) {
        const channel_setting& wanted = d_wanted[k];
        call(mr_bank_enable, d_bank.get(), k, wanted.on, nullptr);
        if (new_plan || wanted.center_freq != d_running[k].center_freq)
            call(mr_bank_tune, d_bank.get(), k, wanted.center_freq, nullptr);
        d_shows_at[k] = -1;
    }
    d_running = d_wanted;
    for (size_t port = 0; port < d_tags.size(); port++) {
        const channel_setting shown = d_vector ? channel_setting() : d_wanted[port];
        d_tags[port].begin_burst(path_of(d_bank, port),
                                 d_fixed.align,
                                 d_in.consumed,
                                 d_in.shift,
                                 shown,
                                 new_plan);
    }
    if (d_vector)
        d_vector->begin_burst(d_tags[0].written(), d_running);
    d_in_burst = true;
}

// A retune waits until the one before it has shown, or a fast slider would show nothing.
void channelizer_work::change_channel(size_t k)
{
    const channel_setting& wanted = d_wanted[k];
    channel_setting& running = d_running[k];
    std::int64_t output = 0;
    if (running.on && !wanted.on) {
        call(mr_bank_enable, d_bank.get(), k, running.on = false, nullptr);
        d_shows_at[k] = -1;
        if (!d_vector)
            d_tags[k].stop();
    }
    if (d_flushing)
        return;
    if (wanted.center_freq != running.center_freq) {
        if (d_shows_at[k] >= position(k)) {
            d_unsettled = true;
            return;
        }
        call(mr_bank_tune,
             d_bank.get(),
             k,
             running.center_freq = wanted.center_freq,
             &output);
        d_shows_at[k] = running.on ? output : -1;
        if (d_vector)
            d_vector->retune(
                d_tags[0].written() - position(k) + output, k, wanted.center_freq);
        else
            d_tags[k].retune(output, wanted.center_freq, d_in.shift);
    }
    if (wanted.on && !running.on) {
        call(mr_bank_enable, d_bank.get(), k, running.on = true, &output);
        if (!d_vector)
            d_tags[k].start(output);
    }
}

// Returns whether it took any input.
bool channelizer_work::convert(size_t room)
{
    for (size_t k = 0; k < d_fixed.channels; k++)
        d_pointers[k] = as_floats(d_vector ? d_vector->plane(k) : d_outs[k].next());
    const std::int64_t before = position(0);
    size_t consumed = 0;
    if (d_flushing) {
        call(mr_channelizer_flush,
             d_bank.get(),
             d_pointers.data(),
             room,
             d_produced.data());
    } else {
        const auto count = size_t(std::min(burst_end(), d_in.end()) - d_in.consumed);
        call(mr_channelizer_process,
             d_bank.get(),
             d_in.next,
             count,
             d_pointers.data(),
             room,
             &consumed,
             d_produced.data());
        d_in.consume(std::int64_t(consumed));
    }
    if (d_vector)
        d_vector->gather(d_produced, size_t(position(0) - before), d_outs[0].next());
    for (bank_outlet& out : d_outs)
        out.filled +=
            d_vector ? position(0) - before : std::int64_t(d_produced[out.port]);
    return consumed > 0;
}

// Returns whether the port's samples have moved on, heard or not.
bool channelizer_work::send_tags(const bank_outlet& out, bool last)
{
    channel_tags& tags = d_tags[out.port];
    const std::int64_t before = tags.written();
    const std::int64_t end = burst_end();
    tags.advance(position(out.port), std::min(end, d_in.end()), end, last, d_placed);
    if (d_vector)
        d_vector->list_frequencies(d_placed, tags.written());
    for (const tag_t& tag : d_placed)
        out.add(tag, tags.written());
    return tags.written() > before;
}

} // namespace

std::unique_ptr<bank_work> make_channelizer_work(gr::block& block,
                                                 const bank_wiring& fixed,
                                                 bank_control& control,
                                                 const reporter& warn)
{
    return std::make_unique<channelizer_work>(block, fixed, control, warn);
}

} // namespace gr::multirate
