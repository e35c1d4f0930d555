/* SPDX-License-Identifier: GPL-3.0-or-later */

// The settings of a channelizer or a combiner.
#ifndef MR_BLOCKS_SHELL_BANK_CONTROL_H
#define MR_BLOCKS_SHELL_BANK_CONTROL_H

#include <gnuradio/multirate/bank.h>
#include <multirate/bank.h>

#include "blocks/shell/control.h"

#include <keywords.h>

namespace gr::multirate {

// What stays as it is for a block's life.
struct fixed_bank_settings {
    bool combines;
    size_t channels;
    mr_format in_format;
    bool align;
    bool flush;
    bool vector;
    int threads;
    off_output when_off;

    size_t narrow_ports() const { return vector ? 1 : channels; }
};

// A channel's settings that design nothing.
struct channel_setting {
    double center_freq = 0;
    bool on = true;
    double freq_slope = 0;
    // Counts the times that center_freq was set in a channel that may have swept away.
    std::uint64_t tunings = 0;
    double gain = 1;

    bool starts_as(const channel_setting& other) const
    {
        return center_freq == other.center_freq && tunings == other.tunings;
    }
};

// Those that its filter follows from.
struct channel_band {
    edges passband;
    edges stopband;
    bool sweeps = false; // From its first slope on.

    bool has_edges_of(const channel_band& other) const
    {
        return passband == other.passband && stopband == other.stopband;
    }
};

// Others may read its plans and its report, and make filters. The rest is the work
// thread's.
using bank_sptr = std::shared_ptr<mr_bank>;
using filter_sptr = std::shared_ptr<mr_channel_filter>;

// Designs that differ only in their channels' own filters have the same bank.
struct bank_design {
    settings values; // Those that hold for all channels.
    double wide_rate;
    bank_sptr bank;
    std::vector<channel_band> bands;
    std::vector<plan_sptr> paths;
    std::vector<filter_sptr> filters; // Null for a channel that is as it was made.
};

class bank_control final : public control_of<bank_design, std::vector<channel_setting>>
{
public:
    // `initial` has center_freqs, and may have the other lists.
    bank_control(const fixed_bank_settings& fixed,
                 const settings& initial,
                 const spec& tolerances);

    void configure(const settings& changes) override;
    bool is_quick(const settings& changes) const override;
    std::vector<plan_sptr> paths() const override;
    size_t checked(std::int64_t channel) const;

    const fixed_bank_settings fixed;

private:
    using channel_list = std::vector<channel_setting>;

    std::shared_ptr<bank_design> redesign(const settings& changes) override;
    void adjust(channel_list& channels,
                const bank_design& design,
                const settings& changes) const override;

    bool has_list(const settings& all, const std::string& key) const;
    std::vector<double> list(const settings& all, const std::string& key) const;
    size_t nearest(double center_freq) const;
    size_t addressee(const settings& changes) const;
    void change_bands(std::vector<channel_band>& bands,
                      const settings& all,
                      const settings& changes) const;
    std::shared_ptr<bank_design> redesign_channel(const settings& changes);
    std::shared_ptr<bank_design> prepare(const settings& all,
                                         const std::vector<channel_band>& bands);
    std::shared_ptr<bank_design> with_bands(const bank_design& design,
                                            const std::vector<channel_band>& bands);
    void adjust_all(channel_list& channels,
                    const bank_design& design,
                    const settings& changes) const;

    const spec d_tolerances;
};

} // namespace gr::multirate

#endif
