// SPDX-License-Identifier: GPL-3.0-or-later

// Many channels of one stream: our bank, tuned streams, and a shared transform. Each
// writes channel k at out + k * room, and returns the count of every channel.
#include "converter.h"

#include <multirate/multirate.h>

#include <fftw3.h>
#include <volk/volk.h>
#include <volk/volk_alloc.hh>

#include <algorithm>
#include <cmath>
#include <complex>
#include <memory>
#include <stdexcept>
#include <vector>

namespace {

using sample = std::complex<float>;

template <class Function, class... Arguments>
void call(Function function, Arguments... arguments)
{
    mr_error error;
    if (function(arguments..., &error) != MR_OK)
        throw std::runtime_error(error.message);
}

class our_bank : public converter
{
public:
    our_bank(double in_rate, double out_rate, const double* centres, size_t count)
        : d_outs(count), d_produced(count)
    {
        call(mr_channelizer_create,
             in_rate,
             out_rate,
             centres,
             count,
             nullptr,
             nullptr,
             &d_bank);
    }

    ~our_bank() override { mr_bank_destroy(d_bank); }

    size_t process(void* in, size_t count, void* out, size_t room) override
    {
        for (size_t k = 0; k < d_outs.size(); k++)
            d_outs[k] = static_cast<float*>(out) + 2 * k * room;
        size_t consumed = 0;
        call(mr_channelizer_process,
             d_bank,
             in,
             count,
             d_outs.data(),
             room,
             &consumed,
             d_produced.data());
        return d_produced[0];
    }

    const char* report() const { return mr_bank_report(d_bank); }

private:
    mr_bank* d_bank = nullptr;
    std::vector<float*> d_outs;
    std::vector<size_t> d_produced;
};

class tuned_streams : public converter
{
public:
    tuned_streams(double in_rate, double out_rate, const double* centres, size_t count)
    {
        mr_plan* plan = nullptr;
        call(mr_plan_create, in_rate, out_rate, nullptr, &plan);
        const std::shared_ptr<mr_plan> owner(plan, mr_plan_destroy);
        mr_stream_options options;
        mr_stream_options_defaults(&options, sizeof options);
        options.tunable = true;
        for (size_t k = 0; k < count; k++) {
            mr_stream* stream = nullptr;
            call(mr_stream_create, plan, &options, &stream);
            d_streams.emplace_back(stream, mr_stream_destroy);
            call(mr_stream_tune, stream, MR_SIDE_INPUT, -centres[k] / in_rate);
        }
    }

    size_t process(void* in, size_t count, void* out, size_t room) override
    {
        size_t consumed = 0, produced = 0;
        for (size_t k = 0; k < d_streams.size(); k++)
            call(mr_stream_process,
                 d_streams[k].get(),
                 in,
                 count,
                 static_cast<sample*>(out) + k * room,
                 room,
                 &consumed,
                 &produced);
        return produced;
    }

private:
    std::vector<std::shared_ptr<mr_stream>> d_streams;
};

// Overlap-save. One long transform serves all; a channel takes `bins` of it about its
// centre, weighs them by the filter, transforms them back, and turns the result by what
// is left of its centre. The filter for each channel is moved by that much too.
class shared_transform : public converter
{
public:
    shared_transform(size_t factor,
                     size_t bins,
                     const std::vector<double>& taps,
                     const double* centres,
                     size_t count)
        : d_factor(factor), d_bins(bins), d_dropped((taps.size() + factor - 2) / factor),
          d_spectrum(factor * bins + bins), d_slices(bins * count),
          d_results(bins * count)
    {
        const int size = int(factor * bins), short_size = int(bins);
        volk::vector<sample> input(factor * bins);
        d_forward = fftwf_plan_dft_1d(
            size, raw(input.data()), raw(d_spectrum.data()), FFTW_FORWARD, FFTW_MEASURE);
        d_inverse = fftwf_plan_many_dft(1,
                                        &short_size,
                                        int(count),
                                        raw(d_slices.data()),
                                        nullptr,
                                        1,
                                        short_size,
                                        raw(d_results.data()),
                                        nullptr,
                                        1,
                                        short_size,
                                        FFTW_BACKWARD,
                                        FFTW_MEASURE);
        for (size_t k = 0; k < count; k++)
            d_channels.push_back(make_channel(taps, centres[k], input));
    }

    ~shared_transform() override
    {
        fftwf_destroy_plan(d_forward);
        fftwf_destroy_plan(d_inverse);
    }

    size_t granule() const override { return (d_bins - d_dropped) * d_factor; }

    size_t process(void* in, size_t count, void* out, size_t room) override
    {
        const size_t kept = d_bins - d_dropped;
        sample* y = static_cast<sample*>(out);
        for (size_t at = 0; at < count; at += granule(), y += kept) {
            transform(static_cast<sample*>(in) + at - d_dropped * d_factor);
            for (size_t k = 0; k < d_channels.size(); k++)
                volk_32fc_x2_multiply_32fc(&d_slices[k * d_bins],
                                           &d_spectrum[d_channels[k].first_bin],
                                           d_channels[k].response.data(),
                                           unsigned(d_bins));
            fftwf_execute(d_inverse);
            for (size_t k = 0; k < d_channels.size(); k++) {
                channel& c = d_channels[k];
                sample* own = y + k * room;
                volk_32fc_x2_multiply_32fc(own,
                                           &d_results[k * d_bins + d_dropped],
                                           c.turns.data(),
                                           unsigned(kept));
                volk_32fc_s32fc_multiply_32fc(own, own, sample(c.phasor), unsigned(kept));
                c.phasor *= c.step;
            }
        }
        return count / d_factor;
    }

private:
    struct channel {
        size_t first_bin;
        volk::vector<sample> response;
        volk::vector<sample> turns; // Of the outputs within a block.
        std::complex<double> step;  // From one block to the next.
        std::complex<double> phasor = 1;
    };

    static fftwf_complex* raw(sample* x) { return reinterpret_cast<fftwf_complex*>(x); }
    static std::complex<double> turn(double cycles)
    {
        return std::polar(1.0, 2 * M_PI * cycles);
    }

    // The spectrum's start is repeated past its end, for the slices that wrap.
    void transform(sample* x)
    {
        fftwf_execute_dft(d_forward, raw(x), raw(d_spectrum.data()));
        std::copy_n(d_spectrum.begin(), d_bins, d_spectrum.end() - long(d_bins));
    }

    // `centre` is in cycles a sample.
    channel make_channel(const std::vector<double>& taps,
                         double centre,
                         volk::vector<sample>& scratch)
    {
        const auto size = long(scratch.size());
        std::fill(scratch.begin(), scratch.end(), 0);
        std::complex<double> phasor = 1.0 / double(size);
        const std::complex<double> step = turn(centre);
        for (size_t i = 0; i < taps.size(); i++, phasor *= step)
            scratch[i] = taps[i] * phasor;
        transform(scratch.data());
        const long first =
            (std::lround(centre * double(size)) - long(d_bins) / 2 + size) % size;
        channel c = { size_t(first),
                      { &d_spectrum[size_t(first)], &d_spectrum[size_t(first)] + d_bins },
                      {},
                      turn(-centre * double(granule())) };
        for (size_t m = d_dropped; m < d_bins; m++)
            c.turns.emplace_back(
                turn(double(size_t(first) * m % d_bins) / double(d_bins) -
                     centre * double((m - d_dropped) * d_factor)));
        return c;
    }

    const size_t d_factor, d_bins, d_dropped;
    volk::vector<sample> d_spectrum, d_slices, d_results;
    fftwf_plan d_forward, d_inverse;
    std::vector<channel> d_channels;
};

} // namespace

EXPORT converter*
bench_bank(double in_rate, double out_rate, const double* centres, size_t count)
{
    return guarded(
        [&]() -> converter* { return new our_bank(in_rate, out_rate, centres, count); });
}

EXPORT const char* bench_bank_report(const converter* bank)
{
    return static_cast<const our_bank*>(bank)->report();
}

EXPORT converter*
bench_tuned_streams(double in_rate, double out_rate, const double* centres, size_t count)
{
    return guarded([&]() -> converter* {
        return new tuned_streams(in_rate, out_rate, centres, count);
    });
}

EXPORT converter* bench_shared_transform(size_t factor,
                                         size_t bins,
                                         const double* taps,
                                         size_t tap_count,
                                         const double* centres,
                                         size_t count)
{
    return guarded([&]() -> converter* {
        return new shared_transform(
            factor, bins, { taps, taps + tap_count }, centres, count);
    });
}
