/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that work on one of several equal bands.

#include "binder.h"

#include <gnuradio/multirate/bandpass.h>

namespace bindings {
namespace {

constexpr char bandpass_decimator_doc[] =
    R"(Brings one of M equal bands down to 1/M of the rate.

Args:
    decimation: M, a whole number.
)";

constexpr char bandpass_interpolator_doc[] =
    R"(Puts a signal into one of M equal bands, at M times the rate and with gain 1.

Args:
    interpolation: M, a whole number.
)";

constexpr char band_doc[] =
    R"(    band: With Fs the higher rate, real band k (0 to M - 1) runs from k Fs/2M to
        (k + 1) Fs/2M. Complex band k is Fs/M wide and centred on k Fs/M; k may be
        negative.
    fractional_bw: Half the share of the band that is passband, below 0.5.
    attenuation: Outside the band, dB, 20 to 140.
    ripple: In the passband, dB.
    upright: Turn odd real bands, which are mirrored, the right way up.
)";

template <class Block, class Base>
void bind_bandpass(py::module_& module, text name, const char* factor_name, text summary)
{
    const std::string help = summary + band_doc + doc::max_buffering + doc::ends;
    add_constructor(add_class<Block, Base>(module, name, help),
                    /*align_and_flush=*/true,
                    factor(factor_name),
                    whole("band"),
                    real("fractional_bw").by_default(0.4),
                    real("attenuation").by_default(80),
                    real("ripple").by_default(0.01),
                    plain<bool>("upright").by_default(true));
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
        module, "bandpass_decimator_ff", "decimation", bandpass_decimator_doc);
    bind_bandpass<bandpass_decimator_cc, down>(
        module, "bandpass_decimator_cc", "decimation", bandpass_decimator_doc);
    bind_bandpass<bandpass_interpolator_ff, up>(
        module, "bandpass_interpolator_ff", "interpolation", bandpass_interpolator_doc);
    bind_bandpass<bandpass_interpolator_cc, up>(
        module, "bandpass_interpolator_cc", "interpolation", bandpass_interpolator_doc);
}

const binder with_bands(bind_bandpass_blocks);

} // namespace
} // namespace bindings
