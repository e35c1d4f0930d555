/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/stock/window_filter.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::multirate::filter {
namespace {

// The stock resamplers pad their taps with zeros, which would hide their symmetry.
complex_taps without_padding(complex_taps taps)
{
    const auto counts = [](std::complex<float> tap) { return tap != 0.0F; };
    const auto leading = std::find_if(taps.begin(), taps.end(), counts) - taps.begin();
    const auto trailing =
        std::find_if(taps.rbegin(), taps.rend(), counts) - taps.rbegin();
    taps.resize(taps.size() - size_t(std::max<std::ptrdiff_t>(trailing - leading, 0)));
    return taps;
}

// The stock blocks leave the conversion to VOLK, whose older releases truncate.
bool stock_rounds()
{
    const float one = 1, most_of_one = 0.75;
    std::int16_t product = 0;
    volk_32f_x2_dot_prod_16i_u(&product, &one, &most_of_one, 1);
    return product == 1;
}

// A value out of range wraps, as the stock blocks' cast does.
void to_shorts(const float* values, std::int16_t* out, size_t count)
{
    static const bool rounds = stock_rounds();
    for (size_t i = 0; i < count; i++) {
        const float value = rounds ? std::rint(values[i]) : values[i];
        out[i] = std::int16_t(std::abs(value) < 0x1p31F ? std::int32_t(value) : 0);
    }
}

} // namespace

bool all_finite(const complex_taps& taps)
{
    return std::all_of(taps.begin(), taps.end(), [](std::complex<float> tap) {
        return std::isfinite(tap.real()) && std::isfinite(tap.imag());
    });
}

window_filter::window_filter(const filter_shape& shape, const complex_taps& taps)
    : d_shape(shape), d_spoilt(!all_finite(taps))
{
    const packed_taps packed(
        taps.empty() || d_spoilt ? complex_taps(1) : without_padding(taps),
        shape.tunable || is_complex(shape.in_format) || !is_complex(shape.out_format));
    const plan_sptr plan = make_plan(mr_plan_from_taps_buffered,
                                     shape.interpolation,
                                     shape.decimation,
                                     packed.floats.data(),
                                     packed.count,
                                     packed.complex,
                                     0.0);
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = shape.in_format;
    options.out_format = is_complex(shape.out_format) ? MR_FORMAT_FC32 : MR_FORMAT_F32;
    options.align = options.tail = false;
    options.tunable = shape.tunable;
    options.portion = shape.portion > 1 ? size_t(shape.portion) : 0;
    mr_stream* stream = nullptr;
    call(mr_stream_create, plan.get(), &options, &stream);
    d_stream.reset(stream);
    seek();
}

std::int64_t window_filter::newest_input() const
{
    const std::int64_t L = d_shape.interpolation, M = d_shape.decimation;
    return d_next / L * M + d_next % L * M / L;
}

std::int64_t window_filter::position() const
{
    return mr_stream_position(d_stream.get(), MR_SIDE_INPUT);
}

// To the same phase of the filter, late enough for the window to lie after input 0.
void window_filter::seek()
{
    const std::int64_t periods =
        (d_shape.depth / d_shape.decimation / d_shape.portion + 1) * d_shape.portion;
    d_next = d_next % d_shape.interpolation + periods * d_shape.interpolation;
    std::int64_t first_input = 0;
    call(mr_stream_seek, d_stream.get(), d_next, &first_input);
}

std::int64_t window_filter::rounded_up(std::int64_t count) const
{
    return rounded_down(count + d_shape.portion - 1);
}

std::int64_t window_filter::rounded_down(std::int64_t count) const
{
    return std::max<std::int64_t>(count - (d_next + count) % d_shape.portion, 0);
}

void window_filter::go_on_from(std::int64_t outputs)
{
    d_next = outputs;
    seek();
}

void window_filter::restart()
{
    if (d_shape.tunable)
        tune(d_frequency, phase());
    else
        seek();
}

void window_filter::tune(double frequency, double phase)
{
    d_frequency = std::remainder(frequency, 1);
    seek();
    call(mr_stream_tune, d_stream.get(), MR_SIDE_INPUT, d_frequency);
    const double now = phase - d_frequency * double(newest_input() - position());
    call(mr_stream_set_phase, d_stream.get(), MR_SIDE_INPUT, now - std::floor(now));
}

double window_filter::phase() const
{
    return mr_stream_phase(d_stream.get(), MR_SIDE_INPUT) +
           d_frequency * double(newest_input() - position());
}

// Returns the outputs, and stops early once there are any.
size_t window_filter::feed_zeros(std::int64_t count, void* out, size_t room)
{
    static const std::array<std::complex<float>, 1024> zeros;
    size_t produced = 0;
    for (size_t consumed = 0; count > 0 && produced == 0; count -= std::int64_t(consumed))
        call(mr_stream_process,
             d_stream.get(),
             zeros.data(),
             std::min(size_t(count), zeros.size()),
             out,
             room,
             &consumed,
             &produced);
    return produced;
}

// `in` holds the stream's inputs from `first` up to `end`.
void window_filter::run_floats(
    const void* in, std::int64_t first, std::int64_t end, void* out, size_t count)
{
    const std::int64_t known = std::min(position(), end) - first;
    const size_t size = is_complex(d_shape.out_format) ? 2 : 1;
    size_t consumed = 0, produced = 0;
    call(mr_stream_process,
         d_stream.get(),
         static_cast<const char*>(in) + size_t(known) * item_size(d_shape.in_format),
         size_t(end - first - known),
         out,
         count,
         &consumed,
         &produced);
    if (produced < count)
        produced +=
            feed_zeros(1, static_cast<float*>(out) + size * produced, count - produced);
    if (produced != count)
        throw std::logic_error("a stream held back outputs whose inputs had all come");
    d_next += std::int64_t(count);
    // The next window may start past inputs that its taps reach, and the stream has left.
    if (d_shape.portion > 1 && position() < newest_input())
        run_floats(in, first, newest_input(), nullptr, 0);
    if (d_spoilt)
        std::fill_n(static_cast<float*>(out), size * count, NAN);
}

void window_filter::run(const void* in,
                        std::int64_t available,
                        void* out,
                        std::int64_t count)
{
    const std::int64_t first = newest_input() - (d_shape.depth - 1);
    feed_zeros(first - position(), nullptr, 0);
    if (d_shape.out_format != MR_FORMAT_S16)
        return run_floats(in, first, first + available, out, size_t(count));
    std::array<float, 4096> unrounded;
    for (size_t done = 0; done < size_t(count); done += unrounded.size()) {
        const size_t part = std::min(size_t(count) - done, unrounded.size());
        run_floats(in, first, first + available, unrounded.data(), part);
        to_shorts(unrounded.data(), static_cast<std::int16_t*>(out) + done, part);
    }
}

} // namespace gr::multirate::filter
