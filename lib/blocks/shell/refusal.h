/* SPDX-License-Identifier: GPL-3.0-or-later */

// Refusals that every kind of block makes alike.
#ifndef MR_BLOCKS_SHELL_REFUSAL_H
#define MR_BLOCKS_SHELL_REFUSAL_H

#include "blocks/handles.h"
#include "blocks/shell/settings.h"

#include <gnuradio/logger.h>

namespace gr::multirate {

// For a change that has no caller to throw to. Returns whether it was made.
template <class Action>
bool attempt(gr::logger& log, Action action)
{
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        log.error("{}; the setting stays as it was", error.what());
        return false;
    }
}

// `format` is the block's own input type. Only a complex one has alternatives.
inline mr_format checked_format(mr_format in_format, mr_format format)
{
    const bool valid =
        in_format == format ||
        (is_complex(format) && in_format >= MR_FORMAT_SC16 && in_format <= MR_FORMAT_CU8);
    if (!valid)
        refuse("in_format",
               pmt::from_long(in_format),
               is_complex(format) ? "MR_FORMAT_FC32, _SC16, _SC8 or _CU8"
                                  : "MR_FORMAT_F32");
    return in_format;
}

} // namespace gr::multirate

#endif
