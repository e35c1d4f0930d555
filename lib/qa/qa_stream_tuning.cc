/* SPDX-License-Identifier: GPL-3.0-or-later */

// The oscillators at a stream's two ends.

#include "stream_harness.h"

using namespace harness;

namespace {

constexpr double tolerance = 2e-6;

reference::number turn(long double cycles)
{
    return std::polar(1.0, 2 * M_PI * double(cycles - std::floor(cycles)));
}

template <typename Phase>
reference::signal mixed(reference::signal x, Phase cycles_at)
{
    for (int64_t n = x.first; n < x.end(); n++)
        x.samples[n - x.first] *= turn(cycles_at(n));
    return x;
}

converter tunable(const plan_ptr& plan, bool complex_in)
{
    mr_stream_options options = make_options(complex_in, true, true, true);
    options.tunable = true;
    return { plan, options };
}

// A tone at a tenth of the rate, brought to DC, is still there `skip` outputs later.
void check_no_drift(int64_t skip, int64_t samples)
{
    const converter c = tunable(make_plan({ filter{ 1, 10, floats(10, 0.1F) } }), true);
    mr_stream_tune(c.get(), MR_SIDE_INPUT, -100e3 / 1e6, nullptr);
    int64_t from = 0;
    mr_stream_seek(c.get(), skip, &from, nullptr);
    std::vector<std::complex<float>> x(20000);
    std::vector<std::complex<float>> y(x.size());
    for (size_t i = 0; i < x.size(); i++)
        x[i] = turn((from + i) % 10 / 10.0L);
    size_t consumed = 0;
    size_t produced = 0;
    for (int64_t done = 0; done < samples; done += int64_t(consumed)) {
        mr_stream_process(c.get(),
                          x.data(),
                          x.size(),
                          y.data(),
                          y.size(),
                          &consumed,
                          &produced,
                          nullptr);
        REQUIRE_QUICKLY(std::abs(y[produced - 1] - 1.0F) < 1e-4);
    }
    BOOST_CHECK_GE(mr_stream_position(c.get(), MR_SIDE_INPUT), from + samples);
}

} // namespace

BOOST_AUTO_TEST_CASE(both_ends_mix_by_the_absolute_index)
{
    dice d(1);
    for (int i = 0; i < 60; i++) {
        const filter h = d.taps(i % 3 == 0 ? 1 : d.up_to(20),
                                i % 3 == 1 ? 1 : d.up_to(40),
                                2 * d.up_to(70) + 1);
        const int width = d.coin() ? 2 : 1;
        const floats x = d.noise(d.between(1, 40000 / h.up) * width);
        const double before = d.noise(1)[0] / 1.3;
        const double after = d.coin() ? d.noise(1)[0] / 1.7 : 0;
        const auto input =
            mixed(as_signal(x, width), [&](long double n) { return n * before; });
        const auto wanted = mixed(reference::convert(h, input, h.count() / 2),
                                  [&](long double m) { return m * after; });

        const converter c = tunable(make_plan({ h }), width == 2);
        mr_stream_tune(c.get(), MR_SIDE_INPUT, before, nullptr);
        mr_stream_tune(c.get(), MR_SIDE_OUTPUT, after, nullptr);
        const floats whole = c.run(x);
        BOOST_REQUIRE_LE(worst_error(whole, 2, wanted), tolerance);
        mr_stream_reset(c.get());
        BOOST_REQUIRE(same_bits(c.run(x, &d, d.up_to(30000)), whole));

        const int64_t start = d.between(0, int64_t(whole.size()) / 2 - 1);
        int64_t from = 0;
        mr_stream_seek(c.get(), start, &from, nullptr);
        const floats late = c.run(floats(x.begin() + from * width, x.end()));
        BOOST_REQUIRE(same_bits(late, floats(whole.begin() + 2 * start, whole.end())));
    }
}

BOOST_AUTO_TEST_CASE(the_input_phase_runs_on_through_retuning)
{
    dice d(2);
    for (int i = 0; i < 80; i++) {
        const filter first = d.taps(1, d.up_to(40), 2 * d.up_to(75) - 1);
        const filter second = d.taps(d.up_to(3), d.up_to(5), 2 * d.up_to(20) - 1);
        const int width = d.coin() ? 2 : 1;
        const plan_ptr plan = make_plan({ first, second });
        const converter runs[] = { tunable(plan, width == 2), tunable(plan, width == 2) };
        floats outputs[2];
        reference::signal input;
        long double phase = 0;
        for (int piece = 0; piece < 12; piece++) {
            const double frequency = piece % 5 == 2 ? 0 : d.noise(1)[0] / 1.9;
            const floats x = d.noise((d.up_to(9000) - 1) * width);
            for (int run = 0; run < 2; run++) {
                const converter& c = runs[run];
                mr_stream_tune(c.get(), MR_SIDE_INPUT, frequency, nullptr);
                BOOST_REQUIRE_SMALL(
                    std::abs(turn(mr_stream_phase(c.get(), MR_SIDE_INPUT)) - turn(phase)),
                    1e-9);
                if (piece == 7)
                    mr_stream_set_phase(c.get(), MR_SIDE_INPUT, 0.3, nullptr);
                const floats part =
                    piece < 11 ? c.feed(x, run ? &d : nullptr, 300) : c.run(x);
                outputs[run].insert(outputs[run].end(), part.begin(), part.end());
            }
            phase = piece == 7 ? 0.3 : phase;
            for (const reference::number& sample : as_signal(x, width).samples) {
                input.samples.push_back(sample * turn(phase));
                phase += frequency;
            }
        }
        const auto between = reference::convert(first, input, first.count() / 2);
        BOOST_REQUIRE_LE(
            worst_error(
                outputs[0], 2, reference::convert(second, between, second.count() / 2)),
            tolerance);
        BOOST_REQUIRE(same_bits(outputs[0], outputs[1]));
    }
}

BOOST_AUTO_TEST_CASE(the_output_phase_runs_on_through_retuning)
{
    dice d(5);
    for (int i = 0; i < 40; i++) {
        const filter h = d.taps(d.up_to(30), 1, 2 * d.up_to(75) - 1);
        const floats x = d.noise(4000);
        auto wanted = reference::convert(h, as_signal(x, 2), h.count() / 2);
        const converter c = tunable(make_plan({ h }), true);
        floats y(2 * mr_stream_output_count(c.get(), x.size() / 2));
        long double phase = 0;
        for (size_t at = 0, m = 0; 2 * m < y.size();) {
            const double frequency = d.noise(1)[0] / 1.9;
            const size_t room = std::min<size_t>(d.up_to(9000), y.size() / 2 - m);
            size_t consumed = 0;
            size_t produced = 0;
            mr_stream_tune(c.get(), MR_SIDE_OUTPUT, frequency, nullptr);
            mr_stream_process(c.get(),
                              x.data() + 2 * at,
                              x.size() / 2 - at,
                              &y[2 * m],
                              room,
                              &consumed,
                              &produced,
                              nullptr);
            for (at += consumed; produced > 0; produced--) {
                wanted.samples[m++ - wanted.first] *= turn(phase);
                phase += frequency;
            }
        }
        BOOST_REQUIRE_LE(worst_error(y, 2, wanted), tolerance);
    }
}

BOOST_AUTO_TEST_CASE(a_plans_shifts_keep_time_with_its_delay)
{
    dice d(3);
    const filter h = d.taps(1, 3, 41);
    const floats x = d.noise(9000);
    mr_plan_info info = {};
    info.signal = MR_SIGNAL_REAL;
    info.input_shift = -5;
    info.output_shift = 3;
    info.shift_period = 12;
    const auto input = mixed(as_signal(x, 1), [](long double n) { return n * -5 / 12; });
    for (const bool align : { true, false }) {
        const long double delay = align ? 0 : 20.0L / 3;
        auto wanted = mixed(reference::convert(h, input, align ? 20 : 0),
                            [&](long double m) { return (m - delay) / 4; });
        for (reference::number& sample : wanted.samples)
            sample = sample.real();
        const converter c(make_plan({ h }, {}, info),
                          make_options(false, false, align, true));
        BOOST_CHECK_LE(worst_error(c.run(x, &d, 500), 1, wanted), tolerance);
    }
}

BOOST_AUTO_TEST_CASE(half_a_cycle_alternates_real_samples)
{
    dice d(4);
    const filter h = d.taps(2, 3, 21);
    const floats x = d.noise(9001);
    mr_plan_info info = {};
    info.signal = MR_SIGNAL_REAL;
    info.input_shift = info.output_shift = 1;
    info.shift_period = 2;
    const auto half = [](long double n) { return n / 2; };
    const auto wanted =
        mixed(reference::convert(h, mixed(as_signal(x, 1), half), 0), half);
    const converter c(make_plan({ h }, {}, info),
                      make_options(false, false, false, true));
    BOOST_CHECK_LE(worst_error(c.run(x, &d, 500), 1, wanted), tolerance);
}

BOOST_AUTO_TEST_CASE(the_oscillator_does_not_drift)
{
    check_no_drift(1000000000, 100000);
    check_no_drift(0, std::getenv("MULTIRATE_SLOW_TESTS") ? 1000000000 : 10000000);
}
