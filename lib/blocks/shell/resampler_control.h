/* SPDX-License-Identifier: GPL-3.0-or-later */

// The settings of a block that runs one plan.
#ifndef MR_BLOCKS_SHELL_RESAMPLER_CONTROL_H
#define MR_BLOCKS_SHELL_RESAMPLER_CONTROL_H

#include "blocks/shell/blueprint.h"
#include "blocks/shell/control.h"
#include "blocks/tags/framer.h"

namespace gr::multirate {

// The inputs that are kept for priming. Copying more would slow the fastest plans; a
// filter that needs more takes over as soon as it has seen enough.
constexpr std::int64_t usual_history = 4096;

// A downconverter keeps all that a retune has to mix anew, and a block without rates all
// that new taps of the same length need, up to this many.
constexpr std::int64_t longest_history = INT64_C(1) << 20;

// The streams and the history are the work thread's, once it has taken them.
struct resampler_design {
    settings values;
    conversion made;
    // The streams were opened for a slope. That is slower, so it waits for the first.
    bool sweeps;
    stream_ptr stream;
    // To run instead, if time would step otherwise.
    plan_sptr fine_plan;
    stream_ptr fine_stream;
    // Empty, but with room for each stream's inputs that the change may have to keep.
    std::vector<std::vector<char>> history;
};

class resampler_control final : public control_of<resampler_design, quick_settings>
{
public:
    resampler_control(const blueprint& first, reporter warn);

    void configure(const settings& changes) override;
    bool is_quick(const settings& changes) const override;
    std::vector<plan_sptr> paths() const override { return { box.design()->made.plan }; }
    pmt::pmt_t get(const std::string& key) const;
    void check_tuning();

    const blueprint parts;
    std::atomic<bool> tuned_outside{ false }; // As check_tuning() has last found.

private:
    std::shared_ptr<resampler_design> redesign(const settings& changes) override;
    void adjust(quick_settings& quick,
                const resampler_design& design,
                const settings& changes) const override;

    std::shared_ptr<resampler_design>
    prepare(settings values, conversion made, bool sweeps);
    plan_sptr fine_plan_for(const conversion& next);
    stream_ptr open(const plan_sptr& plan, bool sweeps) const;

    const reporter d_warn;
    bool d_off_grid = false; // Outputs may have come to lie far from every input.
    double d_reach = 0;      // The longest of all the designs so far.
};

} // namespace gr::multirate

#endif
