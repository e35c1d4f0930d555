/* SPDX-License-Identifier: GPL-3.0-or-later */

// The tags whose values a conversion changes: rx_rate, rx_time and rx_freq.
#ifndef MR_BLOCKS_TAGS_TAG_VALUES_H
#define MR_BLOCKS_TAGS_TAG_VALUES_H

#include "blocks/tags/framer.h"
#include "blocks/tags/timeline.h"

#include <cmath>
#include <vector>

namespace gr::multirate {

// The input frequency that comes out at 0 Hz is hertz + cycles * the input rate.
struct tuning {
    double hertz = 0;
    double cycles = 0;
    std::int64_t band = 0;
};

class tag_values
{
public:
    explicit tag_values(reporter warn) : d_warn(std::move(warn)) {}

    // Learns the input's rate, if the tag tells it.
    void notice(const tag_t& tag);

    // The value of an input's tag on `output`.
    pmt::pmt_t convert(const tag_t& tag, const timeline& time, std::int64_t output);

    // Follows a change of setting. Returns the tags for the first sample after it,
    // which is the signal at the input that the flowgraph numbers `input_offset`.
    std::vector<tag_t>
    follow(const timeline& time, const tuning& tuned, std::int64_t input_offset);

private:
    double in_rate() const
    {
        return std::isnan(d_tagged_rate) ? d_plan_rate : d_tagged_rate;
    }
    double shift() const;
    pmt::pmt_t later(const pmt::pmt_t& stamp, double samples);

    const reporter d_warn;
    bool d_warned = false;
    double d_tagged_rate = NAN;
    double d_plan_rate = NAN;
    double d_tagged_freq = 0;
    std::int64_t d_interpolation = 0;
    std::int64_t d_decimation = 0;
    tuning d_tuned;
};

} // namespace gr::multirate

#endif
