/* SPDX-License-Identifier: GPL-3.0-or-later */

// An output whose inputs are all zero is zero, though transforms round over whole blocks.

#include "bank_harness.h"
#include "stream_harness.h"

extern "C" {
#include "cost/choice.h"
}

using namespace harness;

namespace {

// Of outputs whose level is about 0.4, as in qa_stream_reference.
constexpr double tolerance = 4e-6;

// Bursts between silences of about `span` samples, or of far more or fewer. The zeros
// have either sign, as a signal that is multiplied by 0 has.
floats bursts(dice& d, int64_t span, size_t width)
{
    floats x;
    for (const int64_t gap : { span + 1,
                               span - 1,
                               span,
                               3 * span + 700,
                               d.up_to(span),
                               span + d.up_to(span),
                               span + 2 }) {
        floats burst = d.noise(d.up_to(span) * width);
        if (width == 2 && d.coin())
            for (size_t i = d.coin(); i < burst.size(); i += 2)
                burst[i] = 0;
        x.insert(x.end(), burst.begin(), burst.end());
        for (size_t i = 0; i < gap * width; i++)
            x.push_back(d.coin() ? 0.0F : -0.0F);
    }
    const floats last = d.noise(40 * width);
    x.insert(x.end(), last.begin(), last.end());
    return x;
}

bool is_plus_zero(float value) { return value == 0 && !std::signbit(value); }

void check_silences(const floats& y, size_t width, const reference::signal& wanted)
{
    BOOST_REQUIRE_LE(worst_error(y, width, wanted), tolerance);
    size_t silent = 0;
    size_t clicks = 0;
    for (size_t i = 0; i < y.size(); i++) {
        if (wanted.at(int64_t(i / width)) == 0.0) {
            silent++;
            clicks += !is_plus_zero(y[i]);
        }
    }
    BOOST_REQUIRE_GT(silent, 0);
    BOOST_CHECK_EQUAL(clicks, 0);
}

void check_repeats(const converter& c, const floats& x, const floats& whole, dice& d)
{
    const auto from = [](const floats& all, int64_t sample, size_t width) {
        return floats(all.begin() + sample * int64_t(width), all.end());
    };
    for (const int64_t most : { 3, 200, 20000 }) {
        mr_stream_reset(c.get());
        BOOST_CHECK(same_bits(c.run(x, &d, most), whole));

        const int64_t start = d.between(0, int64_t(whole.size() / c.out_width) / 2);
        int64_t input = 0;
        BOOST_REQUIRE_EQUAL(mr_stream_seek(c.get(), start, &input, nullptr), MR_OK);
        floats some = from(x, input, c.in_width);
        some.resize(d.between(0, int64_t(some.size() / c.in_width)) * c.in_width);
        floats y = c.feed(some, &d, 500);
        const floats rest = c.run(from(x, mr_stream_replay(c.get()), c.in_width));
        y.insert(y.end(), rest.begin(), rest.end());
        BOOST_CHECK(same_bits(y, from(whole, start, c.out_width)));
    }
}

// With a `frequency`, the input is mixed first.
void check_chain(const std::vector<filter>& filters,
                 const std::vector<size_t>& fft_sizes,
                 size_t width,
                 dice& d,
                 double frequency = 0)
{
    const bool align = filters.size() == 1 && d.coin();
    double span = 0;
    bool complex_out = width == 2 || frequency != 0;
    for (auto h = filters.rbegin(); h != filters.rend(); ++h) {
        span = (span * double(h->down) + double(h->count())) / double(h->up);
        complex_out |= h->complex_taps;
    }
    const floats x = bursts(d, std::max<int64_t>(int64_t(span), 1), width);
    reference::signal wanted = as_signal(x, width);
    for (int64_t n = 0; n < wanted.end(); n++)
        wanted.samples[n] *= std::polar(1.0, 2 * M_PI * frequency * double(n));
    for (const filter& h : filters)
        wanted = reference::convert(h, wanted, align ? (h.count() - 1) / 2 : 0);

    mr_stream_options options = make_options(width == 2, complex_out, align, true);
    options.tunable = frequency != 0;
    const converter c(make_plan(filters, fft_sizes), options);
    if (options.tunable)
        mr_stream_tune(c.get(), MR_SIDE_INPUT, frequency, nullptr);
    const floats y = c.run(x);
    BOOST_TEST_CONTEXT(filters[0].up << "/" << filters[0].down << ", "
                                     << filters[0].count() << " taps, width " << width)
    {
        check_silences(y, c.out_width, wanted);
        check_repeats(c, x, y, d);
    }
}

// As a Hann window or padding leaves it.
filter with_zero_ends(filter h, int leading, int trailing)
{
    std::fill_n(h.taps.begin(), leading, 0);
    std::fill_n(h.taps.rbegin(), trailing, 0);
    return h;
}

// Noise, but for a silence from 1/4 to 3/4 of its length.
banks::samples interrupted(dice& d, size_t count)
{
    banks::samples x(count);
    const floats noise = d.noise(2 * count);
    std::copy(noise.begin(), noise.end(), banks::floats(x));
    std::fill_n(x.data() + count / 4, count / 2, 0);
    return x;
}

// `y` comes from an interrupted signal, through filters that reach so far either way.
void check_interruption(const banks::samples& y, double length, double reach)
{
    const auto first = size_t(length / 4 + reach);
    const auto end = size_t(3 * length / 4 - reach);
    BOOST_REQUIRE_LT(first, end);
    BOOST_CHECK_NE(y.at(size_t(length / 8)), 0.0F);
    BOOST_CHECK(std::all_of(&y.at(first), &y.at(end), [](std::complex<float> sample) {
        return is_plus_zero(sample.real()) && is_plus_zero(sample.imag());
    }));
}

} // namespace

BOOST_AUTO_TEST_CASE(whole_blocks_keep_silence)
{
    dice d(1);
    for (const filter& h : { d.taps(1, 1, 231),
                             d.taps(1, 2, 300),
                             d.taps(1, 7, 500),
                             d.taps(1, 9, 5),
                             d.taps(2, 1, 301),
                             d.taps(5, 1, 403),
                             d.taps(5, 1, 3),
                             d.taps(4, 6, 801),
                             d.taps(1, 3, 200, true),
                             with_zero_ends(d.taps(1, 1, 300), 70, 3),
                             with_zero_ends(d.taps(3, 2, 300, true), 2, 8) })
        for (const size_t fft_size : { 64, 1024 })
            for (const size_t width : { 1, 2 })
                check_chain({ h }, { fft_size }, width, d);
}

BOOST_AUTO_TEST_CASE(partitions_keep_silence)
{
    dice d(2);
    for (const filter& h : { d.taps(1, 1, 1500),
                             d.taps(1, 4, 4001),
                             d.taps(3, 1, 4000),
                             d.taps(4, 6, 9000),
                             d.taps(1, 2, 2000, true),
                             with_zero_ends(d.taps(1, 1, 1500), 14, 200) }) {
        for (const size_t width : { 1, 2 }) {
            const auto plan = make_plan({ h }); // It owns the stage's taps.
            mr_stage_info stage;
            mr_plan_describe_stage(plan.get(), 0, &stage, sizeof stage, nullptr);
            BOOST_REQUIRE_EQUAL(
                mr_choose_layout(&stage, int(width), { MR_USUAL_CALL, INFINITY }).engine,
                MR_ENGINE_PARTITIONED);
            check_chain({ h }, {}, width, d);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_head_of_zero_taps_loses_no_signal)
{
    dice d(5);
    for (const filter& full : { d.taps(1, 1, 1500), d.taps(4, 6, 9000) }) {
        const filter h = with_zero_ends(full, int(full.count() / 2), 0);
        const converter c(make_plan({ h }), make_options(true, true, false, true));
        const floats x = bursts(d, h.count() / h.up, 2);
        const floats y = c.run(x);
        BOOST_CHECK_LE(worst_error(y, 2, reference::convert(h, as_signal(x, 2), 0)),
                       tolerance);
        check_repeats(c, x, y, d);
    }
}

BOOST_AUTO_TEST_CASE(silence_passes_through_oscillators_and_several_stages)
{
    dice d(3);
    for (const size_t width : { 1, 2 }) {
        for (const double frequency : { 0.0, 0.1234 }) {
            check_chain({ d.taps(1, 1, 1500) }, {}, width, d, frequency);
            check_chain(
                { d.taps(1, 8, 24), d.taps(1, 1, 150) }, { 0, 512 }, width, d, frequency);
            check_chain({ d.taps(1, 2, 101), d.taps(1, 1, 1200), d.taps(3, 1, 200) },
                        { 256, 0, 128 },
                        width,
                        d,
                        frequency);
            // The second stage skips most of the first one's outputs.
            check_chain(
                { d.taps(1, 1, 1200), d.taps(1, 300, 4) }, {}, width, d, frequency);
        }
    }
}

// Few channels each take a stream, and many share the split.
BOOST_AUTO_TEST_CASE(banks_keep_silence)
{
    dice d(4);
    constexpr size_t narrow = 4000;
    constexpr size_t factor = 48;
    for (const size_t count : { 1, 40 }) {
        for (const bool combines : { false, true }) {
            banks::design given;
            given.combines = combines;
            given.wide_rate = 25e3 * factor;
            given.rates.assign(count, 25e3);
            for (size_t k = 0; k < count; k++)
                given.centres.push_back(-5.7e5 + 29123.4 * double(k));
            const banks::bank_ptr bank = given.make();
            const double reach = mr_plan_delay(mr_bank_plan(bank.get(), 0), false) + 2;
            if (combines) {
                banks::combiner sum(bank, { count, interrupted(d, narrow) });
                sum.flush();
                check_interruption(sum.y, narrow * factor, reach * factor);
                continue;
            }
            banks::channelizer channels(bank, count);
            channels.feed(interrupted(d, narrow * factor).data(), narrow * factor);
            channels.flush();
            for (const banks::samples& y : channels.y)
                check_interruption(y, narrow, reach / factor + 2);
        }
    }
}
