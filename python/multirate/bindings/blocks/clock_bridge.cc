/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "binder.h"

#include <gnuradio/multirate/clock_bridge.h>

namespace bindings {
namespace {

constexpr char bridge_doc[] =
    R"(Converts for a sink that has a clock of its own, such as a sound card.

It trims its ratio so that `latency` seconds stay queued for that sink, which then neither
runs out of samples nor falls behind. Only one-to-one blocks, such as a volume control,
may stand between them. Here max_ppm is 2,000 by default.

Args:
    latency: The queue's mean length, from 0.001 to 60 seconds.
    streams: The number of inputs and of outputs, as 2 for stereo.
    sink_buffer: The seconds that the sink holds itself, from 0 to 60, as a transmitter
        does. An audio sink needs none.
)";

template <class T>
void bind_bridge(py::module_& module, text name)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg latency,
                         arg streams,
                         arg sink_buffer,
                         const py::kwargs& keywords) {
        return unlocked(clock_bridge<T>::make,
                        to_real("in_rate", in_rate),
                        to_real("out_rate", out_rate),
                        to_real("latency", latency),
                        to_spec(keywords),
                        to_streams(streams),
                        sink_buffer.is_none()
                            ? std::nullopt
                            : std::optional(to_real("sink_buffer", sink_buffer)));
    };
    add_class<clock_bridge<T>, clock_bridge_base>(module, name, bridge_doc + doc::rates())
        .def(py::init(make),
             "in_rate"_a,
             "out_rate"_a,
             "latency"_a = 0.1,
             py::kw_only(),
             "streams"_a = 1,
             "sink_buffer"_a = py::none());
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
