/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/resampler.h"

#include <utility>

namespace gr::multirate {
namespace {

// During a change, inputs pile up while the old filter looks further ahead than the new.
// Past this many, it is flushed instead.
constexpr std::int64_t longest_backlog = INT64_C(1) << 24;

// That may wait to come out of the filter. A further one waits for its turn.
constexpr size_t most_retunings = 256;

resampler_control::contents first_setting(resampler_control& setting)
{
    resampler_control::contents first;
    setting.box.take(first);
    return first;
}

} // namespace

resampler_loop::resampler_loop(ports& io,
                               resampler_control& setting,
                               const logger_ptr& log)
    : d_io(io), d_control(setting), d_warn(warnings_to(log)),
      d_fixed(setting.parts.fixed),
      d_framer(1,
               d_fixed.length_tag_key,
               [log](const std::string& text) { log->error("{}", text); }),
      d_tags(d_fixed.streams, tag_mapper(d_warn)),
      d_history(item_size(d_fixed.in_format), d_fixed.streams),
      d_wanted(first_setting(setting)), d_current(d_fixed, d_wanted)
{
    d_history.move_into(d_wanted.design->history);
    d_retunings.reserve(d_fixed.tuned_side ? most_retunings : 0);
}

void resampler_loop::resume()
{
    d_available = consumed();
    d_framer.forget_from(d_available);
    for (tag_mapper& tags : d_tags)
        tags.resume_at(d_available);
    // Its length tag is gone with the buffers, and so may be some of its samples.
    if (d_in_burst && d_framer.has_packets()) {
        d_warn("the flowgraph was restarted inside a packet, whose rest is dropped");
        abandon_burst();
        d_framer.skip_packet();
    }
}

void resampler_loop::pause(bool ended)
{
    if (ended)
        abandon_burst();
}

void resampler_loop::abandon_burst()
{
    d_framer.forget_from(0);
    for (tag_mapper& tags : d_tags)
        tags.clear();
    for (outlet& out : d_io.out)
        out.forget();
    d_written = d_released;
    d_in_burst = d_flushing = false;
    d_final_input.reset();
}

void resampler_loop::forecast(int room, gr_vector_int& required)
{
    const bool has_batches =
        d_io.block.output_multiple_set() && d_io.block.output_multiple() > 1;
    d_io.ask_each(has_batches ? inputs_for_batch(room) : d_io.is_starved(), required);
}

outcome resampler_loop::work() { return convert(look_at_input()); }

// The shortest stream ends them all.
std::int64_t resampler_loop::look_at_input()
{
    std::int64_t offered = INT_MAX;
    for (const inlet& in : d_io.in)
        offered = std::min(offered, in.state().available);
    const std::int64_t room = d_io.out[0].room();
    const double period =
        double(time().info().decimation) / double(time().info().interpolation);
    const auto due = std::int64_t(std::min(double(room + 1) * period, 1e9));

    d_available = consumed() + offered;
    d_input_ends = false;
    d_framer.set_offset_shift(d_io.in[0].shift());
    for (size_t k = 0; k < d_io.in.size(); k++) {
        inlet& in = d_io.in[k];
        d_input_ends |= in.state().final && in.seen() == d_available;
        for (const tag_t& tag : in.read_tags(offered, due))
            read_tag(tag, k);
    }
    return to_batch_end(room);
}

void resampler_loop::restate_time()
{
    for (size_t k = 0; d_in_burst && k < d_tags.size(); k++)
        d_tags[k].refresh_time(d_released, time());
}

double resampler_loop::backlog(std::int64_t offered) const
{
    const double held = d_in_burst ? -time().lag(consumed(), d_released) : 0;
    return double(offered) + std::max(held - time().info().delay, 0.0);
}

outcome resampler_loop::convert(std::int64_t room)
{
    d_room = room;
    if (d_written > d_released) {
        for (outlet& out : d_io.out)
            out.restore();
        d_room--;
        produce(0);
    }
    while (step()) {
    }
    const bool hold = d_written > d_released && !last_output_is_settled();
    d_released = d_written - hold;
    for (size_t k = 0; k < d_tags.size(); k++) {
        if (hold)
            d_io.out[k].hold();
        d_placed.clear();
        d_tags[k].take(d_released, d_placed);
        for (const tag_t& tag : d_placed)
            d_io.out[k].add(tag, d_released);
    }
    if (d_input_ends && !d_in_burst && d_available == consumed())
        return outcome::finished;
    return d_room == 0 && !hold ? outcome::busy : outcome::starved;
}

// The outputs, of so many, that end with a whole batch.
std::int64_t resampler_loop::to_batch_end(std::int64_t outputs) const
{
    gr::block& block = d_io.block;
    const int batch = block.output_multiple_set() ? block.output_multiple() : 1;
    return outputs -
           (batch > 1 ? std::int64_t(block.nitems_written(0) % unsigned(batch)) : 0);
}

// With an output multiple, the block waits for a whole batch as a stock block does.
int resampler_loop::inputs_for_batch(int outputs)
{
    std::int64_t wanted = inputs_for(to_batch_end(outputs));
    for (inlet& in : d_io.in)
        wanted = in.reachable(wanted);
    return int(wanted);
}

// The inputs with which work() gives so many outputs, or all that the burst has left.
std::int64_t resampler_loop::inputs_for(std::int64_t outputs) const
{
    const std::int64_t more = d_released + outputs - d_written;
    if (!d_in_burst && !d_framer.has_packets())
        return std::max<std::int64_t>(
            time().input_at(d_written + outputs) - time().input_at(d_written), 1);
    if (!d_in_burst || d_final_input || more == 0)
        return d_io.is_starved();
    // The last of them may wait until the next is one input away.
    const std::int64_t end =
        std::max(d_current.input_end_for(more), d_current.input_end_for(more + 1) - 1);
    return std::max<std::int64_t>(std::min(end, d_framer.end()) - consumed(), 0);
}

// All streams share their bursts: those of the first one's length tags, or of any tx_eob.
void resampler_loop::read_tag(tag_t tag, size_t stream)
{
    const bool late = std::int64_t(tag.offset) < consumed();
    if (d_framer.is_length(tag)) {
        if (stream == 0 && !late)
            d_framer.add(tag);
        return;
    }
    if (ends_burst(tag) && late) {
        if (!d_in_burst || d_final_input)
            return;
        tag.offset = std::uint64_t(consumed() - 1);
    }
    if (ends_burst(tag) && !d_framer.has_packets())
        d_framer.add(tag);
    d_tags[stream].add(tag);
}

// Returns false when nothing more can be done with this call's buffers.
bool resampler_loop::step()
{
    if (!d_in_burst)
        return begin_burst();
    if (d_written == d_current.glide_end())
        trim(d_current.quick());
    take_change();
    if (handing_over() && d_written == d_next->time().first_output())
        hand_over();
    while (!d_retunings.empty() && d_written == d_retunings.front().output)
        finish_retuning();
    return (!d_flushing && feed()) || drain();
}

std::int64_t resampler_loop::burst_end() const
{
    if (d_final_input)
        return *d_final_input;
    return d_input_ends ? std::min(d_framer.end(), d_available) : d_framer.end();
}

std::int64_t resampler_loop::room() const
{
    std::int64_t end = d_current.glide_end();
    if (!d_retunings.empty())
        end = std::min(end, d_retunings.front().output);
    else if (handing_over())
        end = std::min(end, d_next->time().first_output());
    return std::min(d_room, end - d_written);
}

bool resampler_loop::begin_burst()
{
    if (consumed() == d_available)
        return false;
    if (const std::int64_t stray = d_framer.begin(consumed(), d_available)) {
        consume(stray);
        drop_tags();
        return true;
    }
    take_change_between_bursts();
    d_history.forget();
    d_in_burst = true;
    d_burst_output = d_written;
    const std::int64_t length =
        d_framer.has_packets() ? d_current.owed(d_framer.end()) : 0;
    for (tag_mapper& tags : d_tags) {
        tags.begin_burst(consumed());
        if (length > 0)
            tags.mark(d_written, d_framer.length_key(), pmt::from_long(length));
    }
    return true;
}

std::int64_t resampler_loop::next_tuned_sample() const
{
    return d_fixed.tuned_side == MR_SIDE_INPUT ? consumed() : d_written;
}

// A stream that has just taken over, or been retuned, may be behind the input, or need
// none of it yet.
bool resampler_loop::feed()
{
    const std::int64_t wanted = d_current.position(MR_SIDE_INPUT);
    counts done;
    if (wanted < consumed()) {
        done = d_current.process(
            d_history.at(wanted), consumed() - wanted, d_io.next_outputs(), room());
    } else if (wanted > consumed()) {
        done.consumed = std::min(wanted, input_limit()) - consumed();
        consume(done.consumed);
    } else {
        done = d_current.process(
            d_io.next_inputs(), input_limit() - wanted, d_io.next_outputs(), room());
        consume(done.consumed);
    }
    produce(done.produced);
    return done.consumed > 0 || done.produced > 0;
}

// Gives what a burst still owes once all its input is in.
bool resampler_loop::drain()
{
    const bool overflowing =
        d_next && consumed() - d_next->position(MR_SIDE_INPUT) > longest_backlog;
    if ((consumed() < burst_end() && !overflowing) ||
        d_current.position(MR_SIDE_INPUT) < consumed())
        return false;
    d_final_input = consumed();
    d_flushing = true;
    if (d_current.owed(consumed()) == 0) {
        end_burst();
        return true;
    }
    if (room() == 0)
        return false;
    const std::int64_t produced = d_current.flush(d_io.next_outputs(), room());
    produce(produced);
    return produced > 0;
}

void resampler_loop::end_burst()
{
    if (d_written > d_burst_output) {
        const bool has_output = d_written > time().first_output();
        for (tag_mapper& tags : d_tags)
            tags.place_rest(has_output ? time() : d_last_time, consumed(), d_written - 1);
    }
    drop_tags();
    d_framer.finish(consumed());
    d_in_burst = false;
    d_flushing = false;
    d_final_input.reset();
}

void resampler_loop::drop_tags()
{
    for (tag_mapper& tags : d_tags)
        tags.drop_before(consumed());
}

// The first input to keep, once those before `end` are consumed.
std::int64_t resampler_loop::history_start(std::int64_t end) const
{
    if (d_framer.has_packets() || !d_in_burst)
        return end;
    std::int64_t start = end - usual_history;
    const auto keep_for = [&](std::int64_t output, std::int64_t most) {
        start = std::min(start, std::max(d_current.first_input(output), end - most));
    };
    if (d_next)
        start = std::min(start, d_next->position(MR_SIDE_INPUT));
    if (d_fixed.tuned_side == MR_SIDE_INPUT)
        keep_for(time().delayed(end), longest_history);
    if (!(time().info().in_rate > 0))
        keep_for(time().output_from(end), longest_history);
    if (!d_retunings.empty())
        keep_for(d_retunings.front().output, longest_backlog);
    return start;
}

void resampler_loop::consume(std::int64_t count)
{
    if (count == 0)
        return;
    d_history.append(d_io.next_inputs(), count, history_start(consumed() + count));
    for (inlet& in : d_io.in)
        in.consume(count);

    if (d_next && d_in_burst) {
        const std::int64_t wanted = d_next->position(MR_SIDE_INPUT);
        if (wanted < consumed())
            d_next->process(d_history.at(wanted), consumed() - wanted, {}, 0);
    }
}

void resampler_loop::produce(std::int64_t count)
{
    for (outlet& out : d_io.out)
        out.advance(count);
    d_room -= count;
    d_written += count;
    if (!d_in_burst)
        return;
    for (tag_mapper& tags : d_tags)
        tags.place(time(), input_limit(), d_framer.end(), d_released, d_written);
}

// A tag cannot be added to an output that the flowgraph already has. So the last output
// waits while a tag may yet be rounded onto it, or be moved onto it by the burst's end.
bool resampler_loop::last_output_is_settled() const
{
    if (!d_in_burst || d_written == d_burst_output)
        return true;
    const std::int64_t unseen = input_limit();
    if (unseen == burst_end())
        return d_current.owed(unseen) > 0;
    if (d_current.ready(unseen) > 0)
        return true;
    if (time().delayed(unseen) < d_written)
        return false;
    return has_output_for_tags(d_current, unseen);
}

// Whether an output will come for the tags that wait, or for any from `input` on.
bool resampler_loop::has_output_for_tags(const epoch& source, std::int64_t input) const
{
    const bool waiting = std::any_of(d_tags.begin(), d_tags.end(), [&](const auto& tags) {
        return tags.waiting_before(input);
    });
    return source.owed(waiting ? input : input + 1) > 0;
}

// A change that would begin at or after the burst's end waits for the next burst.
bool resampler_loop::handing_over() const
{
    return d_next && time().input_at(d_next->time().first_output()) < burst_end();
}

bool resampler_loop::has_change()
{
    if (d_control.box.take(d_wanted)) {
        d_history.move_into(d_wanted.design->history);
        d_unsettled = true;
    }
    return d_unsettled;
}

// One new plan at a time, and none within a packet, whose length is already out.
void resampler_loop::take_change()
{
    if (d_next || d_final_input || d_framer.has_packets() ||
        d_current.position(MR_SIDE_INPUT) != consumed())
        return;
    if (!has_change())
        return;
    const bool replans = d_wanted.design.get() != d_current.design();
    if (replans ? !d_retunings.empty() : d_retunings.size() == most_retunings)
        return;
    d_unsettled = false;
    if (replans)
        return prime(epoch(d_fixed, d_wanted));
    const quick_settings& next = d_wanted.quick;
    if (!next.times_as(d_current.quick()))
        trim(next);
    if (!next.tunes_as(d_retunings.empty() ? d_current.quick()
                                           : d_retunings.back().quick))
        retune(next);
}

void resampler_loop::trim(const quick_settings& next)
{
    d_current.trim(next.ppm, next.time_offset);
    mark_change(time().input_at(d_written));
    for (tag_mapper& tags : d_tags)
        tags.refresh_time(d_written, time());
    if (d_next) // It was to take over at a time that the glide's end has moved.
        prime(std::move(*d_next));
}

void resampler_loop::prime(epoch next)
{
    const std::int64_t output = std::max(d_written, time().output_from(consumed()));
    next.succeed(d_current, output, d_history.oldest());
    // The last output was released because the old filter would give another. If the new
    // one might not, the old one must.
    if (next.time().first_output() == d_released && d_released > d_burst_output &&
        !has_output_for_tags(next, consumed()))
        next.succeed(d_current, output + 1, d_history.oldest());
    d_next = std::move(next);
}

// A step in a mixer's frequency would splash strong neighbours into the passband. So the
// old tuning runs on until the next input comes out of the filter, and from there all
// the inputs under the filter are mixed with the new one.
void resampler_loop::retune(const quick_settings& next)
{
    if (d_fixed.tuned_side == MR_SIDE_OUTPUT) {
        d_current.retune(next);
        mark_change(time().input_at(d_written));
        return;
    }
    const std::int64_t due = std::max(time().delayed(consumed()), d_written);
    const std::int64_t earliest = d_retunings.empty() ? due : d_retunings.back().output;
    const std::int64_t output =
        d_current.first_output_with(std::max(due, earliest), d_history.oldest());
    const std::int64_t put_off = time().input_at(output) - time().input_at(due);
    d_retunings.push_back({ next, consumed() + put_off, output });
}

void resampler_loop::finish_retuning()
{
    const retuning due = d_retunings.front();
    d_retunings.erase(d_retunings.begin());
    if (d_current.first_input(d_written) >= d_history.oldest()) {
        d_current.retune_again(due.quick, due.input);
        d_flushing = false;
    } else {
        d_current.retune(due.quick); // The filter is longer than any backlog.
    }
    mark_change(due.input);
}

void resampler_loop::succeed_between_bursts(epoch next)
{
    next.inherit_sweep(d_current, next_tuned_sample());
    d_current = std::move(next);
}

void resampler_loop::take_change_between_bursts()
{
    for (const retuning& due : d_retunings)
        d_current.take_tuning(due.quick, due.input);
    d_retunings.clear();
    if (d_next)
        succeed_between_bursts(*std::exchange(d_next, std::nullopt));
    if (has_change() && d_wanted.design.get() != d_current.design())
        succeed_between_bursts(epoch(d_fixed, d_wanted));
    else if (d_unsettled)
        d_current.take_quick(d_wanted.quick, next_tuned_sample());
    d_unsettled = false;
    d_current.restart(consumed(), d_written);
    mark_change(consumed());
}

void resampler_loop::hand_over()
{
    const std::int64_t input = time().input_at(d_written);
    const bool steps = time().steps_to(d_next->time());
    if (d_written > time().first_output())
        d_last_time = time();
    d_next->take_over(d_current);
    d_current = std::move(*d_next);
    d_next.reset();
    d_flushing = false;
    mark_change(input);
    for (size_t k = 0; steps && k < d_tags.size(); k++)
        d_tags[k].restate_time(d_written, time());
}

// The next output, which is the signal at `input`, is the first of a new setting.
void resampler_loop::mark_change(std::int64_t input)
{
    for (tag_mapper& tags : d_tags)
        tags.change_at_output(
            d_written, time(), d_current.tuned(), input + d_io.in[0].shift());
}

} // namespace gr::multirate
