/* SPDX-License-Identifier: GPL-3.0-or-later */

// The settings `taps` and `plan`, which stand in place of a specification.
#ifndef MR_BLOCKS_SHELL_GIVEN_FILTER_H
#define MR_BLOCKS_SHELL_GIVEN_FILTER_H

#include "blocks/shell/blueprint.h"

#include <vector>

namespace gr::multirate {

inline std::vector<std::complex<float>> taps_in(const settings& all)
{
    return list_in<std::complex<float>>("taps", all.at("taps"));
}

plan_sptr plan_in(const pmt::pmt_t& value);

// The plan that a converter's taps or plan give at its rates, or null if it has neither.
// A change to one of them, or to the specification, clears the other in `all`.
plan_sptr given_plan(settings& all, const settings& changes);

} // namespace gr::multirate

#endif
