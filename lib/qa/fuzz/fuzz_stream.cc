// SPDX-License-Identifier: GPL-3.0-or-later

// Any plan that is accepted survives any sequence of calls, keeps to the counts that it
// foretells, and gives the same bits however the calls are cut.
#include "arguments.h"

#include <algorithm>
#include <numeric>
#include <vector>

namespace {

using bytes = std::vector<uint8_t>;
constexpr size_t most_samples = 3000;

std::vector<float> draw_taps(arguments& draw, size_t count)
{
    std::vector<float> taps(count);
    const bool symmetric = draw.flag(), halfband = draw.flag();
    for (size_t n = 0; n < count; n++) {
        const size_t k = symmetric ? std::min(n, count - 1 - n) : n;
        const bool zero = halfband && k != count / 2 && (count / 2 + k) % 2 == 0;
        taps[n] = zero ? 0 : 1.0F / static_cast<float>(k % 13 + 2);
    }
    if (count > 0 && draw.rarely())
        taps[count / 3] = draw.PickValueInArray({ NAN, INFINITY, FLT_TRUE_MIN });
    return taps;
}

mr_status from_taps(arguments& draw, mr_plan** plan, mr_error* error)
{
    const int64_t most = draw.rarely() ? 3000 : 20;
    const int64_t L = draw.flag() ? 1 : draw.whole(1, most);
    const int64_t M = draw.flag() ? 1 : draw.whole(1, most);
    const size_t count = draw.between(0, draw.flag() ? 40 : 1500);
    const bool complex = draw.flag();
    const auto taps = draw_taps(draw, count * (complex ? 2 : 1));
    const double limit = draw.flag()   ? 0
                         : draw.flag() ? MR_BUFFERING_DEFAULT
                                       : draw.real(0, 3000);
    return mr_plan_from_taps_buffered(
        L, M, taps.data(), count, complex, limit, plan, error);
}

mr_stage_info draw_stage(arguments& draw, std::vector<float>& taps)
{
    mr_stage_info stage{};
    stage.size = sizeof stage;
    const bool interpolated = draw.between(0, 3) == 3;
    stage.kind = MR_STAGE_INTERPOLATED;
    if (!interpolated)
        draw.choose(stage.kind, MR_STAGE_GOODMAN_CAREY);
    stage.interpolation = draw.whole(1, interpolated ? 1000 : 6);
    stage.decimation = draw.whole(1, interpolated ? 1000 : 6);
    stage.phases = static_cast<int>(draw.whole(interpolated, interpolated ? 32 : 0));
    stage.order = static_cast<int>(draw.whole(interpolated, interpolated ? 3 : 0));
    stage.fft_size =
        draw.flag() ? draw.whole(1, 12) * (uint64_t{ 1 } << draw.between(0, 8)) : 0;
    stage.tap_count = draw.between(0, 250);
    stage.complex_taps = draw.rarely();
    taps = draw_taps(draw, stage.tap_count * (stage.complex_taps ? 2 : 1));
    stage.taps = taps.data();
    return stage;
}

// A plan as a stored file might describe it.
mr_status restored(arguments& draw, mr_plan** plan, mr_error* error)
{
    mr_plan_info info{};
    info.size = sizeof info;
    info.stage_count = draw.between(0, 4);
    std::vector<mr_stage_info> stages;
    std::vector<std::vector<float>> taps(info.stage_count);
    uint64_t L = 1, M = 1;
    for (auto& stage_taps : taps) {
        stages.push_back(draw_stage(draw, stage_taps));
        L *= stages.back().interpolation;
        M *= stages.back().decimation;
    }
    const uint64_t common = std::max<uint64_t>(1, std::gcd(L, M));
    info.interpolation = draw.rarely() ? draw.whole(1, 9) : int64_t(L / common);
    info.decimation = draw.rarely() ? draw.whole(1, 9) : int64_t(M / common);
    draw.choose(info.signal, MR_SIGNAL_COMPLEX);
    if (draw.flag()) {
        info.shift_period = draw.whole(1, 12);
        info.input_shift = draw.whole(-2, 6);
        info.output_shift = draw.whole(-2, 6);
    }
    info.attenuation = draw.real(100, 140); // which decides how sums are rounded
    info.in_rate = draw.real(1, 1e6);
    info.out_rate = info.in_rate * double(L) / double(M);
    const auto interpolated = [](const mr_stage_info& stage) { return stage.phases > 0; };
    if (std::any_of(stages.begin(), stages.end(), interpolated) && draw.flag())
        info.max_ppm = draw.real(0, MR_MAX_PPM);
    return mr_plan_restore(&info, stages.data(), plan, error);
}

// Buffers are made to the byte for each call, so that the sanitizer sees any overrun.
class driver
{
public:
    driver(mr_stream* stream, const mr_stream_options& options)
        : d_stream(stream), d_in(options.in_format), d_out(options.out_format)
    {
    }
    ~driver() { mr_stream_destroy(d_stream); }

    bytes output;
    mr_stream* stream() const { return d_stream; }

    size_t process(size_t count, size_t room)
    {
        const int64_t start = mr_stream_position(d_stream, MR_SIDE_INPUT);
        const size_t foretold = mr_stream_output_count(d_stream, count);
        const bytes in = input(start, count);
        bytes out(room * width(d_out));
        size_t consumed = 0, produced = 0;
        mr_error error{};
        const mr_status status = mr_stream_process(
            d_stream, in.data(), count, out.data(), room, &consumed, &produced, &error);
        if (!succeeded(status, error))
            return 0;
        REQUIRE(produced == std::min(foretold, room));
        REQUIRE(foretold > room ? consumed <= count : consumed == count);
        REQUIRE(size_t(mr_stream_position(d_stream, MR_SIDE_INPUT) - start) == consumed);
        output.insert(output.end(), out.begin(), out.begin() + produced * width(d_out));
        return consumed;
    }

    void flush(size_t room)
    {
        const size_t foretold = mr_stream_flush_count(d_stream, 0);
        bytes out(room * width(d_out));
        size_t produced = 0;
        mr_error error{};
        if (!succeeded(mr_stream_flush(d_stream, out.data(), room, &produced, &error),
                       error))
            return;
        REQUIRE(produced == std::min(foretold, room));
        output.insert(output.end(), out.begin(), out.begin() + produced * width(d_out));
    }

    // Converts the input up to sample `end`, and flushes, in calls of at most `step`.
    void finish(int64_t end, size_t step)
    {
        for (int64_t n; (n = mr_stream_position(d_stream, MR_SIDE_INPUT)) < end;)
            process(std::min<size_t>(step, end - n), step);
        while (mr_stream_flush_count(d_stream, 0) > 0)
            flush(step);
    }

    size_t out_width() const { return width(d_out); }

private:
    static size_t width(mr_format format)
    {
        constexpr size_t widths[] = { 4, 8, 2, 4, 2, 2, 2 };
        return widths[format];
    }

    // A function of the sample index. Every float made of these bytes is moderate.
    bytes input(int64_t start, size_t count) const
    {
        bytes in(count * width(d_in));
        for (size_t i = 0; i < in.size(); i++) {
            const uint64_t index = uint64_t(start) * width(d_in) + i;
            in[i] = (index * index * 0x9E3779B97F4A7C15 >> 56 & 0x81) | 0x3E;
        }
        return in;
    }

    mr_stream* d_stream;
    mr_format d_in, d_out;
};

// Mostly within the plan's range, and with an offset of up to some hundred samples.
void set_clock(arguments& draw, mr_stream* stream, const mr_plan_info& plan)
{
    mr_error error{};
    const double seconds = draw.real(-300, 300) / (plan.in_rate > 0 ? plan.in_rate : 1);
    if (draw.flag())
        succeeded(mr_stream_set_ppm(stream, plan.max_ppm * draw.real(-1, 1), &error),
                  error);
    if (draw.flag())
        succeeded(mr_stream_set_time_offset(stream, seconds, &error), error);
    mr_clock_info clock;
    mr_stream_describe_clock(stream, &clock, sizeof clock);
    REQUIRE(clock.fraction >= 0 && clock.fraction <= 1 && clock.steady_count > 0);
    REQUIRE(std::abs(clock.present_ppm) <= plan.max_ppm);
}

// Whatever the readings, the advice stays in its range.
void steer_at_random(arguments& draw)
{
    mr_steering_options options;
    mr_steering_options_defaults(&options, sizeof options);
    options.latency = draw.real(0.001, 0.5);
    options.sink_buffer = draw.real(0, 1);
    options.sink_period = draw.real(0, 0.2);
    mr_steering* loop = nullptr;
    mr_error error{};
    if (!succeeded(mr_steering_create(&options, &loop, &error), error))
        return;
    mr_steering_reading reading = { sizeof reading, 0, 0, 0, 0, false };
    for (int count = draw.between(0, 40); count > 0; count--) {
        reading = { sizeof reading,
                    reading.time + draw.real(0, 0.3),
                    reading.taken + draw.real(0, 0.3),
                    draw.real(0, 0.3),
                    draw.real(0, 0.1),
                    draw.rarely() };
        mr_steering_advice advice;
        if (!succeeded(mr_steering_update(loop, &reading, &advice, sizeof advice, &error),
                       error))
            break;
        REQUIRE(std::abs(advice.ppm) <= options.max_ppm && std::isfinite(advice.slip));
    }
    mr_steering_destroy(loop);
}

void compare_cuts(arguments& draw, driver& run)
{
    const int64_t count = draw.between(0, most_samples);
    const size_t total = mr_stream_flush_count(run.stream(), count);
    if (total > 4 * most_samples)
        return;
    run.finish(count, 8 * most_samples);
    REQUIRE(run.output.size() == total * run.out_width());
    const bytes whole = std::move(run.output);

    run.output = {};
    const int64_t first = draw.between(0, total);
    int64_t from = 0;
    REQUIRE(mr_stream_seek(run.stream(), first, &from, nullptr) == MR_OK);
    if (from > count)
        return;
    run.finish(count, draw.between(7, 500));
    REQUIRE(run.output == bytes(whole.begin() + first * run.out_width(), whole.end()));
}

void call_at_random(arguments& draw, driver& run, const mr_plan_info& plan)
{
    mr_stream* stream = run.stream();
    const mr_side side = draw.flag() ? MR_SIDE_OUTPUT : MR_SIDE_INPUT;
    const size_t count = draw.between(0, draw.flag() ? 20 : most_samples);
    int64_t from = 0;
    mr_error error{};
    switch (draw.between(0, 13)) {
    case 0:
        return run.flush(count);
    case 1:
        return mr_stream_reset(stream);
    case 2:
        succeeded(mr_stream_seek(stream, draw.whole(0, 100000), &from, &error), error);
        return;
    case 3:
        succeeded(mr_stream_tune(stream, side, draw.real(-0.5, 0.5), &error), error);
        return;
    case 4:
        succeeded(mr_stream_set_phase(stream, side, draw.real(0, 1), &error), error);
        REQUIRE(mr_stream_phase(stream, side) >= 0 && mr_stream_phase(stream, side) <= 1);
        return;
    case 5:
        mr_stream_input_count(stream, draw.whole(0, 100));
        mr_stream_output_count(stream, draw.whole(0, 100));
        mr_stream_flush_count(stream, draw.whole(0, 100));
        return;
    case 6:
    case 7:
        return set_clock(draw, stream, plan);
    case 8:
        succeeded(mr_stream_sweep(stream, side, 0.1, draw.real(-1e-3, 1e-3), &error),
                  error);
        return;
    case 9:
        from = mr_stream_first_input(stream, mr_stream_position(stream, MR_SIDE_OUTPUT));
        REQUIRE(mr_stream_replay(stream) == from);
        return;
    default:
        run.process(count, draw.between(0, most_samples));
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    arguments draw(data, size);
    if (draw.rarely())
        steer_at_random(draw);
    mr_plan* made = nullptr;
    mr_error error{};
    const mr_status status = (draw.flag() ? restored : from_taps)(draw, &made, &error);
    plan_ptr plan(made, mr_plan_destroy);
    if (!succeeded(status, error))
        return 0;

    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    draw.choose(options.in_format, MR_FORMAT_S16_SCALED);
    draw.choose(options.out_format, MR_FORMAT_S16);
    options.align = draw.flag();
    options.tail = draw.flag();
    options.tunable = draw.flag();
    options.sweeps = draw.flag();
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    double offset = 0;
    mr_plan_map_index(plan.get(), options.align, draw.whole(0, 9) & INT64_MAX, &offset);

    mr_stream* stream = nullptr;
    if (!succeeded(mr_stream_create(plan.get(), &options, &stream, &error), error))
        return 0;
    plan.reset();
    driver run(stream, options);
    set_clock(draw, stream, info);
    compare_cuts(draw, run);
    for (int calls = draw.between(0, 12); calls > 0; calls--)
        call_at_random(draw, run, info);
    return 0;
}
