/* SPDX-License-Identifier: GPL-3.0-or-later */

// Streams against the double-precision reference, over seeded random shapes and cuts.

#include "stream_harness.h"

#include <numeric>

extern "C" {
#include "cost/choice.h"
#include "stream/layout_override.h"
}

using namespace harness;

namespace {

// Of outputs whose level is about 0.4: float32's rounding, summed over thousands of taps.
constexpr double tolerance = 4e-6;

int64_t ceil_div(__int128 a, __int128 b) { return a > 0 ? int64_t((a + b - 1) / b) : 0; }

// The table in the manual.
int64_t expected_count(const filter& h, int64_t n, bool align, bool tail)
{
    const __int128 ticks = __int128(n) * h.up;
    if (align && !tail)
        return ceil_div(ticks - (h.count() - 1) / 2, h.down);
    if (!align && tail)
        return n > 0 ? ceil_div(ticks - h.up + h.count(), h.down) : 0;
    return ceil_div(ticks, h.down);
}

// One pass matches `wanted`, and passes that are cut or started late match its bits.
floats check_stream(const converter& c,
                    const floats& x,
                    const reference::signal& wanted,
                    dice& d)
{
    const floats whole = c.run(x);
    BOOST_REQUIRE_LE(worst_error(whole, c.out_width, wanted), tolerance);
    for (const int64_t most : { d.up_to(64), d.up_to(40000) }) {
        mr_stream_reset(c.get());
        BOOST_REQUIRE(same_bits(c.run(x, &d, most), whole));
    }
    if (!whole.empty() && !x.empty()) {
        const int64_t start = d.between(0, int64_t(whole.size() / c.out_width) - 1);
        int64_t from = -1;
        BOOST_REQUIRE_EQUAL(mr_stream_seek(c.get(), start, &from, nullptr), MR_OK);
        if (size_t(from) * c.in_width <= x.size()) {
            const floats rest(x.begin() + from * int64_t(c.in_width), x.end());
            const floats late(whole.begin() + start * int64_t(c.out_width), whole.end());
            BOOST_REQUIRE(same_bits(c.run(rest, &d, 5000), late));
        }
    }
    return whole;
}

using layout_list = std::vector<mr_layout>;
using layout_source = layout_list (*)(const mr_stage_info&, int, dice&);

// Every direct layout, some with their sums in short parts or in double precision.
layout_list direct_layouts(const mr_stage_info& stage, int width, dice& d)
{
    layout_list layouts(MR_MAX_LAYOUTS);
    layouts.resize(mr_list_layouts(&stage, width, layouts.data()));
    for (mr_layout& layout : layouts) {
        layout.part = int(d.up_to(MR_LONGEST_PART));
        layout.precise = !layout.folds && !layout.twin && d.between(0, 3) == 0;
    }
    return layouts;
}

layout_list chosen_layout(const mr_stage_info& stage, int width, dice&)
{
    return { mr_choose_layout(&stage, width, { MR_USUAL_CALL, INFINITY }) };
}

// A few of those that fit, with one to three levels.
layout_list partitioned_layouts(const mr_stage_info& stage, int width, dice& d)
{
    layout_list layouts;
    for (int attempt = 0; attempt < 2000 && layouts.size() < 3; attempt++) {
        const size_t block = size_t(16) << d.between(0, 3);
        const mr_stage_info head = mr_partition_head(&stage, block);
        const layout_list heads = direct_layouts(head, width, d);
        mr_layout layout = heads[d.between(0, int64_t(heads.size()) - 1)];
        layout.engine = MR_ENGINE_PARTITIONED;
        layout.block = block;
        layout.fft_size = 2 * block << d.between(0, 7);
        if (mr_partition_fits(&stage, &layout))
            layouts.push_back(d.coin() ? mr_triangular(layout) : layout);
    }
    BOOST_REQUIRE(!layouts.empty());
    return layouts;
}

void check_stage(const filter& h,
                 int64_t n,
                 dice& d,
                 layout_source source = direct_layouts,
                 size_t fft_size = 0)
{
    const bool complex_in = d.coin();
    const bool align = d.coin();
    const bool tail = d.coin();
    const int width = complex_in ? 2 : 1;
    const auto options =
        make_options(complex_in, complex_in || h.complex_taps, align, tail);
    const floats x = d.noise(n * width);
    const auto wanted =
        reference::convert(h, as_signal(x, width), align ? (h.length() - 1) / 2 : 0);
    const plan_ptr plan = make_plan({ h }, { fft_size });
    mr_stage_info stage;
    mr_plan_describe_stage(plan.get(), 0, &stage, sizeof stage, nullptr);
    const layout_list layouts = source(stage, width, d);
    for (size_t i = 0; i < layouts.size(); i++) {
        BOOST_TEST_CONTEXT(h.up << "/" << h.down << ", " << h.count() << " taps, " << n
                                << " samples, layout " << i << ", fft " << fft_size)
        {
            mr_stream* made = nullptr;
            BOOST_REQUIRE_EQUAL(
                mr_stream_create_with(plan.get(), &options, &layouts[i], &made, nullptr),
                MR_OK);
            const converter c(made, options);
            const size_t produced = check_stream(c, x, wanted, d).size() / c.out_width;
            if (h.phases == 0)
                BOOST_REQUIRE_EQUAL(produced, expected_count(h, n, align, tail));
        }
    }
}

// An input length that keeps both sides within `most` samples.
int64_t input_length(double ratio, int64_t most, dice& d)
{
    const auto longest = int64_t(double(most) / std::max(ratio, 1.0)) + 1;
    return d.between(0, 5) == 0 ? d.up_to(longest) - 1 : d.between(1, longest);
}

filter interpolated(dice& d, int64_t largest)
{
    const int64_t up = d.up_to(largest) + 3;
    const int phases = int(d.up_to(300));
    filter h = d.taps(phases, 1, 2 * d.up_to(int64_t(40) * phases) + 1);
    h.up = up;
    h.down = d.between(up / 4, 4 * up);
    h.phases = phases;
    h.order = d.coin() ? 1 : 3;
    return h;
}

size_t random_fft_size(const filter& h, dice& d)
{
    size_t size = 32;
    while (int64_t(size) <= h.count() / std::lcm(h.up, h.down) + 2)
        size *= 2;
    // Some are shorter than the filter, which then goes in parts.
    return std::max<size_t>(32, 4 * size >> d.between(0, 5));
}

} // namespace

BOOST_AUTO_TEST_CASE(direct_stages_equal_equation_46)
{
    dice d(1);
    for (int i = 0; i < 150; i++) {
        const int64_t up = i % 3 == 0 ? 1 : d.up_to(200);
        const int64_t down = i % 3 == 1 ? 1 : d.up_to(200);
        const filter h = d.taps(up, down, d.up_to(30 * std::max(up, down)), i % 4 == 0);
        check_stage(h, input_length(double(up) / double(down), 6000, d), d);
    }
}

BOOST_AUTO_TEST_CASE(symmetric_decimators_equal_equation_46)
{
    dice d(8);
    for (int i = 0; i < 40; i++) {
        const int64_t down = d.up_to(120);
        check_stage(symmetric(d.taps(1, down, d.between(1, 24 * down))),
                    d.between(1, 300 * down),
                    d);
    }
}

BOOST_AUTO_TEST_CASE(halfband_stages_equal_equation_46)
{
    dice d(2);
    for (int i = 0; i < 30; i++)
        check_stage(
            halfband(d, i % 2 == 0, 2 * d.up_to(70) + 1), input_length(1, 5000, d), d);
}

BOOST_AUTO_TEST_CASE(fast_convolution_equals_equation_46)
{
    dice d(3);
    for (int i = 0; i < 150; i++) {
        const filter h = d.taps(d.up_to(6), d.up_to(12), d.up_to(1500), i % 4 == 0);
        check_stage(h,
                    input_length(double(h.up) / double(h.down), 12000, d),
                    d,
                    chosen_layout,
                    random_fft_size(h, d));
    }
}

BOOST_AUTO_TEST_CASE(partitioned_stages_equal_equation_46)
{
    dice d(9);
    for (int i = 0; i < 40; i++) {
        const int64_t up = i % 3 == 0 ? 1 : d.up_to(6);
        const int64_t down = i % 6 < 2 ? 1 : d.up_to(9);
        const int64_t apart = std::lcm(up, down);
        const int64_t count = 70 * apart + d.up_to(std::max<int64_t>(2500, 200 * apart));
        check_stage(d.taps(up, down, count, i % 4 == 0),
                    input_length(double(up) / double(down), 2 * count / up + 1000, d),
                    d,
                    partitioned_layouts);
    }
}

BOOST_AUTO_TEST_CASE(interpolated_stages_equal_their_polynomials)
{
    dice d(4);
    for (int i = 0; i < 100; i++)
        check_stage(interpolated(d, MR_MAX_FACTOR / 8), input_length(4, 6000, d), d);
}

BOOST_AUTO_TEST_CASE(factors_too_large_to_tabulate)
{
    dice d(5);
    for (int i = 0; i < 8; i++) {
        check_stage(d.taps(70001, 69997, 300000, i % 2 == 0), 2000, d);
        check_stage(d.taps(MR_MAX_FACTOR, MR_MAX_FACTOR - 1, 500), 300, d);
        check_stage(d.taps(int64_t(3) << 40, int64_t(2) << 40, 5), 300, d);
    }
    check_stage(d.taps(1, 1000000, 50), 2500000, d);
}

BOOST_AUTO_TEST_CASE(chains_equal_their_stages_in_turn)
{
    dice d(6);
    for (int i = 0; i < 300; i++) {
        std::vector<filter> filters;
        std::vector<size_t> fft_sizes;
        double ratio = 1;
        double highest = 1;
        for (int64_t left = d.between(0, 4); left > 0; left--) {
            const int64_t kind = d.between(0, 4);
            const int64_t up = d.coin() ? 1 : d.up_to(7);
            filters.push_back(
                kind == 0 ? halfband(d, d.coin(), 2 * d.up_to(12) + 1)
                : kind == 1
                    ? interpolated(d, 500)
                    : d.taps(up, d.up_to(9), 2 * d.up_to(80) - 1, d.between(0, 7) == 0));
            fft_sizes.push_back(kind == 2 ? random_fft_size(filters.back(), d) : 0);
            ratio *= double(filters.back().up) / double(filters.back().down);
            highest = std::max(highest, ratio);
        }
        const bool complex_in = d.coin();
        const bool align = d.coin();
        const bool tail = d.coin();
        const int64_t n = input_length(highest, 20000, d);
        const floats x = d.noise(n * (complex_in ? 2 : 1));
        bool complex_out = complex_in;
        auto wanted = as_signal(x, complex_in ? 2 : 1);
        for (const filter& h : filters) {
            wanted = reference::convert(h, wanted, align ? (h.length() - 1) / 2 : 0);
            complex_out |= h.complex_taps;
        }
        BOOST_TEST_CONTEXT("chain " << i)
        {
            const plan_ptr plan = make_plan(filters, fft_sizes);
            const converter c(plan, make_options(complex_in, complex_out, align, tail));
            const auto count =
                int64_t(check_stream(c, x, wanted, d).size() / c.out_width);
            mr_plan_info info;
            mr_plan_describe(plan.get(), &info, sizeof info);
            const int64_t nominal =
                ceil_div(__int128(n) * info.interpolation, info.decimation);
            if (align == tail)
                BOOST_REQUIRE_EQUAL(count, nominal);
            for (int64_t m = count; tail && !align && m < wanted.end(); m++)
                REQUIRE_QUICKLY(wanted.at(m) == 0.0);
        }
    }
}

BOOST_AUTO_TEST_CASE(long_filters_choose_fast_convolution_within_their_latency)
{
    dice d(7);
    for (const auto& [up, down, count] :
         { std::tuple{ 1, 1, 4000 }, { 1, 4, 5001 }, { 3, 1, 9000 } }) {
        const filter h = d.taps(up, down, count);
        mr_plan* made = nullptr;
        BOOST_REQUIRE_EQUAL(
            mr_plan_from_taps(up, down, h.taps.data(), count, false, &made, nullptr),
            MR_OK);
        const plan_ptr plan(made, mr_plan_destroy);
        mr_plan_info info;
        mr_plan_describe(made, &info, sizeof info);
        BOOST_CHECK_GT(info.buffering, 0);
        BOOST_CHECK_LE(info.buffering, 8.0 * count / up);
        for (const bool complex : { false, true }) {
            const converter c(plan, make_options(complex, complex, false, false));
            for (size_t n = 0; n < 200000; n++) {
                const double held =
                    double(n) - double(mr_stream_output_count(c.get(), n)) * down / up;
                REQUIRE_QUICKLY(held <= info.buffering);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_filter_longer_than_the_longest_transform)
{
    // Three echoes, so that the right answer is quick to work out.
    const size_t count = 3 * MR_MAX_FFT_SIZE;
    const size_t echoes[] = { 0, count / 2 + 7, count - 1 };
    floats taps(count);
    for (const size_t k : echoes)
        taps[k] = 1;
    mr_plan* made = nullptr;
    BOOST_REQUIRE_EQUAL(
        mr_plan_from_taps(1, 1, taps.data(), count, false, &made, nullptr), MR_OK);
    const plan_ptr plan(made, mr_plan_destroy);
    mr_stage_info stage;
    mr_plan_describe_stage(made, 0, &stage, sizeof stage, nullptr);
    BOOST_REQUIRE(stage.fft_size > 0 && stage.fft_size <= MR_MAX_FFT_SIZE);

    dice d(8);
    const floats x = d.noise(2 * count);
    const floats y = converter(plan, make_options(false, false, false, false)).run(x);
    BOOST_REQUIRE_EQUAL(y.size(), x.size());
    for (size_t m = 0; m < y.size(); m++) {
        double wanted = 0;
        for (const size_t k : echoes)
            wanted += m >= k ? x[m - k] : 0;
        REQUIRE_QUICKLY(std::abs(y[m] - wanted) < 4e-6);
    }
}
