/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where one plan's samples lie among all that a block has read and written.
#ifndef MR_BLOCKS_TAGS_TIMELINE_H
#define MR_BLOCKS_TAGS_TIMELINE_H

#include "blocks/handles.h"

namespace gr::multirate {

// Inputs and outputs are counted from the block's first, across bursts and changes. The
// stream's own indices are these less an origin.
class timeline
{
public:
    timeline() = default;

    // For a stream whose input 0 and output 0 are the block's `input` and `output`.
    timeline(plan_sptr plan, bool align, std::int64_t input, std::int64_t output);

    // For a plan that takes over at `output`, which keeps its time as nearly as the
    // new ratio allows.
    timeline handed_to(plan_sptr plan, std::int64_t output) const;

    const mr_plan_info& info() const { return d_info; }
    std::int64_t interpolation() const { return d_interpolation; }
    std::int64_t decimation() const { return d_decimation; }
    bool same_ratio(const timeline& other) const;

    std::int64_t origin(mr_side side) const { return d_origin[side]; }
    std::int64_t first_output() const { return d_first_output; }

    // Where an input shows after the filter's delay: round((n + delay) L/M).
    std::int64_t delayed(std::int64_t input) const;
    // The first output that is not before an input, delay apart: ceil(n L/M).
    std::int64_t output_from(std::int64_t input) const;
    // The last input that is not after an output, delay apart: floor(m M/L).
    std::int64_t input_at(std::int64_t output) const;
    // The time of the signal in `output` less that of `input`, in input samples.
    double lag(std::int64_t input, std::int64_t output) const;

private:
    std::int64_t index_of(std::int64_t input) const;

    plan_sptr d_plan;
    mr_plan_info d_info{};
    bool d_align = false;
    std::int64_t d_interpolation = 1; // In lowest terms, unlike the plan's own.
    std::int64_t d_decimation = 1;
    std::int64_t d_origin[2] = { 0, 0 };
    std::int64_t d_first_output = 0;
};

} // namespace gr::multirate

#endif
