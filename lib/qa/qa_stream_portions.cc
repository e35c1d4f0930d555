/* SPDX-License-Identifier: GPL-3.0-or-later */

// Streams whose outputs are needed only in whole portions.

#include "stream_harness.h"

#include <malloc.h>

using namespace harness;

namespace {

struct trial {
    filter h;
    size_t width;
    int64_t portion;
};

// The portions are the stock FFT filter's, or any.
trial draw(dice& d)
{
    const bool complex_taps = d.between(0, 3) == 0;
    const int64_t count = d.up_to(3000);
    const filter h = d.taps(1, d.up_to(9), count, complex_taps);
    int64_t transform = 2;
    while (transform < 2 * h.count())
        transform *= 2;
    return { h,
             size_t(d.between(1, 2)),
             d.coin() ? transform - h.count() + 1 : d.up_to(9000) };
}

converter open(const trial& t, int64_t portion)
{
    mr_stream_options options =
        make_options(t.width == 2, t.width == 2 || t.h.complex_taps, false, false);
    options.portion = size_t(portion);
    return { make_plan({ t.h }), options };
}

void check_close(const floats& y, const floats& prompt)
{
    BOOST_REQUIRE_EQUAL(y.size(), prompt.size());
    for (size_t i = 0; i < y.size(); i++)
        REQUIRE_QUICKLY(std::abs(y[i] - prompt[i]) < 4e-6);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_portion_leaves_with_its_last_input_and_the_same_bits_however_cut)
{
    dice d(1);
    int transformed = 0;
    for (int turn = 0; turn < 60; turn++) {
        const trial t = draw(d);
        const int64_t inputs = t.portion * t.h.down;
        const floats x = d.noise(size_t(3 * inputs) * t.width);
        const converter cut = open(t, t.portion);
        transformed += mr_stream_output_count(cut.get(), 1) == 0;
        floats y;
        for (int64_t n = 0; n < 3 * inputs;) {
            const int64_t end = std::min(n + d.up_to(inputs), (n / inputs + 1) * inputs);
            const floats more =
                cut.feed(floats(x.data() + n * t.width, x.data() + end * t.width));
            y.insert(y.end(), more.begin(), more.end());
            n = end;
            REQUIRE_QUICKLY(int64_t(y.size() / cut.out_width) >= n / inputs * t.portion);
        }
        BOOST_CHECK(same_bits(y, open(t, t.portion).feed(x)));
        check_close(y, open(t, 0).feed(x));
    }
    BOOST_TEST(transformed > 15);
}

BOOST_AUTO_TEST_CASE(any_length_of_it_goes_with_a_flush_a_seek_and_tuning)
{
    dice d(3);
    const int64_t portions[] = { 1, 2, 7, 31, 257, 1009, 7919, 1 << 20, INT64_MAX, -1 };
    for (int turn = 0; turn < 60; turn++) {
        const trial t = draw(d);
        const bool tunable = d.between(0, 2) == 0;
        mr_stream_options options = make_options(
            t.width == 2, t.width == 2 || t.h.complex_taps || tunable, false, d.coin());
        options.tunable = tunable;
        options.sweeps = tunable && d.coin();
        const plan_ptr plan = make_plan({ t.h });
        const auto tuned = [&](int64_t portion) {
            options.portion = size_t(portion);
            converter made(plan, options);
            if (tunable)
                BOOST_REQUIRE(!mr_stream_tune(made.get(), MR_SIDE_INPUT, 0.1, nullptr));
            return made;
        };
        const floats x = d.noise(size_t(d.between(1, 20000)) * t.width);
        const floats prompt = tuned(0).run(x);
        const converter stream = tuned(portions[size_t(turn) % std::size(portions)]);
        const floats y = stream.run(x, &d, 3000);
        check_close(y, prompt);

        const int64_t from = d.between(0, int64_t(x.size() / t.width - 1) / t.h.down);
        int64_t input = 0;
        BOOST_REQUIRE(!mr_stream_seek(stream.get(), from, &input, nullptr));
        BOOST_CHECK(
            same_bits(stream.run(floats(x.data() + input * t.width, x.data() + x.size())),
                      floats(y.data() + from * stream.out_width, y.data() + y.size())));
    }
}

BOOST_AUTO_TEST_CASE(each_channel_of_shorts_gets_what_it_would_alone)
{
    constexpr size_t channels = 3, frames = 9000;
    dice d(4);
    const plan_ptr plan = make_plan({ d.taps(1, 2, 900) });
    mr_stream_options options = make_options(false, false, false, false);
    options.in_format = options.out_format = MR_FORMAT_S16;
    options.portion = 1125;
    const converter alone(plan, options);
    BOOST_REQUIRE_EQUAL(mr_stream_output_count(alone.get(), 1), 0);
    options.channels = channels;
    converter together(plan, options);
    together.in_width = together.out_width = channels;

    const floats noise = d.noise(channels * frames, 5000);
    const std::vector<int16_t> x(noise.begin(), noise.end());
    const auto y = together.run<int16_t>(x, &d, 3000);
    for (size_t channel = 0; channel < channels; channel++) {
        const auto pick = [&](const std::vector<int16_t>& all) {
            std::vector<int16_t> own;
            for (size_t i = channel; i < all.size(); i += channels)
                own.push_back(all[i]);
            return own;
        };
        mr_stream_reset(alone.get());
        BOOST_CHECK(same_bits(pick(y), alone.run<int16_t>(pick(x))));
    }
}

BOOST_AUTO_TEST_CASE(channels_share_one_copy_of_the_tables)
{
    dice d(5);
    const plan_ptr plan = make_plan({ d.taps(1, 1, 8000) });
    const auto in_use = [] { return double(mallinfo2().uordblks + mallinfo2().hblkhd); };
    const auto memory = [&](int channels) {
        mr_stream_options options = make_options(true, true, false, false);
        options.portion = 8385;
        options.planar = true;
        options.channels = channels;
        const double before = in_use();
        const converter stream(plan, options);
        return in_use() - before;
    };
    BOOST_TEST(memory(20) <= 0.9 * 20 * memory(1));
}

BOOST_AUTO_TEST_CASE(any_other_stream_ignores_it)
{
    dice d(2);
    const floats x = d.noise(8000);
    const filter steep = d.taps(1, 1, 500);
    const std::pair<plan_ptr, bool> others[] = {
        { make_plan({ steep }), true },
        { make_plan({ steep }, { 1024 }), false },
        { make_plan({ steep, steep }), false },
        { make_plan({ d.taps(2, 1, 900) }), false }
    };
    for (const auto& [plan, align] : others) {
        mr_stream_options options = make_options(true, true, align, false);
        const floats plain = converter(plan, options).feed(x);
        options.portion = 525;
        const floats y = converter(plan, options).feed(x);
        BOOST_CHECK(y.size() == plain.size() && same_bits(y, plain));
    }
}
