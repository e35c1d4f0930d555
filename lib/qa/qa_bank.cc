// SPDX-License-Identifier: GPL-3.0-or-later

// Banks against tones, whose right outputs are known in closed form.
#include "bank_signals.h"

#include <boost/test/unit_test.hpp>

using namespace banks;

namespace {

const int rounds = std::getenv("MULTIRATE_SLOW_TESTS") ? 100 : 8;

// A few channels get tuned streams and many a split. The odd rates take L/M stages and
// interpolated ones, and a wide channel keeps a stream beside the split.
design draw(dice& d, int round, bool combines)
{
    design bank;
    bank.combines = combines;
    bank.wide_rate = 48000 * double(d.between(40, 60));
    const double rates[] = { 48000, 25000, 44100, 30011.7 };
    const double rate = rates[round / 2 % 4];
    bank.rates.assign(size_t(round % 2 ? d.between(60, 70) : d.between(1, 2)), rate);
    if (round % 4 == 1) {
        std::fill_n(bank.rates.begin() + 3, 12, 32000);
        bank.rates[2] = bank.wide_rate / 3;
    }
    for (size_t k = 0; k < bank.rates.size(); k++)
        bank.centres.push_back(bank.wide_rate * (k == 1 ? 0.5 : uniform(d, -0.5, 0.5)));
    bank.spec.attenuation = double(d.between(50, 80));
    bank.options.align = d.coin();
    bank.options.tail = d.coin();
    return bank;
}

design plain(size_t count, bool combines = false)
{
    design bank;
    bank.combines = combines;
    bank.wide_rate = 1.2e6;
    bank.rates.assign(count, 25e3);
    for (size_t k = 0; k < count; k++)
        bank.centres.push_back(-5.9e5 + 29123.4 * double(k));
    return bank;
}

// The largest error over the middle of y, away from the ends' transients.
template <class Wanted>
double middle_error(const samples& y, Wanted wanted)
{
    double worst = 0;
    for (size_t m = y.size() * 2 / 5; m < y.size() * 3 / 5; m++)
        worst = std::max(worst, std::abs(number(y[m]) - wanted(double(m))));
    return y.size() > 10 ? worst : 1;
}

size_t stream_total(const bank_ptr& bank, const design& d, size_t k, size_t inputs)
{
    const harness::plan_ptr plan(mr_plan_share(mr_bank_plan(bank.get(), k)),
                                 mr_plan_destroy);
    const harness::converter stream(
        plan, harness::make_options(true, true, d.options.align, d.options.tail));
    return mr_stream_flush_count(stream.get(), inputs);
}

std::vector<samples>
split(const bank_ptr& bank, size_t count, const samples& x, cutter cut = uncut)
{
    mr_bank_reset(bank.get());
    channelizer run(bank, count, std::move(cut));
    run.feed(x.data(), x.size());
    run.flush();
    return run.y;
}

samples join(const bank_ptr& bank, const std::vector<samples>& x, cutter cut = uncut)
{
    mr_bank_reset(bank.get());
    combiner run(bank, x, std::move(cut));
    run.run_until(mr_bank_output_count(bank.get(), 0, x[0].size()) / 3);
    run.flush();
    return run.y;
}

bool all_same_bits(const std::vector<samples>& a, const std::vector<samples>& b)
{
    return std::equal(
        a.begin(), a.end(), b.begin(), b.end(), same_bits<samples::value_type>);
}

} // namespace

BOOST_AUTO_TEST_CASE(each_channel_passes_its_tone_and_stops_the_others)
{
    dice d(1);
    for (int round = 0; round < rounds; round++) {
        const design given = draw(d, round, false);
        const bank_ptr bank = given.make();
        BOOST_TEST_INFO_SCOPE(mr_bank_report(bank.get()));
        BOOST_TEST(is_shared(bank) == (round % 2 == 1));
        const size_t count = given.rates.size();
        for (size_t aimed = 0; aimed < std::min<size_t>(count, 4); aimed++) {
            const double f =
                given.centres[aimed] + uniform(d, -0.4, 0.4) * given.rates[aimed];
            const samples x = tone(f / given.wide_rate, size_t(given.wide_rate / 80));
            const std::vector<samples> y = split(bank, count, x);
            for (size_t k = 0; k < count; k++) {
                const mr_plan_info info = path(bank, k);
                const double offset =
                    std::remainder(f - given.centres[k], given.wide_rate);
                const double delay =
                    mr_plan_delay(mr_bank_plan(bank.get(), k), given.options.align);
                const bool passes = std::abs(offset) <= info.passband;
                const double error = middle_error(y[k], [&](double m) {
                    return passes
                               ? turn(offset * (m / info.out_rate - delay / info.in_rate))
                               : 0;
                });
                // An L/M stage may show a tone on two lines.
                const double leak = 2 * std::pow(10, -given.spec.attenuation / 20);
                if (passes || std::abs(offset) >= info.stopband)
                    BOOST_TEST(error <= leak + (passes ? 1.152e-3 : 0));
                if (aimed == 0)
                    BOOST_TEST(y[k].size() == stream_total(bank, given, k, x.size()));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_combiner_puts_each_tone_at_its_centre)
{
    dice d(2);
    for (int round = 0; round < rounds; round++) {
        const design given = draw(d, round, true);
        const bank_ptr bank = given.make();
        BOOST_TEST_INFO_SCOPE(mr_bank_report(bank.get()));
        BOOST_TEST(is_shared(bank) == (round % 2 == 1));
        for (size_t k = 0; k < std::min<size_t>(given.rates.size(), 4); k++) {
            std::vector<samples> x;
            size_t length = 0;
            for (size_t i = 0; i < given.rates.size(); i++) {
                x.emplace_back(size_t(given.rates[i] / 80));
                length = std::max(length, stream_total(bank, given, i, x[i].size()));
            }
            const double f = uniform(d, -0.4, 0.4);
            x[k] = tone(f, x[k].size());
            const samples y = join(bank, x);
            const double delay =
                mr_plan_delay(mr_bank_plan(bank.get(), k), given.options.align);
            const double error = middle_error(y, [&](double m) {
                const double time = m / given.wide_rate;
                return turn(f * (time * given.rates[k] - delay) +
                            given.centres[k] * time);
            });
            BOOST_TEST(error <=
                       1.152e-3 + 4 * std::pow(10, -given.spec.attenuation / 20));
            BOOST_TEST(y.size() == length);
        }
    }
}

// Such a ratio invites a factor of 256, whose lines the split copies and spaces out.
BOOST_AUTO_TEST_CASE(a_ratio_of_1024_passes_its_tone_however_it_is_cut)
{
    dice d(4);
    design given;
    given.wide_rate = 30.72e6;
    given.rates.assign(300, 30e3);
    for (size_t k = 0; k < given.rates.size(); k++)
        given.centres.push_back(given.wide_rate * uniform(d, -0.5, 0.5));
    const bank_ptr bank = given.make();
    const samples x = tone((given.centres[0] + 9e3) / given.wide_rate, 300000);
    const std::vector<samples> y = split(bank, 300, x);
    const double delay = mr_plan_delay(mr_bank_plan(bank.get(), 0), given.options.align);
    const auto wanted = [&](double m) { return turn(0.3 * (m - delay / 1024)); };
    BOOST_TEST(middle_error(y[0], wanted) <= 1.152e-3 + 2e-4);
    BOOST_TEST(all_same_bits(y, split(bank, 300, x, ragged(d, 40000))));
}

BOOST_AUTO_TEST_CASE(bits_depend_on_neither_calls_nor_threads)
{
    dice d(3);
    for (int round = 0; round < rounds; round++) {
        for (const bool combines : { false, true }) {
            design given = draw(d, round, combines);
            const bank_ptr alone = given.make();
            given.options.threads = 3;
            const bank_ptr threaded = given.make();
            BOOST_TEST_INFO_SCOPE(mr_bank_report(alone.get()));
            if (combines) {
                std::vector<samples> x;
                for (const double rate : given.rates)
                    x.push_back(noise(d, size_t(rate / 30)));
                const samples whole = join(alone, x);
                BOOST_TEST(same_bits(whole, join(alone, x, ragged(d, 3000))));
                BOOST_TEST(same_bits(whole, join(threaded, x)));
            } else {
                samples x = noise(d, size_t(given.wide_rate / 30));
                x[x.size() / 2] = NAN;
                const size_t count = given.rates.size();
                const std::vector<samples> whole = split(alone, count, x);
                BOOST_TEST(all_same_bits(whole, split(alone, count, x, ragged(d, 3000))));
                BOOST_TEST(all_same_bits(whole, split(threaded, count, x)));
                BOOST_TEST(std::isfinite(std::abs(whole[0].back())));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(a_thousand_changes_to_one_channel_leave_the_others_bits)
{
    dice d(4);
    const samples x = noise(d, 1000 * 2800);
    for (const size_t count : { 2, 33 }) {
        const bank_ptr bank = plain(count).make();
        std::vector<samples> undisturbed = split(bank, count, x);
        mr_bank_reset(bank.get());
        channelizer run(bank, count, ragged(d, 100000));
        for (size_t at = 0; at < x.size(); at += 2800) {
            run.feed(&x[at], 2800);
            REQUIRE_QUICKLY(
                (d.coin() ? mr_bank_tune(
                                bank.get(), 0, uniform(d, -6e5, 6e5), nullptr, nullptr)
                          : mr_bank_enable(
                                bank.get(), 0, d.between(0, 3) > 0, nullptr, nullptr)) ==
                MR_OK);
        }
        run.flush();
        BOOST_TEST(run.y[0].size() > 1000U);
        BOOST_TEST(run.y[0].size() < undisturbed[0].size());
        run.y[0] = undisturbed[0];
        BOOST_TEST(all_same_bits(run.y, undisturbed));
    }
}

BOOST_AUTO_TEST_CASE(a_retune_keeps_the_phase_and_lets_no_neighbour_in)
{
    for (const size_t count : { 1, 20 }) {
        for (const bool align : { false, true }) {
            design given = plain(count);
            given.options.align = align;
            // The second move crosses into other coarse bands, and leaves the tone.
            const double centres[] = { 100e3, 107e3, 300e3 };
            given.centres[0] = centres[0];
            const bank_ptr bank = given.make();
            samples x = tone(103e3 / 1.2e6, 60000);
            const samples blocker = tone(160e3 / 1.2e6, x.size());
            for (size_t n = 0; n < x.size(); n++)
                x[n] = 0.01F * x[n] + blocker[n];
            channelizer run(bank, count);
            int64_t moves[2];
            for (size_t i = 0; i < 3; i++) {
                run.feed(&x[20000 * i], 20000);
                if (i < 2)
                    mr_bank_tune(bank.get(), 0, centres[i + 1], &moves[i], nullptr);
            }
            const double delay = mr_plan_delay(mr_bank_plan(bank.get(), 0), align);
            BOOST_TEST(double(moves[0]) * 48 - delay <=
                       20000 + path(bank, 0).latency * 1.2e6 + 96);
            double worst = 0;
            for (int64_t m = 100; m < int64_t(run.y[0].size()); m++) {
                const double cycles =
                    3e3 * (double(m) * 48 - delay) / 1.2e6 -
                    7e3 * double(std::max<int64_t>(m - moves[0], 0)) / 25e3;
                const number wanted = m < moves[1] ? 0.01 * turn(cycles) : 0;
                worst = std::max(worst, std::abs(number(run.y[0][m]) - wanted));
            }
            BOOST_TEST(worst < 1e-4);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_channel_that_comes_on_is_as_if_it_had_never_been_off)
{
    dice d(5);
    const samples x = noise(d, 40000);
    for (const size_t count : { 1, 20 }) {
        const bank_ptr bank = plain(count).make();
        const samples always = split(bank, count, x)[0];
        mr_bank_reset(bank.get());
        channelizer run(bank, count, ragged(d, 5000));
        for (size_t k = 0; k < count; k++)
            mr_bank_enable(bank.get(), k, false, nullptr, nullptr);
        run.feed(x.data(), 12345);
        int64_t first = 0;
        mr_bank_enable(bank.get(), 0, true, &first, nullptr);
        run.feed(&x[12345], x.size() - 12345);
        run.flush();
        BOOST_REQUIRE(size_t(first) + run.y[0].size() == always.size());
        BOOST_TEST(run.y.back().empty() == (count > 1));
        for (size_t m = 0; m < run.y[0].size(); m++)
            REQUIRE_QUICKLY(std::abs(run.y[0][m] - always[size_t(first) + m]) < 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_combiner_takes_a_channel_that_is_off_for_zeros)
{
    dice d(6);
    for (const size_t count : { 2, 20 }) {
        const bank_ptr bank = plain(count, true).make();
        std::vector<samples> x;
        for (size_t k = 0; k < count; k++)
            x.push_back(noise(d, 1000));
        combiner run(bank, x, ragged(d, 2000));
        size_t gap = 0;
        bool on = true;
        // The second pause is over before the filter has rung out.
        for (const size_t length : { 5000, 15000, 25000, 25300 }) {
            run.run_until(length);
            const auto at = size_t(mr_bank_position(bank.get(), 0, MR_SIDE_INPUT));
            if (!on)
                std::fill(&x[0][gap], &x[0][at], 0);
            gap = at;
            mr_bank_enable(bank.get(), 0, on = !on, nullptr, nullptr);
        }
        run.flush();
        const samples wanted = join(bank, x);
        BOOST_REQUIRE(run.y.size() == wanted.size());
        for (size_t m = 0; m < wanted.size(); m++)
            REQUIRE_QUICKLY(std::abs(run.y[m] - wanted[m]) < 2e-5);
    }
}

BOOST_AUTO_TEST_CASE(a_combiner_retunes_with_no_jump_in_phase)
{
    for (const size_t count : { 1, 20 }) {
        const design given = plain(count, true);
        const bank_ptr bank = given.make();
        std::vector<samples> x(count, samples(1000));
        x[0] = tone(0, 1000);
        combiner run(bank, x);
        run.run_until(24000);
        int64_t moved = 0;
        mr_bank_tune(bank.get(), 0, given.centres[0] + 100, &moved, nullptr);
        run.flush();
        BOOST_TEST((moved >= 24000 && moved < 24500));
        BOOST_TEST(middle_error(run.y, [&](double m) {
                       return turn((given.centres[0] * m +
                                    100 * std::max(m - double(moved), 0.0)) /
                                   1.2e6);
                   }) < 2e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_sideband_and_a_gain_hold_behind_the_split)
{
    for (const bool combines : { false, true }) {
        design given = plain(20, combines);
        given.spec.passband_edges[0] = 1000;
        given.spec.passband_edges[1] = 9000;
        given.spec.gain = 2;
        given.options.align = false;
        const bank_ptr bank = given.make();
        BOOST_TEST(is_shared(bank));
        const double delay =
            mr_plan_delay(mr_bank_plan(bank.get(), 0), false) / path(bank, 0).in_rate;
        for (const double f : { 1000.0, 9000.0, -1000.0 }) {
            std::vector<samples> x(20, samples(1500));
            x[0] = tone(f / 25e3, 1500);
            const samples y =
                combines
                    ? join(bank, x)
                    : split(bank, 20, tone((given.centres[0] + f) / 1.2e6, 72000))[0];
            const double error = middle_error(y, [&](double m) {
                const double time = m / path(bank, 0).out_rate;
                return f < 0 ? 0
                             : 2.0 * turn(f * (time - delay) +
                                          (combines ? given.centres[0] * time : 0));
            });
            BOOST_TEST(error < (f < 0 ? 4e-4 : 2.6e-3));
        }
    }
}

BOOST_AUTO_TEST_CASE(integer_and_real_samples_come_straight_in)
{
    dice d(7);
    std::vector<int16_t> words(2 * 20000);
    for (int16_t& word : words)
        word = int16_t(d.between(-32768, 32767));
    for (const size_t count : { 1, 20 }) {
        for (const mr_format format : { MR_FORMAT_SC16, MR_FORMAT_S16 }) {
            design given = plain(count);
            samples x;
            for (size_t n = 0; n < 20000; n++)
                x.push_back(format == MR_FORMAT_S16
                                ? float(words[n])
                                : samples::value_type(words[2 * n], words[2 * n + 1]) /
                                      32768.0F);
            const samples wanted = split(given.make(), count, x)[0];
            given.options.in_format = format;
            channelizer run(given.make(), count, ragged(d, 5000));
            if (format == MR_FORMAT_S16)
                run.feed(words.data(), 20000);
            else
                run.feed(reinterpret_cast<const std::array<int16_t, 2>*>(words.data()),
                         20000);
            run.flush();
            BOOST_TEST(middle_error(run.y[0], [&](double m) {
                           return number(wanted[size_t(m)]);
                       }) < (format == MR_FORMAT_S16 ? 0.03 : 1e-6));
        }
    }
}

BOOST_AUTO_TEST_CASE(bad_arguments_are_named)
{
    const auto refusal = [](const design& given) {
        mr_bank* bank = nullptr;
        mr_error error{};
        BOOST_TEST(given.create(&bank, &error) == MR_ERROR_ARGUMENT);
        return std::string(error.message);
    };
    BOOST_TEST(refusal(plain(0)).find("center_freqs has 0") == 0U);
    BOOST_TEST(refusal(plain(4097)).find("center_freqs has 4097") == 0U);
    BOOST_TEST(refusal(plain(50)).find("center_freqs[41]") == 0U);
    design given = plain(2);
    given.rates[1] = -1;
    BOOST_TEST(refusal(given).find("channel 1: out_rate") == 0U);
    given.options.threads = 0;
    BOOST_TEST(refusal(given).find("threads") == 0U);

    const bank_ptr bank = plain(1).make();
    BOOST_TEST(mr_bank_tune(bank.get(), 1, 0, nullptr, nullptr) == MR_ERROR_ARGUMENT);
    BOOST_TEST(mr_bank_tune(bank.get(), 0, NAN, nullptr, nullptr) == MR_ERROR_ARGUMENT);
    float* none = nullptr;
    size_t used = 0, made = 0;
    BOOST_TEST(mr_channelizer_flush(bank.get(), &none, 1, &made, nullptr) ==
               MR_ERROR_ARGUMENT);
    BOOST_TEST(mr_channelizer_flush(bank.get(), &none, 0, &made, nullptr) == MR_OK);
    BOOST_TEST(
        mr_channelizer_process(bank.get(), nullptr, 0, &none, 0, &used, &made, nullptr) ==
        MR_ERROR_STATE);
}
