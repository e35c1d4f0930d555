/* SPDX-License-Identifier: GPL-3.0-or-later */

// The limits on an output's buffer. The user, GNU Radio [11], our blocks and the sizing
// by time all write the same two numbers, and this tells them apart.
#ifndef MR_BLOCKS_SCHEDULER_LIMITS_H
#define MR_BLOCKS_SCHEDULER_LIMITS_H

#include <gnuradio/block.h>

namespace gr::multirate {

constexpr double usual_bytes = 0x1p16; // The scheduler's own choice.

// In items. One that is not above 0 is not set.
struct buffer_limits {
    long least = -1;
    long most = -1;

    bool is_set() const { return least > 0 || most > 0; }
};

buffer_limits users_limits(gr::block& block, int port);

// The user's, or else those of the sizing.
buffer_limits limits_in_force(gr::block& block, int port);
void set_sized_limits(gr::block& block, int port, buffer_limits sized);

// Gives GNU Radio those in force, with the lower one raised to `least`.
void show_limits(gr::block& block, int port, long least = -1);

} // namespace gr::multirate

#endif
