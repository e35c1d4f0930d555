/* SPDX-License-Identifier: GPL-3.0-or-later */

// How large a block asks its buffers to be.
#ifndef MR_BLOCKS_SCHEDULER_BUFFERS_H
#define MR_BLOCKS_SCHEDULER_BUFFERS_H

#include "blocks/scheduler/our_filter.h"

namespace gr::multirate {

// The most inputs that a plan's stream takes in beyond the outputs that it has given.
// `delay` is what remains of the filters' in the output.
double inputs_held(const mr_plan_info& plan, double delay);

// For one of our own blocks: writes the limits of its outputs' buffers, and returns the
// items that it wants in those of its inputs.
double request_buffers(const our_filter& own);

// For check_topology(), which the scheduler calls just before it allocates [11]. It
// leaves the block with a false relative rate, which start() must put right.
void prepare_allocation(const our_filter& own);

} // namespace gr::multirate

#endif
