/* SPDX-License-Identifier: GPL-3.0-or-later */

// Where one plan's samples lie among all that a block has read and written.
#ifndef MR_BLOCKS_TAGS_TIMELINE_H
#define MR_BLOCKS_TAGS_TIMELINE_H

#include "blocks/handles.h"

#include <optional>

namespace gr::multirate {

// Inputs and outputs are counted from the block's first, across bursts and changes. The
// stream's own indices are these less an origin.
class timeline
{
public:
    timeline() = default;

    // For a stream whose input 0 and output 0 are the block's `input` and `output`.
    timeline(const plan_sptr& plan, bool align, std::int64_t input, std::int64_t output);

    // For a plan that takes over at `output`, which keeps its time as nearly as the new
    // ratio allows. What is lost by that is made up at the next change. The stream runs
    // `running`, which is `plan` or one whose ratio differs from it by a hair.
    timeline
    handed_to(const plan_sptr& plan, plan_sptr running, std::int64_t output) const;
    // The first output from `output` on, if it comes soon, whose time `plan` can keep.
    std::optional<std::int64_t> meeting(const plan_sptr& plan, std::int64_t output) const;
    // Whether a meeting comes soon with any plan at all.
    bool meets_soon() const { return d_up <= patience(); }
    // Whether an output can lie at any time, as nearly as the specification cares.
    bool is_fine() const { return 0.5 / double(d_up) <= tolerance(); }
    // Whether the signal's time steps where `next` takes over.
    bool steps_to(const timeline& next) const;

    // For a trimmed plan's stream, whose next output is `output`. After handed_to(), such
    // a stream also needs an origin for its input, and a time offset for the fraction.
    void follow(std::int64_t output, const mr_clock_info& clock);
    void set_input_origin(std::int64_t input) { d_origin[MR_SIDE_INPUT] = input; }

    const mr_plan_info& info() const { return d_info; }
    // In lowest terms, unlike the plan's own.
    std::int64_t interpolation() const;
    std::int64_t decimation() const;
    bool is_trimmed() const { return d_info.max_ppm > 0; }
    // Of the ratio as it is now. The functions below take it to stay so.
    double ppm() const { return d_ppm; }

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
    // The time that `output` should have less that of input_at(output), delay apart.
    double fraction_at(std::int64_t output) const;

private:
    struct rounding {
        __int128 phase; // From input_at(output), in parts of a sample.
        double slip;
    };

    void run(plan_sptr running);
    std::int64_t patience() const;
    double tolerance() const;
    rounding round_time(std::int64_t output, std::int64_t parts) const;
    __int128 ticks_at(std::int64_t output) const;
    __int128 ticks_of(std::int64_t input) const;

    mr_plan_info d_info{};
    bool d_align = false;
    plan_sptr d_running;
    // Its ratio: an input lasts d_up ticks, and an output d_down. They are in lowest
    // terms, or as large as may be if it is trimmed.
    std::int64_t d_up = 1;
    std::int64_t d_down = 1;
    double d_ppm = 0;
    __int128 d_start = 0; // The tick of the stream's output 0, at that ratio.
    double d_slip = 0; // The input samples by which changes have left the outputs early.
    std::int64_t d_origin[2] = { 0, 0 };
    std::int64_t d_first_output = 0;
};

} // namespace gr::multirate

#endif
