/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that take taps.

#include "binder.h"

#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/interpolator.h>
#include <gnuradio/multirate/rational_resampler.h>

namespace bindings {
namespace {

constexpr char decimator_doc[] = R"(Filters, and keeps one sample in `decimation`.

Args:
    decimation: A whole number from 1 to 10^7.
)";

constexpr char interpolator_doc[] =
    R"(Makes `interpolation` samples of each one, and filters.

Args:
    interpolation: A whole number from 1 to 10^7.
)";

constexpr char rational_resampler_doc[] =
    R"(Changes the rate by interpolation / decimation.

Args:
    interpolation, decimation: Whole numbers, within 10^7 times of each other.
    fractional_bw: A planned filter's passband edge over the lower rate, below 0.5.
        0 means 0.4.
)";

constexpr char taps_doc[] =
    R"(    taps: Used as they are, with no gain added, as by scipy.signal.upfirdn. Without
        taps the block plans a filter of gain 1 that lets nothing alias above -80 dB.
)";

template <class Block, class Base, class... Own>
void bind_block(py::module_& module, text name, text summary, Own... own)
{
    const std::string help = summary + taps_doc + doc::max_buffering + doc::ends;
    add_constructor(
        add_class<Block, Base>(module, name, help), /*align_and_flush=*/false, own...);
}

template <class In, class Out, class Tap>
void bind_type(py::module_& module, text type)
{
    const auto L = factor("interpolation"), M = factor("decimation");
    const auto taps = converted("taps", to_taps<Tap>).by_default(py::tuple());
    bind_block<decimator<In, Out, Tap>, decimator_base>(
        module, "decimator_" + type, decimator_doc, M, taps);
    bind_block<interpolator<In, Out, Tap>, interpolator_base>(
        module, "interpolator_" + type, interpolator_doc, L, taps);
    bind_block<rational_resampler<In, Out, Tap>, rational_resampler_base>(
        module,
        "rational_resampler_" + type,
        rational_resampler_doc,
        L,
        M,
        taps,
        real("fractional_bw").by_default(0.4));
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

const binder with_taps(bind_blocks_with_taps);

} // namespace
} // namespace bindings
