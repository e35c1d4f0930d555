/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/work_loop.h"

#include <cstring>
#include <utility>

namespace gr::multirate {
namespace {

// The inputs that are kept for priming. Copying more would slow the fastest plans; a
// filter that needs more takes over as soon as it has seen enough.
constexpr std::int64_t history_length = 4096;

// A downconverter keeps all that a retune has to mix anew, and a block without rates all
// that new taps of the same length need, up to this many.
constexpr std::int64_t longest_history = INT64_C(1) << 20;

// During a change, inputs pile up while the old filter looks further ahead than the new.
// Past this many, it is flushed instead.
constexpr std::int64_t longest_backlog = INT64_C(1) << 24;

change initial_setting(control& source)
{
    std::optional<change> initial = source.take();
    if (!initial)
        throw std::logic_error(
            "a block's setting was taken before its work_loop was made");
    return std::move(*initial);
}

} // namespace

work_loop::work_loop(const wiring& fixed,
                     control& source,
                     const reporter& warn,
                     const reporter& report_error)
    : d_fixed(fixed), d_in_size(item_size(fixed.in_format)),
      d_out_size(item_size(fixed.out_format)), d_control(source), d_warn(warn),
      d_framer(fixed.length_tag_key, report_error),
      d_tags(fixed.streams, tag_mapper(warn)), d_history(d_in_size, fixed.streams),
      d_current(fixed, initial_setting(source)), d_held(fixed.streams)
{
}

void work_loop::resume()
{
    d_available = consumed();
    d_framer.forget_from(d_available);
    for (tag_mapper& tags : d_tags)
        tags.forget_from(d_available);
    // Its length tag is gone with the buffers, and so may be some of its samples.
    if (d_in_burst && d_framer.has_packets()) {
        d_warn("the flowgraph was restarted inside a packet, whose rest is dropped");
        abandon_burst();
        d_framer.skip_packet();
    }
}

void work_loop::abandon_burst()
{
    d_framer.forget_from(0);
    for (tag_mapper& tags : d_tags)
        tags.clear();
    d_written = d_released;
    d_in_burst = d_flushing = d_has_output = false;
    d_final_input.reset();
}

void work_loop::look_at(const work_buffers& buffers, tag_lists& tags)
{
    d_buffers = buffers;
    d_available = consumed() + buffers.in_count;
    d_input_shift = std::int64_t(buffers.in_offset) - consumed();
    read_tags(tags);
    for (std::vector<tag_t>& list : tags)
        list.clear();
}

void work_loop::restate_time()
{
    for (size_t k = 0; d_in_burst && k < d_tags.size(); k++)
        d_tags[k].refresh_time(d_released, time());
}

double work_loop::backlog(std::int64_t offered) const
{
    const double held = d_in_burst ? -time().lag(consumed(), d_released) : 0;
    return double(offered) + std::max(held - time().info().delay, 0.0);
}

counts work_loop::work(const work_buffers& buffers, tag_lists& tags)
{
    const counts before = { consumed(), d_released };
    look_at(buffers, tags);

    if (d_written > d_released) {
        for (size_t k = 0; k < d_held.size(); k++)
            std::memcpy(d_buffers.out[k], d_held[k].data(), d_out_size);
        d_written = d_released;
        produce(1);
    }
    while (step()) {
    }
    const bool hold = d_written > d_released && !last_output_is_settled();
    for (size_t k = 0; hold && k < d_held.size(); k++)
        std::memcpy(d_held[k].data(), d_buffers.out[k] - d_out_size, d_out_size);
    d_released = d_written - hold;
    d_has_output = d_buffers.room == 0 && !hold;

    for (size_t k = 0; k < tags.size(); k++) {
        d_tags[k].take(d_released, tags[k]);
        for (tag_t& tag : tags[k])
            tag.offset += buffers.out_offset - std::uint64_t(before.produced);
    }
    return { consumed() - before.consumed, d_released - before.produced };
}

std::int64_t work_loop::inputs_for(std::int64_t outputs) const
{
    const std::int64_t more = d_released + outputs - d_written;
    if (!d_in_burst && !d_framer.has_packets())
        return std::max<std::int64_t>(
            time().input_at(d_written + outputs) - time().input_at(d_written), 1);
    if (!d_in_burst || d_final_input || more == 0)
        return d_has_output ? 0 : 1;
    // The last of them may wait until the next is one input away.
    const std::int64_t end =
        std::max(d_current.input_end_for(more), d_current.input_end_for(more + 1) - 1);
    return std::max<std::int64_t>(std::min(end, d_framer.end()) - consumed(), 0);
}

void work_loop::read_tags(const tag_lists& tags)
{
    d_framer.set_offset_shift(d_input_shift);
    for (size_t k = 0; k < tags.size(); k++) {
        for (const tag_t& tag : tags[k])
            read_tag(tag, k);
    }
}

// All streams share their bursts: those of the first one's length tags, or of any tx_eob.
void work_loop::read_tag(tag_t tag, size_t stream)
{
    tag.offset -= std::uint64_t(d_input_shift);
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
bool work_loop::step()
{
    if (!d_in_burst)
        return begin_burst();
    if (d_written == d_current.glide_end())
        trim(d_current.dialled());
    take_change();
    if (handing_over() && d_written == d_next->time().first_output())
        hand_over();
    while (!d_retunings.empty() && d_written == d_retunings.front().output)
        finish_retuning();
    return (!d_flushing && feed()) || drain();
}

std::int64_t work_loop::burst_end() const
{
    if (d_final_input)
        return *d_final_input;
    return d_buffers.input_ends ? std::min(d_framer.end(), d_available) : d_framer.end();
}

std::int64_t work_loop::room() const
{
    std::int64_t end = d_current.glide_end();
    if (!d_retunings.empty())
        end = std::min(end, d_retunings.front().output);
    else if (handing_over())
        end = std::min(end, d_next->time().first_output());
    return std::min(d_buffers.room, end - d_written);
}

bool work_loop::begin_burst()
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

std::int64_t work_loop::next_tuned_sample() const
{
    return d_fixed.tuned_side == MR_SIDE_INPUT ? consumed() : d_written;
}

// A stream that has just taken over, or been retuned, may be behind the input, or need
// none of it yet.
bool work_loop::feed()
{
    const std::int64_t wanted = d_current.position(MR_SIDE_INPUT);
    counts done;
    if (wanted < consumed()) {
        done = d_current.process(
            d_history.at(wanted), consumed() - wanted, d_buffers.out, room());
    } else if (wanted > consumed()) {
        done.consumed = std::min(wanted, input_limit()) - consumed();
        consume(done.consumed);
    } else {
        done = d_current.process(
            d_buffers.in, input_limit() - wanted, d_buffers.out, room());
        consume(done.consumed);
    }
    produce(done.produced);
    return done.consumed > 0 || done.produced > 0;
}

// Gives what a burst still owes once all its input is in.
bool work_loop::drain()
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
    const std::int64_t produced = d_current.flush(d_buffers.out, room());
    produce(produced);
    return produced > 0;
}

void work_loop::end_burst()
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

void work_loop::drop_tags()
{
    for (tag_mapper& tags : d_tags)
        tags.drop_before(consumed());
}

// The first input to keep, once those before `end` are consumed.
std::int64_t work_loop::history_start(std::int64_t end) const
{
    if (d_framer.has_packets() || !d_in_burst)
        return end;
    std::int64_t start = end - history_length;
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

void work_loop::consume(std::int64_t count)
{
    if (count == 0)
        return;
    d_history.append(d_buffers.in, count, history_start(consumed() + count));
    d_buffers.in.offset += size_t(count) * d_in_size;

    if (d_next && d_in_burst) {
        const std::int64_t wanted = d_next->position(MR_SIDE_INPUT);
        if (wanted < consumed())
            d_next->process(d_history.at(wanted), consumed() - wanted, {}, 0);
    }
}

void work_loop::produce(std::int64_t count)
{
    d_buffers.out.offset += size_t(count) * d_out_size;
    d_buffers.room -= count;
    d_written += count;
    if (!d_in_burst)
        return;
    for (tag_mapper& tags : d_tags)
        tags.place(time(), input_limit(), d_framer.end(), d_released, d_written);
}

// A tag cannot be added to an output that the flowgraph already has. So the last output
// waits while a tag may yet be rounded onto it, or be moved onto it by the burst's end.
bool work_loop::last_output_is_settled() const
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
bool work_loop::has_output_for_tags(const epoch& source, std::int64_t input) const
{
    const bool waiting = std::any_of(d_tags.begin(), d_tags.end(), [&](const auto& tags) {
        return tags.waiting_before(input);
    });
    return source.owed(waiting ? input : input + 1) > 0;
}

// A change that would begin at or after the burst's end waits for the next burst.
bool work_loop::handing_over() const
{
    return d_next && time().input_at(d_next->time().first_output()) < burst_end();
}

// One new plan at a time, and none within a packet, whose length is already out.
void work_loop::take_change()
{
    if (d_next || d_final_input || d_framer.has_packets() ||
        d_current.position(MR_SIDE_INPUT) != consumed())
        return;
    std::optional<change> made = d_control.take(!d_retunings.empty());
    if (!made)
        return;
    if (!made->streams.empty())
        return prime(epoch(d_fixed, std::move(*made)));
    const dials& next = made->dialled;
    if (!next.times_as(d_current.dialled()))
        trim(next);
    if (!next.tunes_as(d_retunings.empty() ? d_current.dialled()
                                           : d_retunings.back().dialled))
        retune(next);
}

void work_loop::trim(const dials& next)
{
    d_current.trim(next.ppm, next.time_offset);
    mark_change(time().input_at(d_written));
    for (tag_mapper& tags : d_tags)
        tags.refresh_time(d_written, time());
    if (d_next) // It was to take over at a time that the glide's end has moved.
        prime(std::move(*d_next));
}

void work_loop::prime(epoch next)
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
void work_loop::retune(const dials& next)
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

void work_loop::finish_retuning()
{
    const retuning due = d_retunings.front();
    d_retunings.pop_front();
    if (d_current.first_input(d_written) >= d_history.oldest()) {
        d_current.retune_again(due.dialled, due.input);
        d_flushing = false;
    } else {
        d_current.retune(due.dialled); // The filter is longer than any backlog.
    }
    mark_change(due.input);
}

void work_loop::succeed_between_bursts(epoch next)
{
    next.inherit_sweep(d_current, next_tuned_sample());
    d_current = std::move(next);
}

void work_loop::take_change_between_bursts()
{
    for (const retuning& due : std::exchange(d_retunings, {}))
        d_current.take_tuning(due.dialled, due.input);
    if (d_next)
        succeed_between_bursts(*std::exchange(d_next, std::nullopt));
    if (std::optional<change> made = d_control.take()) {
        if (!made->streams.empty())
            succeed_between_bursts(epoch(d_fixed, std::move(*made)));
        else
            d_current.take_dials(made->dialled, next_tuned_sample());
    }
    d_current.restart(consumed(), d_written);
    mark_change(consumed());
}

void work_loop::hand_over()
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
void work_loop::mark_change(std::int64_t input)
{
    for (tag_mapper& tags : d_tags)
        tags.change_at_output(
            d_written, time(), d_current.tuned(), input + d_input_shift);
}

} // namespace gr::multirate
