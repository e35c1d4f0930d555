/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "arguments.h"
#include "docstrings.h"

#include <gnuradio/multirate/bandpass.h>
#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/interpolator.h>
#include <gnuradio/multirate/multistage.h>
#include <gnuradio/multirate/rational_resampler.h>

namespace bindings {
namespace {

using namespace gr::multirate;
using namespace py::literals;
using arg = py::handle;
using text = const std::string&;

template <class Block, class Base>
auto add_class(py::module_& module, text name, text doc)
{
    return py::class_<Block, Base, std::shared_ptr<Block>>(
        module, name.c_str(), doc.c_str());
}

void configure(resampler& block, const py::dict& settings)
{
    unlocked([&](const pmt::pmt_t& changes) { block.configure(changes); },
             to_settings(settings));
}

// For GRC's callbacks: PyQt ends the program when a slider's slot raises an exception.
bool try_configure(resampler& block, const py::kwargs& settings)
{
    try {
        configure(block, settings);
        return true;
    } catch (const std::exception& error) {
        const std::string reason = error.what();
        gr::logger(block.alias())
            .error("{}; the setting stays as it was",
                   reason.substr(0, reason.find('\n')));
        return false;
    }
}

// Adds the method set_KEY(KEY).
template <class Class>
void add_setter(Class& type, const char* key, const char* doc)
{
    const auto setter = [key](resampler& block, arg value) {
        configure(block, py::dict(py::arg(key) = value));
    };
    type.def((std::string("set_") + key).c_str(), setter, py::arg(key), doc);
}

template <class Class>
void add_setter(
    Class& type, const char* name, const char* first, const char* second, const char* doc)
{
    const auto setter = [first, second](resampler& block, arg one, arg other) {
        configure(block, py::dict(py::arg(first) = one, py::arg(second) = other));
    };
    type.def(name, setter, py::arg(first), py::arg(second), doc);
}

void bind_resampler(py::module_& module)
{
    add_class<resampler, gr::block>(module, "resampler", "What all the blocks share.")
        .def(
            "plan",
            [](const resampler& block) {
                return adopt_plan(mr_plan_share(block.plan().get()));
            },
            "The Plan of the latest setting.")
        .def("delay",
             &resampler::delay,
             "The delay that remains in the output, in input samples.")
        .def(
            "configure",
            [](resampler& block, const py::kwargs& settings) {
                configure(block, settings);
            },
            doc::configure)
        .def("try_configure",
             try_configure,
             "As configure(), but logs a refusal and returns False.");
}

template <class Block, class Tap>
auto make_with_factor(const char* name)
{
    return py::init([name](arg factor, arg taps, bool align, bool flush, text key) {
        return unlocked(
            Block::make, to_factor(name, factor), to_taps<Tap>(taps), align, flush, key);
    });
}

template <class In, class Out, class Tap>
void bind_type(py::module_& module, text type)
{
    const std::string rest = std::string(doc::taps) + doc::ends;
    const auto taps = "taps"_a = py::tuple();
    const auto align = "align"_a = false, flush = "flush"_a = false;
    const auto key = "length_tag_key"_a = "";

    using down = decimator<In, Out, Tap>;
    add_class<down, decimator_base>(module, "decimator_" + type, doc::decimator + rest)
        .def(make_with_factor<down, Tap>("decimation"),
             "decimation"_a,
             taps,
             align,
             flush,
             key);

    using up = interpolator<In, Out, Tap>;
    add_class<up, interpolator_base>(
        module, "interpolator_" + type, doc::interpolator + rest)
        .def(make_with_factor<up, Tap>("interpolation"),
             "interpolation"_a,
             taps,
             align,
             flush,
             key);

    using both = rational_resampler<In, Out, Tap>;
    const auto make = [](arg L,
                         arg M,
                         arg h,
                         arg fractional_bw,
                         bool aligned,
                         bool flushed,
                         text length_key) {
        return unlocked(both::make,
                        to_factor("interpolation", L),
                        to_factor("decimation", M),
                        to_taps<Tap>(h),
                        to_real("fractional_bw", fractional_bw),
                        aligned,
                        flushed,
                        length_key);
    };
    add_class<both, rational_resampler_base>(
        module, "rational_resampler_" + type, doc::rational_resampler + rest)
        .def(py::init(make),
             "interpolation"_a,
             "decimation"_a,
             taps,
             "fractional_bw"_a = 0.4,
             align,
             flush,
             key);
}

void bind_blocks_with_taps(py::module_& module)
{
    auto any = add_class<fir_resampler, resampler>(
        module, "fir_resampler", "A block that takes taps.");
    any.def("interpolation", &fir_resampler::interpolation, "The plan's L.");
    any.def("decimation", &fir_resampler::decimation, "The plan's M.");
    add_setter(any, "taps", "Any number of taps, or none for a planned filter.");

    const char* const keeps_taps =
        "Changes the rate. Taps that were given stay as they are.";
    auto down = add_class<decimator_base, fir_resampler>(module, "decimator", "");
    add_setter(down, "decimation", keeps_taps);
    auto up = add_class<interpolator_base, fir_resampler>(module, "interpolator", "");
    add_setter(up, "interpolation", keeps_taps);
    auto both = add_class<rational_resampler_base, fir_resampler>(
        module, "rational_resampler", "");
    add_setter(both, "interpolation", keeps_taps);
    add_setter(both, "decimation", keeps_taps);
    add_setter(both, "set_factors", "interpolation", "decimation", keeps_taps);

    bind_type<gr_complex, gr_complex, float>(module, "ccf");
    bind_type<gr_complex, gr_complex, gr_complex>(module, "ccc");
    bind_type<float, float, float>(module, "fff");
    bind_type<float, gr_complex, gr_complex>(module, "fcc");
    bind_type<std::int16_t, gr_complex, gr_complex>(module, "scc");
    bind_type<float, std::int16_t, float>(module, "fsf");
}

template <class Block, class Base>
void bind_bandpass(py::module_& module, text name, const char* factor_name, text summary)
{
    const auto make = [factor_name](arg factor,
                                    arg band,
                                    arg fractional_bw,
                                    arg attenuation,
                                    arg ripple,
                                    bool upright,
                                    bool align,
                                    bool flush,
                                    text key) {
        return unlocked(Block::make,
                        to_factor(factor_name, factor),
                        to_whole("band", band),
                        to_real("fractional_bw", fractional_bw),
                        to_real("attenuation", attenuation),
                        to_real("ripple", ripple),
                        upright,
                        align,
                        flush,
                        key);
    };
    add_class<Block, Base>(module, name, summary + doc::band + doc::ends)
        .def(py::init(make),
             py::arg(factor_name),
             "band"_a,
             "fractional_bw"_a = 0.4,
             "attenuation"_a = 80,
             "ripple"_a = 0.01,
             "upright"_a = true,
             "align"_a = true,
             "flush"_a = true,
             "length_tag_key"_a = "");
}

void bind_bandpass_blocks(py::module_& module)
{
    auto any = add_class<bandpass_resampler, resampler>(
        module, "bandpass_resampler", "A block that works on one band.");
    any.def("band", &bandpass_resampler::band, "The band's number.");
    add_setter(any, "band", "Moves to another band.");

    using down = bandpass_decimator_base;
    using up = bandpass_interpolator_base;
    const char* const keeps_band =
        "Changes the number of bands. The band keeps its number.";
    auto down_class =
        add_class<down, bandpass_resampler>(module, "bandpass_decimator", "");
    add_setter(down_class, "decimation", keeps_band);
    auto up_class =
        add_class<up, bandpass_resampler>(module, "bandpass_interpolator", "");
    add_setter(up_class, "interpolation", keeps_band);

    bind_bandpass<bandpass_decimator_ff, down>(
        module, "bandpass_decimator_ff", "decimation", doc::bandpass_decimator);
    bind_bandpass<bandpass_decimator_cc, down>(
        module, "bandpass_decimator_cc", "decimation", doc::bandpass_decimator);
    bind_bandpass<bandpass_interpolator_ff, up>(
        module, "bandpass_interpolator_ff", "interpolation", doc::bandpass_interpolator);
    bind_bandpass<bandpass_interpolator_cc, up>(
        module, "bandpass_interpolator_cc", "interpolation", doc::bandpass_interpolator);
}

// Adds a constructor whose arguments are `first`, the specification, the usual three,
// and `last`.
template <class Class, class Make, class... First, class... Last>
void add_constructor(Class& type, Make make, std::tuple<First...> first, Last... last)
{
    std::apply(
        [&](const First&... leading) {
            type.def(py::init(make),
                     leading...,
                     py::kw_only(),
                     "passband"_a = py::none(),
                     "stopband"_a = py::none(),
                     "attenuation"_a = 80,
                     "ripple"_a = 0.01,
                     "max_latency"_a = py::none(),
                     "align"_a = true,
                     "flush"_a = true,
                     "length_tag_key"_a = "",
                     last...);
        },
        first);
}

template <class T>
py::arg_v format_argument()
{
    return "in_format"_a = std::is_same_v<T, float> ? "f32" : "fc32";
}

template <class T>
void bind_multistage(py::module_& module, text name)
{
    const auto make = [](const auto&... arguments) {
        return multistage<T>::make(arguments...);
    };
    const auto from_rates = [make](arg in_rate,
                                   arg out_rate,
                                   arg passband,
                                   arg stopband,
                                   arg attenuation,
                                   arg ripple,
                                   arg max_latency,
                                   bool align,
                                   bool flush,
                                   text key,
                                   arg format) {
        return unlocked(make,
                        to_real("in_rate", in_rate),
                        to_real("out_rate", out_rate),
                        to_spec(passband, stopband, attenuation, ripple, max_latency),
                        align,
                        flush,
                        key,
                        to_format(format, format_of<T>::value));
    };
    const auto from_plan =
        [make](const plan_argument& plan, bool align, bool flush, text key, arg format) {
            return unlocked(make,
                            share_plan(plan),
                            align,
                            flush,
                            key,
                            to_format(format, format_of<T>::value));
        };
    auto type = add_class<multistage<T>, multistage_base>(
        module,
        name,
        std::string(doc::multistage) + doc::rates + doc::in_format + doc::ends);
    type.def(py::init(from_plan),
             "plan"_a,
             "align"_a = true,
             "flush"_a = true,
             "length_tag_key"_a = "",
             format_argument<T>());
    add_constructor(
        type, from_rates, std::tuple("in_rate"_a, "out_rate"_a), format_argument<T>());
}

template <class T>
void bind_downconverter(py::module_& module, text name)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg center_freq,
                         arg passband,
                         arg stopband,
                         arg attenuation,
                         arg ripple,
                         arg max_latency,
                         bool align,
                         bool flush,
                         text key,
                         arg format) {
        return unlocked(downconverter<T>::make,
                        to_real("in_rate", in_rate),
                        to_real("out_rate", out_rate),
                        to_real("center_freq", center_freq),
                        to_spec(passband, stopband, attenuation, ripple, max_latency),
                        align,
                        flush,
                        key,
                        to_format(format, format_of<T>::value));
    };
    auto type = add_class<downconverter<T>, converter>(
        module,
        name,
        std::string(doc::downconverter) + doc::rates + doc::in_format + doc::ends);
    add_constructor(type,
                    make,
                    std::tuple("in_rate"_a, "out_rate"_a, "center_freq"_a),
                    format_argument<T>());
}

void bind_upconverter(py::module_& module)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg center_freq,
                         arg passband,
                         arg stopband,
                         arg attenuation,
                         arg ripple,
                         arg max_latency,
                         bool align,
                         bool flush,
                         text key) {
        return unlocked(upconverter_cc::make,
                        to_real("in_rate", in_rate),
                        to_real("out_rate", out_rate),
                        to_real("center_freq", center_freq),
                        to_spec(passband, stopband, attenuation, ripple, max_latency),
                        align,
                        flush,
                        key);
    };
    auto type = add_class<upconverter_cc, converter>(
        module, "upconverter_cc", std::string(doc::upconverter) + doc::rates + doc::ends);
    add_constructor(type, make, std::tuple("in_rate"_a, "out_rate"_a, "center_freq"_a));
}

void bind_blocks_with_rates(py::module_& module)
{
    const char* const plans_anew =
        "Plans anew. Edges left to their defaults follow the rates.";
    auto plain = add_class<multistage_base, resampler>(module, "multistage", "");
    add_setter(plain, "set_rates", "in_rate", "out_rate", plans_anew);
    add_setter(plain, "plan", "Goes on with another Plan.");
    bind_multistage<gr_complex>(module, "multistage_cc");
    bind_multistage<float>(module, "multistage_ff");

    auto tuned =
        add_class<converter, resampler>(module, "converter", "A block that tunes.");
    add_setter(tuned, "set_rates", "in_rate", "out_rate", plans_anew);
    add_setter(tuned, "center_freq", "Retunes, in Hz, with no jump in phase.");
    tuned.def("center_freq", &converter::center_freq, "The tuning, in Hz.");
    bind_downconverter<gr_complex>(module, "downconverter_cc");
    bind_downconverter<float>(module, "downconverter_fc");
    bind_upconverter(module);
}

} // namespace
} // namespace bindings

PYBIND11_MODULE(_blocks, module)
{
    pybind11::module_::import("gnuradio.gr"); // It registers the base class.
    bindings::bind_resampler(module);
    bindings::bind_blocks_with_taps(module);
    bindings::bind_bandpass_blocks(module);
    bindings::bind_blocks_with_rates(module);
}
