/* SPDX-License-Identifier: GPL-3.0-or-later */

// The stock blocks that give one output for a whole number of inputs.

#include "blocks/shell/settings.h"
#include "blocks/stock/with_taps.h"

#include <gnuradio/filter/firdes.h>
#include <volk/volk.h>

#include <cmath>

namespace gr::multirate::filter {
namespace {

// It also decides the size of the input buffer, which has to be the stock block's.
void set_stock_alignment(gr::block& block)
{
    block.set_alignment(std::max(1, int(volk_get_alignment() / sizeof(float))));
}

// This is the border of where we measured faster. A stock FIR filter is quick where each
// output has few taps for its inputs, as the outputs of a call are then too few for our
// kernels.
void require_faster_than_direct(unsigned decimation, size_t tap_count)
{
    const double M = decimation;
    if (M >= 24 && double(tap_count) / M < 4 + M / 100)
        throw std::invalid_argument("it is as fast with so few taps for its decimation");
}

// With vectors of four floats our transforms are no faster than FFTW's. We win there only
// with few taps, or because the stock filter computes the outputs that it drops.
void require_faster_than_fft(unsigned decimation, const complex_taps& taps, size_t floats)
{
    const std::string isa = mr_isa();
    const size_t products = packed_taps(taps, true).floats.size() * floats;
    if (isa != "avx512" && isa != "avx2" && products > 64 * size_t(decimation) &&
        decimation < 16)
        throw std::invalid_argument("it is as fast with so many taps for its decimation");
}

auto decimating_by(int decimation)
{
    return [decimation](auto& block) {
        return summary("decimation", decimation, block.taps().size());
    };
}

void run(window_filter& filter,
         int count,
         const gr_vector_const_void_star& in,
         const gr_vector_void_star& out)
{
    const filter_shape& shape = filter.shape();
    filter.run(in[0],
               filter.rounded_up(count) * shape.decimation + shape.depth - 1,
               out[0],
               count);
}

template <class Stock, class In, class Out, class Tap>
class decimating : public with_taps<Stock, In, Out, Tap>
{
public:
    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) final
    {
        // GNU Radio's set_decimation() tells nobody, so its filter is laid out here.
        if (this->filter().shape().decimation != this->decimation())
            this->set_taps(this->taps());
        if (update())
            return 0;
        run(this->filter(), count, in, out);
        return count;
    }

protected:
    // Follows the setters, and returns whether there was anything to follow.
    virtual bool update() = 0;
};

template <class In, class Out, class Tap>
class fir final
    : public decimating<gr::filter::fir_filter_blk<In, Out, Tap>, In, Out, Tap>
{
public:
    fir(int decimation, const std::vector<Tap>& taps)
        : sync_decimator("fir_filter_blk<IN_T,OUT_T,TAP_T>",
                         one_port<In>(),
                         one_port<Out>(),
                         unsigned(decimation))
    {
        require_faster_than_direct(this->decimation(), taps.size());
        this->begin_with(taps);
        this->set_history(unsigned(taps.size()));
        set_stock_alignment(*this);
    }

private:
    window_filter lay_out(const complex_taps& taps) const override
    {
        return { this->shape(1, this->decimation(), taps.size()), taps };
    }

    bool update() override
    {
        const bool changed = this->take();
        if (changed)
            this->set_history(unsigned(this->filter().shape().depth));
        return changed;
    }
};

// Unlike the others it has no history: its past lasts over a restart, and new taps start
// from silence. It takes its input in the stock block's portions, so that changes fall on
// the same samples and the buffers have the same size. A transform may take each whole.
template <class Stock, class T, class Tap>
class fft_filter final : public decimating<Stock, T, T, Tap>
{
public:
    fft_filter(int decimation, const std::vector<Tap>& taps, int nthreads)
        : sync_decimator(typed_name<T, T, Tap>("fft_filter"),
                         one_port<T>(),
                         one_port<T>(),
                         unsigned(decimation)),
          d_nthreads(nthreads)
    {
        if (nthreads > 1)
            throw std::invalid_argument("it is asked for more than one thread");
        require_faster_than_fft(this->decimation(),
                                { taps.begin(), taps.end() },
                                std::is_same_v<T, float> ? 1 : 2);
        this->begin_with(taps);
        set_portion(std::numeric_limits<int>::max());
    }

    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the stock one keeps its tail too
    bool start() override { return stand_in<Stock>::start(); }

    void set_nthreads(int n) override
    {
        if (n < 1)
            throw std::out_of_range("nthreads is " + std::to_string(n) +
                                    "; it must be at least 1");
        d_nthreads = n;
    }

    int nthreads() const override { return d_nthreads; }

private:
    static std::int64_t stock_portion(size_t tap_count)
    {
        size_t transform = 2;
        while (transform < 2 * tap_count)
            transform *= 2;
        return std::int64_t(transform - tap_count + 1);
    }

    // A portion that the buffer cannot hold is stored, so a huge one is not waited for.
    window_filter lay_out(const complex_taps& taps) const override
    {
        constexpr std::int64_t most_stored = 1 << 24;
        filter_shape shape = this->shape(1, this->decimation(), 1);
        const std::int64_t portion = stock_portion(taps.size());
        shape.portion = portion * shape.decimation <= most_stored ? portion : 1;
        return { shape, taps };
    }

    // A portion may leave in parts, if the output multiple is another.
    int inputs_for(int outputs) override
    {
        return this->fixed_rate_noutput_to_ninput(
            int(this->filter().rounded_up(outputs)));
    }

    int outputs_from(int inputs) override
    {
        return int(
            this->filter().rounded_down(this->fixed_rate_ninput_to_noutput(inputs)));
    }

    bool update() override
    {
        if (!this->take())
            return false;
        int most = largest_batch(*this);
        if (this->filter().shape().portion == 1) {
            const std::int64_t half = (look_at_input(*this, 0).capacity + 1) / 2;
            most = int(std::clamp<std::int64_t>(half / this->decimation(), 1, most));
        }
        set_portion(most);
        return true;
    }

    void set_portion(int most)
    {
        const std::int64_t portion = stock_portion(this->running_taps().size());
        this->set_output_multiple(int(std::min<std::int64_t>(portion, most)));
    }

    std::atomic<int> d_nthreads;
};

template <class In, class Out, class Tap>
class translating final
    : public decimating<gr::filter::freq_xlating_fir_filter<In, Out, Tap>, In, Out, Tap>
{
public:
    translating(int decimation,
                const std::vector<Tap>& taps,
                double center_freq,
                double sampling_freq)
        : sync_decimator("freq_xlating_fir_filter<IN_T,OUT_T,TAP_T>",
                         one_port<In>(),
                         one_port<Out>(),
                         unsigned(decimation)),
          d_sampling_freq(sampling_freq), d_center_freq(center_freq)
    {
        require_faster_than_direct(this->decimation(), taps.size());
        this->begin_with(taps);
        tune(center_freq, 0);
        this->d_ours.in_rate = sampling_freq;
        const pmt::pmt_t port = pmt::intern("freq");
        this->message_port_register_in(port);
        this->set_msg_handler(port, [this](const pmt::pmt_t& message) {
            const pmt::pmt_t frequency = stock_frequency_in(message);
            if (frequency && pmt::is_real(frequency))
                set_center_freq(pmt::to_double(frequency));
        });
    }

    void set_center_freq(double center_freq) override
    {
        if (!std::isfinite(center_freq / d_sampling_freq)) {
            this->d_logger->error("center_freq is not finite; it stays as it was");
            return;
        }
        d_center_freq = center_freq;
        d_retuned = true;
    }

    double center_freq() const override { return d_center_freq; }

private:
    window_filter lay_out(const complex_taps& taps) const override
    {
        filter_shape shape = this->shape(1, this->decimation(), taps.size());
        shape.tunable = true;
        return { shape, taps };
    }

    bool update() override
    {
        const double phase = this->filter().phase();
        const bool retuned = d_retuned && d_retuned.exchange(false);
        if (!this->take() && !retuned)
            return false;
        const double center_freq = d_center_freq;
        tune(center_freq, phase);
        this->add_item_tag(0,
                           this->nitems_written(0),
                           pmt::intern("freq"),
                           pmt::from_double(center_freq),
                           this->alias_pmt());
        return true;
    }

    // A change keeps the phase at the filter's centre, not at its newest sample.
    void tune(double center_freq, double phase)
    {
        const double cycles = center_freq / d_sampling_freq;
        const double centre = double(this->filter().shape().depth - 1) / 2;
        this->filter().tune(-cycles, phase - (cycles - d_cycles) * centre);
        this->set_history(unsigned(this->filter().shape().depth));
        d_cycles = cycles;
    }

    const double d_sampling_freq;
    std::atomic<double> d_center_freq;
    std::atomic<bool> d_retuned = false;
    double d_cycles = 0;
};

// The real part is the input, delayed to match.
complex_taps analytic_taps(unsigned count, fft::window::win_type window, double param)
{
    complex_taps taps;
    for (const float tap : firdes::hilbert(count | 1, window, param))
        taps.emplace_back(0, tap);
    taps[taps.size() / 2] += 1;
    require_plain(taps);
    return taps;
}

class hilbert final : public stand_in<gr::filter::hilbert_fc>
{
public:
    hilbert(unsigned ntaps, fft::window::win_type window, double param)
        : sync_block("hilbert_fc", one_port<float>(), one_port<gr_complex>()),
          d_filter({ MR_FORMAT_F32, MR_FORMAT_FC32, 1, 1, ntaps | 1 },
                   analytic_taps(ntaps, window, param))
    {
        set_history(ntaps | 1);
        set_stock_alignment(*this);
    }

    bool start() override
    {
        d_filter.restart();
        return stand_in::start();
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        run(d_filter, count, in, out);
        return count;
    }

private:
    window_filter d_filter;
};

} // namespace

template <class In, class Out, class Tap>
auto fir_filter_blk<In, Out, Tap>::make(int decimation, const std::vector<Tap>& taps)
    -> sptr
{
    return choose<typename sptr::element_type, fir<In, Out, Tap>>(
        typed_name<In, Out, Tap>("fir_filter"),
        decimating_by(decimation),
        decimation,
        taps);
}

template <class Stock, class T, class Tap>
auto fft_filter_blk<Stock, T, Tap>::make(int decimation,
                                         const std::vector<Tap>& taps,
                                         int nthreads) -> sptr
{
    return choose<Stock, fft_filter<Stock, T, Tap>>(typed_name<T, T, Tap>("fft_filter"),
                                                    decimating_by(decimation),
                                                    decimation,
                                                    taps,
                                                    nthreads);
}

template <class In, class Out, class Tap>
auto freq_xlating_fir_filter<In, Out, Tap>::make(int decimation,
                                                 const std::vector<Tap>& taps,
                                                 double center_freq,
                                                 double sampling_freq) -> sptr
{
    return choose<typename sptr::element_type, translating<In, Out, Tap>>(
        typed_name<In, Out, Tap>("freq_xlating_fir_filter"),
        decimating_by(decimation),
        decimation,
        taps,
        center_freq,
        sampling_freq);
}

hilbert_fc::sptr
hilbert_fc::make(unsigned ntaps, fft::window::win_type window, double param)
{
    return choose<gr::filter::hilbert_fc, hilbert>(
        "hilbert_fc",
        [ntaps](auto&) { return std::to_string(ntaps | 1) + " taps"; },
        ntaps,
        window,
        param);
}

template struct fir_filter_blk<gr_complex, gr_complex, gr_complex>;
template struct fir_filter_blk<gr_complex, gr_complex, float>;
template struct fir_filter_blk<float, gr_complex, gr_complex>;
template struct fir_filter_blk<float, float, float>;
template struct fir_filter_blk<float, std::int16_t, float>;
template struct fir_filter_blk<std::int16_t, gr_complex, gr_complex>;

template struct fft_filter_blk<gr::filter::fft_filter_ccc, gr_complex, gr_complex>;
template struct fft_filter_blk<gr::filter::fft_filter_ccf, gr_complex, float>;
template struct fft_filter_blk<gr::filter::fft_filter_fff, float, float>;

template struct freq_xlating_fir_filter<gr_complex, gr_complex, gr_complex>;
template struct freq_xlating_fir_filter<gr_complex, gr_complex, float>;
template struct freq_xlating_fir_filter<float, gr_complex, gr_complex>;
template struct freq_xlating_fir_filter<float, gr_complex, float>;
template struct freq_xlating_fir_filter<std::int16_t, gr_complex, gr_complex>;
template struct freq_xlating_fir_filter<std::int16_t, gr_complex, float>;

} // namespace gr::multirate::filter
