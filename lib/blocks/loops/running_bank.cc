/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/running_bank.h"

namespace gr::multirate {

// A sweep runs on from burst to burst, though the bank counts each from 0.
void running_bank::begin_burst(const bank_control::contents& wanted, std::int64_t now)
{
    const bool is_new = !serves(wanted);
    d_bank = wanted.design->bank;
    mr_bank_reset(get());
    for (size_t k = 0; k < d_channels.size(); k++) {
        if (is_new)
            d_channels[k].filter = nullptr;
        if (is_new || differs(k, wanted) || line(k).slope != 0)
            tell(k, wanted, now, true);
        if (is_new || is_on(k) != wanted.quick[k].on)
            enable(k, wanted.quick[k].on);
    }
}

bool running_bank::differs(size_t k, const bank_control::contents& wanted) const
{
    const channel_setting &own = d_channels[k].setting, &other = wanted.quick[k];
    return !own.starts_as(other) || own.freq_slope != other.freq_slope ||
           own.gain != other.gain || has_new_filter(k, wanted);
}

std::int64_t
running_bank::change(size_t k, const bank_control::contents& wanted, std::int64_t now)
{
    return tell(k, wanted, now, false);
}

std::int64_t running_bank::tell(size_t k,
                                const bank_control::contents& wanted,
                                std::int64_t now,
                                bool in_full)
{
    channel& own = d_channels[k];
    const channel_setting& setting = wanted.quick[k];
    const double rate = wanted.design->wide_rate;
    const double slope = setting.freq_slope / rate;
    const bool restarts = !own.setting.starts_as(setting);
    const bool retunes = restarts || slope != own.line.slope;
    const double hertz = restarts ? setting.center_freq : own.line.hertz_at(now);
    if (retunes)
        own.line = { hertz, 0, own.line.band, now, slope };
    own.line.band += own.setting.gain != setting.gain || has_new_filter(k, wanted);

    mr_channel_changes changes;
    mr_channel_changes_defaults(&changes, sizeof changes);
    if (retunes || in_full) {
        // A sweep that leaves the band comes back at its other end.
        changes.center_freq = std::remainder(hertz, rate);
        changes.freq_slope = setting.freq_slope;
    }
    changes.gain = setting.gain;
    changes.filter = wanted.design->filters[k].get();
    std::int64_t output = 0;
    call(mr_bank_set_channel, get(), k, &changes, &output);
    own.filter = wanted.design->filters[k];
    const bool on = own.setting.on;
    own.setting = setting;
    own.setting.on = on;
    return output;
}

std::int64_t running_bank::enable(size_t k, bool on)
{
    std::int64_t output = 0;
    call(mr_bank_enable, get(), k, d_channels[k].setting.on = on, &output);
    return output;
}

} // namespace gr::multirate
