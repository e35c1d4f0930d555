/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The response meter, what the planner asks of a scheme, and the C API's own edges.
 * python/qa tests the designs themselves. */

#include <multirate/design.h>

extern "C" {
#include "design/meter.h"
#include "design/scheme.h"
}

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <memory>
#include <random>
#include <string>
#include <vector>

namespace {

using meter_ptr = std::unique_ptr<mr_meter, decltype(&mr_meter_destroy)>;
using design_ptr = std::unique_ptr<mr_design, decltype(&mr_design_destroy)>;

meter_ptr meter_of(const std::vector<double>& taps)
{
    mr_meter* meter = nullptr;
    BOOST_REQUIRE_EQUAL(mr_meter_create(taps.data(), taps.size(), &meter, nullptr),
                        MR_OK);
    return { meter, mr_meter_destroy };
}

double amplitude(const std::vector<double>& taps, double frequency)
{
    long double sum = 0;
    for (size_t i = 0; i < taps.size(); i++) {
        const long double time = i - static_cast<long double>(taps.size() - 1) / 2;
        const long double turns = time * frequency;
        sum +=
            taps[i] * std::cos(2 * M_PI * static_cast<double>(turns - std::rint(turns)));
    }
    return static_cast<double>(sum);
}

std::vector<double> random_symmetric(size_t count, std::mt19937& random)
{
    std::normal_distribution<double> normal(0, 1 / std::sqrt(count));
    std::vector<double> taps(count);
    for (size_t i = 0; 2 * i < count; i++)
        taps[i] = taps[count - 1 - i] = normal(random);
    return taps;
}

mr_scheme lowpass()
{
    mr_scheme scheme{};
    scheme.passband = 0.08;
    scheme.stopband = 0.17;
    scheme.passband_deviation = 1e-3;
    scheme.stopband_deviation = 1e-4;
    return scheme;
}

template <typename Function, typename... Arguments>
std::vector<double> taps_of(Function function, Arguments... arguments)
{
    mr_design* made = nullptr;
    BOOST_REQUIRE_EQUAL(function(arguments..., &made, nullptr), MR_OK);
    const design_ptr owner(made, mr_design_destroy);
    BOOST_CHECK(mr_design_warning(made) == nullptr);
    return { mr_design_taps(made), mr_design_taps(made) + mr_design_tap_count(made) };
}

} // namespace

BOOST_AUTO_TEST_CASE(meter_equals_the_direct_sum_at_any_frequency)
{
    std::mt19937 random(1);
    std::uniform_real_distribution<double> anywhere(-2.5, 2.5);
    for (const size_t count : { 1, 2, 3, 16, 255, 256, 4096, 8191, 8192 }) {
        const auto taps = random_symmetric(count, random);
        const auto meter = meter_of(taps);
        std::vector<double> frequencies{ 0, 1e-9, 0.25, 0.5 - 1e-9, 0.5, 1 };
        for (int i = 0; i < 50; i++)
            frequencies.push_back(anywhere(random));
        for (const double f : frequencies)
            BOOST_CHECK_SMALL(mr_meter_amplitude(meter.get(), f) - amplitude(taps, f),
                              count > 4096 ? 1e-12 : 2e-14);
    }
}

BOOST_AUTO_TEST_CASE(meter_finds_peaks_between_its_points)
{
    std::mt19937 random(2);
    std::uniform_real_distribution<double> uniform(0, 1);
    for (int trial = 0; trial < 100; trial++) {
        const auto taps = random_symmetric(2 + random() % 60, random);
        const double low = uniform(random) / 2;
        const double high = low + (0.5 - low) * std::pow(uniform(random), trial % 4);
        const int steps = 20000;
        double peak = 0;
        for (int i = 0; i <= steps; i++)
            peak = std::max(
                peak, std::abs(amplitude(taps, low + (high - low) * i / steps) - 1));
        const double measured = mr_meter_deviation(meter_of(taps).get(), low, high, 1);
        BOOST_CHECK_GE(measured, peak * (1 - 1e-8));
        BOOST_CHECK_LE(measured, peak * (1 + 1e-5));
    }
}

BOOST_AUTO_TEST_CASE(meter_never_passes_a_filter_that_is_not_finite)
{
    BOOST_CHECK(
        std::isinf(mr_meter_deviation(meter_of({ 1, NAN, 1 }).get(), 0.1, 0.2, 0)));
}

BOOST_AUTO_TEST_CASE(equiripple_design_undoes_the_droop_of_a_cascade)
{
    for (const int64_t factor : { 0, 4 }) {
        mr_scheme scheme = lowpass();
        scheme.factor = factor;
        scheme.upstream = [](const void*, double f) { return 1 - 10 * f * f; };
        const auto taps = taps_of(mr_shortest_equiripple, &scheme);
        for (int i = 0; i <= 1000; i++) {
            const double f = scheme.passband * i / 1000;
            BOOST_CHECK_SMALL(amplitude(taps, f) * scheme.upstream(nullptr, f) - 1, 1e-3);
            BOOST_CHECK_SMALL(amplitude(taps, scheme.stopband + 2 * f), 1e-4);
        }
    }
}

BOOST_AUTO_TEST_CASE(fixed_length_reports_deviations_in_the_ratio_asked)
{
    const mr_scheme scheme = lowpass();
    mr_design* made = nullptr;
    BOOST_REQUIRE_EQUAL(mr_fixed_equiripple(&scheme, 24, &made, nullptr), MR_OK);
    const design_ptr owner(made, mr_design_destroy);
    const std::vector<double> taps(made->taps, made->taps + made->count);
    BOOST_CHECK_GT(mr_scheme_excess(&scheme, made), 1);
    BOOST_CHECK_CLOSE(made->passband_deviation, 10 * made->stopband_deviation, 0.02);
    BOOST_CHECK_CLOSE(
        made->stopband_deviation, std::abs(amplitude(taps, scheme.stopband)), 0.02);
}

BOOST_AUTO_TEST_CASE(length_limit_is_exact)
{
    for (const auto shortest : { mr_shortest_kaiser, mr_shortest_equiripple }) {
        mr_scheme scheme = lowpass();
        const auto taps = taps_of(shortest, &scheme);
        scheme.max_taps = taps.size();
        BOOST_CHECK_EQUAL(taps_of(shortest, &scheme).size(), taps.size());
        scheme.max_taps--;
        mr_design* made = nullptr;
        BOOST_CHECK_EQUAL(shortest(&scheme, &made, nullptr), MR_ERROR_INFEASIBLE);
    }
}

/* An early reference for these leaves a hole in which the barycentric sum cancels. */
BOOST_AUTO_TEST_CASE(exchange_survives_an_uneven_reference)
{
    mr_scheme scheme{};
    scheme.passband = 0.005688056718444301;
    scheme.stopband = 0.011071747283762805;
    scheme.factor = 55;
    scheme.passband_deviation = 1.725726814051927e-07;
    scheme.stopband_deviation = 0.00649152870053738;
    const auto taps = taps_of(mr_fixed_equiripple, &scheme, size_t{ 840 });
    BOOST_CHECK_CLOSE(
        std::abs(amplitude(taps, scheme.passband) - 1) / scheme.passband_deviation,
        std::abs(amplitude(taps, scheme.stopband)) / scheme.stopband_deviation,
        0.1);
}

BOOST_AUTO_TEST_CASE(null_options_are_the_defaults)
{
    mr_design_options options;
    mr_design_options_defaults(&options, sizeof options);
    const auto taps = taps_of(mr_design_equiripple, 0.1, 0.2, nullptr);
    BOOST_CHECK(taps == taps_of(mr_design_equiripple, 0.1, 0.2, &options));
    BOOST_CHECK_SMALL(amplitude(taps, 0.2), 1e-4);
}

BOOST_AUTO_TEST_CASE(failures_leave_no_design_and_tell_their_kind)
{
    mr_error error{};
    mr_design* made = reinterpret_cast<mr_design*>(&error);
    BOOST_CHECK_EQUAL(mr_design_kaiser(0.2, 0.1, nullptr, &made, &error),
                      MR_ERROR_ARGUMENT);
    BOOST_CHECK(made == nullptr);

    const double bands[] = { 0.1, 0.2, 0.25, 0.3 };
    const double desired[] = { 1, 0 };
    BOOST_CHECK_EQUAL(mr_design_remez(201, 2, bands, desired, nullptr, 1, &made, &error),
                      MR_ERROR_INFEASIBLE);
    BOOST_CHECK(made == nullptr && error.status == MR_ERROR_INFEASIBLE);
    BOOST_CHECK_EQUAL(mr_design_remez(11, 2, bands, nullptr, nullptr, 1, &made, &error),
                      MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(std::string(error.message).find("desired is NULL"), 0U);
    BOOST_CHECK_EQUAL(mr_design_lagrange(2, 2, nullptr, &error), MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(mr_design_estimate_taps(0.1, 0.2, nullptr, nullptr, &error),
                      MR_ERROR_ARGUMENT);
}
