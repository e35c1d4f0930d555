/* SPDX-License-Identifier: GPL-3.0-or-later */

// What a clock_bridge says when it cannot hold its queue: the cause, and the cure.
#ifndef MR_BLOCKS_LOOPS_BRIDGE_WARNINGS_H
#define MR_BLOCKS_LOOPS_BRIDGE_WARNINGS_H

#include <multirate/steering.h>

#include "blocks/scheduler/sink_queue.h"

#include <optional>

namespace gr::multirate {

std::string missing_clock_warning(mr_steering_state state,
                                  const sink_queue& queue,
                                  std::optional<double> sink_buffer);

std::string hidden_jack_warning(const sink_queue& queue);
std::string latency_warning(double latency, double cure);
std::string max_ppm_warning(double max_ppm, double estimate, double cure);

} // namespace gr::multirate

#endif
