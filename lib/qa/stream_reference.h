/* SPDX-License-Identifier: GPL-3.0-or-later */

// Equation (46) in double precision, written without regard to speed or to the library.
#ifndef MR_QA_STREAM_REFERENCE_H
#define MR_QA_STREAM_REFERENCE_H

#include <cmath>
#include <complex>
#include <cstdint>
#include <vector>

namespace reference {

using number = std::complex<double>;

struct filter {
    int64_t up = 1;
    int64_t down = 1;
    std::vector<float> taps;
    bool complex_taps = false;
    int phases = 0; // interpolated taps if not 0
    int order = 0;

    int64_t count() const { return int64_t(taps.size()) / (complex_taps ? 2 : 1); }
    int64_t margin() const { return (order + 1) / 2; }
    int64_t length() const { return count() + 2 * margin(); }
    int64_t ticks() const { return phases > 0 ? phases : up; }

    number tap(int64_t k) const
    {
        if (k < 0 || k >= count())
            return 0;
        return complex_taps ? number(taps[2 * k], taps[2 * k + 1]) : number(taps[k]);
    }

    // The response at tap `whole` and a fraction, by Lagrange's formula.
    number at(int64_t whole, double fraction) const
    {
        if (phases == 0)
            return tap(whole);
        number sum = 0;
        for (int64_t node = 1 - margin(); node <= margin(); node++) {
            double weight = 1;
            for (int64_t other = 1 - margin(); other <= margin(); other++)
                if (other != node)
                    weight *= (fraction - double(other)) / double(node - other);
            sum += weight * tap(whole + node - margin());
        }
        return sum;
    }
};

// Zero outside its samples.
struct signal {
    int64_t first = 0;
    std::vector<number> samples;

    int64_t end() const { return first + int64_t(samples.size()); }
    number at(int64_t n) const
    {
        return n >= first && n < end() ? samples[n - first] : 0.0;
    }
};

// Every output that the input reaches, with the filter looking `advance` taps ahead.
inline signal convert(const filter& h, const signal& x, int64_t advance)
{
    const double ratio = double(h.up) / double(h.down);
    const double ticks = double(h.ticks());
    signal y;
    y.first = int64_t((double(x.first) - double(advance) / ticks) * ratio) - 2;
    const auto end =
        int64_t((double(x.end()) + double(h.length() - advance) / ticks) * ratio) + 2;
    for (int64_t m = y.first; m < end; m++) {
        const __int128 place = __int128(m) * h.down * h.ticks();
        const __int128 rest = (place % h.up + h.up) % h.up;
        const __int128 whole = (place - rest) / h.up + advance;
        number sum = 0;
        for (auto r = int64_t(whole / h.ticks());
             whole - __int128(r) * h.ticks() < h.length();
             r--)
            if (r >= x.first && r < x.end())
                sum += h.at(int64_t(whole - __int128(r) * h.ticks()),
                            double(rest) / double(h.up)) *
                       x.at(r);
        y.samples.push_back(sum);
    }
    return y;
}

} // namespace reference

#endif
