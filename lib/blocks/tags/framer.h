/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where bursts begin and end in the input, by length tags or by tx_eob.
#ifndef MR_BLOCKS_TAGS_FRAMER_H
#define MR_BLOCKS_TAGS_FRAMER_H

#include "blocks/tags/keys.h"

#include <gnuradio/tags.h>

#include <deque>
#include <functional>
#include <optional>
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

    // How far one of several inputs has come, for find_common_end().
    struct progress {
        bool on;
        std::int64_t origin; // Its first sample in the burst.
        double rate;
        std::int64_t seen; // The tags before this sample are all known.
        bool final;        // None will follow.

        double seconds(std::int64_t input) const { return double(input - origin) / rate; }
    };
    struct common_end {
        double seconds;
        double tolerance;
        bool certain; // Otherwise some input has not been seen that far.
    };

    // Packets are for one input only.
    explicit framer(size_t inputs,
                    const std::string& length_tag_key = "",
                    reporter report_error = {});

    bool has_packets() const { return d_has_packets; }
    const pmt::pmt_t& length_key() const { return d_length_key; }

    // What to add to an input's number to name it as the flowgraph does.
    void set_offset_shift(std::int64_t shift) { d_offset_shift = shift; }

    bool is_length(const tag_t& tag) const
    {
        return d_has_packets && tag.key == d_length_key;
    }
    // Takes a length tag or, if there are no packets, a tx_eob.
    void add(const tag_t& tag, size_t port = 0) { insert_in_order(d_marks[port], tag); }
    void forget_from(std::int64_t input, size_t port = 0);
    // Lets the rest of a packet go by without a complaint.
    void skip_packet() { d_between_packets = true; }

    // Begins a burst at `input` and returns 0. If no packet begins there, it returns
    // how many of the inputs before `available` belong to none.
    std::int64_t begin(std::int64_t input, std::int64_t available);

    // The input after the burst's last, or `unknown`.
    std::int64_t end(size_t port = 0) const;
    // The tx_eob that end() is after.
    const tag_t& mark(size_t port) const { return d_marks[port].front(); }

    // Several inputs end a burst only where all that are on have a tx_eob. This drops
    // those that some input has gone past, and gives the time of the next that is left.
    std::optional<common_end> find_common_end(const std::vector<progress>& inputs);

    // Ends the burst before `input`.
    void finish(std::int64_t input, size_t port = 0);

private:
    std::int64_t begin_packet(std::int64_t input, std::int64_t available);
    void complain(std::int64_t input, const std::string& fault) const;

    const bool d_has_packets;
    const pmt::pmt_t d_length_key;
    const reporter d_report_error;
    std::int64_t d_offset_shift = 0;

    // For each input: the length tags, or else the tx_eob tags, still ahead.
    std::vector<std::deque<tag_t>> d_marks;
    std::int64_t d_packet_start = 0;
    std::int64_t d_packet_end = 0;
    bool d_between_packets = false; // Samples are being dropped, and the log says so.
};

} // namespace gr::multirate

#endif
