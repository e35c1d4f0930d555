/* SPDX-License-Identifier: GPL-3.0-or-later */

// The rates and the specification as a block's settings, and the plan that they give.
#ifndef MR_BLOCKS_SHELL_SPECIFICATION_H
#define MR_BLOCKS_SHELL_SPECIFICATION_H

#include "blocks/shell/blueprint.h"

#include <keywords.h>

namespace gr::multirate {

// The caller's struct may be an older and shorter one.
spec completed(const spec& given);

// A passband or a stopband; and a list of them, in which nil is the default.
edges edges_in(const std::string& name, const pmt::pmt_t& value);
std::vector<edges> edges_of_each(const std::string& name, const pmt::pmt_t& list);

// in_rate, out_rate, and each keyword that blocks have.
settings rate_settings(double in_rate, double out_rate, const spec& tolerances);

// The setting max_buffering as C takes it, with the blocks' own default.
double buffering_in(const settings& all);

// `tolerances` supplies the fields that are no settings.
spec spec_in(const settings& all, spec tolerances);
plan_sptr plan_rates(const settings& all, const spec& tolerances);
// The same plan, and the way to a fine one.
conversion convert_rates(const settings& all, const spec& tolerances);

} // namespace gr::multirate

#endif
