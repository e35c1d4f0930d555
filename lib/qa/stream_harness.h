/* SPDX-License-Identifier: GPL-3.0-or-later */

// Seeded signals, and ways to drive a Stream, for the qa_stream tests.
#ifndef MR_QA_STREAM_HARNESS_H
#define MR_QA_STREAM_HARNESS_H

#include "stream_reference.h"

#include <multirate/stream.h>

#include <boost/test/unit_test.hpp>

#include <algorithm>
#include <cstring>
#include <memory>
#include <random>

namespace harness {

using floats = std::vector<float>;
using plan_ptr = std::shared_ptr<mr_plan>;
using stream_ptr = std::shared_ptr<mr_stream>;
using reference::filter;

// BOOST_REQUIRE is too slow for inner loops.
#define REQUIRE_QUICKLY(condition)  \
    do {                            \
        if (!(condition))           \
            BOOST_FAIL(#condition); \
    } while (false)

struct dice {
    std::mt19937_64 engine;
    explicit dice(uint64_t seed) : engine(seed) {}

    int64_t between(int64_t low, int64_t high)
    {
        return low + int64_t(engine() % uint64_t(high - low + 1));
    }
    bool coin() { return between(0, 1) == 1; }
    // From 1 to `high`, each octave about as likely as another.
    int64_t up_to(int64_t high)
    {
        return std::llround(std::pow(double(high), double(between(0, 1000)) / 1000));
    }
    floats noise(size_t count, double scale = 1)
    {
        floats values(count);
        for (float& value : values)
            value = float(scale * double(between(-(1 << 23), 1 << 23)) / (1 << 23));
        return values;
    }
    // Random taps that leave noise at about its level.
    filter taps(int64_t up, int64_t down, int64_t count, bool complex_taps = false)
    {
        const double scale = 1 / std::sqrt(std::max(double(count) / double(up), 1.0));
        return { up, down, noise(count * (complex_taps ? 2 : 1), scale), complex_taps };
    }
};

inline filter symmetric(filter h)
{
    std::copy(h.taps.begin(), h.taps.begin() + h.count() / 2, h.taps.rbegin());
    return h;
}

inline filter halfband(dice& d, bool up, int64_t count)
{
    filter h = d.taps(up ? 2 : 1, up ? 1 : 2, count);
    for (int64_t k = count / 2 - 2; k >= 0; k -= 2)
        h.taps[k] = 0;
    return symmetric(h);
}

// The stages' transform lengths are 0 unless given.
inline plan_ptr make_plan(const std::vector<filter>& filters,
                          const std::vector<size_t>& fft_sizes = {},
                          mr_plan_info info = {})
{
    std::vector<mr_stage_info> stages;
    __int128 up = 1;
    __int128 down = 1;
    for (const filter& h : filters) {
        mr_stage_info stage = {};
        stage.size = sizeof stage;
        stage.kind = h.phases > 0 ? MR_STAGE_INTERPOLATED : MR_STAGE_GIVEN;
        stage.interpolation = h.up;
        stage.decimation = h.down;
        stage.taps = h.taps.data();
        stage.tap_count = h.count();
        stage.complex_taps = h.complex_taps;
        stage.phases = h.phases;
        stage.order = h.order;
        stage.fft_size = stages.size() < fft_sizes.size() ? fft_sizes[stages.size()] : 0;
        stages.push_back(stage);
        up *= h.up;
        down *= h.down;
    }
    info.size = sizeof info;
    info.interpolation = int64_t(up);
    info.decimation = int64_t(down);
    info.stage_count = stages.size();
    info.in_rate = 1;
    mr_plan* plan = nullptr;
    mr_error error;
    if (mr_plan_restore(&info, stages.data(), &plan, &error) != MR_OK)
        BOOST_FAIL(error.message);
    return { plan, mr_plan_destroy };
}

inline mr_stream_options
make_options(bool complex_in, bool complex_out, bool align, bool tail)
{
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = complex_in ? MR_FORMAT_FC32 : MR_FORMAT_F32;
    options.out_format = complex_out ? MR_FORMAT_FC32 : MR_FORMAT_F32;
    options.align = align;
    options.tail = tail;
    return options;
}

// A stream with the sizes of its samples, in numbers.
struct converter {
    stream_ptr stream;
    size_t in_width;
    size_t out_width;

    converter(mr_stream* made, const mr_stream_options& options)
        : stream(made, mr_stream_destroy), in_width(width(options.in_format)),
          out_width(width(options.out_format))
    {
    }
    converter(const plan_ptr& plan, const mr_stream_options& options)
        : converter(create(plan, options), options)
    {
    }
    mr_stream* get() const { return stream.get(); }

    // Feeds x in calls of up to `most` samples a side, or in one, and checks that each
    // call does what the counts foretold.
    template <typename Out = float, typename In>
    std::vector<Out>
    feed(const std::vector<In>& x, dice* cuts = nullptr, int64_t most = 0) const
    {
        std::vector<Out> y;
        const size_t count = x.size() / in_width;
        for (size_t at = 0; at < count || mr_stream_output_count(get(), 0) > 0;) {
            const size_t offered =
                cuts ? std::min<size_t>(cuts->up_to(most + 1) - 1, count - at)
                     : count - at;
            const size_t due = mr_stream_output_count(get(), offered);
            const size_t room = cuts && cuts->coin() ? cuts->up_to(most + 1) - 1 : due;
            const size_t least = mr_stream_input_count(get(), room);
            REQUIRE_QUICKLY(mr_stream_output_count(get(), least) >= room);
            REQUIRE_QUICKLY(least == 0 ||
                            mr_stream_output_count(get(), least - 1) < room);
            // Copies of the exact size, so that a sanitizer sees any access past their
            // ends.
            const std::vector<In> in(x.begin() + at * in_width,
                                     x.begin() + (at + offered) * in_width);
            std::vector<Out> out(room * out_width);
            size_t consumed = 0;
            size_t produced = 0;
            REQUIRE_QUICKLY(mr_stream_process(get(),
                                              in.data(),
                                              offered,
                                              out.data(),
                                              room,
                                              &consumed,
                                              &produced,
                                              nullptr) == MR_OK);
            REQUIRE_QUICKLY(produced == std::min(due, room));
            REQUIRE_QUICKLY(consumed == (due <= room ? offered : least));
            y.insert(y.end(), out.begin(), out.begin() + produced * out_width);
            at += consumed;
        }
        return y;
    }

    // The same, then flushed.
    template <typename Out = float, typename In>
    std::vector<Out>
    run(const std::vector<In>& x, dice* cuts = nullptr, int64_t most = 0) const
    {
        const size_t total = mr_stream_flush_count(get(), x.size() / in_width);
        std::vector<Out> y = feed<Out>(x, cuts, most);
        while (const size_t owed = mr_stream_flush_count(get(), 0)) {
            std::vector<Out> out((cuts ? cuts->up_to(most) : owed) * out_width);
            size_t produced = 0;
            REQUIRE_QUICKLY(
                mr_stream_flush(
                    get(), out.data(), out.size() / out_width, &produced, nullptr) ==
                MR_OK);
            y.insert(y.end(), out.begin(), out.begin() + produced * out_width);
        }
        REQUIRE_QUICKLY(y.size() == total * out_width);
        return y;
    }

private:
    static size_t width(mr_format format)
    {
        return format == MR_FORMAT_F32 || format == MR_FORMAT_S16 ? 1 : 2;
    }
    static mr_stream* create(const plan_ptr& plan, const mr_stream_options& options)
    {
        mr_stream* made = nullptr;
        mr_error error;
        if (mr_stream_create(plan.get(), &options, &made, &error) != MR_OK)
            BOOST_FAIL(error.message);
        return made;
    }
};

template <typename T>
bool same_bits(const std::vector<T>& a, const std::vector<T>& b)
{
    return a.size() == b.size() &&
           (a.empty() || std::memcmp(a.data(), b.data(), a.size() * sizeof(T)) == 0);
}

inline reference::signal as_signal(const floats& x, size_t width)
{
    reference::signal result;
    for (size_t i = 0; i < x.size(); i += width)
        result.samples.emplace_back(x[i], width == 2 ? x[i + 1] : 0);
    return result;
}

// The largest error in y, whose first sample is output 0. NaN if there is one.
inline double worst_error(const floats& y, size_t width, const reference::signal& wanted)
{
    const reference::signal got = as_signal(y, width);
    double worst = 0;
    for (int64_t m = 0; m < got.end() && !std::isnan(worst); m++)
        worst = std::max(std::abs(got.at(m) - wanted.at(m)), worst);
    return worst;
}

} // namespace harness

#endif
