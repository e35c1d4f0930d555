// SPDX-License-Identifier: GPL-3.0-or-later

// Interleaved and planar channels, against a stream for each.
#include "stream_harness.h"

#include <multirate/planner.h>

using namespace harness;

namespace {

plan_ptr planned(double in_rate, double out_rate, double max_ppm = 0)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.max_ppm = max_ppm;
    mr_plan* plan = nullptr;
    BOOST_REQUIRE(mr_plan_create(in_rate, out_rate, &options, &plan, nullptr) == MR_OK);
    return { plan, mr_plan_destroy };
}

template <class T>
std::vector<T>
channel_of(const std::vector<T>& frames, size_t channels, size_t k, size_t width)
{
    std::vector<T> own;
    for (size_t i = 0; i < frames.size(); i++)
        if (i / width % channels == k)
            own.push_back(frames[i]);
    return own;
}

// `drive` takes a stream through the same steps, whatever its channels.
template <class In, class Drive>
void check_channels(const plan_ptr& plan,
                    mr_stream_options options,
                    size_t channels,
                    const std::vector<In>& x,
                    Drive drive)
{
    const converter single(plan, options);
    options.channels = int(channels);
    converter all(plan, options);
    all.in_width *= channels;
    all.out_width *= channels;
    const auto y = drive(all, x);
    BOOST_TEST(!y.empty());
    options.channels = 1;
    for (size_t k = 0; k < channels; k++) {
        const auto own =
            drive(converter(plan, options), channel_of(x, channels, k, single.in_width));
        BOOST_TEST(same_bits(channel_of(y, channels, k, single.out_width), own));
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(each_channel_has_the_bits_of_a_stream_of_its_own)
{
    dice d(1);
    for (const plan_ptr& plan :
         { planned(48000, 44100), planned(1, 50), planned(50, 1) }) {
        mr_plan_info info;
        mr_plan_describe(plan.get(), &info, sizeof info);
        const size_t frames = info.interpolation == 50 ? 1000 : 40000;
        for (const size_t channels : { 2, 3, 40 }) {
            const bool complex = d.coin();
            floats x = d.noise(frames * channels * (complex ? 2 : 1));
            x[x.size() / 2] = NAN;
            const int64_t most = channels == 3 ? 300 : 100000;
            check_channels(plan,
                           make_options(complex, complex, d.coin(), d.coin()),
                           channels,
                           x,
                           [&](const converter& c, const floats& in) {
                               return c.run(in, &d, most);
                           });
        }
    }
}

BOOST_AUTO_TEST_CASE(integers_are_interleaved_too)
{
    dice d(2);
    std::vector<int16_t> x(3 * 5000);
    for (int16_t& value : x)
        value = int16_t(d.between(-9999, 9999));
    mr_stream_options options = make_options(false, false, true, true);
    options.in_format = options.out_format = MR_FORMAT_S16;
    check_channels(planned(3, 2), options, 3, x, [](const converter& c, const auto& in) {
        return c.template run<int16_t>(in);
    });
}

BOOST_AUTO_TEST_CASE(every_change_reaches_all_channels_on_the_same_sample)
{
    dice d(3);
    mr_stream_options options = make_options(true, true, true, true);
    options.tunable = options.sweeps = true;
    const auto drive = [](const converter& c, const floats& x) {
        floats y;
        const auto go_on = [&] {
            const floats more = c.feed(x);
            y.insert(y.end(), more.begin(), more.end());
        };
        mr_stream_tune(c.get(), MR_SIDE_INPUT, 0.01, nullptr);
        go_on();
        mr_stream_sweep(c.get(), MR_SIDE_OUTPUT, 0.1, 1e-6, nullptr);
        mr_stream_set_phase(c.get(), MR_SIDE_INPUT, 0.3, nullptr);
        mr_stream_set_ppm(c.get(), 500, nullptr);
        mr_stream_set_time_offset(c.get(), 1e-5, nullptr);
        go_on();
        mr_stream_replay(c.get());
        go_on();
        int64_t input = 0;
        mr_stream_seek(c.get(), 1234, &input, nullptr);
        go_on();
        return y;
    };
    check_channels(planned(48000, 16000, 1000), options, 4, d.noise(2 * 4 * 3000), drive);
}

BOOST_AUTO_TEST_CASE(planar_channels_have_the_bits_of_streams_of_their_own)
{
    dice d(4);
    const plan_ptr plan = planned(48000, 44100, 1000);
    for (const size_t channels : { 1, 2, 7 }) {
        mr_stream_options options = make_options(true, true, d.coin(), true);
        options.tunable = true;
        const auto tuned = [&] {
            converter made(plan, options);
            mr_stream_tune(made.get(), MR_SIDE_INPUT, 0.01, nullptr);
            mr_stream_set_ppm(made.get(), 500, nullptr);
            return made;
        };
        const size_t frames = 5000;
        std::vector<floats> x, expected, y;
        for (size_t k = 0; k < channels; k++) {
            x.push_back(d.noise(2 * frames));
            expected.push_back(tuned().run(x[k]));
            y.emplace_back(expected[k].size());
        }
        options.channels = int(channels);
        options.planar = true;
        const converter all = tuned();
        const auto from = [](std::vector<floats>& rows, size_t first) {
            std::vector<float*> places(rows.size());
            for (size_t k = 0; k < rows.size(); k++)
                places[k] = rows[k].data() + 2 * first;
            return places;
        };
        size_t read = 0, written = 0, consumed = 0, produced = 0;
        for (; read < frames; read += consumed, written += produced) {
            const size_t count = std::min<size_t>(d.between(0, 9) * 30, frames - read);
            const size_t room = d.between(0, 9) * 30;
            BOOST_REQUIRE(mr_stream_process(all.get(),
                                            count ? from(x, read).data() : nullptr,
                                            count,
                                            room ? from(y, written).data() : nullptr,
                                            room,
                                            &consumed,
                                            &produced,
                                            nullptr) == MR_OK);
        }
        for (; mr_stream_flush_count(all.get(), 0) > 0; written += produced)
            BOOST_REQUIRE(
                mr_stream_flush(
                    all.get(), from(y, written).data(), 9, &produced, nullptr) == MR_OK);
        for (size_t k = 0; k < channels; k++)
            BOOST_TEST(same_bits(y[k], expected[k]));
    }
}

BOOST_AUTO_TEST_CASE(a_missing_plane_is_named)
{
    mr_stream_options options = make_options(false, false, true, true);
    options.channels = 2;
    options.planar = true;
    const converter c(planned(3, 2), options);
    float sample = 0;
    float* planes[] = { &sample, nullptr };
    size_t count = 0;
    mr_error error;
    BOOST_TEST(mr_stream_process(c.get(), planes, 1, nullptr, 0, &count, &count, &error));
    BOOST_TEST(std::string(error.message).find("in[1] is NULL") == 0U);
    BOOST_TEST(mr_stream_flush(c.get(), planes, 1, &count, &error));
    BOOST_TEST(std::string(error.message).find("out[1] is NULL") == 0U);
}

BOOST_AUTO_TEST_CASE(options_of_the_second_release_stay_interleaved)
{
    static_assert(offsetof(mr_stream_options, planar) == 32, "that release's size");
    mr_stream_options options = make_options(false, false, true, true);
    options.size = offsetof(mr_stream_options, planar);
    options.planar = true;
    const floats x = dice(5).noise(2 * 500);
    check_channels(planned(3, 2), options, 2, x, [](const converter& c, const auto& in) {
        return c.run(in);
    });
}

BOOST_AUTO_TEST_CASE(a_bad_count_is_named)
{
    mr_stream_options options = make_options(true, true, true, true);
    options.channels = MR_MAX_CHANNELS + 1;
    mr_stream* stream = nullptr;
    mr_error error;
    BOOST_TEST(mr_stream_create(planned(3, 2).get(), &options, &stream, &error) ==
               MR_ERROR_ARGUMENT);
    BOOST_TEST(std::string(error.message).find("channels is 4097") == 0U);
}
