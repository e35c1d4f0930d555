// SPDX-License-Identifier: GPL-3.0-or-later

// Turns a fuzzer's bytes into arguments: mostly sensible, so that calls get deep, and now
// and then hostile.
#ifndef MR_QA_FUZZ_ARGUMENTS_H
#define MR_QA_FUZZ_ARGUMENTS_H

#include <multirate/multirate.h>

#include <fuzzer/FuzzedDataProvider.h>

#include <cfloat>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>

#define REQUIRE(condition) require(condition, #condition, __LINE__)

inline void require(bool holds, const char* condition, int line)
{
    if (!holds) {
        std::fprintf(stderr, "line %d: %s does not hold\n", line, condition);
        std::abort();
    }
}

// The contract of every call that can fail. Returns whether it succeeded.
inline bool succeeded(mr_status status, const mr_error& error)
{
    if (status != MR_OK) {
        REQUIRE(error.status == status);
        REQUIRE(std::memchr(error.message, 0, sizeof error.message) > error.message);
        REQUIRE(!std::strchr(error.message, '\n'));
    }
    return status == MR_OK;
}

using plan_ptr = std::unique_ptr<mr_plan, decltype(&mr_plan_destroy)>;

class arguments : public FuzzedDataProvider
{
public:
    using FuzzedDataProvider::FuzzedDataProvider;

    bool flag() { return ConsumeBool(); }
    bool rarely() { return ConsumeIntegral<uint8_t>() >= 248; }
    int64_t between(int64_t low, int64_t high)
    {
        return ConsumeIntegralInRange(low, high);
    }

    int64_t whole(int64_t low, int64_t high)
    {
        if (!rarely())
            return between(low, high);
        const int64_t edge = PickValueInArray<int64_t>(
            { 0, MR_MAX_TAPS + 2, INT64_C(1) << 32, MR_MAX_FACTOR, INT64_MAX - 1 });
        return (flag() ? -edge : edge) + between(-1, 1);
    }

    double real(double low, double high)
    {
        if (!rarely())
            return low + (high - low) * between(0, 1000) / 1000;
        const double edge = PickValueInArray<double>(
            { 0, NAN, INFINITY, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1e-17, 0.5, 1, 0x1p63 });
        return flag() ? -edge : edge;
    }

    // C lets an enumeration hold any int, and C++ does not, so this copies the bytes.
    template <class Enumeration>
    void choose(Enumeration& field, int last)
    {
        const int value = static_cast<int>(whole(0, last));
        std::memcpy(&field, &value, sizeof field);
    }

    // Options as a caller built against another release might pass them.
    template <class Options>
    const Options* pass(Options& options)
    {
        if (rarely())
            options.size = between(0, sizeof options / sizeof(size_t)) * sizeof(size_t);
        return rarely() ? nullptr : &options;
    }
};

#endif
