// SPDX-License-Identifier: GPL-3.0-or-later

// Any arguments to a design function give finite, symmetric taps or a described error.
#include "arguments.h"

#include <algorithm>
#include <vector>

namespace {

mr_status from_tolerances(arguments& draw, mr_design** design, mr_error* error)
{
    mr_design_options options;
    mr_design_options_defaults(&options, sizeof options);
    options.samp_rate = draw.real(1, 1);
    options.attenuation = draw.real(1, 220);
    options.ripple = std::pow(10, draw.real(-10, 1));
    options.gain = draw.real(-4, 4);
    options.odd = draw.flag();
    options.float32 = draw.flag();
    const mr_design_options* passed = draw.pass(options);

    const int method = draw.between(0, 4);
    const bool has_stopband = method != 2 && method != 4;
    const int64_t factor = method == 2 ? draw.whole(2, 12) : 2;
    const double passband = draw.real(0, has_stopband ? 0.5 : 0.5 / factor);
    const double stopband = has_stopband ? draw.real(0, 0.5) : 1.0 / factor - passband;

    // Long filters are slow, and take no other path than short ones.
    size_t estimate = 0;
    mr_design_estimate_taps(passband, stopband, passed, &estimate, nullptr);
    if (estimate > 250 && estimate <= MR_MAX_TAPS)
        return mr_design_goodman_carey(factor, 3, design, error);

    switch (method) {
    case 0:
        return mr_design_kaiser(passband, stopband, passed, design, error);
    case 1:
        return mr_design_equiripple(passband, stopband, passed, design, error);
    case 3:
        return mr_design_cic_compensator(
            factor, draw.whole(1, 6), passband, stopband, passed, design, error);
    case 2:
        return mr_design_multiband(factor, passband, passed, design, error);
    default:
        return mr_design_halfband(passband, passed, design, error);
    }
}

mr_status remez(arguments& draw, mr_design** design, mr_error* error)
{
    const int64_t numtaps = draw.whole(1, 120);
    const size_t count = draw.between(0, 6);
    std::vector<double> bands(2 * count), desired(count), weight(count);
    for (double& edge : bands)
        edge = draw.real(0, 0.5);
    if (std::none_of(bands.begin(), bands.end(), [](double f) { return std::isnan(f); }))
        std::sort(bands.begin(), bands.end());
    for (size_t i = 0; i < count; i++) {
        desired[i] = draw.flag() ? draw.flag() : draw.real(-2, 2);
        weight[i] = draw.real(0.1, 100);
    }
    const double* weights = draw.flag() ? weight.data() : nullptr;
    const double rate = draw.real(1, 1);
    if (draw.flag())
        return mr_design_remez(
            numtaps, count, bands.data(), desired.data(), weights, rate, design, error);
    std::vector<mr_band_curve> gains(count), slopes(count);
    for (size_t i = 0; i < count; i++) {
        gains[i] = { desired[i], draw.flag() ? desired[i] : draw.real(-2, 2), {}, {} };
        slopes[i] = { weight[i], draw.real(0.1, 100), {}, {} };
    }
    const auto type = static_cast<mr_remez_type>(draw.between(0, 3));
    return mr_design_remez_curves(numtaps,
                                  type,
                                  count,
                                  bands.data(),
                                  gains.data(),
                                  slopes.data(),
                                  rate,
                                  design,
                                  error);
}

mr_status windowed(arguments& draw, mr_design** design, mr_error* error)
{
    const int64_t numtaps = draw.whole(1, 300);
    const double cutoff = draw.real(0, 0.5);
    const mr_window window = draw.flag() ? MR_WINDOW_KAISER : MR_WINDOW_HAMMING;
    const double parameter = draw.real(0, window == MR_WINDOW_KAISER ? 50 : 1);
    const double rate = draw.real(1, 1);
    return mr_design_windowed(numtaps, cutoff, window, parameter, rate, design, error);
}

mr_status interpolator(arguments& draw, mr_design** design, mr_error* error)
{
    const int64_t L = draw.whole(1, 12), R = draw.whole(1, 24);
    const double alpha = draw.real(0, 1);
    std::vector<double> spectrum(draw.between(0, 6));
    for (double& power : spectrum)
        power = draw.real(0, 10);
    switch (draw.between(0, 3)) {
    case 0:
        return mr_design_mmse(
            L, R, alpha, spectrum.data(), spectrum.size(), design, error);
    case 1:
        return mr_design_minimax(L, R, alpha, design, error);
    case 2:
        return mr_design_lagrange(L, R, design, error);
    default:
        return mr_design_goodman_carey(L, R, design, error);
    }
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    arguments draw(data, size);
    mr_design* design = nullptr;
    mr_error error{};
    const auto method =
        draw.PickValueInArray({ from_tolerances, remez, windowed, interpolator });
    if (!succeeded(method(draw, &design, &error), error)) {
        REQUIRE(!design);
        return 0;
    }

    const double* taps = mr_design_taps(design);
    const size_t count = mr_design_tap_count(design);
    REQUIRE(count >= 1 && count <= MR_MAX_TAPS);
    for (size_t n = 0; n < count; n++)
        REQUIRE(std::isfinite(taps[n]) &&
                std::abs(taps[n]) == std::abs(taps[count - 1 - n]));
    mr_design_destroy(design);
    return 0;
}
