/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/framer.h"

#include "blocks/shell/settings.h"

#include <algorithm>
#include <climits>
#include <cmath>

namespace gr::multirate {
namespace {

// 0 for a senseless length. GNU Radio's tagged streams count in int.
std::int64_t length_in(const pmt::pmt_t& value)
{
    const double length = is_real_number(value) ? to_real_number(value) : 0;
    const bool valid = length >= 1 && length <= INT_MAX && length == std::floor(length);
    return valid ? std::int64_t(length) : 0;
}

} // namespace

bool ends_burst(const tag_t& tag)
{
    return tag.key == keys().tx_eob && !pmt::is_false(tag.value);
}

void insert_in_order(std::deque<tag_t>& tags, const tag_t& tag)
{
    const auto is_not_later = [&](const tag_t& other) {
        return other.offset <= tag.offset;
    };
    tags.insert(std::find_if(tags.rbegin(), tags.rend(), is_not_later).base(), tag);
}

framer::framer(size_t inputs, const std::string& length_tag_key, reporter report_error)
    : d_has_packets(!length_tag_key.empty()), d_length_key(pmt::intern(length_tag_key)),
      d_report_error(std::move(report_error)), d_marks(inputs)
{
}

void framer::forget_from(std::int64_t input, size_t port)
{
    std::deque<tag_t>& marks = d_marks[port];
    while (!marks.empty() && std::int64_t(marks.back().offset) >= input)
        marks.pop_back();
}

std::int64_t framer::begin(std::int64_t input, std::int64_t available)
{
    return d_has_packets ? begin_packet(input, available) : 0;
}

std::int64_t framer::begin_packet(std::int64_t input, std::int64_t available)
{
    std::deque<tag_t>& marks = d_marks[0];
    while (!marks.empty() && std::int64_t(marks.front().offset) == input) {
        const pmt::pmt_t value = marks.front().value;
        marks.pop_front();
        const std::int64_t length = length_in(value);
        d_between_packets = length == 0;
        if (length > 0) {
            d_packet_start = input;
            d_packet_end = input + length;
            return 0;
        }
        complain(input,
                 "is " + pmt::write_string(value).substr(0, 40) +
                     "; it must be a whole number from 1 to 2^31 - 1. Samples are "
                     "dropped up to the next one");
    }
    if (!d_between_packets)
        complain(input, "is missing. Samples are dropped up to the next one");
    d_between_packets = true;
    return (marks.empty() ? available : std::int64_t(marks.front().offset)) - input;
}

std::int64_t framer::end(size_t port) const
{
    if (d_has_packets)
        return d_packet_end;
    return d_marks[port].empty() ? unknown : std::int64_t(mark(port).offset) + 1;
}

std::optional<framer::common_end>
framer::find_common_end(const std::vector<progress>& inputs)
{
    while (true) {
        common_end found = { INFINITY, 0, true };
        size_t first = 0;
        for (size_t k = 0; k < inputs.size(); k++) {
            if (!inputs[k].on)
                continue;
            found.tolerance = std::max(found.tolerance, 0.999 / inputs[k].rate);
            if (end(k) != unknown && inputs[k].seconds(end(k)) < found.seconds) {
                found.seconds = inputs[k].seconds(end(k));
                first = k;
            }
        }
        if (std::isinf(found.seconds))
            return std::nullopt;

        bool passed = false;
        for (size_t k = 0; k < inputs.size(); k++) {
            const progress& in = inputs[k];
            const bool marked = end(k) != unknown;
            const double earliest = in.seconds(marked ? end(k) : in.seen + 1);
            passed |= in.on && (earliest >= found.seconds + found.tolerance ||
                                (in.final && !marked));
            found.certain &= marked || !in.on;
        }
        if (!passed)
            return found;
        d_marks[first].pop_front();
    }
}

void framer::finish(std::int64_t input, size_t port)
{
    std::deque<tag_t>& marks = d_marks[port];
    for (; !marks.empty() && std::int64_t(marks.front().offset) < input;
         marks.pop_front()) {
        if (d_has_packets)
            complain(std::int64_t(marks.front().offset),
                     "lies inside the packet before it, and is ignored");
    }
    if (d_has_packets && input < d_packet_end)
        complain(d_packet_start,
                 "is " + std::to_string(d_packet_end - d_packet_start) +
                     ", but the input ends after " +
                     std::to_string(input - d_packet_start));
}

void framer::complain(std::int64_t input, const std::string& fault) const
{
    d_report_error("length tag \"" + pmt::symbol_to_string(d_length_key) +
                   "\" at offset " + std::to_string(input + d_offset_shift) + " " +
                   fault);
}

} // namespace gr::multirate
