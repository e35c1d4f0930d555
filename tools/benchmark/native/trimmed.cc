// SPDX-License-Identifier: GPL-3.0-or-later

// Converters whose ratio is trimmed anew before every call: ours, and three peers.
#include "converter.h"

#include <gnuradio/filter/pfb_arb_resampler.h>
#include <multirate/multirate.h>

#include <soxr.h>
#include <zita-resampler/vresampler.h>

#include <stdexcept>
#include <vector>

namespace {

// The trim goes round five values from -swing to swing ppm.
class trimmed : public converter
{
public:
    explicit trimmed(double swing) : d_swing(swing) {}

    size_t process(void* in, size_t count, void* out, size_t room) final
    {
        d_turn = (d_turn + 1) % 5;
        return convert(d_swing * (d_turn - 2) / 2, in, count, out, room);
    }

private:
    virtual size_t
    convert(double ppm, void* in, size_t count, void* out, size_t room) = 0;

    const double d_swing;
    int d_turn = 0;
};

class ours : public trimmed
{
public:
    ours(bool complex, double in_rate, double out_rate, double swing) : trimmed(swing)
    {
        mr_plan_options tolerances;
        mr_plan_options_defaults(&tolerances, sizeof tolerances);
        tolerances.max_ppm = 2000;
        mr_stream_options options;
        mr_stream_options_defaults(&options, sizeof options);
        options.in_format = options.out_format = complex ? MR_FORMAT_FC32 : MR_FORMAT_F32;
        mr_plan* plan = nullptr;
        check(mr_plan_create(in_rate, out_rate, &tolerances, &plan, &d_error));
        const mr_status status = mr_stream_create(plan, &options, &d_stream, &d_error);
        mr_plan_destroy(plan);
        check(status);
    }

    ~ours() override { mr_stream_destroy(d_stream); }

private:
    void check(mr_status status) const
    {
        if (status != MR_OK)
            throw std::runtime_error(d_error.message);
    }

    size_t convert(double ppm, void* in, size_t count, void* out, size_t room) override
    {
        size_t consumed = 0, produced = 0;
        check(mr_stream_set_ppm(d_stream, ppm, &d_error));
        check(mr_stream_process(
            d_stream, in, count, out, room, &consumed, &produced, &d_error));
        return produced;
    }

    mr_stream* d_stream = nullptr;
    mr_error d_error{};
};

template <class T, class Kernel>
class stock_arbitrary : public trimmed
{
public:
    stock_arbitrary(double ratio,
                    const std::vector<float>& taps,
                    int phases,
                    double swing)
        : trimmed(swing), d_ratio(ratio), d_kernel(float(ratio), taps, phases)
    {
    }

private:
    // It reads up to an output's step past the count, as its block lets it.
    size_t convert(double ppm, void* in, size_t count, void* out, size_t) override
    {
        d_kernel.set_rate(float(d_ratio * (1 + 1e-6 * ppm)));
        T* first = static_cast<T*>(in) - (d_kernel.taps_per_filter() - 1) + d_ahead;
        int read = 0;
        const int produced =
            d_kernel.filter(static_cast<T*>(out), first, int(count) - d_ahead, read);
        d_ahead += read - int(count);
        return size_t(produced);
    }

    const double d_ratio;
    Kernel d_kernel;
    int d_ahead = 0;
};

class soxr_variable : public trimmed
{
public:
    soxr_variable(unsigned channels, double ratio, double swing)
        : trimmed(swing), d_ratio(ratio)
    {
        const soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, SOXR_VR);
        soxr_error_t error = nullptr;
        d_object =
            soxr_create(1.002 / ratio, 1, channels, &error, nullptr, &quality, nullptr);
        if (error)
            throw std::runtime_error(error);
    }

    ~soxr_variable() override { soxr_delete(d_object); }

private:
    size_t convert(double ppm, void* in, size_t count, void* out, size_t room) override
    {
        // It prepares for as many outputs as there is room for.
        room = std::min(room, size_t(1.01 * d_ratio * double(count)) + 16);
        size_t produced = 0;
        soxr_error_t error =
            soxr_set_io_ratio(d_object, 1 / (d_ratio * (1 + 1e-6 * ppm)), 0);
        if (!error)
            error = soxr_process(d_object, in, count, nullptr, out, room, &produced);
        if (error)
            throw std::runtime_error(error);
        return produced;
    }

    const double d_ratio;
    soxr_t d_object;
};

class zita : public trimmed
{
public:
    zita(unsigned channels, double ratio, unsigned half_length, double swing)
        : trimmed(swing)
    {
        if (d_object.setup(ratio, channels, half_length) != 0)
            throw std::runtime_error("zita-resampler refused the ratio");
    }

private:
    size_t convert(double ppm, void* in, size_t count, void* out, size_t room) override
    {
        d_object.set_rratio(1 + 1e-6 * ppm);
        d_object.inp_data = static_cast<float*>(in);
        d_object.inp_count = unsigned(count);
        d_object.out_data = static_cast<float*>(out);
        d_object.out_count = unsigned(room);
        d_object.process();
        return room - d_object.out_count;
    }

    VResampler d_object;
};

} // namespace

EXPORT converter*
bench_trimmed_ours(bool complex, double swing, double in_rate, double out_rate)
{
    return guarded(
        [&]() -> converter* { return new ours(complex, in_rate, out_rate, swing); });
}

EXPORT converter* bench_trimmed_stock(
    bool complex, double swing, double ratio, const float* h, size_t count, int phases)
{
    namespace kernel = gr::filter::kernel;
    const std::vector<float> taps(h, h + count);
    return guarded([&]() -> converter* {
        if (complex)
            return new stock_arbitrary<gr_complex, kernel::pfb_arb_resampler_ccf>(
                ratio, taps, phases, swing);
        return new stock_arbitrary<float, kernel::pfb_arb_resampler_fff>(
            ratio, taps, phases, swing);
    });
}

EXPORT converter* bench_trimmed_soxr(bool complex, double swing, double ratio)
{
    return guarded(
        [&]() -> converter* { return new soxr_variable(complex ? 2 : 1, ratio, swing); });
}

EXPORT converter*
bench_trimmed_zita(bool complex, double swing, double ratio, int half_length)
{
    return guarded([&]() -> converter* {
        return new zita(complex ? 2 : 1, ratio, unsigned(half_length), swing);
    });
}
