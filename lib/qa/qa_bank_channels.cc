// SPDX-License-Identifier: GPL-3.0-or-later

// One channel's own band, gain and slope in a running bank, against tones in closed form.
#include "bank_signals.h"

#include <boost/test/unit_test.hpp>

using namespace banks;

namespace {

const int rounds = std::getenv("MULTIRATE_SLOW_TESTS") ? 200 : 8;
constexpr double wide = 480e3, rate = 12e3, ripple = 1.2e-3;

// Odd rounds have a split. The tuned streams of some others hold samples back.
design draw(dice& d, int round, bool combines)
{
    design bank;
    bank.combines = combines;
    bank.wide_rate = wide;
    bank.rates.assign(round % 2 ? 24 : 2, round % 8 < 6 ? rate : 11025);
    for (size_t k = 0; k < bank.rates.size(); k++)
        bank.centres.push_back(-2.3e5 + 19123.4 * double(k));
    bank.spec.max_buffering = d.coin() ? 0 : MR_BUFFERING_DEFAULT;
    bank.options.align = round / 2 % 2 == 0;
    bank.options.tail = d.coin();
    bank.options.threads = int(d.between(1, 2));
    return bank;
}

// All pass 1 kHz, and their delays differ twentyfold. The first is the bank's own.
mr_channel_filter_options draw_band(dice& d, bool sweeps)
{
    const double edges[][2] = {
        { 0, 0 }, { 0, 1500 }, { 300, 2700 }, { 0, 5400 }, { 600, 1600 }
    };
    const double* chosen = edges[d.between(0, 4)];
    return band(chosen[0], chosen[1], sweeps);
}

double delay_of(const bank_ptr& bank, const design& given)
{
    return mr_plan_delay(mr_bank_plan(bank.get(), 0), given.options.align);
}

// Random changes of every kind to channels 1 and up, often before the last has shown.
std::vector<samples>
pester(const design& given, const samples& x, unsigned seed, cutter cut)
{
    dice d(seed);
    channelizer run(given.make(), given.rates.size(), std::move(cut));
    for (size_t at = 0, count = 0; at < x.size(); at += count) {
        count = std::min(size_t(d.up_to(20000)), x.size() - at);
        run.feed(x.data() + at, count);
        const auto k =
            size_t(d.between(1, std::min<int64_t>(int64_t(run.y.size()) - 1, 2)));
        mr_channel_changes changes = no_changes();
        changes.enabled = d.between(0, 5) > 0;
        changes.center_freq = d.coin() ? uniform(d, -2e5, 2e5) : NAN;
        changes.gain = d.coin() ? uniform(d, 0.5, 2) : NAN;
        changes.freq_slope = d.between(0, 3) == 0 ? 1e3 : 0;
        if (changes.freq_slope != 0 || d.coin())
            EXPECT(!set_band(
                run.bank.get(), k, draw_band(d, changes.freq_slope != 0), changes));
        else
            EXPECT(!mr_bank_set_channel(run.bank.get(), k, &changes, nullptr, nullptr));
    }
    run.flush();
    return run.y;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_tone_keeps_its_time_through_new_bands_and_gains)
{
    dice d(1);
    for (int round = 0; round < rounds; round++) {
        const design given = draw(d, round, false);
        channelizer run(given.make(), given.rates.size(), ragged(d, 3000));
        BOOST_TEST_INFO_SCOPE("round " << round);
        BOOST_TEST(is_shared(run.bank) == (round % 2 == 1));
        const samples x = tone((given.centres[0] + 1e3) / wide, 600000);
        struct span {
            int64_t first;
            double gain, delay;
        };
        std::vector<span> spans = { { 0, 1, delay_of(run.bank, given) } };
        for (size_t at = 0, count = 0; at < x.size(); at += count) {
            count = std::min(size_t(at ? d.up_to(60000) : 30000), x.size() - at);
            run.feed(x.data() + at, count);
            mr_channel_changes changes = no_changes();
            changes.gain = uniform(d, -2, -0.5);
            int64_t first = 0;
            BOOST_REQUIRE(!set_band(
                run.bank.get(), 0, draw_band(d, d.between(0, 3) == 0), changes, &first));
            if (spans.back().first > int64_t(run.y[0].size()))
                spans.pop_back();
            spans.push_back({ first, changes.gain, delay_of(run.bank, given) });
        }
        double worst = 0;
        size_t now = 0;
        for (size_t m = 200; m < run.y[0].size(); m++) {
            while (now + 1 < spans.size() && spans[now + 1].first <= int64_t(m))
                now++;
            const double seconds = double(m) / given.rates[0] - spans[now].delay / wide;
            worst = std::max(
                worst,
                std::abs(number(run.y[0][m]) / spans[now].gain - turn(1e3 * seconds)));
        }
        BOOST_TEST(now > 3U);
        BOOST_TEST(worst < ripple);
        run.flush();
        if (given.options.align && given.options.tail)
            BOOST_TEST(run.y[0].size() == run.y[1].size());
    }
}

BOOST_AUTO_TEST_CASE(changes_have_the_same_bits_however_cut_and_leave_the_others)
{
    dice d(2);
    for (int round = 0; round < rounds; round++) {
        const design given = draw(d, round, false);
        BOOST_TEST_INFO_SCOPE("round " << round);
        const samples x = noise(d, 150000);
        channelizer quiet(given.make(), given.rates.size());
        quiet.feed(x.data(), x.size());
        quiet.flush();
        const auto whole = pester(given, x, unsigned(round), uncut);
        const auto cut =
            pester(given, x, unsigned(round), ragged(d, round % 3 ? 3000 : 100));
        for (size_t k = 0; k < whole.size(); k++) {
            BOOST_TEST(same_bits(whole[k], cut[k]));
            BOOST_TEST(same_bits(whole[k], quiet.y[k]) == (k == 0 || k > 2));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_slope_follows_a_chirp_across_the_splits_bands)
{
    dice d(3);
    constexpr double slope = 2e5;
    constexpr size_t start = 50001;
    for (int round = 0; round < 2; round++) {
        const design given = draw(d, round, false);
        samples x(400000);
        for (size_t n = 0; n < x.size(); n++) {
            const double t = (double(n) - start) / wide;
            x[n] = turn((given.centres[0] + 500) * t + slope * t * t / 2);
        }
        channelizer run(given.make(), given.rates.size(), ragged(d, 3000));
        run.feed(x.data(), start);
        mr_channel_changes changes = no_changes();
        changes.freq_slope = slope;
        BOOST_TEST(mr_bank_set_channel(run.bank.get(), 0, &changes, nullptr, nullptr) ==
                   MR_ERROR_STATE);
        int64_t first = 0;
        BOOST_REQUIRE(!set_band(run.bank.get(), 0, band(0, 0, true), changes, &first));
        run.feed(x.data() + start, x.size() - start);
        const samples& y = run.y[0];
        BOOST_TEST(y.size() == run.y[1].size());
        double worst = 0;
        for (auto m = size_t(first); m < y.size(); m++)
            worst = std::max(worst,
                             std::abs(number(y[m] / y[size_t(first)]) -
                                      turn(500 * (double(m) - double(first)) / rate)));
        BOOST_TEST(worst < 1e-4);
        BOOST_TEST(std::abs(std::abs(y.back()) - 1) < ripple);
    }
}

// Each input goes through one filter or the other, so an impulse that comes out is that
// filter's response, whole and in its place.
BOOST_AUTO_TEST_CASE(a_combiner_sends_each_input_through_one_of_its_filters)
{
    dice d(4);
    for (int round = 0; round < rounds; round++) {
        design given = draw(d, round, true);
        given.options.tail = true;
        BOOST_TEST_INFO_SCOPE("round " << round);
        std::vector<samples> x(given.rates.size(), samples(3000));
        x[0] = noise(d, 3000);
        x[1] = noise(d, 3000);
        const mr_channel_filter_options bands[] = { draw_band(d, false),
                                                    draw_band(d, d.coin()) };
        // The sum for channel 0's inputs from `first` until `end`, through one band.
        const auto part = [&](int which, size_t first, size_t end) {
            std::vector<samples> own = x;
            std::fill(own[0].begin(), own[0].begin() + long(first), 0);
            std::fill(own[0].begin() + long(end), own[0].end(), 0);
            if (which)
                own[1].assign(3000, 0);
            combiner alone(given.make(), own);
            EXPECT(!set_band(alone.bank.get(), 0, bands[which], no_changes()));
            alone.flush();
            return alone.y;
        };
        combiner run(given.make(), x, ragged(d, 3000));
        BOOST_REQUIRE(!set_band(run.bank.get(), 0, bands[0], no_changes()));
        run.run_until(size_t(d.between(1, 50000)));
        BOOST_REQUIRE(!set_band(run.bank.get(), 0, bands[1], no_changes()));
        // The first input that the new filter takes is the last that the next output
        // needs.
        const auto seam = size_t(mr_bank_position(run.bank.get(), 0, MR_SIDE_INPUT));
        const size_t latest = seam + mr_bank_input_count(run.bank.get(), 0, 1);
        if (d.coin())
            run.run_until(70000);
        run.flush();
        double least = INFINITY;
        for (size_t at = latest + 1; at-- > seam && least > 2e-5;) {
            const samples before = part(0, 0, at), after = part(1, at, 3000);
            double worst = 0;
            for (size_t m = 0;
                 m < std::min(before.size(), after.size()) && m < run.y.size();
                 m++)
                worst =
                    std::max<double>(worst, std::abs(run.y[m] - before[m] - after[m]));
            least = std::min(least, worst);
        }
        BOOST_TEST(least <= 2e-5);
        if (given.options.align)
            BOOST_TEST(run.y.size() == size_t(std::ceil(3000 * wide / given.rates[0])));
    }
}

BOOST_AUTO_TEST_CASE(a_combiners_slope_and_gain_make_a_chirp_with_no_jump)
{
    dice d(5);
    constexpr double slope = -3e4;
    for (int round = 0; round < 2; round++) {
        const design given = draw(d, round, true);
        std::vector<samples> x(given.rates.size(), samples(6000));
        x[0].assign(6000, 1);
        const std::vector<double> gains(x.size(), 3);
        design louder = given;
        louder.options.gains = gains.data();
        combiner run(louder.make(), x, ragged(d, 3000));
        constexpr size_t start = 40000;
        run.run_until(start);
        mr_channel_changes changes = no_changes();
        changes.freq_slope = slope;
        int64_t first = 0;
        BOOST_REQUIRE(!set_band(run.bank.get(), 0, band(0, 0, true), changes, &first));
        BOOST_TEST(set_band(run.bank.get(), 0, band(0, 2e3, true), changes) ==
                   MR_ERROR_STATE);
        run.run_until(200000);
        const auto bent = [&](double m) {
            return slope * std::pow((m - start) / wide, 2) / 2;
        };
        double worst = 0;
        for (size_t n = 10000; n < run.y.size(); n++) {
            const auto m = double(n);
            const double swept = m < double(first) ? 0 : bent(m) - bent(double(first));
            worst = std::max(worst,
                             std::abs(number(run.y[n]) / 3.0 -
                                      turn(given.centres[0] * m / wide + swept)));
        }
        BOOST_TEST(worst < ripple);
    }
}

BOOST_AUTO_TEST_CASE(a_refusal_names_the_channel_and_changes_nothing)
{
    dice d(6);
    const design given = draw(d, 1, false);
    const samples x = noise(d, 30000);
    channelizer quiet(given.make(), 24), run(given.make(), 24);
    quiet.feed(x.data(), x.size());
    run.feed(x.data(), 10000);
    const auto refuses = [&](const mr_channel_filter_options& options,
                             const mr_channel_changes& changes,
                             const std::string& words) {
        mr_error error{};
        BOOST_TEST(set_band(run.bank.get(), 7, options, changes, nullptr, &error) !=
                   MR_OK);
        BOOST_TEST(std::string(error.message).substr(0, words.size()) == words);
    };
    mr_channel_changes changes = no_changes();
    changes.center_freq = 5;
    changes.enabled = 0;
    refuses(band(0, 6e3), changes, "channel 7: passband is 6000");
    changes.freq_slope = 1;
    refuses(band(0, 1e3), changes, "channel 7: a slope needs");
    changes.gain = 0;
    refuses(band(0, 1e3, true), changes, "channel 7: gain is 0");
    changes.freq_slope = INFINITY;
    refuses(band(0, 1e3, true), changes, "channel 7: freq_slope is inf");
    changes = no_changes();
    BOOST_REQUIRE(
        !mr_channel_filter_create(run.bank.get(), 6, nullptr, &changes.filter, nullptr));
    BOOST_TEST(mr_bank_set_channel(run.bank.get(), 7, &changes, nullptr, nullptr) ==
               MR_ERROR_ARGUMENT);
    mr_channel_filter_destroy(changes.filter);
    run.feed(x.data() + 10000, 20000);
    BOOST_TEST(same_bits(run.y[7], quiet.y[7]));
}

BOOST_AUTO_TEST_CASE(scaled_shorts_have_the_bits_of_their_floats)
{
    dice d(7);
    std::vector<int16_t> codes;
    std::vector<float> values;
    for (int n = 0; n < 20000; n++) {
        codes.push_back(int16_t(n ? d.between(-32768, 32767) : -32768));
        values.push_back(float(codes.back()) / 32768);
    }
    for (int round = 0; round < 2; round++) {
        design given = draw(d, round, false);
        given.options.in_format = MR_FORMAT_F32;
        channelizer expected(given.make(), given.rates.size());
        expected.feed(values.data(), values.size());
        given.options.in_format = MR_FORMAT_S16_SCALED;
        channelizer run(given.make(), given.rates.size(), ragged(d, 3000));
        run.feed(codes.data(), codes.size());
        BOOST_TEST(same_bits(run.y[1], expected.y[1]));
    }
}
