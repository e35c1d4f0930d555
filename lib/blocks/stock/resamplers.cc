/* SPDX-License-Identifier: GPL-3.0-or-later */

// The stock blocks that interpolate by a whole number, and may then decimate.

#include "blocks/stock/cadence.h"
#include "blocks/stock/with_taps.h"

namespace gr::multirate::filter {
namespace {

// The stock blocks give each phase as many taps, and report them so.
template <class Tap>
std::vector<Tap> padded(std::vector<Tap> taps, size_t phases)
{
    taps.resize((taps.size() + phases - 1) / phases * phases);
    return taps;
}

template <class In, class Out, class Tap>
class interpolating final
    : public with_taps<gr::filter::interp_fir_filter<In, Out, Tap>, In, Out, Tap>
{
public:
    interpolating(unsigned interpolation, const std::vector<Tap>& taps)
        : sync_interpolator("interp_fir_filter<IN_T,OUT_T,TAP_T>",
                            one_port<In>(),
                            one_port<Out>(),
                            interpolation)
    {
        this->begin_with(taps);
        this->set_history(unsigned(this->filter().shape().depth));
    }

    void set_taps(const std::vector<Tap>& taps) override
    {
        interpolating::with_taps::set_taps(padded(taps, this->interpolation()));
    }

    int work(int count, gr_vector_const_void_star& in, gr_vector_void_star& out) override
    {
        // GNU Radio's set_interpolation() tells nobody, so its filter is laid out here.
        if (this->filter().shape().interpolation != this->interpolation())
            set_taps(this->taps());
        if (this->take()) {
            this->set_history(unsigned(this->filter().shape().depth));
            return 0;
        }
        const filter_shape& shape = this->filter().shape();
        count -= int(count % shape.interpolation);
        this->filter().run(
            in[0], count / shape.interpolation + shape.depth - 1, out[0], count);
        return count;
    }

private:
    window_filter lay_out(const complex_taps& taps) const override
    {
        const unsigned phases = this->interpolation();
        return { this->shape(phases, 1, taps.size() / phases), taps };
    }
};

// It has no history, so its first window starts at the first input.
template <class In, class Out, class Tap>
class rational final
    : public with_taps<gr::filter::rational_resampler<In, Out, Tap>, In, Out, Tap>
{
public:
    rational(unsigned interpolation, unsigned decimation, const std::vector<Tap>& taps)
        : block("rational_resampler<IN_T,OUT_T,TAP_T>", one_port<In>(), one_port<Out>()),
          d_cadence{ interpolation, decimation }
    {
        this->set_relative_rate(d_cadence.input_ticks, d_cadence.output_ticks);
        this->set_output_multiple(1);
        this->begin_with(taps);
    }

    unsigned interpolation() const override { return unsigned(d_cadence.input_ticks); }
    unsigned decimation() const override { return unsigned(d_cadence.output_ticks); }

    void set_taps(const std::vector<Tap>& taps) override
    {
        rational::with_taps::set_taps(padded(taps, interpolation()));
    }

private:
    progress work_on(int room,
                     int available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        const std::int64_t outputs = this->filter().outputs();
        if (this->take()) {
            this->filter().go_on_from(outputs);
            return {};
        }
        const int count = d_cadence.outputs(std::max(available - depth(), 0) + 1, room);
        if (waits_for_room(count))
            return {};
        const int skipped = d_cadence.skipped();
        if (count > 0)
            this->filter().run(static_cast<const In*>(in[0]) + skipped,
                               available - skipped,
                               out[0],
                               count);
        return { d_cadence.advance(count, available), count };
    }

    int inputs_for(int outputs) override
    {
        const int least = ends_one_short() ? depth() - 1 : depth();
        if (this->output_multiple() == 1)
            return least;
        return this->batch_or(least, d_cadence.windows_for(outputs) + depth() - 1);
    }

    // A tag is lost if its input's outputs leave in two calls. So the scheduler is asked
    // once for room for all of them, if they are so few that any buffer has it.
    bool waits_for_room(int count)
    {
        constexpr int most_room = 128;
        if (d_users_least_room) {
            this->set_min_noutput_items(*std::exchange(d_users_least_room, std::nullopt));
            return false;
        }
        const int needed = d_cadence.outputs(1, std::numeric_limits<int>::max());
        if (count == 0 || count >= needed || needed > most_room)
            return false;
        this->get_tags_in_window(d_tags, 0, 0, 1);
        if (d_tags.empty())
            return false;
        d_users_least_room = this->min_noutput_items();
        this->set_min_noutput_items(needed);
        return true;
    }

    int depth() const { return int(this->filter().shape().depth); }

    // When it raises the rate, the stock block may read one sample past the input's end.
    // To give no fewer outputs, we take that sample as a zero.
    bool ends_one_short() const
    {
        if (interpolation() <= decimation() || depth() == 1)
            return false;
        const input_state input = look_at_input(*this, 0);
        return input.final && input.waiting == depth() - 1;
    }

    window_filter lay_out(const complex_taps& taps) const override
    {
        return { this->shape(
                     interpolation(), decimation(), taps.size() / interpolation()),
                 taps };
    }

    cadence d_cadence;
    std::optional<int> d_users_least_room; // Set while ours is in its place.
    std::vector<tag_t> d_tags;
};

} // namespace

template <class In, class Out, class Tap>
auto interp_fir_filter<In, Out, Tap>::make(unsigned interpolation,
                                           const std::vector<Tap>& taps) -> sptr
{
    return choose<typename sptr::element_type, interpolating<In, Out, Tap>>(
        typed_name<In, Out, Tap>("interp_fir_filter"),
        [interpolation](auto& block) {
            return summary("interpolation", interpolation, block.taps().size());
        },
        interpolation,
        taps);
}

template <class In, class Out, class Tap>
auto rational_resampler<In, Out, Tap>::make(unsigned interpolation,
                                            unsigned decimation,
                                            const std::vector<Tap>& taps,
                                            float fractional_bw) -> sptr
{
    using stock = typename sptr::element_type;
    // The stock block says which factors and taps its arguments stand for. It is gone
    // before ours is made, which then gets the same alias.
    sptr model = make_stock<stock>(interpolation, decimation, taps, fractional_bw);
    const unsigned L = model->interpolation(), M = model->decimation();
    const std::vector<Tap> used = std::exchange(model, nullptr)->taps();
    return choose_between<stock>(
        typed_name<In, Out, Tap>("rational_resampler"),
        [L, M](auto& block) {
            return "interpolation " + std::to_string(L) + ", " +
                   summary("decimation", M, block.taps().size());
        },
        [&] { return new rational<In, Out, Tap>(L, M, used); },
        [&] {
            return make_stock<stock>(interpolation, decimation, taps, fractional_bw);
        });
}

template struct interp_fir_filter<gr_complex, gr_complex, gr_complex>;
template struct interp_fir_filter<gr_complex, gr_complex, float>;
template struct interp_fir_filter<float, gr_complex, gr_complex>;
template struct interp_fir_filter<float, float, float>;
template struct interp_fir_filter<float, std::int16_t, float>;
template struct interp_fir_filter<std::int16_t, gr_complex, gr_complex>;

template struct rational_resampler<gr_complex, gr_complex, gr_complex>;
template struct rational_resampler<gr_complex, gr_complex, float>;
template struct rational_resampler<float, gr_complex, gr_complex>;
template struct rational_resampler<float, float, float>;
template struct rational_resampler<float, std::int16_t, float>;
template struct rational_resampler<std::int16_t, gr_complex, gr_complex>;

} // namespace gr::multirate::filter
