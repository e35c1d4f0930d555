/* SPDX-License-Identifier: GPL-3.0-or-later */

// A ratio that is trimmed while it runs, time offsets, and swept oscillators.

#include "stream_harness.h"

#include <multirate/planner.h>

#include <functional>

using namespace harness;

namespace {

using precise = long double;
using sample = std::complex<float>;

std::complex<double> turn(precise cycles)
{
    return std::polar(1.0, 2 * M_PI * double(cycles - std::floor(cycles)));
}

floats tone(size_t count, precise cycles)
{
    floats x;
    for (size_t n = 0; n < count; n++) {
        const std::complex<double> value = turn(cycles * n);
        x.insert(x.end(), { float(value.real()), float(value.imag()) });
    }
    return x;
}

plan_ptr trimmed(double in_rate,
                 double out_rate,
                 double max_ppm,
                 const std::function<void(mr_plan_options&)>& adjust = nullptr)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.max_ppm = max_ppm;
    if (adjust)
        adjust(options);
    mr_plan* plan = nullptr;
    mr_error error;
    if (mr_plan_create(in_rate, out_rate, &options, &plan, &error) != MR_OK)
        BOOST_FAIL(error.message);
    return { plan, mr_plan_destroy };
}

mr_plan_info info_of(const plan_ptr& plan)
{
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    return info;
}

mr_clock_info clock_of(const converter& c)
{
    mr_clock_info clock;
    mr_stream_describe_clock(c.get(), &clock, sizeof clock);
    return clock;
}

// Settings from one input on.
struct change {
    size_t input;
    double ppm;
    double time_offset;
};

struct outcome {
    floats y;
    std::vector<precise> times; // Of the outputs, in inputs, as the header defines them.
};

outcome run(const plan_ptr& plan,
            const mr_stream_options& options,
            const floats& x,
            const std::vector<change>& changes,
            dice* cuts = nullptr)
{
    const mr_plan_info info = info_of(plan);
    const auto step = [&](precise ppm) {
        return precise(info.decimation) / info.interpolation / (1 + ppm / 1e6);
    };
    const converter c(plan, options);
    outcome result;
    precise undelayed = 0;
    precise time = -changes[0].time_offset * info.in_rate;
    for (size_t i = 0; i < changes.size(); i++) {
        const change& now = changes[i];
        REQUIRE_QUICKLY(mr_stream_set_ppm(c.get(), now.ppm, nullptr) == MR_OK);
        REQUIRE_QUICKLY(!mr_stream_set_time_offset(c.get(), now.time_offset, nullptr));
        const mr_clock_info clock = clock_of(c);
        REQUIRE_QUICKLY(std::abs(clock.input - time + clock.fraction) < 1e-6);

        const bool last = i + 1 == changes.size();
        const floats piece(x.begin() + now.input * c.in_width,
                           last ? x.end()
                                : x.begin() + changes[i + 1].input * c.in_width);
        const floats y = last ? c.run(piece, cuts, 300) : c.feed(piece, cuts, 300);
        result.y.insert(result.y.end(), y.begin(), y.end());
        while (result.times.size() < result.y.size() / c.out_width) {
            result.times.push_back(time);
            undelayed += step(now.ppm);
            time = std::clamp(undelayed - now.time_offset * info.in_rate,
                              time + step(info.max_ppm),
                              time + step(-info.max_ppm));
        }
    }
    return result;
}

struct fit {
    double gain_error;
    double rest; // The rms of all but the tone, or of everything if it is to be stopped.
};

// Compares the outputs that are clear of both ends with the tone at their exact times.
fit compare(const outcome& got, precise cycles, precise first, precise last, bool passes)
{
    std::vector<std::complex<double>> ratios;
    std::complex<double> gain = 0;
    for (size_t m = 0; m < got.times.size(); m++) {
        if (got.times[m] < first || got.times[m] > last)
            continue;
        const std::complex<double> y(got.y[2 * m], got.y[2 * m + 1]);
        ratios.push_back(y / turn(cycles * got.times[m]));
        gain += ratios.back();
    }
    BOOST_REQUIRE_GT(ratios.size(), 500);
    gain = passes ? gain / double(ratios.size()) : 0;
    double power = 0;
    for (const std::complex<double>& ratio : ratios)
        power += std::norm(ratio - gain);
    return { passes ? std::abs(gain - 1.0) : 0,
             std::sqrt(power / double(ratios.size())) };
}

// Constant at both ends of the range and at 0, stepped, and swept with glides.
std::vector<std::vector<change>> courses(const mr_plan_info& info, size_t count)
{
    const double most = info.max_ppm;
    const double period = 1 / std::min(info.in_rate, info.out_rate);
    std::vector<std::vector<change>> all = { { { 0, most, 0 } },
                                             { { 0, -most, -2.3 * period } },
                                             { { 0, 0, 0.37 * period } },
                                             {},
                                             {} };
    for (size_t i = 0; i < 8; i++)
        all[3].push_back({ i * count / 8, i % 2 ? most : -most, 0 });
    for (size_t i = 0; i < 400; i++) {
        const double offset = (i / 100 % 2 ? 1e-4 : -1e-4) * most * period;
        all[4].push_back({ i * count / 400, most * (double(i) / 200 - 1), offset });
    }
    return all;
}

void check_tones(const plan_ptr& plan, std::vector<double> passed, double stopped = 0)
{
    const mr_plan_info info = info_of(plan);
    BOOST_TEST_INFO_SCOPE(info.in_rate << " to " << info.out_rate << " within "
                                       << info.max_ppm << " at " << info.attenuation);
    BOOST_CHECK_GE(info.achieved_attenuation, info.attenuation);
    BOOST_CHECK_LE(info.achieved_ripple, info.ripple);
    const double edge = 1.1 * info.delay + 5;
    const size_t count =
        size_t(2 * edge + 2000 * std::max(info.in_rate / info.out_rate, 0.2));
    if (stopped > 0)
        passed.push_back(stopped);
    for (const double hertz : passed) {
        const precise cycles = precise(hertz) / info.in_rate;
        const floats x = tone(count, cycles);
        for (const std::vector<change>& course : courses(info, count)) {
            const outcome got =
                run(plan, make_options(true, true, true, true), x, course);
            const fit found = compare(got, cycles, edge, count - edge, hertz != stopped);
            BOOST_TEST_INFO_SCOPE(hertz << " Hz, " << course.size() << " changes from "
                                        << course[0].ppm);
            BOOST_CHECK_LE(20 * std::log10(1 + found.gain_error), info.ripple);
            BOOST_CHECK_GE(-20 * std::log10(found.rest), info.attenuation);
        }
    }
}

void check_lowpass(const plan_ptr& plan)
{
    const mr_plan_info info = info_of(plan);
    check_tones(plan,
                { 0.31 * info.passband, -0.93 * info.passband, info.passband },
                info.stopband < info.in_rate / 2 ? info.stopband : 0);
}

// Runs so many inputs of a tone with ppm changed at every call, and returns how far the
// last output is from its exact time, in samples of the higher rate.
double time_error(double in_rate, double out_rate, int64_t inputs)
{
    const converter c(trimmed(in_rate, out_rate, 2000),
                      make_options(true, true, true, true));
    // The filters have no phase, so the tone's is the time.
    const int64_t period = std::llround(8 * std::max(in_rate / out_rate, 1.0));
    const floats x = tone(size_t(period * (32768 / period)), precise(1) / period);
    std::vector<sample> y(size_t(40000 * out_rate / in_rate));
    dice d(5);
    precise time = 0, last_time = 0; // Of the next output and of the last, in periods.
    size_t consumed = 0, produced = 0;
    for (int64_t done = 0; done < inputs; done += int64_t(consumed)) {
        const double ppm = double(d.between(-2000000, 2000000)) / 1000;
        mr_stream_set_ppm(c.get(), ppm, nullptr);
        mr_stream_process(c.get(),
                          x.data(),
                          x.size() / 2,
                          y.data(),
                          y.size(),
                          &consumed,
                          &produced,
                          nullptr);
        const precise step =
            precise(in_rate) / out_rate / (1 + precise(ppm) / 1e6) / period;
        last_time = time + step * (produced - 1);
        time = std::fmod(last_time + step, 1);
    }
    const double angle =
        std::arg(std::complex<double>(y[produced - 1]) / turn(last_time));
    return std::abs(angle) / (2 * M_PI) * double(period);
}

} // namespace

BOOST_AUTO_TEST_CASE(tones_meet_the_specification_on_the_exact_time_axis)
{
    check_lowpass(trimmed(48e3, 48e3, 2000));
    check_lowpass(trimmed(48e3, 48e3, MR_MAX_PPM));
    check_lowpass(trimmed(44.1e3, 48e3, 100000));
    check_lowpass(trimmed(48e3, 44.1e3, 500));
    check_lowpass(trimmed(96e3, 48e3, 2000));
    check_lowpass(trimmed(480e3, 48e3 * M_SQRT1_2, 50000));
    check_lowpass(trimmed(8e3, 240e3, 2000));
    check_lowpass(trimmed(48e3, 96e3, 2000, [](auto& o) { o.stopband = 28e3; }));
    check_lowpass(trimmed(48e3, 48e3, 2000, [](auto& o) { o.attenuation = 30; }));
}

BOOST_AUTO_TEST_CASE(deep_specifications_hold_too)
{
    const auto audio = [](mr_plan_options& o) {
        o.attenuation = 125, o.ripple = 1e-5, o.passband = 20149;
    };
    check_lowpass(trimmed(44.1e3, 44.1e3, 2000, audio));
    check_lowpass(trimmed(192e3, 44.1e3, 2000, audio));
}

BOOST_AUTO_TEST_CASE(a_band_stays_where_it_is)
{
    const plan_ptr plan = trimmed(96e3, 48e3, 20000, [](mr_plan_options& o) {
        o.passband_edges[0] = 5e3, o.passband_edges[1] = 15e3;
    });
    check_tones(plan, { 5e3, 15e3 }, 3.9e3);
}

BOOST_AUTO_TEST_CASE(the_bits_do_not_depend_on_the_cuts)
{
    dice d(1);
    for (const auto& [in_rate, out_rate] :
         { std::pair(48e3, 48e3), { 240e3, 44.1e3 }, { 8e3, 50e3 } }) {
        const plan_ptr plan = trimmed(in_rate, out_rate, 50000);
        for (int trial = 0; trial < 24; trial++) {
            const bool complex = d.coin();
            const mr_stream_options options =
                make_options(complex, complex, d.coin(), d.coin());
            const size_t count = size_t(d.up_to(6000));
            const floats x = d.noise(count * (complex ? 2 : 1));
            std::vector<change> changes;
            for (size_t at = 0; at < count; at += size_t(d.up_to(1000))) {
                const double inputs =
                    double(d.between(-d.up_to(99999), d.up_to(99999))) / 99;
                changes.push_back(
                    { at, 12500.0 * double(d.between(-4, 4)), inputs / in_rate });
            }
            BOOST_REQUIRE(same_bits(run(plan, options, x, changes).y,
                                    run(plan, options, x, changes, &d).y));
        }
    }
}

BOOST_AUTO_TEST_CASE(counts_follow_the_trimmed_ratio)
{
    const converter c(trimmed(48e3, 44.1e3, 1000),
                      make_options(false, false, true, true));
    const auto count = [&](double ppm, double time_offset) {
        mr_stream_set_ppm(c.get(), ppm, nullptr);
        mr_stream_set_time_offset(c.get(), time_offset, nullptr);
        return mr_stream_flush_count(c.get(), 4800000);
    };
    BOOST_CHECK_EQUAL(count(0, 0), 4410000);
    BOOST_CHECK_EQUAL(count(100, 0), 4410441);
    BOOST_CHECK_EQUAL(count(-100, 1e-4), 4409559);
    BOOST_CHECK_EQUAL(count(0, -1), 4410000);
    BOOST_CHECK_EQUAL(count(0, 0.99999), 4454100);
    BOOST_CHECK_EQUAL(mr_stream_flush_count(c.get(), 0), 0);
}

BOOST_AUTO_TEST_CASE(a_seek_gives_the_bits_of_a_whole_pass)
{
    dice d(2);
    const floats x = d.noise(20000);
    for (const double time_offset : { 0.0, 1e-5, 0.05, -0.05 }) {
        const converter c(trimmed(96e3, 44.1e3, 9000),
                          make_options(false, false, true, true));
        mr_stream_set_ppm(c.get(), -8765.4321, nullptr);
        mr_stream_set_time_offset(c.get(), time_offset, nullptr);
        const floats whole = c.run(x);
        for (const int64_t output :
             { int64_t(0), d.up_to(9000), int64_t(whole.size() - 1) }) {
            int64_t input = 0;
            BOOST_REQUIRE_EQUAL(mr_stream_seek(c.get(), output, &input, nullptr), MR_OK);
            BOOST_REQUIRE_LE(input, x.size());
            BOOST_CHECK(same_bits(c.run(floats(x.begin() + input, x.end())),
                                  floats(whole.begin() + output, whole.end())));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_replay_keeps_the_time_axis)
{
    dice d(4);
    const floats x = d.noise(9000);
    const plan_ptr plan = trimmed(96e3, 44.1e3, 9000);
    const mr_stream_options options = make_options(false, false, true, true);
    const converter straight(plan, options), replayed(plan, options);
    for (const converter* c : { &straight, &replayed }) {
        c->feed(floats(x.begin(), x.begin() + 2000));
        mr_stream_set_ppm(c->get(), 3000, nullptr);
        mr_stream_set_time_offset(c->get(), -3e-4, nullptr);
        c->feed(floats(x.begin() + 2000, x.begin() + 4000));
    }
    const int64_t from = mr_stream_replay(replayed.get());
    BOOST_CHECK(same_bits(straight.run(floats(x.begin() + 4000, x.end())),
                          replayed.run(floats(x.begin() + from, x.end()))));
}

BOOST_AUTO_TEST_CASE(the_time_does_not_drift)
{
    const bool slow = std::getenv("MULTIRATE_SLOW_TESTS");
    for (const double in_rate : { 48e3, 240e3 }) {
        const double error = time_error(in_rate, 48e3, slow ? 1000000000 : 3000000);
        BOOST_TEST_MESSAGE("from " << in_rate << ", " << error << " of a sample");
        BOOST_CHECK_LT(error, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(settings_out_of_range_are_refused)
{
    const mr_stream_options options = make_options(true, true, true, true);
    const converter c(trimmed(48e3, 48e3, 100), options);
    mr_error error;
    BOOST_CHECK_EQUAL(mr_stream_set_ppm(c.get(), 101, &error), MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(error.message,
                      "ppm is 101; it must be from -100 to 100, which is max_ppm");
    BOOST_CHECK_EQUAL(mr_stream_set_ppm(c.get(), NAN, nullptr), MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(mr_stream_set_time_offset(c.get(), 1e9, nullptr),
                      MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(clock_of(c).ppm, 0);

    const plan_ptr fixed = trimmed(48e3, 8e3, 0);
    const converter other(fixed, options);
    BOOST_CHECK_EQUAL(mr_stream_set_ppm(other.get(), 0, nullptr), MR_OK);
    BOOST_CHECK_EQUAL(mr_stream_set_time_offset(other.get(), 1, &error),
                      MR_ERROR_ARGUMENT);
    BOOST_CHECK(std::strstr(error.message, "max_ppm"));

    mr_plan_info info = info_of(make_plan({ filter{ 1, 2, { 1 } } }));
    mr_stage_info stage = {};
    stage.size = sizeof stage, stage.interpolation = 1, stage.decimation = 2;
    const float tap = 1;
    stage.taps = &tap, stage.tap_count = 1;
    info.max_ppm = 10;
    mr_plan* restored = nullptr;
    BOOST_CHECK_EQUAL(mr_plan_restore(&info, &stage, &restored, nullptr),
                      MR_ERROR_ARGUMENT);
}

BOOST_AUTO_TEST_CASE(a_sweep_has_the_exact_phase_however_it_is_cut)
{
    dice d(3);
    const plan_ptr plan = make_plan({});
    const floats x = d.noise(2 * 30000);
    const floats halves[] = { floats(x.begin(), x.begin() + 2 * 12345),
                              floats(x.begin() + 2 * 12345, x.end()) };
    const double frequencies[] = { 0.123456789, -0.4 }, slopes[] = { 3.5e-11, -7e-5 };
    mr_stream_options options = make_options(true, true, true, true);
    options.tunable = options.sweeps = true;
    for (const mr_side side : { MR_SIDE_INPUT, MR_SIDE_OUTPUT }) {
        const converter whole(plan, options), cut(plan, options);
        precise phase = 0;
        for (int i = 0; i < 2; i++) {
            for (const converter* c : { &whole, &cut })
                BOOST_REQUIRE(
                    !mr_stream_sweep(c->get(), side, frequencies[i], slopes[i], nullptr));
            const floats y = whole.feed(halves[i]);
            BOOST_CHECK(same_bits(y, cut.feed(halves[i], &d, 500)));
            reference::signal wanted = as_signal(halves[i], 2);
            const auto cycles = [&](precise k) {
                return phase + (frequencies[i] + slopes[i] * k / 2) * k;
            };
            for (size_t k = 0; k < wanted.samples.size(); k++)
                wanted.samples[k] *= turn(cycles(k));
            BOOST_CHECK_LT(worst_error(y, 2, wanted), 1e-6);
            phase = cycles(wanted.samples.size());
            BOOST_CHECK_LT(
                std::abs(turn(mr_stream_phase(whole.get(), side)) - turn(phase)), 1e-9);
        }
    }
    options.sweeps = false;
    BOOST_CHECK_EQUAL(
        mr_stream_sweep(converter(plan, options).get(), MR_SIDE_INPUT, 0, 1e-9, nullptr),
        MR_ERROR_STATE);
}
