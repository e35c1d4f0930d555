/* SPDX-License-Identifier: GPL-3.0-or-later */

// The tags whose values a conversion changes: rx_rate, rx_time and rx_freq.
#ifndef MR_BLOCKS_TAGS_TAG_VALUES_H
#define MR_BLOCKS_TAGS_TAG_VALUES_H

#include "blocks/tags/framer.h"
#include "blocks/tags/timeline.h"

#include <cmath>
#include <optional>
#include <vector>

namespace gr::multirate {

// The input frequency that comes out at 0 Hz is hertz + cycles * the input rate, if that
// rate is the one that was planned for.
struct tuning {
    double hertz = 0;
    double cycles = 0;
    std::int64_t band = 0;
    // In a sweep, `hertz` is that of this input, and grows by `slope` with each.
    std::int64_t input = 0;
    double slope = 0;

    double hertz_at(std::int64_t other) const
    {
        return hertz + slope * double(other - input);
    }
    bool operator==(const tuning& other) const
    {
        return hertz == other.hertz && cycles == other.cycles && band == other.band &&
               slope == other.slope && (slope == 0 || input == other.input);
    }
};

class tag_values
{
public:
    explicit tag_values(reporter warn) : d_warn(std::move(warn)) {}

    // Learns the input's rate, if the tag tells it.
    void notice(const tag_t& tag);

    // Until an rx_time comes, the first input that this is told of counts as time 0.
    void start_clock(std::int64_t input);
    void stop_clock() { d_clock.reset(); }
    // Samples may be missing before this input, so only a later rx_time tells the time.
    void note_gap(std::int64_t input) { d_gap = input; }

    // The value of an input's tag on `output`.
    pmt::pmt_t convert(const tag_t& tag, const timeline& time, std::int64_t output);

    // Follows a change of setting. Returns the tags for the first sample after it,
    // which is the signal at the input that the flowgraph numbers `input_offset`.
    std::vector<tag_t>
    follow(const timeline& time, const tuning& tuned, std::int64_t input_offset);

    // For tags from follow() that were not sent.
    void forget_shown() { d_shown_shift = NAN; }

    // A new rx_freq, if the input's rate has made the last one false.
    std::optional<tag_t> corrected_frequency();
    // An rx_rate and an rx_freq as they are now, as far as they are known.
    std::vector<tag_t> rate_and_frequency(const timeline& time);
    // An rx_time for `output`, if the input's rate is known.
    std::optional<tag_t> time_of(const timeline& time, std::int64_t output) const;
    bool was_told_time() const { return d_told_time; }

private:
    struct clock {
        pmt::pmt_t stamp;
        std::int64_t told;  // The input that had it.
        std::int64_t input; // Lies so many seconds after the stamp.
        double seconds;
    };

    double in_rate() const
    {
        return std::isnan(d_tagged_rate) ? d_plan_rate : d_tagged_rate;
    }
    void advance_clock(std::int64_t input);
    void check_rate();
    double shift() const;
    pmt::pmt_t show_frequency();
    pmt::pmt_t later(const pmt::pmt_t& stamp, double samples);

    const reporter d_warn;
    bool d_warned_of_time = false;
    bool d_warned_of_rate = false;
    std::optional<clock> d_clock;
    std::int64_t d_gap = 0;
    bool d_told_time = false;
    double d_tagged_rate = NAN;
    double d_plan_rate = NAN;
    double d_tagged_freq = 0;
    double d_shown_shift = NAN; // That in the last rx_freq that went out.
    std::int64_t d_interpolation = 0;
    std::int64_t d_decimation = 0;
    double d_ppm = 0;
    tuning d_tuned;
};

} // namespace gr::multirate

#endif
