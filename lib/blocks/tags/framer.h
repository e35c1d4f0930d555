/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where bursts begin and end in the input, by length tags or by tx_eob.
#ifndef MR_BLOCKS_TAGS_FRAMER_H
#define MR_BLOCKS_TAGS_FRAMER_H

#include <gnuradio/tags.h>

#include <deque>
#include <functional>
#include <string>

namespace gr::multirate {

using reporter = std::function<void(const std::string&)>;

// Whether this is a tx_eob, and not one that says false.
bool ends_burst(const tag_t& tag);

// Adds a tag behind all that are not later than it.
void insert_in_order(std::deque<tag_t>& tags, const tag_t& tag);

// An input without either kind of tag is one burst.
class framer
{
public:
    static constexpr std::int64_t unknown = INT64_MAX;

    framer(const std::string& length_tag_key, reporter report_error);

    bool has_packets() const { return d_has_packets; }
    const pmt::pmt_t& length_key() const { return d_length_key; }

    // What to add to an input's number to name it as the flowgraph does.
    void set_offset_shift(std::int64_t shift) { d_offset_shift = shift; }

    bool is_length(const tag_t& tag) const
    {
        return d_has_packets && tag.key == d_length_key;
    }
    // Takes a length tag or, if there are no packets, a tx_eob.
    void add(const tag_t& tag) { insert_in_order(d_marks, tag); }
    void forget_from(std::int64_t input);
    // Lets the rest of a packet go by without a complaint.
    void skip_packet() { d_between_packets = true; }

    // Begins a burst at `input` and returns 0. If no packet begins there, it returns
    // how many of the inputs before `available` belong to none.
    std::int64_t begin(std::int64_t input, std::int64_t available);

    // The input after the burst's last, or `unknown`.
    std::int64_t end() const;

    // Ends the burst before `input`.
    void finish(std::int64_t input);

private:
    std::int64_t begin_packet(std::int64_t input, std::int64_t available);
    void complain(std::int64_t input, const std::string& fault) const;

    const bool d_has_packets;
    const pmt::pmt_t d_length_key;
    const reporter d_report_error;
    std::int64_t d_offset_shift = 0;

    std::deque<tag_t> d_marks; // The length tags, or else the tx_eob tags, still ahead.
    std::int64_t d_packet_start = 0;
    std::int64_t d_packet_end = 0;
    bool d_between_packets = false; // Samples are being dropped, and the log says so.
};

} // namespace gr::multirate

#endif
