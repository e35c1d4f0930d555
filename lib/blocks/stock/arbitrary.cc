/* SPDX-License-Identifier: GPL-3.0-or-later */

// The stock resampler for any ratio.

#include "blocks/stock/cadence.h"
#include "blocks/stock/choice.h"
#include "blocks/stock/stand_in.h"

#include <gnuradio/filter/pfb_arb_resampler.h>
#include <gnuradio/math.h>
#include <multirate/sampler.h>

#include <cmath>
#include <mutex>

namespace gr::multirate::filter {
namespace {

using sampler_ptr = std::shared_ptr<mr_sampler>;

sampler_ptr make_sampler(const complex_taps& taps, unsigned phases, bool complex_samples)
{
    const packed_taps packed(taps, true);
    mr_sampler* made = nullptr;
    call(mr_sampler_create,
         packed.floats.data(),
         packed.count,
         packed.complex,
         size_t(phases),
         complex_samples,
         &made);
    return { made, mr_sampler_destroy };
}

// The stock block crashes on what these two refuse, so there is no exception to match.
void require_finite(float rate)
{
    if (!std::isfinite(rate))
        throw std::invalid_argument("rate is " + std::to_string(rate) +
                                    "; it must be finite");
}

void require_some(const char* name, size_t count)
{
    if (count == 0)
        throw std::invalid_argument(name + std::string(" is 0; it must be at least 1"));
}

template <class T, class Tap>
using stock_kernel =
    std::conditional_t<std::is_same_v<T, float>,
                       kernel::pfb_arb_resampler_fff,
                       std::conditional_t<std::is_same_v<Tap, float>,
                                          kernel::pfb_arb_resampler_ccf,
                                          kernel::pfb_arb_resampler_ccc>>;

template <class Stock, class T, class Tap>
class arbitrary final : public stand_in<Stock>
{
public:
    arbitrary(float rate, const std::vector<Tap>& taps, unsigned filter_size)
        : block(typed_name<T, T, Tap>("pfb_arb_resampler"), one_port<T>(), one_port<T>()),
          d_filter(filter_for(taps, filter_size)),
          d_model(rate, taps, filter_size), d_cadence{ filter_size * MR_SAMPLER_TAP, 0 }
    {
        this->set_relative_rate(double(rate));
        this->set_history(d_model.taps_per_filter());
        follow_rate();
        follow_phase();
        if (rate >= 1 && rate <= MR_SAMPLER_MAX_PHASES && rate == std::floor(rate)) {
            d_whole_rate = int(rate);
            d_portion = std::max(d_whole_rate, int(filter_size));
            this->set_output_multiple(d_portion);
        }
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        sampler_ptr filter = filter_for(taps, interpolation_rate());
        const std::lock_guard designing(d_model_mutex);
        d_model.set_taps(taps);
        this->d_store.expect(d_model.taps_per_filter());
        const std::lock_guard guard(d_mutex);
        d_filter.swap(filter);
        d_depth = int(d_model.taps_per_filter());
        this->set_history(d_model.taps_per_filter());
    }

    void set_rate(float rate) override
    {
        require_finite(rate);
        const std::scoped_lock guard(d_model_mutex, d_mutex);
        this->set_relative_rate(double(rate));
        d_model.set_rate(rate);
        if (rate != float(d_whole_rate))
            d_whole_rate = 0;
        follow_rate();
    }

    void set_phase(float phase) override
    {
        const std::scoped_lock guard(d_model_mutex, d_mutex);
        d_model.set_phase(phase);
        follow_phase();
    }

    float phase() const override
    {
        const std::lock_guard guard(d_mutex);
        return float(arm()) * arm_phase();
    }

    std::vector<std::vector<Tap>> taps() const override
    {
        const std::lock_guard guard(d_model_mutex);
        return d_model.taps();
    }

    void print_taps() override { d_model.print_taps(); }
    unsigned taps_per_filter() const override { return d_model.taps_per_filter(); }
    unsigned interpolation_rate() const override { return d_model.interpolation_rate(); }
    unsigned decimation_rate() const override { return d_model.decimation_rate(); }
    float fractional_rate() const override { return d_model.fractional_rate(); }
    int group_delay() const override { return d_model.group_delay(); }

    float phase_offset(float freq, float fs) override
    {
        return d_model.phase_offset(freq, fs);
    }

private:
    progress work_on(int room,
                     int available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const std::lock_guard guard(d_mutex);
        int windows = std::max(available - d_depth + 1, 0);
        if (d_whole_rate > 0)
            windows = std::min(windows, std::max(room / d_whole_rate, 1));
        const int count = d_cadence.outputs(windows, room);
        mr_sampler_run(d_filter.get(),
                       static_cast<const float*>(in[0]),
                       d_cadence.next,
                       d_cadence.output_ticks,
                       static_cast<float*>(out[0]),
                       size_t(count));
        review_portions(this->nitems_written(0) + count);
        return { d_cadence.advance(count, windows), count };
    }

    int inputs_for(int outputs) override
    {
        const std::lock_guard guard(d_mutex);
        if (d_whole_rate > 0)
            return std::max(outputs / d_whole_rate, 1) + d_depth - 1;
        if (this->output_multiple() == 1)
            return d_depth;
        return this->batch_or(d_depth, d_cadence.windows_for(outputs) + d_depth - 1);
    }

    static sampler_ptr filter_for(const std::vector<Tap>& taps, unsigned phases)
    {
        return make_sampler(
            { taps.begin(), taps.end() }, phases, !std::is_same_v<T, float>);
    }

    // The stock block works in portions, and drops the last if it is incomplete. Where
    // that end is the same in every run, programs depend on it: modulate_vector makes a
    // correlator's pattern so. It is for a modulator's whole rate, if that divides the
    // portion or the signal fits one call. Otherwise we give all that we can.
    void review_portions(std::uint64_t written)
    {
        constexpr std::uint64_t one_call = 4096;
        if (d_portion == 0 ||
            (d_whole_rate > 0 && (d_portion % d_whole_rate == 0 || written < one_call)))
            return;
        if (this->output_multiple() == d_portion)
            this->set_output_multiple(1);
        d_whole_rate = d_portion = 0;
    }

    std::uint64_t arm() const
    {
        return d_cadence.next % d_cadence.input_ticks / MR_SAMPLER_TAP;
    }

    float arm_phase() const { return float(2 * GR_M_PI / interpolation_rate()); }

    // The step is the stock block's, a float32. The true one would put some outputs on
    // the other side of the steps at the response's ends.
    void follow_rate()
    {
        const double taps = double(decimation_rate()) + fractional_rate();
        d_cadence.output_ticks =
            std::uint64_t(std::clamp(std::round(taps * MR_SAMPLER_TAP), 1.0, 0x1p62));
    }

    // The way from one arm to the next is kept.
    void follow_phase()
    {
        const auto wanted = std::uint64_t(std::lround(d_model.phase() / arm_phase()));
        d_cadence.next += (wanted - arm()) * MR_SAMPLER_TAP;
    }

    mutable std::mutex d_model_mutex; // The work thread never takes this one.
    mutable std::mutex d_mutex;
    sampler_ptr d_filter;
    stock_kernel<T, Tap> d_model; // Answers for the settings, and is given no samples.
    cadence d_cadence;
    int d_depth = int(d_model.taps_per_filter());
    int d_whole_rate = 0; // These two are 0 unless we work in the stock block's portions.
    int d_portion = 0;
};

} // namespace

template <class Stock, class T, class Tap>
auto pfb_arb_resampler_blk<Stock, T, Tap>::make(float rate,
                                                const std::vector<Tap>& taps,
                                                unsigned filter_size) -> sptr
{
    require_finite(rate);
    require_some("the number of taps", taps.size());
    require_some("filter_size", filter_size);
    return choose<Stock, arbitrary<Stock, T, Tap>>(
        typed_name<T, T, Tap>("pfb_arb_resampler"),
        // The block itself tells only how long its taps are once they are padded.
        [given = taps.size(), filter_size](auto& block) {
            const size_t padded = size_t(block.taps_per_filter()) * filter_size;
            const bool is_given = given <= padded && padded - given < filter_size;
            return summary("rate", block.relative_rate(), is_given ? given : padded);
        },
        rate,
        taps,
        filter_size);
}

template struct pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_ccc,
                                      gr_complex,
                                      gr_complex>;
template struct pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_ccf,
                                      gr_complex,
                                      float>;
template struct pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_fff, float, float>;

} // namespace gr::multirate::filter
