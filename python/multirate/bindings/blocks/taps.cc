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

template <class Block, class Tap>
auto make_with_factor(const char* name)
{
    return py::init([name](arg factor,
                           arg taps,
                           bool align,
                           bool flush,
                           text key,
                           arg limit,
                           arg streams) {
        return unlocked(Block::make,
                        to_factor(name, factor),
                        to_taps<Tap>(taps),
                        align,
                        flush,
                        key,
                        to_limit(limit),
                        to_streams(streams));
    });
}

template <class In, class Out, class Tap>
void bind_type(py::module_& module, text type)
{
    const std::string rest = std::string(taps_doc) + doc::max_buffering + doc::ends;
    const auto taps = "taps"_a = py::tuple();
    const auto align = "align"_a = false, flush = "flush"_a = false;
    const auto key = "length_tag_key"_a = "";
    const auto limit = "max_buffering"_a = 0, streams = "streams"_a = 1;

    using down = decimator<In, Out, Tap>;
    add_class<down, decimator_base>(module, "decimator_" + type, decimator_doc + rest)
        .def(make_with_factor<down, Tap>("decimation"),
             "decimation"_a,
             taps,
             align,
             flush,
             key,
             limit,
             streams);

    using up = interpolator<In, Out, Tap>;
    add_class<up, interpolator_base>(
        module, "interpolator_" + type, interpolator_doc + rest)
        .def(make_with_factor<up, Tap>("interpolation"),
             "interpolation"_a,
             taps,
             align,
             flush,
             key,
             limit,
             streams);

    using both = rational_resampler<In, Out, Tap>;
    const auto make = [](arg L,
                         arg M,
                         arg h,
                         arg fractional_bw,
                         bool aligned,
                         bool flushed,
                         text length_key,
                         arg most,
                         arg count) {
        return unlocked(both::make,
                        to_factor("interpolation", L),
                        to_factor("decimation", M),
                        to_taps<Tap>(h),
                        to_real("fractional_bw", fractional_bw),
                        aligned,
                        flushed,
                        length_key,
                        to_limit(most),
                        to_streams(count));
    };
    add_class<both, rational_resampler_base>(
        module, "rational_resampler_" + type, rational_resampler_doc + rest)
        .def(py::init(make),
             "interpolation"_a,
             "decimation"_a,
             taps,
             "fractional_bw"_a = 0.4,
             align,
             flush,
             key,
             limit,
             streams);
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
