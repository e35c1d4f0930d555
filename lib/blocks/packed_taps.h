/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef MR_BLOCKS_PACKED_TAPS_H
#define MR_BLOCKS_PACKED_TAPS_H

#include <algorithm>
#include <complex>
#include <vector>

namespace gr::multirate {

using complex_taps = std::vector<std::complex<float>>;

// Taps as the C API takes them, real if they all are and `may_be_real`.
struct packed_taps {
    packed_taps(const complex_taps& taps, bool may_be_real);

    size_t count;
    bool complex;
    std::vector<float> floats;
};

inline packed_taps::packed_taps(const complex_taps& taps, bool may_be_real)
    : count(taps.size()),
      complex(!may_be_real || std::any_of(taps.begin(), taps.end(), [](auto tap) {
          return tap.imag() != 0;
      }))
{
    for (const std::complex<float> tap : taps) {
        floats.push_back(tap.real());
        if (complex)
            floats.push_back(tap.imag());
    }
}

} // namespace gr::multirate

#endif
