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
    static const pmt::pmt_t tx_eob = pmt::intern("tx_eob");
    return tag.key == tx_eob && !pmt::is_false(tag.value);
}

void insert_in_order(std::deque<tag_t>& tags, const tag_t& tag)
{
    const auto is_not_later = [&](const tag_t& other) {
        return other.offset <= tag.offset;
    };
    tags.insert(std::find_if(tags.rbegin(), tags.rend(), is_not_later).base(), tag);
}

framer::framer(const std::string& length_tag_key, reporter report_error)
    : d_has_packets(!length_tag_key.empty()), d_length_key(pmt::intern(length_tag_key)),
      d_report_error(std::move(report_error))
{
}

void framer::forget_from(std::int64_t input)
{
    while (!d_marks.empty() && std::int64_t(d_marks.back().offset) >= input)
        d_marks.pop_back();
}

std::int64_t framer::begin(std::int64_t input, std::int64_t available)
{
    return d_has_packets ? begin_packet(input, available) : 0;
}

std::int64_t framer::begin_packet(std::int64_t input, std::int64_t available)
{
    while (!d_marks.empty() && std::int64_t(d_marks.front().offset) == input) {
        const pmt::pmt_t value = d_marks.front().value;
        d_marks.pop_front();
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
    return (d_marks.empty() ? available : std::int64_t(d_marks.front().offset)) - input;
}

std::int64_t framer::end() const
{
    if (d_has_packets)
        return d_packet_end;
    return d_marks.empty() ? unknown : std::int64_t(d_marks.front().offset) + 1;
}

void framer::finish(std::int64_t input)
{
    for (; !d_marks.empty() && std::int64_t(d_marks.front().offset) < input;
         d_marks.pop_front()) {
        if (d_has_packets)
            complain(std::int64_t(d_marks.front().offset),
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
