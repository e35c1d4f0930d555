/* SPDX-License-Identifier: GPL-3.0-or-later */

// A bank at work, and what its channels have been told so far. For the work thread only.
#ifndef MR_BLOCKS_LOOPS_RUNNING_BANK_H
#define MR_BLOCKS_LOOPS_RUNNING_BANK_H

#include "blocks/shell/bank_control.h"
#include "blocks/tags/tag_values.h"

namespace gr::multirate {

// `now` is the number of the next wide sample, among all that the block has had.
class running_bank
{
public:
    explicit running_bank(size_t channels) : d_channels(channels) {}

    mr_bank* get() const { return d_bank.get(); }
    bool serves(const bank_control::contents& wanted) const
    {
        return d_bank == wanted.design->bank;
    }
    // Returns to sample 0, with the bank that is wanted and all of its settings.
    void begin_burst(const bank_control::contents& wanted, std::int64_t now);

    // In anything but its switch, and in its filter.
    bool differs(size_t k, const bank_control::contents& wanted) const;
    bool has_new_filter(size_t k, const bank_control::contents& wanted) const
    {
        return d_channels[k].filter != wanted.design->filters[k];
    }
    // Both return the output of the burst that shows the change.
    std::int64_t change(size_t k, const bank_control::contents& wanted, std::int64_t now);
    std::int64_t enable(size_t k, bool on);

    bool is_on(size_t k) const { return d_channels[k].setting.on; }
    // By wide samples. Its band counts the changes of filter and of gain.
    const tuning& line(size_t k) const { return d_channels[k].line; }

private:
    struct channel {
        channel_setting setting;
        filter_sptr filter;
        tuning line;
    };

    std::int64_t
    tell(size_t k, const bank_control::contents& wanted, std::int64_t now, bool in_full);

    bank_sptr d_bank;
    std::vector<channel> d_channels;
};

} // namespace gr::multirate

#endif
