// SPDX-License-Identifier: GPL-3.0-or-later

// Any arguments to the planner give a described error, or a plan that keeps to them and
// that a stream accepts.
#include "arguments.h"

namespace {

// Mild tolerances keep each try short; the hostile values still reach every check.
mr_plan_options draw_options(arguments& draw, double low)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.passband = draw.flag() ? low * draw.real(0.001, 0.42) : 0;
    options.stopband = draw.flag() ? low * draw.real(0.48, 0.8) : 0;
    options.attenuation = draw.real(20, draw.rarely() ? 140 : 60);
    options.ripple = draw.real(0.01, 2);
    if (draw.flag())
        draw.choose(options.objective, MR_OBJECTIVE_DELAY);
    draw.choose(options.method, MR_METHOD_GOODMAN_CAREY);
    options.max_stages = static_cast<int>(draw.whole(0, 5));
    options.max_latency = draw.flag() ? draw.real(0, 100) / low : 0;
    options.tolerance = draw.flag() ? draw.real(0, 0.01) : 0;
    options.max_ppm = draw.between(0, 3) == 3 ? draw.real(0, MR_MAX_PPM) : 0;
    options.far_attenuation = draw.between(0, 3) == 3 ? draw.real(60, 100) : 0;
    options.gain = draw.flag() ? draw.real(-10, 10) : 0;
    if (draw.rarely())
        draw.choose(options.quality, MR_QUALITY_AUDIO);
    if (draw.rarely())
        draw.choose(options.phase, MR_PHASE_MINIMUM);
    if (draw.between(0, 3) == 3) {
        draw.choose(options.signal, MR_SIGNAL_COMPLEX);
        options.passband = options.stopband = 0;
        double* edges = options.passband_edges;
        edges[0] = low * draw.real(-0.4, 0.2);
        edges[1] = edges[0] + low * draw.real(0.02, 0.25);
        if (draw.flag()) {
            options.stopband_edges[0] = edges[0] - low * draw.real(0.02, 0.1);
            options.stopband_edges[1] = edges[1] + low * draw.real(0.02, 0.1);
        }
    }
    return options;
}

mr_status lowpass(arguments& draw, mr_plan** plan, mr_error* error)
{
    const int64_t most = draw.rarely() ? 100000 : 24;
    const int64_t L = draw.whole(1, most), M = draw.whole(1, most);
    const bool by_rates = draw.flag();
    const double in_rate = !by_rates && draw.flag() ? 0 : draw.real(1, 1e6);
    const double out_rate = in_rate * L / M * draw.real(1, 1);
    mr_plan_options options =
        draw_options(draw, in_rate == 0 ? 1 : std::fmin(in_rate, out_rate));

    // These searches are slow by right where the factors are large, and a refusal
    // makes them all.
    if (most > 24) {
        options.objective = MR_OBJECTIVE_SPEED;
        options.method = MR_METHOD_AUTO;
        options.max_stages = 0;
        options.max_latency = 0;
    }
    const mr_plan_options* passed = draw.pass(options);
    const mr_status status =
        by_rates ? mr_plan_create(in_rate, out_rate, passed, plan, error)
                 : mr_plan_create_ratio(in_rate, L, M, passed, plan, error);
    if (status == MR_OK && passed && options.size == sizeof options) {
        mr_plan_info info;
        mr_plan_describe(*plan, &info, sizeof info);
        REQUIRE(!options.max_stages || info.stage_count <= size_t(options.max_stages));
        REQUIRE(
            !(options.max_latency > 0 && info.latency > options.max_latency * 1.000001));
    }
    return status;
}

mr_status bandpass(arguments& draw, mr_plan** plan, mr_error* error)
{
    mr_band_options options;
    mr_band_options_defaults(&options, sizeof options);
    draw.choose(options.signal, MR_SIGNAL_COMPLEX);
    options.interpolate = draw.flag();
    options.upright = draw.flag();
    options.fractional_bw = draw.real(0.001, 0.42);
    options.attenuation = draw.real(20, 70);
    options.ripple = draw.real(0.01, 2);
    const int64_t factor = draw.whole(1, 40), band = draw.whole(-20, 40);
    return mr_plan_create_bandpass(factor, band, draw.pass(options), plan, error);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    arguments draw(data, size);
    mr_plan* made = nullptr;
    mr_error error{};
    const mr_status status =
        (draw.between(0, 3) ? lowpass : bandpass)(draw, &made, &error);
    const plan_ptr plan(made, mr_plan_destroy);
    if (!succeeded(status, error)) {
        REQUIRE(!plan);
        return 0;
    }

    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    REQUIRE(info.achieved_attenuation >= info.attenuation);
    REQUIRE(info.achieved_far_attenuation >= info.far_attenuation);
    REQUIRE(!(info.achieved_noise_rejection < info.noise_rejection));
    REQUIRE(info.achieved_ripple <= info.ripple);
    REQUIRE(info.delay >= 0 && std::isfinite(info.macs));

    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    if (info.signal == MR_SIGNAL_REAL)
        options.in_format = options.out_format = MR_FORMAT_F32;
    mr_stream* stream = nullptr;
    REQUIRE(mr_stream_create(plan.get(), &options, &stream, &error) == MR_OK);
    mr_stream_destroy(stream);
    return 0;
}
