// SPDX-License-Identifier: GPL-3.0-or-later

// Our plans, run through the public Stream.
#include "converter.h"

#include <multirate/multirate.h>

extern "C" {
#include "planner/cache.h"
#include "planner/ranking.h"
}

#include <stdexcept>
#include <vector>

namespace {

void check(mr_status status, const mr_error& error)
{
    if (status != MR_OK)
        throw std::runtime_error(error.message);
}

class stream : public converter
{
public:
    stream(const mr_plan* plan, bool complex, bool align, int channels)
        : d_channels(channels)
    {
        mr_stream_options options;
        mr_stream_options_defaults(&options, sizeof options);
        options.in_format = options.out_format = complex ? MR_FORMAT_FC32 : MR_FORMAT_F32;
        options.align = align;
        options.channels = channels;
        check(mr_stream_create(plan, &options, &d_stream, &d_error), d_error);
    }

    ~stream() override { mr_stream_destroy(d_stream); }

    size_t granule() const override { return d_channels; }

    size_t process(void* in, size_t count, void* out, size_t room) override
    {
        size_t consumed = 0, produced = 0;
        check(mr_stream_process(d_stream,
                                in,
                                count / d_channels,
                                out,
                                room / d_channels,
                                &consumed,
                                &produced,
                                &d_error),
              d_error);
        if (consumed * d_channels != count)
            throw std::runtime_error("the Stream left input unconsumed");
        return produced * d_channels;
    }

private:
    uint32_t d_channels;
    mr_stream* d_stream = nullptr;
    mr_error d_error{};
};

mr_plan_info describe(const mr_plan* plan)
{
    mr_plan_info info;
    mr_plan_describe(plan, &info, sizeof info);
    return info;
}

std::vector<mr_stage_info> stages_of(const mr_plan* plan)
{
    std::vector<mr_stage_info> stages(describe(plan).stage_count);
    for (size_t i = 0; i < stages.size(); i++)
        mr_plan_describe_stage(plan, i, &stages[i], sizeof stages[i], nullptr);
    return stages;
}

mr_plan_options options_for(bool audio, bool complex)
{
    mr_plan_options options;
    mr_plan_options_for_quality(
        &options, sizeof options, audio ? MR_QUALITY_AUDIO : MR_QUALITY_RADIO);
    options.signal = complex ? MR_SIGNAL_COMPLEX : MR_SIGNAL_REAL;
    return options;
}

} // namespace

EXPORT converter*
bench_stream(const mr_plan* plan, bool complex, bool align, int channels)
{
    return guarded(
        [&]() -> converter* { return new stream(plan, complex, align, channels); });
}

EXPORT mr_plan*
bench_plan_from_taps(int L, int M, const float* taps, size_t count, bool prompt)
{
    return guarded([&] {
        const double limit = prompt ? 0 : MR_BUFFERING_DEFAULT;
        mr_plan* plan = nullptr;
        mr_error error;
        check(mr_plan_from_taps_buffered(L, M, taps, count, false, limit, &plan, &error),
              error);
        return plan;
    });
}

EXPORT mr_plan* bench_plan_from_rates(double in_rate,
                                      double out_rate,
                                      double passband,
                                      double stopband,
                                      bool audio,
                                      bool complex)
{
    return guarded([&] {
        mr_plan_options options = options_for(audio, complex);
        options.passband = passband;
        options.stopband = stopband;
        mr_plan* plan = nullptr;
        mr_error error;
        check(mr_plan_create(in_rate, out_rate, &options, &plan, &error), error);
        return plan;
    });
}

EXPORT void bench_forget_plans() { mr_plan_cache_clear(); }

EXPORT size_t bench_candidates(double in_rate,
                               double out_rate,
                               bool audio,
                               bool complex,
                               mr_plan** plans,
                               size_t room)
{
    return guarded([&] {
        const mr_plan_options options = options_for(audio, complex);
        size_t count = 0;
        mr_error error;
        check(
            mr_plan_candidates(in_rate, out_rate, &options, plans, room, &count, &error),
            error);
        return count;
    });
}

EXPORT double bench_plan_macs(const mr_plan* plan) { return describe(plan).macs; }

// As "1/5:23 1/10:451f2048": each stage's L/M, taps and any transform length.
EXPORT const char* bench_plan_outline(const mr_plan* plan)
{
    static std::string text;
    text.clear();
    for (const mr_stage_info& stage : stages_of(plan)) {
        text += (text.empty() ? "" : " ") + std::to_string(stage.interpolation) + "/" +
                std::to_string(stage.decimation) + ":" + std::to_string(stage.tap_count);
        if (stage.fft_size != 0)
            text += "f" + std::to_string(stage.fft_size);
    }
    return text.c_str();
}
