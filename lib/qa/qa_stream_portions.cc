/* SPDX-License-Identifier: GPL-3.0-or-later */

// Streams whose outputs are needed only in whole portions.

#include "stream_harness.h"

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
    const filter h = d.taps(1, d.up_to(9), d.up_to(3000), d.between(0, 3) == 0);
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
        const floats prompt = open(t, 0).feed(x);
        BOOST_REQUIRE_EQUAL(y.size(), prompt.size());
        for (size_t i = 0; i < y.size(); i++)
            REQUIRE_QUICKLY(std::abs(y[i] - prompt[i]) < 4e-6);
    }
    BOOST_TEST(transformed > 15);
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
