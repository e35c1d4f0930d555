/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/tag_mapper.h"

#include <algorithm>

namespace gr::multirate {
namespace {

bool opens_burst(const tag_t& tag)
{
    return tag.key == keys().tx_sob || tag.key == keys().tx_time;
}

// A radio obeys these before a burst only if they are on its first sample, and after it
// only if they are on its last.
bool is_command(const tag_t& tag)
{
    return tag.key == keys().tx_freq || tag.key == keys().tx_command;
}

// What a receiver says of its first sample holds from the first output on.
bool belongs_at_start(const tag_t& tag)
{
    return is_command(tag) || starts_with(tag.key, "rx_");
}

std::int64_t input_of(const tag_t& tag) { return std::int64_t(tag.offset); }

} // namespace

void tag_mapper::add(const tag_t& tag)
{
    if (opens_burst(tag))
        skip_delay(input_of(tag), is_command);
    const bool opens = opens_burst(tag) || (is_command(tag) && !d_opening.empty() &&
                                            d_opening.back().offset == tag.offset);
    insert_in_order(opens ? d_opening : ends_burst(tag) ? d_closing : d_delayed, tag);
}

void tag_mapper::begin_burst(std::int64_t input)
{
    d_values.start_clock(input);
    skip_delay(input, belongs_at_start);
}

// Moves the chosen tags of one input to those that open a burst.
void tag_mapper::skip_delay(std::int64_t input, bool (*chosen)(const tag_t&))
{
    auto tag =
        std::partition_point(d_delayed.begin(), d_delayed.end(), [&](const tag_t& other) {
            return input_of(other) < input;
        });
    while (tag != d_delayed.end() && input_of(*tag) == input) {
        if (chosen(*tag)) {
            insert_in_order(d_opening, *tag);
            tag = d_delayed.erase(tag);
        } else {
            ++tag;
        }
    }
}

void tag_mapper::resume_at(std::int64_t input)
{
    d_values.note_gap(input);
    for (queue* waiting : { &d_opening, &d_delayed, &d_closing }) {
        while (!waiting->empty() && input_of(waiting->back()) >= input)
            waiting->pop_back();
    }
}

void tag_mapper::clear()
{
    drop_before(INT64_MAX);
    d_placed.clear();
    d_values.stop_clock();
}

void tag_mapper::drop_before(std::int64_t input)
{
    for (queue* waiting : { &d_opening, &d_delayed, &d_closing }) {
        for (; has_before(*waiting, input); waiting->pop_front())
            d_values.notice(waiting->front());
    }
}

bool tag_mapper::has_before(const queue& waiting, std::int64_t input)
{
    return !waiting.empty() && input_of(waiting.front()) < input;
}

bool tag_mapper::waiting_before(std::int64_t input) const
{
    return has_before(d_opening, input) || has_before(d_delayed, input) ||
           has_before(d_closing, input);
}

void tag_mapper::place(const timeline& time,
                       std::int64_t input_end,
                       std::int64_t burst_end,
                       std::int64_t earliest,
                       std::int64_t written)
{
    earliest = std::max(earliest, time.first_output());
    const auto place_from = [&](queue& waiting, auto output_of) {
        while (has_before(waiting, input_end)) {
            const tag_t& front = waiting.front();
            const std::int64_t output =
                std::max((time.*output_of)(input_of(front)), earliest);
            if (output >= written)
                break;
            if (&waiting == &d_delayed && input_of(front) + 1 == burst_end &&
                is_command(front)) {
                insert_in_order(d_closing, front);
                waiting.pop_front();
            } else {
                place_front(waiting, time, output);
            }
        }
    };
    place_from(d_opening, &timeline::output_from);
    place_from(d_delayed, &timeline::delayed);
}

void tag_mapper::place_rest(const timeline& time,
                            std::int64_t input_end,
                            std::int64_t last)
{
    for (queue* waiting : { &d_opening, &d_delayed, &d_closing }) {
        while (has_before(*waiting, input_end))
            place_front(*waiting, time, last);
    }
}

void tag_mapper::place_front(queue& waiting, const timeline& time, std::int64_t output)
{
    const tag_t& front = waiting.front();
    const std::int64_t input = input_of(front);
    // rx_time needs the rx_rate of its own sample, which radios send after it.
    const auto last = input == d_noticed ? waiting.begin() + 1 : waiting.end();
    for (auto same = waiting.begin(); same != last && input_of(*same) == input; ++same)
        d_values.notice(*same);
    d_noticed = input;

    mark(output, front.key, d_values.convert(front, time, output));
    d_placed.back().srcid = front.srcid;
    waiting.pop_front();
    if (has_before(waiting, input + 1))
        return;
    if (const std::optional<tag_t> tag = d_values.corrected_frequency())
        mark(output, tag->key, tag->value);
}

void tag_mapper::mark(std::int64_t output, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    tag_t& tag = d_placed.emplace_back();
    tag.offset = std::uint64_t(output);
    tag.key = key;
    tag.value = value;
}

void tag_mapper::change_at_output(std::int64_t output,
                                  const timeline& time,
                                  const tuning& tuned,
                                  std::int64_t input_offset)
{
    for (const tag_t& tag : d_values.follow(time, tuned, input_offset)) {
        if (output > 0)
            mark(output, tag.key, tag.value);
    }
    if (output == 0) // Before the first output, it is just the initial setting.
        d_values.forget_shown();
}

void tag_mapper::restate_time(std::int64_t output, const timeline& time)
{
    if (const std::optional<tag_t> tag = d_values.time_of(time, output))
        mark(output, tag->key, tag->value);
}

void tag_mapper::refresh_time(std::int64_t output, const timeline& time)
{
    if (d_values.was_told_time())
        restate_time(output, time);
}

void tag_mapper::restate_all(std::int64_t output, const timeline& time)
{
    restate_time(output, time);
    for (const tag_t& tag : d_values.rate_and_frequency(time))
        mark(output, tag.key, tag.value);
}

void tag_mapper::take(std::int64_t output, std::vector<tag_t>& tags)
{
    const auto is_ready = [&](const tag_t& tag) {
        return std::int64_t(tag.offset) < output;
    };
    std::copy_if(d_placed.begin(), d_placed.end(), std::back_inserter(tags), is_ready);
    d_placed.erase(std::remove_if(d_placed.begin(), d_placed.end(), is_ready),
                   d_placed.end());
}

} // namespace gr::multirate
