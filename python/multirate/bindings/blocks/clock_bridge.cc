/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "binder.h"

#include <gnuradio/multirate/clock_bridge.h>

namespace bindings {
namespace {

constexpr char bridge_doc[] =
    R"(Converts for a sink that has a clock of its own, such as a sound card.

It stands right before that sink, and trims its ratio so that `latency` seconds stay
queued. So the sink neither runs out of samples nor falls behind. Here max_ppm is 2,000 by
default.

Args:
    latency: The queue's mean length, from 0.001 to 60 seconds.
    streams: The number of inputs and of outputs, as 2 for stereo.
)";

template <class T>
void bind_bridge(py::module_& module, text name)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg latency,
                         arg streams,
                         const py::kwargs& keywords) {
        return unlocked(clock_bridge<T>::make,
                        to_real("in_rate", in_rate),
                        to_real("out_rate", out_rate),
                        to_real("latency", latency),
                        to_spec(keywords),
                        to_streams(streams));
    };
    add_class<clock_bridge<T>, clock_bridge_base>(module, name, bridge_doc + doc::rates())
        .def(py::init(make),
             "in_rate"_a,
             "out_rate"_a,
             "latency"_a = 0.1,
             py::kw_only(),
             "streams"_a = 1);
}

void bind_bridges(py::module_& module)
{
    add_class<clock_bridge_base, resampler>(module, "clock_bridge", "")
        .def("ppm",
             &clock_bridge_base::ppm,
             "The trim at which the two clocks agree: negative if the source is fast.")
        .def("slips",
             &clock_bridge_base::slips,
             "How often it has had to drop samples or add silence.")
        .def("queued", &clock_bridge_base::queued, "The seconds queued, smoothed.");
    bind_bridge<gr_complex>(module, "clock_bridge_cc");
    bind_bridge<float>(module, "clock_bridge_ff");
}

const binder bridges(bind_bridges);

} // namespace
} // namespace bindings
