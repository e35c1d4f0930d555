/* SPDX-License-Identifier: GPL-3.0-or-later */

// What max_buffering lets a plan hold back.

#include <multirate/multirate.h>

#include <boost/test/unit_test.hpp>

#include <cmath>
#include <cstddef>
#include <cstring>
#include <vector>

namespace {

mr_plan_info describe_once(mr_status status, mr_plan* const& plan)
{
    BOOST_REQUIRE_EQUAL(status, MR_OK);
    mr_plan_info info;
    mr_plan_describe(plan, &info, sizeof info);
    mr_plan_destroy(plan);
    return info;
}

// One long filter, which gains by all the buffering that it is allowed.
mr_plan_options steep(double out_rate, double max_buffering)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.passband = 0.48 * out_rate;
    options.method = MR_METHOD_SINGLE;
    options.max_buffering = max_buffering;
    return options;
}

mr_plan_info halving(double in_rate, const mr_plan_options& options)
{
    mr_plan* plan = nullptr;
    return describe_once(mr_plan_create(in_rate, in_rate / 2, &options, &plan, nullptr),
                         plan);
}

double held_by_rates(double in_rate, double max_buffering)
{
    return halving(in_rate, steep(in_rate / 2, max_buffering)).buffering;
}

double held_by_taps(double max_buffering)
{
    const std::vector<float> taps(2000, 1);
    mr_plan* plan = nullptr;
    return describe_once(
               mr_plan_from_taps_buffered(
                   1, 1, taps.data(), taps.size(), false, max_buffering, &plan, nullptr),
               plan)
        .buffering;
}

double held_by_band(double max_buffering)
{
    mr_band_options options;
    mr_band_options_defaults(&options, sizeof options);
    options.fractional_bw = 0.48;
    options.max_buffering = max_buffering;
    mr_plan* plan = nullptr;
    return describe_once(mr_plan_create_bandpass(2, 1, &options, &plan, nullptr), plan)
        .buffering;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_number_is_a_limit)
{
    for (const double limit : { 0, 100, 700 }) {
        BOOST_CHECK_LE(held_by_rates(2e6, limit), limit);
        BOOST_CHECK_LE(held_by_taps(limit), limit);
        BOOST_CHECK_LE(held_by_band(limit), limit);
    }
    for (const double limit : { MR_BUFFERING_DEFAULT, double(INFINITY) }) {
        BOOST_CHECK_GT(held_by_rates(2e6, limit), 700);
        BOOST_CHECK_GT(held_by_taps(limit), 700);
        BOOST_CHECK_GT(held_by_band(limit), 700);
    }
}

BOOST_AUTO_TEST_CASE(live_is_2048_samples_or_5_ms_or_nothing)
{
    BOOST_CHECK_LE(held_by_rates(2e6, MR_BUFFERING_LIVE), 2048);
    BOOST_CHECK_EQUAL(held_by_rates(2e6, MR_BUFFERING_LIVE), held_by_rates(2e6, 2048));
    BOOST_CHECK_LE(held_by_rates(48e3, MR_BUFFERING_LIVE), 240);
    BOOST_CHECK_EQUAL(held_by_taps(MR_BUFFERING_LIVE), 0);
    BOOST_CHECK_EQUAL(held_by_band(MR_BUFFERING_LIVE), 0);
}

BOOST_AUTO_TEST_CASE(max_latency_leaves_the_rest_to_buffering)
{
    mr_plan_options options = steep(24e3, MR_BUFFERING_LIVE);
    options.max_latency = 0.2;
    const mr_plan_info info = halving(48e3, options);
    BOOST_CHECK_GT(info.buffering, 240);
    BOOST_CHECK_LE(info.latency, 0.2);
    options.max_buffering = 0;
    BOOST_CHECK_EQUAL(halving(48e3, options).buffering, 0);
}

BOOST_AUTO_TEST_CASE(options_of_the_first_release_keep_the_default)
{
    mr_plan_options options = steep(1e6, 0);
    options.size = offsetof(mr_plan_options, max_buffering);
    BOOST_CHECK_EQUAL(halving(2e6, options).buffering,
                      held_by_rates(2e6, MR_BUFFERING_DEFAULT));
}

BOOST_AUTO_TEST_CASE(a_bad_limit_is_named)
{
    for (const double limit : { -3.0, double(NAN) }) {
        const mr_plan_options options = steep(1, limit);
        const float tap = 1;
        mr_plan* plan = nullptr;
        mr_error error;
        BOOST_CHECK_EQUAL(mr_plan_create(2, 1, &options, &plan, &error),
                          MR_ERROR_ARGUMENT);
        BOOST_CHECK(std::strstr(error.message, "max_buffering is"));
        BOOST_CHECK_EQUAL(
            mr_plan_from_taps_buffered(1, 1, &tap, 1, false, limit, &plan, &error),
            MR_ERROR_ARGUMENT);
    }
}
