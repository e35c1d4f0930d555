/* SPDX-License-Identifier: GPL-3.0-or-later */

// The settings of a channelizer or a combiner.
#ifndef MR_BLOCKS_SHELL_BANK_CONTROL_H
#define MR_BLOCKS_SHELL_BANK_CONTROL_H

#include <gnuradio/multirate/bank.h>
#include <multirate/bank.h>

#include "blocks/shell/control.h"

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

struct channel_setting {
    double center_freq = 0;
    bool on = true;
};

struct bank_design {
    settings values;
    double wide_rate;
    // Others may read its plans and its report. The rest is the work thread's.
    std::unique_ptr<mr_bank, void (*)(mr_bank*)> bank;
};

// A channel's path, as a handle to the whole design.
inline plan_sptr path_of(const std::shared_ptr<const bank_design>& design, size_t channel)
{
    return { design, mr_bank_plan(design->bank.get(), channel) };
}

class bank_control final : public control_of<bank_design, std::vector<channel_setting>>
{
public:
    bank_control(const fixed_bank_settings& fixed,
                 const settings& initial,
                 const spec& tolerances,
                 const std::vector<double>& center_freqs);

    std::vector<plan_sptr> paths() const override;
    size_t checked(std::int64_t channel) const;

    const fixed_bank_settings fixed;

private:
    using channel_list = std::vector<channel_setting>;

    std::shared_ptr<bank_design> redesign(const settings& changes) override;
    void adjust(channel_list& channels,
                const bank_design& design,
                const settings& changes) const override;

    std::vector<double> list(const settings& all, const std::string& key) const;
    size_t addressee(const channel_list& channels, const settings& changes) const;
    std::shared_ptr<bank_design> prepare(const settings& all,
                                         const std::vector<double>& centres) const;

    const spec d_tolerances;
};

} // namespace gr::multirate

#endif
