/* SPDX-License-Identifier: GPL-3.0-or-later */

// Changes of setting: designed on the caller's thread, handed over to the work thread.
#ifndef MR_BLOCKS_SHELL_CONTROL_H
#define MR_BLOCKS_SHELL_CONTROL_H

#include "blocks/shell/blueprint.h"

#include <atomic>
#include <mutex>

namespace gr::multirate {

struct change {
    conversion next;
    dials dialled;
    std::vector<stream_ptr> streams; // None if only the dials have changed.
    // To run instead, if time would step otherwise.
    plan_sptr fine_plan;
    std::vector<stream_ptr> fine_streams;
};

class control
{
public:
    explicit control(const blueprint& parts);

    // Takes all of `changes`, or throws and takes none.
    void configure(const settings& changes);

    const blueprint& parts() const { return d_parts; }
    // For a clock_bridge, whose ppm is no setting of the user's.
    void trim(double ppm);

    conversion latest() const;
    pmt::pmt_t get(const std::string& key) const;

    // For the work thread: all that has changed since the last call. The first call
    // gives the initial setting. With `dials_only`, a change of more is left for later.
    std::optional<change> take(bool dials_only = false);

private:
    dials turned(const settings& changes, const plan_sptr& plan) const;
    void turn(const settings& changes);
    void commit(const settings& all, const settings& changes, conversion next);
    plan_sptr fine_plan_for(const conversion& next);
    std::vector<stream_ptr> open_streams(const plan_sptr& plan, bool sweeps) const;

    const blueprint d_parts;

    std::mutex d_design_mutex; // Held for a whole design; the work thread never waits.
    bool d_off_grid = false;   // Outputs may have come to lie far from every input.

    mutable std::mutex d_mutex; // Held briefly, for the members below.
    settings d_settings;
    conversion d_latest;
    dials d_dials;
    // The streams were opened for a slope. That is slower, so it waits for the first.
    std::atomic<bool> d_sweeps{ false };
    change d_pending;
    std::atomic<bool> d_changed{ false };
};

} // namespace gr::multirate

#endif
