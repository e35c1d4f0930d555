// SPDX-License-Identifier: GPL-3.0-or-later

// The signals and the cuts of the banks' tests.
#ifndef MR_QA_BANK_SIGNALS_H
#define MR_QA_BANK_SIGNALS_H

#include "bank_harness.h"
#include "stream_harness.h"

namespace banks {

using harness::dice;
using harness::same_bits;
using reference::number;

inline double uniform(dice& d, double low, double high)
{
    return low + (high - low) * double(d.between(0, 1000000)) / 1e6;
}

inline number turn(double cycles)
{
    return std::polar(1.0, 2 * M_PI * std::remainder(cycles, 1));
}

inline samples tone(double frequency, size_t count)
{
    samples x(count);
    for (size_t n = 0; n < count; n++)
        x[n] = turn(frequency * double(n));
    return x;
}

inline samples noise(dice& d, size_t count)
{
    samples x(count);
    const harness::floats values = d.noise(2 * count);
    std::copy(values.begin(), values.end(), floats(x));
    return x;
}

inline cutter ragged(dice& d, int64_t most)
{
    return [&d, most] { return size_t(d.up_to(most + 1) - 1); };
}

inline mr_plan_info path(const bank_ptr& bank, size_t k)
{
    mr_plan_info info;
    mr_plan_describe(mr_bank_plan(bank.get(), k), &info, sizeof info);
    return info;
}

inline bool is_shared(const bank_ptr& bank)
{
    return std::strstr(mr_bank_report(bank.get()), "shared split") != nullptr;
}

} // namespace banks

#endif
