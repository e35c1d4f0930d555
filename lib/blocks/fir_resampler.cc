/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that take taps.

#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/interpolator.h>
#include <gnuradio/multirate/rational_resampler.h>

#include "blocks/shell/given_filter.h"
#include "blocks/shell/specification.h"

namespace gr::multirate {
namespace {

std::vector<float> real_parts(const std::vector<gr_complex>& taps)
{
    std::vector<float> parts(taps.size());
    for (size_t i = 0; i < taps.size(); i++) {
        if (taps[i].imag() != 0)
            refuse("taps[" + std::to_string(i) + "]",
                   pmt::from_complex(taps[i]),
                   "real for this type of block");
        parts[i] = taps[i].real();
    }
    return parts;
}

double passband_in(const settings& all)
{
    const double fractional_bw = all.has("fractional_bw") ? all.real("fractional_bw") : 0;
    if (!(fractional_bw >= 0 && fractional_bw < 0.5))
        refuse("fractional_bw",
               all.at("fractional_bw"),
               "above 0 and below 0.5, or 0 for 0.4");
    return fractional_bw;
}

plan_sptr design(const settings& all, bool complex_taps)
{
    const std::int64_t L = all.has("interpolation") ? all.factor("interpolation") : 1;
    const std::int64_t M = all.has("decimation") ? all.factor("decimation") : 1;
    spec tolerances;
    tolerances.passband = passband_in(all);
    tolerances.max_buffering = buffering_in(all);

    const std::vector<gr_complex> taps = taps_in(all);
    if (taps.empty())
        return make_plan(mr_plan_create_ratio, 0.0, L, M, &tolerances);
    const std::vector<float> reals =
        complex_taps ? std::vector<float>() : real_parts(taps);
    return make_plan(mr_plan_from_taps_buffered,
                     L,
                     M,
                     complex_taps ? reinterpret_cast<const float*>(taps.data())
                                  : reals.data(),
                     taps.size(),
                     complex_taps,
                     tolerances.max_buffering);
}

blueprint
with_taps(const std::string& name, const fixed_settings& fixed, settings initial)
{
    initial.set("max_buffering", pmt::from_double(0));
    const bool complex_taps = pmt::is_c32vector(initial.at("taps"));
    const std::string type = { '_',
                               type_letter(fixed.in_format),
                               type_letter(fixed.out_format),
                               complex_taps ? 'c' : 'f' };
    return { name + type, fixed, initial, [complex_taps](settings& all, const settings&) {
                return conversion{ design(all, complex_taps) };
            } };
}

} // namespace

pmt::pmt_t fir_resampler::pack(const std::vector<float>& taps)
{
    return pmt::init_f32vector(taps.size(), taps.data());
}

pmt::pmt_t fir_resampler::pack(const std::vector<gr_complex>& taps)
{
    return pmt::init_c32vector(taps.size(), taps.data());
}

void fir_resampler::set_taps(const std::vector<float>& taps) { set("taps", pack(taps)); }

void fir_resampler::set_taps(const std::vector<gr_complex>& taps)
{
    set("taps", pack(taps));
}

std::int64_t fir_resampler::interpolation() const
{
    return describe(plan()).interpolation;
}

std::int64_t fir_resampler::decimation() const { return describe(plan()).decimation; }

decimator_base::decimator_base(mr_format in_format,
                               mr_format out_format,
                               std::int64_t decimation,
                               const pmt::pmt_t& taps,
                               bool align,
                               bool flush,
                               const std::string& length_tag_key)
    : fir_resampler(
          with_taps("decimator",
                    { in_format, out_format, align, flush, length_tag_key },
                    { { "decimation", pmt::from_long(decimation) }, { "taps", taps } }))
{
}

void decimator_base::set_decimation(std::int64_t decimation)
{
    set("decimation", pmt::from_long(decimation));
}

interpolator_base::interpolator_base(mr_format in_format,
                                     mr_format out_format,
                                     std::int64_t interpolation,
                                     const pmt::pmt_t& taps,
                                     bool align,
                                     bool flush,
                                     const std::string& length_tag_key)
    : fir_resampler(with_taps(
          "interpolator",
          { in_format, out_format, align, flush, length_tag_key },
          { { "interpolation", pmt::from_long(interpolation) }, { "taps", taps } }))
{
}

void interpolator_base::set_interpolation(std::int64_t interpolation)
{
    set("interpolation", pmt::from_long(interpolation));
}

rational_resampler_base::rational_resampler_base(mr_format in_format,
                                                 mr_format out_format,
                                                 std::int64_t interpolation,
                                                 std::int64_t decimation,
                                                 const pmt::pmt_t& taps,
                                                 double fractional_bw,
                                                 bool align,
                                                 bool flush,
                                                 const std::string& length_tag_key)
    : fir_resampler(with_taps("rational_resampler",
                              { in_format, out_format, align, flush, length_tag_key },
                              { { "interpolation", pmt::from_long(interpolation) },
                                { "decimation", pmt::from_long(decimation) },
                                { "taps", taps },
                                { "fractional_bw", pmt::from_double(fractional_bw) } }))
{
}

void rational_resampler_base::set_interpolation(std::int64_t interpolation)
{
    set("interpolation", pmt::from_long(interpolation));
}

void rational_resampler_base::set_decimation(std::int64_t decimation)
{
    set("decimation", pmt::from_long(decimation));
}

void rational_resampler_base::set_factors(std::int64_t interpolation,
                                          std::int64_t decimation)
{
    configure(
        pmt::list2(pmt::cons(pmt::intern("interpolation"), pmt::from_long(interpolation)),
                   pmt::cons(pmt::intern("decimation"), pmt::from_long(decimation))));
}

} // namespace gr::multirate
