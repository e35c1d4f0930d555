/* SPDX-License-Identifier: GPL-3.0-or-later */

// A channelizer's loop: one input, and outputs that each go at their own pace.

#include "blocks/loops/banks.h"
#include "blocks/loops/vector_port.h"
#include "blocks/scheduler/graph.h"
#include "blocks/tags/channel_tags.h"

#include <algorithm>
#include <utility>

namespace gr::multirate {
namespace {

// The output of the burst that a channel's last change shows in, or -1.
struct showing {
    std::int64_t output = -1;
    bool starts = false; // It only comes on then, so one change may take its place.
};

class channelizer_loop final : public loop
{
public:
    channelizer_loop(ports& io, bank_control& setting, const reporter& warn);

    void resume() override;
    void pause(bool ended) override;
    void forecast(int, gr_vector_int& required) override;
    outcome work() override;

private:
    mr_bank* bank() const { return d_running.get(); }
    bool gives(size_t port) const
    {
        return d_tags[port].gives_zeros || d_wanted.quick[port].on;
    }
    std::int64_t position(size_t k) const
    {
        return mr_bank_position(bank(), k, MR_SIDE_OUTPUT);
    }
    std::int64_t burst_end() const;
    bool find_room();
    std::int64_t room() const;

    bool step();
    void begin_burst();
    void change_channel(size_t k);
    bool convert();
    void fill(size_t port);
    bool send_tags(size_t port);

    ports& d_io;
    inlet& d_in;
    bank_control& d_control;
    const fixed_bank_settings& d_fixed;
    std::vector<channel_tags> d_tags; // By port. A vector's are those of no tuning.
    framer d_framer{ 1 };

    bank_control::contents d_wanted;
    running_bank d_running;
    bool d_unsettled = true; // Whether their channels may differ.
    std::vector<showing> d_showing;

    bool d_in_burst = false;
    bool d_flushing = false;
    bool d_cramped = false;     // The last call had no room at all.
    std::int64_t d_offered = 0; // The room that the scheduler gave it.

    std::optional<vector_port> d_vector;
    std::vector<float*> d_pointers;
    std::vector<size_t> d_produced;
    std::vector<tag_t> d_placed;
};

channelizer_loop::channelizer_loop(ports& io, bank_control& setting, const reporter& warn)
    : d_io(io), d_in(io.in[0]), d_control(setting), d_fixed(setting.fixed),
      d_running(d_fixed.channels), d_showing(d_fixed.channels),
      d_pointers(d_fixed.channels), d_produced(d_fixed.channels)
{
    if (d_fixed.vector)
        d_vector.emplace(d_fixed.channels);
    // What one port has to say of the input's tags, all would say.
    for (size_t port = 0; port < io.out.size(); port++)
        d_tags.emplace_back(port == 0 ? warn : [](const std::string&) {});
    d_control.box.take(d_wanted);
}

void channelizer_loop::resume()
{
    d_framer.forget_from(d_in.consumed());
    const std::vector<bool> zeros =
        d_fixed.when_off == off_output::automatic
            ? rejoining_outputs(d_io.block)
            : std::vector<bool>(d_tags.size(), d_fixed.when_off == off_output::zeros);
    for (size_t port = 0; port < d_tags.size(); port++) {
        d_tags[port].mapper().resume_at(d_in.consumed());
        d_tags[port].gives_zeros = zeros[port];
    }
}

void channelizer_loop::pause(bool ended)
{
    if (!ended)
        return;
    d_framer.forget_from(0);
    for (channel_tags& tags : d_tags)
        tags.mapper().clear();
    d_in_burst = d_flushing = false;
}

void channelizer_loop::forecast(int, gr_vector_int& required)
{
    if (d_cramped && !d_control.box.has_news() && find_room() && room() == 0)
        d_io.wait_for_room(250);
    d_io.ask_each(d_io.is_starved(), required);
}

// A full buffer would end the scheduler's calls, even once its channel is switched off.
// So each is left short of full, and the loop does its own waiting. Returns false if the
// readers that matter have finished.
bool channelizer_loop::find_room()
{
    bool all_done = true, blocked = false, is_offer_free = true;
    for (size_t port = 0; port < d_io.out.size(); port++) {
        const output_state state = d_io.out[port].look();
        d_io.out[port].set_room(state.spare);
        all_done &= state.marked_done;
        blocked |= gives(port) && state.marked_done && state.spare <= 1;
        is_offer_free &= state.space > d_offered;
    }
    // An offer that no buffer explains is the user's limit, or half of a buffer.
    for (size_t port = 0; is_offer_free && port < d_io.out.size(); port++)
        d_io.out[port].set_room(
            std::min(d_io.out[port].room(), d_offered + d_io.out[port].holds()));
    return !all_done && !blocked;
}

std::int64_t channelizer_loop::room() const
{
    std::int64_t least = d_vector ? vector_tile : INT_MAX;
    for (size_t port = 0; port < d_io.out.size(); port++) {
        const outlet& out = d_io.out[port];
        if (gives(port))
            least = std::clamp<std::int64_t>(out.room() - out.holds(), 0, least);
    }
    return least;
}

outcome channelizer_loop::work()
{
    d_unsettled |= d_control.box.take(d_wanted);
    d_offered = d_io.out[0].room();
    if (!find_room())
        return outcome::finished;
    d_cramped = room() == 0;
    for (const tag_t& tag :
         d_in.read_tags(d_in.state().available, d_in.state().available)) {
        if (ends_burst(tag))
            d_framer.add(tag);
        for (channel_tags& tags : d_tags)
            tags.mapper().add(tag);
    }
    for (outlet& out : d_io.out)
        out.restore();
    while (step()) {
    }
    if (!d_in_burst && d_in.state().final && d_in.state().waiting == 0)
        return outcome::finished;

    bool busy = d_flushing || d_in.state().available > 0;
    for (size_t k = 0; k < d_io.out.size() && d_in_burst && !busy; k++)
        busy = mr_bank_output_count(bank(), k, 0) > 0;
    // Where no flush will follow, the tags left at the end need a sample to go on.
    for (size_t k = 0; k < d_io.out.size() && d_in_burst && !d_fixed.flush; k++) {
        outlet& out = d_io.out[k];
        if (gives(k) && !(busy && out.room() == 0 && out.look().must_fill))
            out.hold();
    }
    return busy ? outcome::busy : outcome::starved;
}

std::int64_t channelizer_loop::burst_end() const
{
    if (d_flushing || !d_running.serves(d_wanted))
        return d_in.consumed();
    return d_in.state().final ? std::min(d_framer.end(), d_in.seen()) : d_framer.end();
}

// Returns false when nothing more can be done with this call's buffers.
bool channelizer_loop::step()
{
    if (!d_in_burst) {
        if (d_in.state().available == 0)
            return false;
        begin_burst();
    }
    d_flushing = d_in.consumed() >= burst_end();
    if (std::exchange(d_unsettled, false)) {
        for (size_t k = 0; k < d_fixed.channels; k++)
            change_channel(k);
    }
    bool moved = convert();
    bool finished = d_flushing;
    for (size_t k = 0; k < d_fixed.channels && finished; k++)
        finished = mr_bank_flush_count(bank(), k, 0) == 0;
    for (size_t port = 0; port < d_tags.size(); port++)
        moved |= send_tags(port);
    if (finished) {
        d_framer.finish(d_in.consumed());
        d_in_burst = d_flushing = false;
    }
    return moved || finished;
}

void channelizer_loop::begin_burst()
{
    const bool new_plan = !d_running.serves(d_wanted);
    d_running.begin_burst(d_wanted, d_in.consumed());
    std::fill(d_showing.begin(), d_showing.end(), showing());
    for (size_t port = 0; port < d_tags.size(); port++)
        d_tags[port].begin_burst(d_wanted.design->paths[port],
                                 d_fixed.align,
                                 d_in.consumed(),
                                 d_in.shift(),
                                 d_vector ? tuning() : d_running.line(port),
                                 d_vector || d_running.is_on(port),
                                 new_plan);
    if (d_vector)
        d_vector->begin_burst(d_tags[0].written(), d_running);
    d_in_burst = true;
}

// A change waits until the one before it has shown, or a fast slider would show nothing.
void channelizer_loop::change_channel(size_t k)
{
    const bool on = d_wanted.quick[k].on;
    showing& last = d_showing[k];
    if (d_running.is_on(k) && !on) {
        d_running.enable(k, false);
        last = {};
        if (!d_vector)
            d_tags[k].stop();
    }
    if (d_flushing)
        return;
    if (d_running.differs(k, d_wanted)) {
        const bool gives_way = last.starts && last.output > position(k);
        if (last.output >= position(k) && !gives_way) {
            d_unsettled = true;
            return;
        }
        const std::int64_t output = d_running.change(k, d_wanted, d_in.consumed());
        last = { d_running.is_on(k) ? output : -1, false };
        if (d_vector)
            d_vector->retune(
                d_tags[0].written() - position(k) + output, k, d_running.line(k));
        else
            d_tags[k].change(
                output, d_wanted.design->paths[k], d_running.line(k), d_in.shift());
    }
    if (on && !d_running.is_on(k)) {
        last = { d_running.enable(k, true), true };
        if (!d_vector)
            d_tags[k].start(last.output);
    }
}

// Returns whether it took any input.
bool channelizer_loop::convert()
{
    for (size_t k = 0; k < d_fixed.channels; k++)
        d_pointers[k] =
            d_vector ? d_vector->floats(k) : reinterpret_cast<float*>(d_io.out[k].next());
    const auto room = size_t(this->room());
    size_t consumed = 0;
    if (d_flushing) {
        call(mr_channelizer_flush, bank(), d_pointers.data(), room, d_produced.data());
    } else {
        const auto count = size_t(std::min(burst_end(), d_in.end()) - d_in.consumed());
        call(mr_channelizer_process,
             bank(),
             d_in.next(),
             count,
             d_pointers.data(),
             room,
             &consumed,
             d_produced.data());
        d_in.consume(std::int64_t(consumed));
    }
    for (size_t port = 0; port < d_io.out.size(); port++)
        fill(port);
    return consumed > 0;
}

// A channel that has given fewer samples than have gone by was off before them.
void channelizer_loop::fill(size_t port)
{
    outlet& out = d_io.out[port];
    const std::int64_t count = d_tags[port].gives_zeros
                                   ? position(port) - d_tags[port].position()
                                   : std::int64_t(d_produced[port]);
    auto* const samples = reinterpret_cast<gr_complex*>(out.next());
    if (d_vector) {
        d_vector->gather(d_produced, size_t(count), samples);
    } else if (size_t(count) > d_produced[port]) {
        gr_complex* const heard =
            std::copy_backward(samples, samples + d_produced[port], samples + count);
        std::fill(samples, heard, 0);
    }
    out.advance(count);
}

// Returns whether the port's samples have moved on, heard or not.
bool channelizer_loop::send_tags(size_t port)
{
    channel_tags& tags = d_tags[port];
    const std::int64_t before = tags.written();
    const std::int64_t end = burst_end();
    // A channel may have given its last sample while others have more to come.
    const auto left = size_t(std::max<std::int64_t>(end - d_in.consumed(), 0));
    const bool last = end <= d_in.end() && mr_bank_flush_count(bank(), port, left) == 0;
    tags.advance(position(port), std::min(end, d_in.end()), end, last, d_placed);
    if (d_vector)
        d_vector->list_frequencies(d_placed, tags);
    for (const tag_t& tag : d_placed)
        d_io.out[port].add(tag, tags.written());
    return tags.written() > before;
}

} // namespace

std::unique_ptr<loop>
make_channelizer_loop(ports& io, bank_control& setting, const reporter& warn)
{
    return std::make_unique<channelizer_loop>(io, setting, warn);
}

} // namespace gr::multirate
