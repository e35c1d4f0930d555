/* SPDX-License-Identifier: GPL-3.0-or-later */

// The keys of the tags that mean something to the blocks.
#ifndef MR_BLOCKS_TAGS_KEYS_H
#define MR_BLOCKS_TAGS_KEYS_H

#include <pmt/pmt.h>

namespace gr::multirate {

struct tag_keys {
    pmt::pmt_t rx_rate = pmt::intern("rx_rate");
    pmt::pmt_t rx_time = pmt::intern("rx_time");
    pmt::pmt_t rx_freq = pmt::intern("rx_freq");
    pmt::pmt_t tx_sob = pmt::intern("tx_sob");
    pmt::pmt_t tx_eob = pmt::intern("tx_eob");
    pmt::pmt_t tx_time = pmt::intern("tx_time");
    pmt::pmt_t tx_freq = pmt::intern("tx_freq");
    pmt::pmt_t tx_command = pmt::intern("tx_command");
    pmt::pmt_t multirate_change = pmt::intern("multirate_change");
    pmt::pmt_t multirate_slip = pmt::intern("multirate_slip");
};

inline const tag_keys& keys()
{
    static const tag_keys table;
    return table;
}

inline bool starts_with(const pmt::pmt_t& key, const char* prefix)
{
    return pmt::is_symbol(key) && pmt::symbol_to_string(key).rfind(prefix, 0) == 0;
}

} // namespace gr::multirate

#endif
