/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The extension module _design: multirate/design.h for design.py, which documents it. */

#include "parameters.h"

#include <multirate/design.h>
#include <pybind11/numpy.h>

#include <cmath>
#include <exception>
#include <list>
#include <memory>
#include <vector>

namespace {

using namespace bindings;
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

/* Binds a design whose arguments are converted one by one. */
template <typename Function, typename... Parameters>
void add_design(py::module_& module,
                const char* name,
                Function function,
                Parameters... all)
{
    module.def(name, [=](typename Parameters::given... values) {
        return taps_of(function, all.convert(values)...);
    });
}

struct design_options : mr_design_options {
    operator const mr_design_options*() const { return this; }
};

/* From (attenuation, ripple, samp_rate, gain, odd, float32). */
design_options to_options(const py::tuple& values)
{
    design_options options;
    mr_design_options_defaults(&options, sizeof options);
    options.attenuation = to_real("attenuation", values[0]);
    options.ripple = to_real("ripple", values[1]);
    options.samp_rate = to_real("samp_rate", values[2]);
    options.gain = to_real("gain", values[3]);
    options.odd = py::bool_(py::object(values[4]));
    options.float32 = py::bool_(py::object(values[5]));
    return options;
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

auto count(const char* name) { return whole(name, "a whole number from 1 up"); }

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
                       count("numtaps").convert(numtaps),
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

array mmse(handle L, handle R, handle alpha, const array& spectrum)
{
    return taps_of(mr_design_mmse,
                   count("L").convert(L),
                   count("R").convert(R),
                   to_real("alpha", alpha),
                   spectrum.data(),
                   static_cast<size_t>(spectrum.size()));
}

} // namespace

PYBIND11_MODULE(_design, module)
{
    module.attr("MAX_SPECTRUM_SAMPLES") = MR_MAX_SPECTRUM_SAMPLES;
    const auto passband = real("passband"), stopband = real("stopband");
    const auto options = converted<const py::tuple&>("options", to_options);
    const auto window = converted<bool>("kaiser", [](bool kaiser) {
        return kaiser ? MR_WINDOW_KAISER : MR_WINDOW_HAMMING;
    });
    add_design(module, "kaiser", mr_design_kaiser, passband, stopband, options);
    add_design(module, "equiripple", mr_design_equiripple, passband, stopband, options);
    add_design(module,
               "multiband",
               mr_design_multiband,
               whole("factor", "a whole number from 2 up"),
               passband,
               options);
    add_design(module, "halfband", mr_design_halfband, passband, options);
    add_design(module,
               "windowed",
               mr_design_windowed,
               count("numtaps"),
               real("cutoff"),
               window,
               real("the window's parameter"),
               real("samp_rate"));
    add_design(module,
               "cic_compensator",
               mr_design_cic_compensator,
               count("factor"),
               count("order"),
               passband,
               stopband,
               options);
    add_design(
        module, "minimax", mr_design_minimax, count("L"), count("R"), real("alpha"));
    add_design(module, "lagrange", mr_design_lagrange, count("L"), count("R"));
    add_design(module,
               "goodman_carey",
               mr_design_goodman_carey,
               whole("k", "a whole number from 1 to 9"),
               count("numtaps"));
    module.def("estimate_taps", estimate_taps);
    module.def("remez", remez);
    module.def("minimum_phase", minimum_phase);
    module.def("mmse", mmse);
}
