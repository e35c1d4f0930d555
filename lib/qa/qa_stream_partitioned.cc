/* SPDX-License-Identifier: GPL-3.0-or-later */

// Long filters that hold nothing back, in the layouts that the cost model gives them.

#include "stream_harness.h"

#include <thread>

extern "C" {
#include "cost/choice.h"
}

using namespace harness;

namespace {

std::vector<filter> long_filters(dice& d)
{
    return { d.taps(1, 1, 1500),
             d.taps(1, 4, 4001),
             d.taps(3, 1, 4000),
             d.taps(4, 6, 9000),
             d.taps(1, 2, 2000, true) };
}

plan_ptr prompt_plan(const filter& h)
{
    mr_plan* plan = nullptr;
    BOOST_REQUIRE_EQUAL(
        mr_plan_from_taps_buffered(
            h.up, h.down, h.taps.data(), h.count(), h.complex_taps, 0, &plan, nullptr),
        MR_OK);
    mr_stage_info stage;
    mr_plan_describe_stage(plan, 0, &stage, sizeof stage, nullptr);
    for (const int width : { 1, 2 })
        BOOST_REQUIRE_EQUAL(
            mr_choose_layout(&stage, width, { MR_USUAL_CALL, INFINITY }).engine,
            MR_ENGINE_PARTITIONED);
    return { plan, mr_plan_destroy };
}

mr_stream_options causal(const filter& h, size_t width)
{
    return make_options(width == 2, width == 2 || h.complex_taps, false, false);
}

} // namespace

BOOST_AUTO_TEST_CASE(an_output_leaves_as_soon_as_its_inputs_have_come)
{
    dice d(1);
    for (const filter& h : long_filters(d)) {
        const plan_ptr plan = prompt_plan(h);
        const floats x = d.noise(6000);
        const floats whole = converter(plan, causal(h, 2)).feed(x);
        const converter c(plan, causal(h, 2));
        floats y;
        for (int64_t n = 1; n <= 3000; n++) {
            const floats more = c.feed(floats(&x[2 * n - 2], x.data() + 2 * n));
            y.insert(y.end(), more.begin(), more.end());
            REQUIRE_QUICKLY(int64_t(y.size()) / 2 == (n * h.up + h.down - 1) / h.down);
        }
        BOOST_CHECK(same_bits(y, whole));
    }
}

BOOST_AUTO_TEST_CASE(non_finite_samples_spoil_just_the_outputs_that_reach_them)
{
    dice d(2);
    for (const filter& h : long_filters(d)) {
        for (const size_t width : { 1, 2 }) {
            const converter c(prompt_plan(h), causal(h, width));
            const int64_t length = h.count() / h.up;
            const int64_t bad[] = { 77, 2 * length + 5, 2 * length + 6, 5 * length };
            floats x = d.noise(9 * length * width);
            const floats clean = c.run(x);
            for (const int64_t n : bad)
                x[n * width + d.between(0, int64_t(width) - 1)] =
                    d.coin() ? NAN : INFINITY;
            mr_stream_reset(c.get());
            const floats y = c.run(x);
            for (size_t i = 0; i < y.size(); i++) {
                const bool reached = std::any_of(bad, bad + 4, [&](int64_t n) {
                    const int64_t k = int64_t(i / c.out_width) * h.down - n * h.up;
                    return k >= 0 && k < h.count();
                });
                REQUIRE_QUICKLY(reached ? std::isnan(y[i])
                                        : std::abs(y[i] - clean[i]) < 4e-6);
            }
            mr_stream_reset(c.get());
            BOOST_CHECK(same_bits(c.run(x, &d, 300), y));

            // From where a bad sample is past the filter, but not past the transforms.
            const int64_t start = (bad[2] + length + 2) * h.up / h.down;
            int64_t from = 0;
            mr_stream_seek(c.get(), start, &from, nullptr);
            BOOST_CHECK(
                same_bits(c.run(floats(x.begin() + from * int64_t(width), x.end())),
                          floats(y.begin() + start * int64_t(c.out_width), y.end())));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_retuned_stream_filters_the_mixed_signal)
{
    dice d(3);
    const filter h = d.taps(1, 2, 2001);
    mr_stream_options options = causal(h, 2);
    options.tunable = true;
    const plan_ptr plan = prompt_plan(h);
    const converter at_once(plan, options);
    const converter cut(plan, options);
    reference::signal mixed;
    floats y;
    double phase = 0;
    for (const double frequency : { 0.11, -0.3, 0.0, 0.01 }) {
        const floats x = d.noise(2 * d.between(500, 2000));
        for (const reference::number sample : as_signal(x, 2).samples) {
            mixed.samples.push_back(sample * std::polar(1.0, 2 * M_PI * phase));
            phase += frequency;
        }
        mr_stream_tune(at_once.get(), MR_SIDE_INPUT, frequency, nullptr);
        mr_stream_tune(cut.get(), MR_SIDE_INPUT, frequency, nullptr);
        const floats more = at_once.feed(x);
        BOOST_CHECK(same_bits(cut.feed(x, &d, 200), more));
        y.insert(y.end(), more.begin(), more.end());
    }
    BOOST_CHECK_LE(worst_error(y, 2, reference::convert(h, mixed, 0)), 4e-6);
}

BOOST_AUTO_TEST_CASE(a_restored_plan_gives_the_same_bits)
{
    dice d(4);
    for (const filter& h : long_filters(d)) {
        const floats x = d.noise(20000);
        BOOST_CHECK(same_bits(converter(make_plan({ h }), causal(h, 1)).run(x),
                              converter(prompt_plan(h), causal(h, 1)).run(x)));
    }
}

BOOST_AUTO_TEST_CASE(streams_that_share_a_plans_tables_do_not_meet)
{
    dice d(5);
    const std::vector<filter> filters = {
        halfband(d, false, 31), d.taps(1, 1, 1501), d.taps(3, 2, 41), d.taps(1, 1, 201)
    };
    const mr_stream_options options = make_options(true, true, true, true);
    const std::vector<size_t> fft_sizes = { 0, 0, 0, 512 };
    const plan_ptr shared = make_plan(filters, fft_sizes);
    enum { THREADS = 4, SAMPLES = 40000, OUTPUTS = 20000 };
    floats x[THREADS];
    floats y[THREADS];
    std::vector<std::thread> threads;
    for (floats& own : x)
        own = d.noise(2 * size_t(SAMPLES));
    for (int i = 0; i < THREADS; i++)
        threads.emplace_back([&, i] {
            mr_stream* stream = nullptr;
            size_t consumed = 0;
            size_t produced = 0;
            y[i].resize(2 * size_t(OUTPUTS));
            mr_stream_create(shared.get(), &options, &stream, nullptr);
            mr_stream_process(stream,
                              x[i].data(),
                              SAMPLES,
                              y[i].data(),
                              OUTPUTS,
                              &consumed,
                              &produced,
                              nullptr);
            mr_stream_destroy(stream);
        });
    for (int i = 0; i < THREADS; i++) {
        threads[i].join();
        floats alone = converter(make_plan(filters, fft_sizes), options).feed(x[i]);
        alone.resize(y[i].size());
        BOOST_CHECK(same_bits(y[i], alone));
    }
}
