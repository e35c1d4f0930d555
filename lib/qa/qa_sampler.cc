/* SPDX-License-Identifier: GPL-3.0-or-later */

// A sampler against its definition, in double precision.

#include <multirate/sampler.h>

#include <boost/test/unit_test.hpp>

#include <complex>
#include <random>
#include <vector>

namespace {

using number = std::complex<double>;

struct numbers {
    numbers(size_t count, bool complex, std::mt19937& random)
        : parts(complex ? 2 : 1), floats(count * parts)
    {
        for (float& each : floats)
            each = std::uniform_real_distribution<float>(-1, 1)(random);
    }

    size_t size() const { return floats.size() / parts; }

    number operator[](size_t i) const
    {
        return { floats[i * parts], parts == 2 ? floats[i * parts + 1] : 0 };
    }

    size_t parts;
    std::vector<float> floats;
};

number defined(const numbers& h, size_t phases, const numbers& x, uint64_t position)
{
    const size_t depth = (h.size() + phases - 1) / phases,
                 tap = position / MR_SAMPLER_TAP;
    const double fraction = double(position % MR_SAMPLER_TAP) / MR_SAMPLER_TAP;
    number sum = 0;
    for (size_t k = 0, i = tap % phases; i < h.size(); k++, i += phases) {
        const number slope = i + 1 < h.size() ? h[i + 1] - h[i] : 0;
        sum += (h[i] + fraction * slope) * x[tap / phases + depth - 1 - k];
    }
    return sum;
}

} // namespace

// The input is no longer than it must be, so that a sanitizer sees a read past its end.
BOOST_AUTO_TEST_CASE(outputs_are_as_defined)
{
    std::mt19937 random(1);
    for (int trial = 0; trial < 300; trial++) {
        const bool complex_samples = trial % 3 > 0, complex_taps = trial % 3 > 1;
        const size_t phases = 1 + random() % 40,
                     count = 1 + random() % (trial % 2 ? 9 : 1200);
        const numbers h(1 + random() % (40 * phases), complex_taps, random);
        const uint64_t start = uint64_t(random()) * (random() % 99);
        const uint64_t step = uint64_t(random()) * (random() % 99);
        const size_t last = (start + (count - 1) * step) / MR_SAMPLER_TAP / phases;
        const numbers x(last + (h.size() + phases - 1) / phases, complex_samples, random);
        numbers y(count, complex_samples, random);

        mr_sampler* sampler = nullptr;
        BOOST_REQUIRE_EQUAL(mr_sampler_create(h.floats.data(),
                                              h.size(),
                                              complex_taps,
                                              phases,
                                              complex_samples,
                                              &sampler,
                                              nullptr),
                            MR_OK);
        mr_sampler_run(sampler, x.floats.data(), start, step, y.floats.data(), count);
        mr_sampler_destroy(sampler);
        size_t wrong = 0;
        for (size_t m = 0; m < count; m++)
            wrong += !(std::abs(y[m] - defined(h, phases, x, start + m * step)) < 1e-5);
        BOOST_CHECK_EQUAL(wrong, 0);
    }
}

BOOST_AUTO_TEST_CASE(bad_arguments_are_named)
{
    const float taps[2] = { 1, 0 };
    const auto complaint = [&taps](size_t count, bool complex_taps, size_t phases) {
        mr_sampler* sampler = nullptr;
        mr_error error;
        BOOST_CHECK_EQUAL(
            mr_sampler_create(taps, count, complex_taps, phases, false, &sampler, &error),
            MR_ERROR_ARGUMENT);
        const std::string message = error.message;
        return message.substr(0, message.find(' '));
    };
    BOOST_CHECK_EQUAL(complaint(0, false, 1), "taps");
    BOOST_CHECK_EQUAL(complaint(1, false, 0), "phases");
    BOOST_CHECK_EQUAL(complaint(1, true, 1), "complex_taps");
}
