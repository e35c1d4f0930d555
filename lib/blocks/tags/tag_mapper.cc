/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/tag_mapper.h"

#include <algorithm>
#include <utility>

namespace gr::multirate {
namespace {

bool opens_burst(const tag_t& tag)
{
    static const pmt::pmt_t tx_sob = pmt::intern("tx_sob");
    static const pmt::pmt_t tx_time = pmt::intern("tx_time");
    return tag.key == tx_sob || tag.key == tx_time;
}

} // namespace

void tag_mapper::add(const tag_t& tag)
{
    queue& waiting = opens_burst(tag)  ? d_opening
                     : ends_burst(tag) ? d_closing
                                       : d_delayed;
    waiting.push_back({ tag, std::nullopt });
}

void tag_mapper::forget_from(std::int64_t input)
{
    for (queue* waiting : { &d_opening, &d_delayed, &d_closing }) {
        while (!waiting->empty() && waiting->back().input() >= input &&
               !waiting->back().event)
            waiting->pop_back();
    }
}

void tag_mapper::clear()
{
    drop_before(INT64_MAX);
    d_placed.clear();
}

void tag_mapper::drop_before(std::int64_t input)
{
    for (queue* waiting : { &d_opening, &d_delayed, &d_closing }) {
        for (; has_before(*waiting, input); waiting->pop_front())
            d_values.notice(waiting->front().tag);
    }
}

bool tag_mapper::has_before(const queue& waiting, std::int64_t input)
{
    return !waiting.empty() && waiting.front().input() < input;
}

bool tag_mapper::waiting_before(std::int64_t input) const
{
    return has_before(d_opening, input) || has_before(d_delayed, input) ||
           has_before(d_closing, input);
}

void tag_mapper::place(const timeline& time,
                       std::int64_t input_end,
                       std::int64_t earliest,
                       std::int64_t written)
{
    earliest = std::max(earliest, time.first_output());
    const auto place_from = [&](queue& waiting, auto output_of) {
        while (has_before(waiting, input_end)) {
            const std::int64_t output =
                std::max((time.*output_of)(waiting.front().input()), earliest);
            if (output >= written)
                break;
            place_front(waiting, time, output);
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
    const entry& front = waiting.front();
    // rx_time needs the rx_rate of its own sample, which radios send after it.
    if (&waiting == &d_delayed && front.input() != d_noticed) {
        d_noticed = front.input();
        for (auto same = waiting.begin();
             same != waiting.end() && same->input() == d_noticed;
             ++same)
            d_values.notice(same->tag);
    }
    if (front.event) {
        for (const tag_t& tag :
             d_values.follow(time, front.event->tuned, front.event->input_offset))
            mark(output, tag.key, tag.value);
    } else {
        mark(output, front.tag.key, d_values.convert(front.tag, time, output));
        d_placed.back().srcid = front.tag.srcid;
    }
    waiting.pop_front();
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
    // This change overtakes the retunings that are still inside the filter.
    const auto is_event = [](const entry& item) { return item.event.has_value(); };
    if (std::exchange(d_retuned, false))
        d_delayed.erase(std::remove_if(d_delayed.begin(), d_delayed.end(), is_event),
                        d_delayed.end());
    for (const tag_t& tag : d_values.follow(time, tuned, input_offset)) {
        if (output > 0) // Before the first output, it is just the initial setting.
            mark(output, tag.key, tag.value);
    }
}

void tag_mapper::retune_at_input(std::int64_t input,
                                 const tuning& tuned,
                                 std::int64_t input_offset)
{
    const auto is_before = [&](const entry& item) {
        return item.input() < input || item.event;
    };
    entry added{ tag_t(), retuning{ tuned, input_offset } };
    added.tag.offset = std::uint64_t(input);
    d_delayed.insert(std::partition_point(d_delayed.begin(), d_delayed.end(), is_before),
                     added);
    d_retuned = true;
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
