/* SPDX-License-Identifier: GPL-3.0-or-later */

// The loops of a channelizer and of a combiner.
//
// Each port has its own rate and may fall silent, which the streams of a resampler's loop
// cannot. A stream is a row of bursts, and a new plan begins a new one.
#ifndef MR_BLOCKS_LOOPS_BANKS_H
#define MR_BLOCKS_LOOPS_BANKS_H

#include "blocks/shell/bank_control.h"
#include "blocks/shell/shell.h"

namespace gr::multirate {

std::unique_ptr<loop>
make_channelizer_loop(ports& io, bank_control& setting, const reporter& warn);
std::unique_ptr<loop>
make_combiner_loop(ports& io, bank_control& setting, const reporter& warn);

} // namespace gr::multirate

#endif
