/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/work/work_loop.h"

#include <cstring>

namespace gr::multirate {
namespace {

// The inputs that are kept for priming. Copying more would slow the fastest plans; a
// filter that needs more takes over as soon as it has seen enough.
constexpr std::int64_t history_length = 4096;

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
      d_out_size(item_size(fixed.out_format)), d_control(source),
      d_framer(fixed.length_tag_key, report_error), d_tags(warn), d_history(d_in_size),
      d_current(fixed, initial_setting(source))
{
}

void work_loop::forget_unconsumed()
{
    d_available = consumed();
    d_framer.forget_from(d_available);
    d_tags.forget_from(d_available);
}

void work_loop::abandon_burst()
{
    d_framer.forget_from(0);
    d_tags.clear();
    d_written = d_released;
    d_in_burst = d_flushing = d_has_output = false;
    d_final_input.reset();
}

counts work_loop::work(const work_buffers& buffers, std::vector<tag_t>& tags)
{
    const counts before = { consumed(), d_released };
    d_buffers = buffers;
    d_available = consumed() + buffers.in_count;
    d_input_shift = std::int64_t(buffers.in_offset) - consumed();
    read_tags(tags);

    if (d_written > d_released) {
        std::memcpy(d_buffers.out, d_held, d_out_size);
        d_written = d_released;
        produce(1);
    }
    while (step()) {
    }
    const bool hold = d_written > d_released && !last_output_is_settled();
    if (hold)
        std::memcpy(d_held, d_buffers.out - d_out_size, d_out_size);
    d_released = d_written - hold;
    d_has_output = d_buffers.room == 0 && !hold;

    tags.clear();
    d_tags.take(d_released, tags);
    for (tag_t& tag : tags)
        tag.offset += buffers.out_offset - std::uint64_t(before.produced);
    return { consumed() - before.consumed, d_released - before.produced };
}

void work_loop::read_tags(const std::vector<tag_t>& tags)
{
    d_framer.set_offset_shift(d_input_shift);
    for (tag_t tag : tags) {
        tag.offset -= std::uint64_t(d_input_shift);
        if (!d_framer.absorb(tag))
            d_tags.add(tag);
    }
}

// Returns false when nothing more can be done with this call's buffers.
bool work_loop::step()
{
    if (!d_in_burst)
        return begin_burst();
    take_change();
    if (handing_over() && d_written == d_next->time().first_output())
        hand_over();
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
    if (!handing_over())
        return d_buffers.room;
    return std::min(d_buffers.room, d_next->time().first_output() - d_written);
}

bool work_loop::begin_burst()
{
    if (consumed() == d_available)
        return false;
    if (const std::int64_t stray = d_framer.begin(consumed(), d_available)) {
        consume(stray);
        d_tags.drop_before(consumed());
        return true;
    }
    take_change_between_bursts();
    d_history.forget();
    d_in_burst = true;
    d_burst_output = d_written;
    if (d_framer.has_packets()) {
        if (const std::int64_t length = d_current.owed(d_framer.end()))
            d_tags.mark(d_written, d_framer.length_key(), pmt::from_long(length));
    }
    return true;
}

// A stream that has just taken over may be behind the input, or need none of it yet.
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
        d_tags.place_rest(has_output ? time() : d_last_time, consumed(), d_written - 1);
    }
    d_tags.drop_before(consumed());
    d_framer.finish(consumed());
    d_in_burst = false;
    d_flushing = false;
    d_final_input.reset();
}

void work_loop::consume(std::int64_t count)
{
    std::int64_t keep_from =
        consumed() + count - (d_framer.has_packets() ? 0 : history_length);
    if (d_next && d_in_burst)
        keep_from = std::min(keep_from, d_next->position(MR_SIDE_INPUT));
    d_history.append(d_buffers.in, count, keep_from);
    d_buffers.in += size_t(count) * d_in_size;

    if (d_next && d_in_burst) {
        const std::int64_t wanted = d_next->position(MR_SIDE_INPUT);
        if (wanted < consumed())
            d_next->process(d_history.at(wanted), consumed() - wanted, nullptr, 0);
    }
}

void work_loop::produce(std::int64_t count)
{
    d_buffers.out += size_t(count) * d_out_size;
    d_buffers.room -= count;
    d_written += count;
    if (d_in_burst)
        d_tags.place(time(), input_limit(), d_released, d_written);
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
    return source.owed(d_tags.waiting_before(input) ? input : input + 1) > 0;
}

// A change that would begin at or after the burst's end waits for the next burst.
bool work_loop::handing_over() const
{
    return d_next && time().input_at(d_next->time().first_output()) < burst_end();
}

// One change at a time, and none within a packet, whose length is already out.
void work_loop::take_change()
{
    if (d_next || d_final_input || d_framer.has_packets() ||
        d_current.position(MR_SIDE_INPUT) != consumed())
        return;
    std::optional<change> made = d_control.take();
    if (!made)
        return;
    if (made->stream)
        prime(epoch(d_fixed, std::move(*made)));
    else
        retune(made->next.center_freq);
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

void work_loop::retune(double center_freq)
{
    d_current.retune(center_freq);
    if (d_fixed.tuned_side == MR_SIDE_INPUT) {
        d_tags.retune_at_input(consumed(), d_current.tuned(), consumed() + d_input_shift);
        d_history.forget(); // A later stream would mix it at the wrong frequency.
    } else {
        d_tags.change_at_output(d_written,
                                time(),
                                d_current.tuned(),
                                time().input_at(d_written) + d_input_shift);
    }
}

void work_loop::take_change_between_bursts()
{
    if (d_next)
        d_current = std::move(*d_next);
    d_next.reset();
    if (std::optional<change> made = d_control.take()) {
        if (made->stream)
            d_current = epoch(d_fixed, std::move(*made));
        else
            d_current.retune(made->next.center_freq);
    }
    d_current.restart(consumed(), d_written);
    d_tags.change_at_output(
        d_written, time(), d_current.tuned(), consumed() + d_input_shift);
}

void work_loop::hand_over()
{
    const std::int64_t input = time().input_at(d_written);
    if (d_written > time().first_output())
        d_last_time = time();
    d_next->take_over(d_current);
    d_current = std::move(*d_next);
    d_next.reset();
    d_flushing = false;
    d_tags.change_at_output(d_written, time(), d_current.tuned(), input + d_input_shift);
}

} // namespace gr::multirate
