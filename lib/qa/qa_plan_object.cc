/* SPDX-License-Identifier: GPL-3.0-or-later */

// A plan's own arithmetic: costs, delays, the map for tags, and its limits.

#include "stream_harness.h"

using namespace harness;

namespace {

mr_status
from_taps(int64_t up, int64_t down, const floats& taps, size_t count, mr_error* error)
{
    mr_plan* plan = nullptr;
    const mr_status status =
        mr_plan_from_taps(up, down, taps.data(), count, false, &plan, error);
    mr_plan_destroy(plan);
    return status;
}

// The time of an impulse's response, in outputs: the centre of its area.
double response_time(const plan_ptr& plan, bool align, size_t n)
{
    floats x(2 * n);
    x[n] = 1;
    const floats y = converter(plan, make_options(false, false, align, true)).run(x);
    double area = 0;
    double moment = 0;
    for (size_t m = 0; m < y.size(); m++) {
        area += y[m];
        moment += double(m) * y[m];
    }
    return moment / area;
}

// A bell wide enough to lose nothing in being decimated.
filter bell(int64_t up, int64_t down, int64_t count)
{
    filter h{ up, down, floats(count) };
    for (int64_t k = 0; k < count; k++)
        h.taps[k] = float(std::exp(
            -std::pow((double(k) - double(count - 1) / 2) * 8 / double(count), 2)));
    return h;
}

} // namespace

BOOST_AUTO_TEST_CASE(costs_count_the_taps_that_are_applied)
{
    const filter half{ 1, 2, { -1, 0, 9, 16, 9, 0, -1 } };
    const filter rational{ 3, 2, { 1, 2, 3, 3, 2, 1 } };
    mr_plan_info info;
    mr_plan_describe(make_plan({ half, rational }).get(), &info, sizeof info);
    BOOST_CHECK_EQUAL(info.macs, 5.0 / 2 + 6.0 / 2 / 2);
    BOOST_CHECK_EQUAL(info.multiplies, 3.0 / 2 + 6.0 / 2 / 2);
    BOOST_CHECK_EQUAL(info.storage, 13);
    BOOST_CHECK_CLOSE(info.delay, 3 + 2 * 2.5 / 3, 1e-12);
}

BOOST_AUTO_TEST_CASE(the_delay_is_where_an_impulse_comes_out)
{
    dice d(1);
    for (int i = 0; i < 100; i++) {
        std::vector<filter> filters;
        double rate = 1;
        double closest_taps = INFINITY;
        for (int64_t left = d.between(1, 3); left > 0; left--) {
            const int64_t up = d.up_to(4);
            const int64_t down = d.up_to(4);
            filters.push_back(bell(up, down, 16 * std::max(up, down) + d.between(0, 3)));
            closest_taps = std::min(closest_taps, 1 / (rate * double(up)));
            rate *= double(up) / double(down);
        }
        const plan_ptr plan = make_plan(filters);
        BOOST_CHECK_LE(std::abs(mr_plan_delay(plan.get(), true)),
                       closest_taps / 2 + 1e-12);
        for (const bool align : { false, true }) {
            const int64_t n = d.between(2000, 3000);
            const double time = (double(n) + mr_plan_delay(plan.get(), align)) * rate;
            BOOST_CHECK_SMALL(response_time(plan, align, n) - time, 1e-4);
            double offset = 0;
            const int64_t m = mr_plan_map_index(plan.get(), align, n, &offset);
            BOOST_CHECK_LE(std::abs(double(m) - time), 0.5 + 1e-9);
            BOOST_CHECK_SMALL(offset - (double(m) - time) / rate, 1e-8);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_map_is_exact_where_doubles_are_not)
{
    const plan_ptr fifth = make_plan({ bell(1, 5, 201) });
    BOOST_CHECK_EQUAL(mr_plan_map_index(fifth.get(), false, 10000, nullptr), 2020);
    const int64_t far = INT64_MAX / 5 - 100;
    BOOST_CHECK_EQUAL(mr_plan_map_index(fifth.get(), true, 5 * far + 2, nullptr), far);
    BOOST_CHECK_EQUAL(mr_plan_map_index(fifth.get(), true, 5 * far + 3, nullptr),
                      far + 1);
    // 200 taps leave half a sample, and halves go up.
    BOOST_CHECK_EQUAL(
        mr_plan_map_index(
            make_plan({ bell(1, 5, 200) }).get(), true, 5 * far + 2, nullptr),
        far + 1);
    BOOST_CHECK_EQUAL(
        mr_plan_map_index(make_plan({ bell(5, 1, 9) }).get(), true, INT64_MAX, nullptr),
        INT64_MAX);
}

BOOST_AUTO_TEST_CASE(limits_name_the_argument_and_its_range)
{
    const floats taps = { 1, 2, NAN };
    mr_error error;
    const auto says = [&](mr_status status, const char* words) {
        BOOST_CHECK_EQUAL(status, MR_ERROR_ARGUMENT);
        BOOST_CHECK_MESSAGE(std::strstr(error.message, words), error.message);
    };
    says(from_taps(0, 1, taps, 2, &error), "interpolation is 0; it must be from 1 to");
    says(from_taps(1, -3, taps, 2, &error), "decimation is -3; it must be from 1 to");
    says(from_taps(1, 10000001, taps, 2, &error), "from 1/10000000 to 10000000");
    says(from_taps(1, 1, taps, 0, &error), "taps has 0 values");
    says(from_taps(1, 1, taps, MR_MAX_TAPS + 1, &error), "from 1 to 16777216");
    says(from_taps(1, 1, taps, 3, &error), "taps[2] is nan");
    BOOST_CHECK_EQUAL(from_taps(1, 10000000, taps, 2, &error), MR_OK);
}
