/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "binder.h"

namespace bindings {
namespace {

constexpr char configure_doc[] = R"(Changes several settings as one, while samples flow.

The keywords are the constructor's, but for align, flush, length_tag_key and in_format.
Those that take rates also have ppm and time_offset, and the converters freq_slope.
A bad value raises ValueError, and the old setting runs on. The message port `config`
takes the same keys in a PMT dictionary.)";

bool try_configure(resampler& block, const py::kwargs& settings)
{
    return logs_refusal(block, [&] { configure(block, settings); });
}

void bind_resampler(py::module_& module)
{
    auto any = add_class<resampler, gr::block>(
        module, "resampler", "What all the blocks share.");
    any.def(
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
            configure_doc)
        .def("try_configure",
             try_configure,
             "As configure(), but logs a refusal and returns False.");
    add_setter(any,
               "max_buffering",
               "The most input samples that fast convolution may hold back.");
}

} // namespace
} // namespace bindings

PYBIND11_MODULE(_blocks, module)
{
    pybind11::module_::import("gnuradio.gr"); // It registers the base class.
    bindings::bind_resampler(module);
    for (const auto bind : bindings::binder::all())
        bind(module);
}
