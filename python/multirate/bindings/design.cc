/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The extension module _design: multirate/design.h for design.py, which documents it. */

#include "plan_handle.h"

#include <multirate/design.h>
#include <pybind11/numpy.h>

#include <cmath>
#include <exception>
#include <list>
#include <memory>
#include <vector>

namespace {

namespace py = pybind11;
using bindings::run_unlocked;
using bindings::to_real;
using bindings::to_whole;
using py::handle;
using array = py::array_t<double, py::array::c_style | py::array::forcecast>;

/* Calls function(arguments..., &design, &error) without the GIL, and returns the taps. */
template <typename Function, typename... Arguments>
array taps_of(Function function, Arguments... arguments)
{
    mr_design* made = nullptr;
    run_unlocked([&](mr_error* error) { return function(arguments..., &made, error); });
    const std::unique_ptr<mr_design, void (*)(mr_design*)> owner(made, mr_design_destroy);
    const char* warning = mr_design_warning(made);
    const int callers_frame = 2;
    if (warning && PyErr_WarnEx(PyExc_RuntimeWarning, warning, callers_frame) != 0)
        throw py::error_already_set();
    return array(static_cast<py::ssize_t>(mr_design_tap_count(made)),
                 mr_design_taps(made));
}

/* From (attenuation, ripple, samp_rate, gain, odd, float32). */
mr_design_options to_options(const py::tuple& values)
{
    mr_design_options options;
    mr_design_options_defaults(&options, sizeof options);
    options.attenuation = to_real("attenuation", values[0]);
    options.ripple = to_real("ripple", values[1]);
    options.samp_rate = to_real("samp_rate", values[2]);
    options.gain = to_real("gain", values[3]);
    options.odd = py::bool_(py::object(values[4]));
    options.float32 = py::bool_(py::object(values[5]));
    return options;
}

template <auto function>
array lowpass(handle passband, handle stopband, const py::tuple& values)
{
    const mr_design_options options = to_options(values);
    return taps_of(
        function, to_real("passband", passband), to_real("stopband", stopband), &options);
}

array multiband(handle factor, handle passband, const py::tuple& values)
{
    const mr_design_options options = to_options(values);
    return taps_of(mr_design_multiband,
                   to_whole("factor", factor, "a whole number from 2 up"),
                   to_real("passband", passband),
                   &options);
}

array halfband(handle passband, const py::tuple& values)
{
    const mr_design_options options = to_options(values);
    return taps_of(mr_design_halfband, to_real("passband", passband), &options);
}

size_t estimate_taps(handle passband, handle stopband, const py::tuple& values)
{
    const mr_design_options options = to_options(values);
    size_t count = 0;
    mr_error error{};
    const mr_status status = mr_design_estimate_taps(to_real("passband", passband),
                                                     to_real("stopband", stopband),
                                                     &options,
                                                     &count,
                                                     &error);
    bindings::check(status, error);
    return count;
}

int64_t to_count(const char* name, handle value)
{
    return to_whole(name, value, "a whole number from 1 up");
}

array windowed(handle numtaps, handle cutoff, bool kaiser, handle parameter, handle rate)
{
    return taps_of(mr_design_windowed,
                   to_count("numtaps", numtaps),
                   to_real("cutoff", cutoff),
                   kaiser ? MR_WINDOW_KAISER : MR_WINDOW_HAMMING,
                   to_real("the window's parameter", parameter),
                   to_real("samp_rate", rate));
}

/* A Python function of frequency, for a design that runs without the GIL. */
struct band_function {
    py::object function;
    std::exception_ptr* failure; // The first that any of the design's functions threw.

    static double call(void* context, double frequency)
    {
        const auto& self = *static_cast<band_function*>(context);
        if (*self.failure)
            return NAN;
        const py::gil_scoped_acquire held;
        try {
            return to_real("a band's function's value", self.function(frequency));
        } catch (...) {
            *self.failure = std::current_exception();
            return NAN;
        }
    }
};

/* From a list that has a function or a (low, high) pair for each band. */
class band_curves
{
public:
    band_curves(const py::list& values, std::exception_ptr* failure)
    {
        for (const handle value : values) {
            if (py::isinstance<py::function>(value)) {
                d_functions.push_back(
                    { py::reinterpret_borrow<py::object>(value), failure });
                d_curves.push_back({ 0, 0, band_function::call, &d_functions.back() });
            } else {
                const auto [low, high] = value.cast<std::pair<double, double>>();
                d_curves.push_back({ low, high, nullptr, nullptr });
            }
        }
    }

    const mr_band_curve* data() const { return d_curves.data(); }

private:
    std::list<band_function> d_functions;
    std::vector<mr_band_curve> d_curves;
};

void check_one_per_band(const char* name, const py::list& values, const array& bands)
{
    if (2 * values.size() != static_cast<size_t>(bands.size()))
        throw py::value_error(std::string(name) + " has " +
                              std::to_string(values.size()) +
                              " values; it must have one for each pair of the " +
                              std::to_string(bands.size()) + " edges in bands");
}

array remez(handle numtaps,
            int type,
            const array& bands,
            const py::list& desired,
            const py::list& weight,
            handle samp_rate)
{
    check_one_per_band("desired", desired, bands);
    check_one_per_band("weight", weight, bands);
    std::exception_ptr failure;
    const band_curves gains(desired, &failure);
    const band_curves weights(weight, &failure);
    try {
        return taps_of(mr_design_remez_curves,
                       to_count("numtaps", numtaps),
                       static_cast<mr_remez_type>(type),
                       desired.size(),
                       bands.data(),
                       gains.data(),
                       weights.data(),
                       to_real("samp_rate", samp_rate));
    } catch (...) {
        std::rethrow_exception(failure ? failure : std::current_exception());
    }
}

array minimum_phase(const array& taps)
{
    return taps_of(
        mr_design_minimum_phase, taps.data(), static_cast<size_t>(taps.size()));
}

array cic_compensator(handle factor,
                      handle order,
                      handle passband,
                      handle stopband,
                      const py::tuple& values)
{
    const mr_design_options options = to_options(values);
    return taps_of(mr_design_cic_compensator,
                   to_count("factor", factor),
                   to_count("order", order),
                   to_real("passband", passband),
                   to_real("stopband", stopband),
                   &options);
}

array mmse(handle L, handle R, handle alpha, const array& spectrum)
{
    return taps_of(mr_design_mmse,
                   to_count("L", L),
                   to_count("R", R),
                   to_real("alpha", alpha),
                   spectrum.data(),
                   static_cast<size_t>(spectrum.size()));
}

array minimax(handle L, handle R, handle alpha)
{
    return taps_of(
        mr_design_minimax, to_count("L", L), to_count("R", R), to_real("alpha", alpha));
}

array lagrange(handle L, handle R)
{
    return taps_of(mr_design_lagrange, to_count("L", L), to_count("R", R));
}

array goodman_carey(handle k, handle numtaps)
{
    return taps_of(mr_design_goodman_carey,
                   to_whole("k", k, "a whole number from 1 to 9"),
                   to_count("numtaps", numtaps));
}

} // namespace

PYBIND11_MODULE(_design, module)
{
    module.attr("MAX_SPECTRUM_SAMPLES") = MR_MAX_SPECTRUM_SAMPLES;
    module.def("kaiser", lowpass<mr_design_kaiser>);
    module.def("equiripple", lowpass<mr_design_equiripple>);
    module.def("multiband", multiband);
    module.def("halfband", halfband);
    module.def("estimate_taps", estimate_taps);
    module.def("windowed", windowed);
    module.def("remez", remez);
    module.def("minimum_phase", minimum_phase);
    module.def("cic_compensator", cic_compensator);
    module.def("mmse", mmse);
    module.def("minimax", minimax);
    module.def("lagrange", lagrange);
    module.def("goodman_carey", goodman_carey);
}
