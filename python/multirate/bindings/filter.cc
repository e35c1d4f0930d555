/* SPDX-License-Identifier: GPL-3.0-or-later */

// Constructors for subclasses of gnuradio.filter's classes. Our blocks implement the
// stock interfaces, so the stock bindings supply every method. And the sizing of buffers.

#include <gnuradio/multirate/accelerate.h>
#include <gnuradio/multirate/filter.h>

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace {

namespace py = pybind11;
namespace ours = gr::multirate::filter;
using namespace py::literals;

template <class Block, class... Names>
void define(const py::function& subclass, const char* name, const Names&... names)
{
    using pointer = typename Block::sptr;
    using stock_class = py::class_<typename pointer::element_type, pointer>;
    py::reinterpret_borrow<stock_class>(subclass(name))
        .def(py::init(&Block::make), names...);
}

#define DEFINE(block, ...) define<ours::block>(subclass, #block, __VA_ARGS__)

void define_constructors(const py::function& subclass)
{
    const py::arg decimation("decimation"), interpolation("interpolation"), taps("taps");
    DEFINE(fir_filter_ccc, decimation, taps);
    DEFINE(fir_filter_ccf, decimation, taps);
    DEFINE(fir_filter_fcc, decimation, taps);
    DEFINE(fir_filter_fff, decimation, taps);
    DEFINE(fir_filter_fsf, decimation, taps);
    DEFINE(fir_filter_scc, decimation, taps);

    const py::arg_v nthreads("nthreads", 1);
    DEFINE(fft_filter_ccc, decimation, taps, nthreads);
    DEFINE(fft_filter_ccf, decimation, taps, nthreads);
    DEFINE(fft_filter_fff, decimation, taps, nthreads);

    DEFINE(interp_fir_filter_ccc, interpolation, taps);
    DEFINE(interp_fir_filter_ccf, interpolation, taps);
    DEFINE(interp_fir_filter_fcc, interpolation, taps);
    DEFINE(interp_fir_filter_fff, interpolation, taps);
    DEFINE(interp_fir_filter_fsf, interpolation, taps);
    DEFINE(interp_fir_filter_scc, interpolation, taps);

    const py::arg_v no_taps("taps", py::list()), fractional_bw("fractional_bw", 0.0);
    DEFINE(rational_resampler_ccc, interpolation, decimation, no_taps, fractional_bw);
    DEFINE(rational_resampler_ccf, interpolation, decimation, no_taps, fractional_bw);
    DEFINE(rational_resampler_fcc, interpolation, decimation, no_taps, fractional_bw);
    DEFINE(rational_resampler_fff, interpolation, decimation, no_taps, fractional_bw);
    DEFINE(rational_resampler_fsf, interpolation, decimation, no_taps, fractional_bw);
    DEFINE(rational_resampler_scc, interpolation, decimation, no_taps, fractional_bw);

    const py::arg center_freq("center_freq"), sampling_freq("sampling_freq");
    DEFINE(freq_xlating_fir_filter_ccc, decimation, taps, center_freq, sampling_freq);
    DEFINE(freq_xlating_fir_filter_ccf, decimation, taps, center_freq, sampling_freq);
    DEFINE(freq_xlating_fir_filter_fcc, decimation, taps, center_freq, sampling_freq);
    DEFINE(freq_xlating_fir_filter_fcf, decimation, taps, center_freq, sampling_freq);
    DEFINE(freq_xlating_fir_filter_scc, decimation, taps, center_freq, sampling_freq);
    DEFINE(freq_xlating_fir_filter_scf, decimation, taps, center_freq, sampling_freq);

    const py::arg_v filter_size("filter_size", 32);
    DEFINE(pfb_arb_resampler_ccc, "rate"_a, taps, filter_size);
    DEFINE(pfb_arb_resampler_ccf, "rate"_a, taps, filter_size);
    DEFINE(pfb_arb_resampler_fff, "rate"_a, taps, filter_size);

    DEFINE(hilbert_fc,
           "ntaps"_a,
           "window"_a = gr::fft::window::WIN_HAMMING,
           "param"_a = 6.76);
}

py::list choices()
{
    py::list all;
    for (const ours::choice& made : ours::accelerated())
        all.append(py::make_tuple(made.block, made.arguments, made.reason));
    return all;
}

void configure(std::optional<double> buffer_time,
               std::optional<double> samp_rate,
               bool report)
{
    gr::multirate::hooks::configure(
        buffer_time ? &*buffer_time : nullptr, samp_rate ? &*samp_rate : nullptr, report);
}

py::list
size_buffers(const gr::top_block_sptr& flowgraph, double buffer_time, double samp_rate)
{
    py::list rows;
    for (const auto& row : gr::multirate::size_buffers(flowgraph, buffer_time, samp_rate))
        rows.append(
            py::make_tuple(row.writer, row.port, row.rate, row.before, row.after));
    return rows;
}

} // namespace

PYBIND11_MODULE(_filter, module)
{
    py::module_::import("gnuradio.filter");
    module.def("define_constructors", &define_constructors);
    module.def("choices", &choices);
    module.def("configure", &configure);
    module.def("size_buffers", &size_buffers);
    module.def("note_radios", &gr::multirate::hooks::note_radios);
    module.def("before_start", &gr::multirate::hooks::before_start);
    module.def("after_start", &gr::multirate::hooks::after_start);
}
