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
    const precise delay = mr_plan_delay(plan.get(), options.align);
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
            result.times.push_back(time - delay);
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

void check_tones(const plan_ptr& plan,
                 std::vector<double> passed,
                 double stopped = 0,
                 bool align = true)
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
                run(plan, make_options(true, true, align, true), x, course);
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

// The stages after the last interpolated one.
size_t rising_stages(const plan_ptr& plan)
{
    const size_t count = info_of(plan).stage_count;
    size_t found = 0;
    for (mr_stage_info stage; found < count; found++) {
        mr_plan_describe_stage(
            plan.get(), count - 1 - found, &stage, sizeof stage, nullptr);
        if (stage.kind == MR_STAGE_INTERPOLATED)
            break;
    }
    return found;
}

filter interpolated(filter h, int phases)
{
    h.phases = phases, h.order = 1;
    return h;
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

// A change that reached the outputs late, through the rise's filters, would fail here.
BOOST_AUTO_TEST_CASE(a_rise_after_the_trimmed_stage_keeps_the_exact_time_axis)
{
    for (const plan_ptr& plan :
         { trimmed(48e3, 2.4e6, 2000),
           trimmed(44.1e3, 1e6, MR_MAX_PPM),
           trimmed(8e3, 96e3, 30000, [](auto& o) { o.stopband = 4700; }),
           trimmed(
               8e3, 96e3, 30000, [](auto& o) { o.objective = MR_OBJECTIVE_STORAGE; }) }) {
        BOOST_CHECK_GT(rising_stages(plan), 0);
        for (const bool align : { true, false })
            check_tones(plan, { -0.8 * info_of(plan).passband }, 0, align);
    }
}

BOOST_AUTO_TEST_CASE(a_causal_rise_holds_nothing_back_at_any_ratio)
{
    for (const double most : { 1.0, 2000.0, double(MR_MAX_PPM) }) {
        const plan_ptr plan =
            trimmed(48e3, 2.4e6, most, [](auto& o) { o.max_buffering = 0; });
        BOOST_CHECK_GT(rising_stages(plan), 0);
        for (const double ppm : { -most, 0.0, most }) {
            const converter c(plan, make_options(false, false, false, false));
            mr_stream_set_ppm(c.get(), ppm, nullptr);
            for (size_t inputs = 0; inputs < 300; inputs++) {
                const double outputs = std::ceil(double(inputs) * 50 * (1e6 + ppm) / 1e6);
                BOOST_REQUIRE_EQUAL(mr_stream_output_count(c.get(), inputs), outputs);
                BOOST_REQUIRE_EQUAL(mr_stream_flush_count(c.get(), inputs), outputs);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_rise_gives_way_to_limits_on_delay_and_stages)
{
    const auto plan = [](const std::function<void(mr_plan_options&)>& adjust) {
        return trimmed(8e3, 400e3, 2000, adjust);
    };
    const plan_ptr prompt = plan([](auto& o) { o.max_stages = 2, o.max_buffering = 0; });
    const double least = info_of(prompt).latency;
    BOOST_CHECK_EQUAL(rising_stages(prompt), 0);
    BOOST_CHECK_EQUAL(rising_stages(plan([](auto& o) { o.phase = MR_PHASE_MINIMUM; })),
                      0);
    BOOST_CHECK_EQUAL(rising_stages(plan([](auto& o) { o.max_stages = 3; })), 1);
    for (const double limit : { least, 1.3 * least }) {
        const plan_ptr timely = plan([=](auto& o) { o.max_latency = limit; });
        BOOST_CHECK_LE(info_of(timely).latency, limit);
        BOOST_CHECK(limit == least || rising_stages(timely) > 0);
    }
}

// These have no zeros for the rise to stretch into, so their streams must reach further.
BOOST_AUTO_TEST_CASE(any_stored_rise_is_its_stages_in_turn)
{
    dice d(6);
    for (int trial = 0; trial < 100; trial++) {
        const int phases = int(d.between(2, 9));
        const int64_t down = d.between(1, 3), up = d.between(1, 9);
        filter first = d.taps(phases, 1, phases * d.between(1, 20));
        first.up = d.between(1, 9), first.down = d.between(1, 9);
        const std::vector<filter> filters = {
            interpolated(first, phases),
            d.taps(up, down, d.up_to(200)),
            d.taps(down * d.between(1, 5), 1, d.up_to(60))
        };
        mr_plan_info info = {};
        const plan_ptr fixed = make_plan(filters);
        info.max_ppm = MR_MAX_PPM;
        const plan_ptr plan = make_plan(filters, {}, info);
        const bool complex = d.coin();
        const mr_stream_options options =
            make_options(complex, complex, d.coin(), d.coin());
        floats x = d.noise(size_t(d.between(300, 3000)) * (complex ? 2 : 1));

        const floats y = converter(plan, options).run(x, &d, 3000);
        const floats wanted = converter(fixed, options).run(x);
        BOOST_REQUIRE_GT(y.size(), wanted.size() / 2);
        for (size_t k = 0; k < std::min(y.size(), wanted.size()); k++)
            REQUIRE_QUICKLY(std::abs(y[k] - wanted[k]) < 1e-4);

        x[x.size() / 2] = NAN;
        const std::vector<change> changes = { { 0, -MR_MAX_PPM, 0 },
                                              { 99, MR_MAX_PPM, 0 },
                                              { 200, -MR_MAX_PPM, 0 } };
        const floats whole = run(plan, options, x, changes).y;
        BOOST_REQUIRE(same_bits(whole, run(plan, options, x, changes, &d).y));
        BOOST_REQUIRE(std::isfinite(whole.front()));
    }
}

BOOST_AUTO_TEST_CASE(a_stored_rise_must_be_whole_and_direct)
{
    const floats taps(64, 1);
    const auto restore = [&](int64_t down, size_t fft_size, mr_error* error) {
        mr_stage_info stages[2] = {};
        for (mr_stage_info& stage : stages) {
            stage.size = sizeof stage, stage.interpolation = stage.decimation = 1;
            stage.taps = taps.data(), stage.tap_count = taps.size();
        }
        stages[0].kind = MR_STAGE_INTERPOLATED, stages[0].phases = 8, stages[0].order = 1;
        stages[1].interpolation = 3, stages[1].decimation = down;
        stages[1].fft_size = fft_size;
        mr_plan_info info = {};
        info.size = sizeof info, info.stage_count = 2, info.in_rate = 1;
        info.interpolation = 3, info.decimation = down, info.max_ppm = 10;
        mr_plan* plan = nullptr;
        const mr_status status = mr_plan_restore(&info, stages, &plan, error);
        mr_plan_destroy(plan);
        return status;
    };
    mr_error error;
    BOOST_CHECK_EQUAL(restore(1, 0, &error), MR_OK);
    for (const auto& [down, fft_size] : { std::pair(2, 0), { 1, 256 } }) {
        BOOST_CHECK_EQUAL(restore(down, fft_size, &error), MR_ERROR_ARGUMENT);
        BOOST_CHECK(std::strstr(error.message, "by a whole factor"));
    }
}

BOOST_AUTO_TEST_CASE(deep_specifications_hold_too)
{
    const auto audio = [](mr_plan_options& o) {
        o.attenuation = 125, o.ripple = 1e-5, o.passband = 20149;
    };
    check_lowpass(trimmed(44.1e3, 44.1e3, 2000, audio));
    check_lowpass(trimmed(192e3, 44.1e3, 2000, audio));
    check_lowpass(trimmed(44.1e3, 705.6e3, 2000, audio));
}

BOOST_AUTO_TEST_CASE(a_band_stays_where_it_is)
{
    const plan_ptr plan = trimmed(96e3, 48e3, 20000, [](mr_plan_options& o) {
        o.passband_edges[0] = 5e3, o.passband_edges[1] = 15e3;
    });
    check_tones(plan, { 5e3, 15e3 }, 3.9e3);
    const plan_ptr rising = trimmed(48e3, 480e3, 20000, [](mr_plan_options& o) {
        o.passband_edges[0] = 5e3, o.passband_edges[1] = 15e3;
    });
    BOOST_CHECK_GT(rising_stages(rising), 0);
    check_tones(rising, { 5e3, 15e3 }, 3.9e3);
}

BOOST_AUTO_TEST_CASE(the_bits_do_not_depend_on_the_cuts)
{
    dice d(1);
    for (const auto& [in_rate, out_rate] :
         { std::pair(48e3, 48e3), { 240e3, 44.1e3 }, { 8e3, 50e3 }, { 8e3, 330e3 } }) {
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

    // An offset as long as the plan's delay still leaves the count alone.
    const plan_ptr plan = trimmed(48e3, 2.4e6, 1000);
    const converter rising(plan, make_options(false, false, true, true));
    mr_stream_set_ppm(rising.get(), -1000, nullptr);
    mr_stream_set_time_offset(
        rising.get(), 0.999999 * info_of(plan).delay / 48e3, nullptr);
    BOOST_CHECK_EQUAL(mr_stream_flush_count(rising.get(), 48000), 2397600);
}

BOOST_AUTO_TEST_CASE(a_seek_gives_the_bits_of_a_whole_pass)
{
    dice d(2);
    const floats x = d.noise(20000);
    for (const auto& [out_rate, time_offset] : { std::pair(44.1e3, 0.0),
                                                 { 44.1e3, 1e-5 },
                                                 { 44.1e3, 0.05 },
                                                 { 44.1e3, -0.05 },
                                                 { 2e6, 1e-5 },
                                                 { 2e6, -0.05 } }) {
        const converter c(trimmed(96e3, out_rate, 9000),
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
