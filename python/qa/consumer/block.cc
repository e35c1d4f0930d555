// SPDX-License-Identifier: GPL-3.0-or-later

// Succeeds if a block can be made from C++.
#include <gnuradio/multirate/multistage.h>

int main()
{
    return gr::multirate::multistage_cc::make(48000, 8000)->relative_rate_d() != 6;
}
