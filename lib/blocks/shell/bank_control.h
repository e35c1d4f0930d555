/* SPDX-License-Identifier: GPL-3.0-or-later */

// A bank's settings: checked and planned on the caller's thread, for the work thread.
#ifndef MR_BLOCKS_SHELL_BANK_CONTROL_H
#define MR_BLOCKS_SHELL_BANK_CONTROL_H

#include <gnuradio/multirate/bank.h>
#include <multirate/bank.h>

#include "blocks/shell/settings.h"

#include <atomic>
#include <mutex>

namespace gr::multirate {

using bank_ptr = std::shared_ptr<mr_bank>;

// What stays as it is for a block's life.
struct bank_wiring {
    bool combines;
    size_t channels;
    mr_format in_format;
    bool align;
    bool flush;
    bool vector;
    int threads;

    size_t narrow_ports() const { return vector ? 1 : channels; }
};

struct channel_setting {
    double center_freq = 0;
    bool on = true;
};

// A handle of its own to a channel's path.
plan_sptr path_of(const bank_ptr& bank, size_t channel);

class bank_control
{
public:
    bank_control(const bank_wiring& fixed,
                 settings initial,
                 const spec& tolerances,
                 const std::vector<double>& center_freqs);

    // Each takes all of its changes, or throws and takes none.
    void configure(const settings& changes);
    void tune(std::int64_t channel, double center_freq);
    void enable(std::int64_t channel, bool on);

    size_t checked(std::int64_t channel) const;
    std::vector<channel_setting> channels() const;
    // Only its plans and its report may be read: the work thread may be running it.
    bank_ptr latest() const;

    // For the work thread: updates both if anything has changed since the last call.
    bool take(bank_ptr& bank, std::vector<channel_setting>& channels);

private:
    std::vector<double> list(const settings& all, const std::string& key) const;
    void check_centre(const settings& all, size_t channel, double center_freq) const;
    bank_ptr make_bank(const settings& all, const std::vector<double>& centres) const;

    const bank_wiring d_fixed;
    const spec d_tolerances;

    std::mutex d_design_mutex;  // Held for a whole design; the work thread never waits.
    mutable std::mutex d_mutex; // Held briefly, for the members below.
    settings d_settings;
    std::vector<channel_setting> d_channels;
    bank_ptr d_bank;
    std::atomic<bool> d_changed{ true };
};

} // namespace gr::multirate

#endif
