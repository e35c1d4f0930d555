/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that work on one band.

#include <gnuradio/multirate/bandpass.h>

#include "blocks/shell/specification.h"

#include <cmath>

namespace gr::multirate {
namespace {

conversion design(const settings& all, mr_format format)
{
    mr_band_options options;
    mr_band_options_defaults(&options, sizeof options);
    options.signal = is_complex(format) ? MR_SIGNAL_COMPLEX : MR_SIGNAL_REAL;
    options.interpolate = all.has("interpolation");
    options.upright = all.flag("upright");
    options.fractional_bw = all.real("fractional_bw");
    options.attenuation = all.real("attenuation");
    options.ripple = all.real("ripple");
    options.max_buffering = buffering_in(all);
    const std::int64_t factor =
        all.factor(options.interpolate ? "interpolation" : "decimation");
    const std::int64_t band = all.whole("band", "a whole number");

    conversion made{ make_plan(mr_plan_create_bandpass, factor, band, &options), band };
    if (is_complex(format)) {
        const double nearest = std::remainder(double(band), double(factor));
        made.band_shift = options.interpolate ? -nearest : nearest / double(factor);
    }
    return made;
}

blueprint for_band(const std::string& name,
                   const fixed_settings& fixed,
                   const char* factor_name,
                   std::int64_t factor,
                   std::int64_t band,
                   double fractional_bw,
                   double attenuation,
                   double ripple,
                   bool upright)
{
    const mr_format format = fixed.in_format;
    return { name + std::string{ '_', type_letter(format), type_letter(format) },
             fixed,
             { { factor_name, pmt::from_long(factor) },
               { "band", pmt::from_long(band) },
               { "fractional_bw", pmt::from_double(fractional_bw) },
               { "attenuation", pmt::from_double(attenuation) },
               { "ripple", pmt::from_double(ripple) },
               { "max_buffering", pmt::from_double(0) },
               { "upright", pmt::from_bool(upright) } },
             [format](settings& all, const settings&) { return design(all, format); } };
}

} // namespace

void bandpass_resampler::set_band(std::int64_t band)
{
    set("band", pmt::from_long(band));
}

std::int64_t bandpass_resampler::band() const
{
    return std::int64_t(to_real_number(get("band")));
}

bandpass_decimator_base::bandpass_decimator_base(mr_format format,
                                                 std::int64_t decimation,
                                                 std::int64_t band,
                                                 double fractional_bw,
                                                 double attenuation,
                                                 double ripple,
                                                 bool upright,
                                                 bool align,
                                                 bool flush,
                                                 const std::string& length_tag_key)
    : bandpass_resampler(for_band("bandpass_decimator",
                                  { format, format, align, flush, length_tag_key },
                                  "decimation",
                                  decimation,
                                  band,
                                  fractional_bw,
                                  attenuation,
                                  ripple,
                                  upright))
{
}

void bandpass_decimator_base::set_decimation(std::int64_t decimation)
{
    set("decimation", pmt::from_long(decimation));
}

bandpass_interpolator_base::bandpass_interpolator_base(mr_format format,
                                                       std::int64_t interpolation,
                                                       std::int64_t band,
                                                       double fractional_bw,
                                                       double attenuation,
                                                       double ripple,
                                                       bool upright,
                                                       bool align,
                                                       bool flush,
                                                       const std::string& length_tag_key)
    : bandpass_resampler(for_band("bandpass_interpolator",
                                  { format, format, align, flush, length_tag_key },
                                  "interpolation",
                                  interpolation,
                                  band,
                                  fractional_bw,
                                  attenuation,
                                  ripple,
                                  upright))
{
}

void bandpass_interpolator_base::set_interpolation(std::int64_t interpolation)
{
    set("interpolation", pmt::from_long(interpolation));
}

} // namespace gr::multirate
