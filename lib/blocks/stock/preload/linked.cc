/* SPDX-License-Identifier: GPL-3.0-or-later */

// For a program that has interpose.cc linked into it, where others have it preloaded. The
// call of accelerate() is what draws both out of the static library.

#include <gnuradio/multirate/accelerate.h>

extern "C" const char gr_multirate_interposed;

void gr::multirate::accelerate(double buffer_time, double samp_rate, bool report)
{
    [[maybe_unused]] const char* volatile drawn = &gr_multirate_interposed;
    hooks::configure(buffer_time != 0 ? &buffer_time : nullptr,
                     samp_rate != 0 ? &samp_rate : nullptr,
                     report);
}
