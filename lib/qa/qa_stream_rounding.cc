/* SPDX-License-Identifier: GPL-3.0-or-later */

// The running float chain against what its plan claims, on the inputs that round worst:
// constants, and tones whose period is a few samples. ctest runs it on each
// instruction set.

#include "stream_harness.h"

#include <multirate/planner.h>

#include <fftw3.h>

#include <cstdlib>

using namespace harness;

namespace {

using reference::number;

struct conversion {
    double in_rate;
    double out_rate;
    double attenuation;
    double passband = 0.4; // of the lower rate
    mr_method method = MR_METHOD_AUTO;
    double max_buffering = MR_BUFFERING_DEFAULT;
    int64_t window = 1680; // samples at the lower rate; a multiple of every period below
};

plan_ptr plan_for(const conversion& c)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.attenuation = c.attenuation;
    options.passband = c.passband * std::min(c.in_rate, c.out_rate);
    options.method = c.method;
    options.max_buffering = c.max_buffering;
    mr_plan* plan = nullptr;
    mr_error error;
    if (mr_plan_create(c.in_rate, c.out_rate, &options, &plan, &error) != MR_OK)
        BOOST_FAIL(error.message);
    return { plan, mr_plan_destroy };
}

// Takes a frequency, in cycles a sample, out of y.
void remove_line(std::vector<number>& y, double frequency)
{
    std::vector<number> tone(y.size());
    number level = 0;
    for (size_t m = 0; m < y.size(); m++) {
        tone[m] = std::polar(1.0, 2 * M_PI * std::fmod(frequency * double(m), 1));
        level += y[m] * std::conj(tone[m]) / double(y.size());
    }
    for (size_t m = 0; m < y.size(); m++)
        y[m] -= level * tone[m];
}

// Padded with zeros, so that no line falls far between two bins.
double highest_line(std::vector<number> y, bool real)
{
    const size_t count = y.size();
    size_t size = 1;
    while (size < 2 * count)
        size *= 2;
    y.resize(size);
    auto* data = reinterpret_cast<fftw_complex*>(y.data());
    fftw_plan plan = fftw_plan_dft_1d(int(size), data, data, FFTW_FORWARD, FFTW_ESTIMATE);
    fftw_execute(plan);
    fftw_destroy_plan(plan);
    // A real line has half its amplitude on either side, unless it is at an end.
    double highest = 0;
    for (size_t k = 0; k < size; k++) {
        const size_t from_end = std::min(k % (size / 2), size / 2 - k % (size / 2));
        highest = std::max(highest, std::norm(y[k]) * (real && from_end > 2 ? 4 : 1));
    }
    return std::sqrt(highest) / double(count);
}

// Of a tone with `cycles` in each `period` samples at the lower rate, all but itself.
double worst_spur(const conversion& c,
                  const plan_ptr& plan,
                  int cycles,
                  int period,
                  size_t width,
                  dice& d)
{
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    const double low = std::min(c.in_rate, c.out_rate);
    const double frequency = low * cycles / period;
    const double amplitude = d.coin() ? 1 : double(d.between(500, 1000)) / 1000;
    const double phase = cycles == 0 && width == 1 ? 0 : double(d.between(0, 628)) / 100;

    const converter stream(plan, make_options(width == 2, width == 2, true, true));
    const auto count = size_t(std::llround(double(c.window) * c.out_rate / low));
    const auto settled =
        int64_t(4 * (info.delay + info.buffering) * c.out_rate / c.in_rate);
    int64_t first = 0;
    mr_stream_seek(stream.get(), settled + 100, &first, nullptr);
    floats x(mr_stream_input_count(stream.get(), count) * width);
    for (size_t i = 0; i < x.size(); i++) {
        const double turns = std::fmod(low * cycles * double(first + int64_t(i / width)),
                                       c.in_rate * period);
        const double angle = 2 * M_PI * turns / (c.in_rate * period) + phase;
        x[i] = float(amplitude * (i % width == 0 ? std::cos(angle) : std::sin(angle)));
    }
    std::vector<number> y = as_signal(stream.feed(x), width).samples;
    y.resize(count);
    // Unless the window holds whole periods, each side of a real tone hides some of the
    // other.
    for (int pass = 0; pass < 4 && frequency < low / 2; pass++) {
        remove_line(y, frequency / c.out_rate);
        if (width == 1)
            remove_line(y, -frequency / c.out_rate);
    }
    return highest_line(y, width == 1) / amplitude;
}

void check_claim(const conversion& c, int rounds)
{
    const plan_ptr plan = plan_for(c);
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    std::vector<std::pair<int, int>> tones = { { 0, 1 }, { 1, 8 }, { 1, 3 }, { 1, 4 },
                                               { 1, 5 }, { 1, 6 }, { 3, 8 }, { 5, 16 } };
    if (c.in_rate >= 2 * c.out_rate)
        tones.insert(tones.end(), { { 2, 3 }, { 3, 4 } });
    dice d(1);
    double worst = 0;
    for (int i = 0; i < rounds * (std::getenv("MULTIRATE_SLOW_TESTS") ? 20 : 1); i++) {
        const auto [cycles, period] = tones[i / 2 % tones.size()];
        worst = std::max(worst, worst_spur(c, plan, cycles, period, 1 + i % 2, d));
    }
    BOOST_TEST_CONTEXT(c.in_rate << " to " << c.out_rate << " at " << c.attenuation)
    {
        BOOST_TEST_MESSAGE("claims " << info.achieved_attenuation << " dB, gives "
                                     << -20 * std::log10(worst));
        BOOST_CHECK_GE(info.achieved_attenuation, c.attenuation);
        BOOST_CHECK_GE(-20 * std::log10(worst), info.achieved_attenuation);
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(the_deepest_plans_give_what_they_claim)
{
    check_claim({ 96000, 48000, 140, 0.4569 }, 100);
    check_claim({ 48000, 96000, 140 }, 64);
    check_claim({ 960000, 48000, 140 }, 40);
    check_claim({ 48000, 48001, 136 }, 16);
}

BOOST_AUTO_TEST_CASE(sums_in_parts_give_what_their_plans_claim)
{
    check_claim({ 96000, 48000, 130, 0.4569 }, 100);
    check_claim({ 48000, 72000, 132, 0.4569 }, 64);
    check_claim({ 48000, 144000, 125, 0.4569, MR_METHOD_SINGLE, 0 }, 64);
    check_claim({ 44100, 48000, 125, 0.4569, MR_METHOD_AUTO, 0, 11760 }, 16);
}

BOOST_AUTO_TEST_CASE(fast_convolution_gives_what_its_plans_claim)
{
    check_claim({ 48000, 96000, 125, 0.4569 }, 64);
    check_claim({ 192000, 48000, 125, 0.4569 }, 60);
    check_claim({ 96000, 48000, 118, 0.495, MR_METHOD_SINGLE, 0 }, 40);
}

BOOST_AUTO_TEST_CASE(one_very_long_filter_gives_what_it_claims)
{
    check_claim({ 61.44e6, 8001, 120, 0.4, MR_METHOD_SINGLE, MR_BUFFERING_DEFAULT, 48 },
                4);
}
