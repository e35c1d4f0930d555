// SPDX-License-Identifier: GPL-3.0-or-later

// GNU Radio's filter kernels, liquid-dsp and libsoxr, each called the way its users do.
#include "converter.h"

#include <gnuradio/filter/fft_filter.h>
#include <gnuradio/filter/fir_filter.h>

#include <liquid/liquid.h>
#include <soxr.h>

#include <numeric>
#include <stdexcept>
#include <type_traits>
#include <vector>

namespace {

namespace kernel = gr::filter::kernel;
using taps_t = std::vector<float>;

template <class T>
constexpr bool is_real = std::is_same_v<T, float>;

// One fir_filter for each phase, and one dot product for each output.
template <class T>
class stock_fir : public converter
{
public:
    stock_fir(size_t L, size_t M, taps_t taps)
        : d_L(L), d_M(M), d_length((taps.size() + L - 1) / L)
    {
        taps.resize(d_length * L);
        for (size_t phase = 0; phase < L; phase++) {
            taps_t branch(d_length);
            for (size_t k = 0; k < d_length; k++)
                branch[k] = taps[phase + k * L];
            d_phases.emplace_back(branch);
        }
    }

    size_t granule() const override { return d_M; }

    size_t process(void* in, size_t count, void* out, size_t /*room*/) override
    {
        const T* x = static_cast<T*>(in) - (d_length - 1);
        T* y = static_cast<T*>(out);
        const size_t outputs = count / d_M * d_L;
        if (d_L == 1) {
            d_phases[0].filterNdec(y, x, outputs, d_M);
            return outputs;
        }
        const size_t whole = d_M / d_L, part = d_M % d_L;
        for (size_t m = 0, phase = 0; m < outputs; m++) {
            y[m] = d_phases[phase].filter(x);
            x += whole;
            phase += part;
            if (phase >= d_L) {
                phase -= d_L;
                x++;
            }
        }
        return outputs;
    }

private:
    size_t d_L, d_M, d_length;
    std::vector<kernel::fir_filter<T, T, float>> d_phases;
};

template <class T>
class stock_fft : public converter
{
public:
    stock_fft(int M, const taps_t& taps)
        : d_M(M), d_filter(M, taps), d_granule(std::lcm(d_filter.set_taps(taps), M))
    {
    }

    size_t granule() const override { return d_granule; }

    size_t process(void* in, size_t count, void* out, size_t /*room*/) override
    {
        return d_filter.filter(count / d_M, static_cast<T*>(in), static_cast<T*>(out));
    }

private:
    size_t d_M;
    std::conditional_t<is_real<T>, kernel::fft_filter_fff, kernel::fft_filter_ccf>
        d_filter;
    size_t d_granule;
};

// A liquid object whose execute_block makes L outputs from each M inputs.
template <class T, class Object, auto execute, auto destroy>
class liquid_fir : public converter
{
public:
    liquid_fir(size_t L, size_t M, Object object) : d_L(L), d_M(M), d_object(object)
    {
        if (!object)
            throw std::runtime_error("liquid refused the filter");
    }

    ~liquid_fir() override { destroy(d_object); }

    size_t granule() const override { return d_M; }

    size_t process(void* in, size_t count, void* out, size_t /*room*/) override
    {
        execute(d_object, static_cast<T*>(in), count / d_M, static_cast<T*>(out));
        return count / d_M * d_L;
    }

private:
    size_t d_L, d_M;
    Object d_object;
};

#define NEW_LIQUID(T, name, ...)                                   \
    new liquid_fir<T, name, name##_execute_block, name##_destroy>( \
        L, M, name##_create(__VA_ARGS__))

converter* make_liquid_fir(bool complex, unsigned L, unsigned M, taps_t h)
{
    if (L == 1)
        return complex ? static_cast<converter*>(
                             NEW_LIQUID(gr_complex, firdecim_crcf, M, h.data(), h.size()))
                       : NEW_LIQUID(float, firdecim_rrrf, M, h.data(), h.size());
    if (M == 1)
        return complex ? static_cast<converter*>(NEW_LIQUID(
                             gr_complex, firinterp_crcf, L, h.data(), h.size()))
                       : NEW_LIQUID(float, firinterp_rrrf, L, h.data(), h.size());
    // rresamp takes an even number of taps for each phase.
    const unsigned half = (h.size() + 2 * L - 1) / (2 * L);
    h.resize(2 * half * L);
    return complex ? static_cast<converter*>(
                         NEW_LIQUID(gr_complex, rresamp_crcf, L, M, half, h.data()))
                   : NEW_LIQUID(float, rresamp_rrrf, L, M, half, h.data());
}

class liquid_multistage : public converter
{
public:
    liquid_multistage(float ratio, float attenuation)
        : d_object(msresamp_crcf_create(ratio, attenuation))
    {
        if (!d_object)
            throw std::runtime_error("liquid refused the ratio");
    }

    ~liquid_multistage() override { msresamp_crcf_destroy(d_object); }

    size_t process(void* in, size_t count, void* out, size_t /*room*/) override
    {
        unsigned produced = 0;
        msresamp_crcf_execute(d_object,
                              static_cast<gr_complex*>(in),
                              count,
                              static_cast<gr_complex*>(out),
                              &produced);
        return produced;
    }

private:
    msresamp_crcf d_object;
};

class soxr_resampler : public converter
{
public:
    soxr_resampler(double in_rate,
                   double out_rate,
                   unsigned floats,
                   unsigned channels,
                   const soxr_quality_spec_t& quality)
        : d_channels(channels)
    {
        soxr_error_t error = nullptr;
        d_object = soxr_create(
            in_rate, out_rate, floats * channels, &error, nullptr, &quality, nullptr);
        if (error)
            throw std::runtime_error(error);
    }

    ~soxr_resampler() override { soxr_delete(d_object); }

    size_t granule() const override { return d_channels; }

    size_t process(void* in, size_t count, void* out, size_t room) override
    {
        size_t produced = 0;
        if (auto error = soxr_process(d_object,
                                      in,
                                      count / d_channels,
                                      nullptr,
                                      out,
                                      room / d_channels,
                                      &produced))
            throw std::runtime_error(error);
        return produced * d_channels;
    }

private:
    uint32_t d_channels;
    soxr_t d_object;
};

} // namespace

EXPORT converter* bench_stock_fir(bool complex, int L, int M, const float* h, size_t N)
{
    return guarded([&]() -> converter* {
        if (complex)
            return new stock_fir<gr_complex>(L, M, { h, h + N });
        return new stock_fir<float>(L, M, { h, h + N });
    });
}

EXPORT converter*
bench_stock_fft(bool complex, int /*L*/, int M, const float* h, size_t N)
{
    return guarded([&]() -> converter* {
        if (complex)
            return new stock_fft<gr_complex>(M, { h, h + N });
        return new stock_fft<float>(M, { h, h + N });
    });
}

EXPORT converter* bench_liquid_fir(bool complex, int L, int M, const float* h, size_t N)
{
    return guarded([&] { return make_liquid_fir(complex, L, M, { h, h + N }); });
}

EXPORT converter* bench_liquid_multistage(double ratio, double attenuation)
{
    return guarded(
        [&]() -> converter* { return new liquid_multistage(ratio, attenuation); });
}

// Complex samples are two channels at 16 bits with our default edges; real ones get HQ.
EXPORT converter* bench_soxr(bool complex, double in_rate, double out_rate, int channels)
{
    soxr_quality_spec_t quality = soxr_quality_spec(complex ? SOXR_16_BITQ : SOXR_HQ, 0);
    if (complex)
        quality.passband_end = 0.8;
    return guarded([&]() -> converter* {
        return new soxr_resampler(in_rate, out_rate, complex ? 2 : 1, channels, quality);
    });
}
