/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that take two rates.

#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/multistage.h>

#include "blocks/shell/blueprint.h"
#include "blocks/shell/given_filter.h"
#include "blocks/shell/specification.h"

#include <cmath>

namespace gr::multirate {
namespace {

// What a ready plan was made from, as far as it tells, for a later change of rates.
settings settings_behind(const plan_sptr& plan)
{
    const mr_plan_info info = describe(plan);
    spec tolerances;
    mr_plan_options_of(plan.get(), &tolerances, sizeof(mr_plan_options));
    return rate_settings(info.in_rate, info.out_rate, tolerances);
}

// A ready plan holds until any setting but max_buffering changes.
conversion
design_multistage(settings& all, const settings& changes, const spec& tolerances)
{
    const bool only_limit = changes.size() == 1 && changes.has("max_buffering");
    if (!(changes.has("plan") || only_limit) || pmt::is_null(all.at("plan"))) {
        all.set("plan", pmt::PMT_NIL);
        return convert_rates(all, tolerances);
    }
    const plan_sptr plan = plan_in(all.at("plan"));
    if (changes.size() > 1 && !changes.same_keys(all))
        throw std::invalid_argument("plan comes with other settings; it must come alone, "
                                    "since it holds its own rates and specification");
    const pmt::pmt_t limit = all.at("max_buffering");
    all.update(settings_behind(plan));
    all.set("max_buffering", limit);
    return { make_plan(mr_plan_adapt, plan.get(), NAN, buffering_in(all)) };
}

settings with_clock(settings initial)
{
    initial.set("ppm", pmt::from_double(0));
    initial.set("time_offset", pmt::from_double(0));
    return initial;
}

blueprint for_multistage(const fixed_settings& fixed,
                         double in_rate,
                         double out_rate,
                         spec tolerances,
                         const pmt::pmt_t& plan)
{
    tolerances.signal = is_complex(fixed.out_format) ? MR_SIGNAL_COMPLEX : MR_SIGNAL_REAL;
    settings initial = with_clock(rate_settings(in_rate, out_rate, tolerances));
    initial.set("plan", plan);
    return { is_complex(fixed.out_format) ? "multistage_cc" : "multistage_ff",
             fixed,
             initial,
             [tolerances](settings& all, const settings& changes) {
                 return design_multistage(all, changes, tolerances);
             } };
}

blueprint for_converter(const fixed_settings& fixed,
                        double in_rate,
                        double out_rate,
                        double center_freq,
                        const spec& tolerances,
                        const given_filter& filter)
{
    settings initial = with_clock(rate_settings(in_rate, out_rate, tolerances));
    initial.set("taps", pmt::init_c32vector(filter.taps.size(), filter.taps.data()));
    initial.set("plan", filter.plan ? pmt::make_any(filter.plan) : pmt::PMT_NIL);
    initial.set("center_freq", pmt::from_double(center_freq));
    initial.set("freq_slope", pmt::from_double(0));
    const std::string name =
        fixed.tuned_side == MR_SIDE_INPUT ? "downconverter_" : "upconverter_";
    return { name + type_letter(fixed.in_format) + 'c',
             fixed,
             initial,
             [tolerances](settings& all, const settings& changes) {
                 const plan_sptr plan = given_plan(all, changes);
                 return plan ? conversion{ plan } : convert_rates(all, tolerances);
             } };
}

pmt::pmt_t two_settings(const char* key, double value, const char* other, double more)
{
    return pmt::list2(pmt::cons(pmt::intern(key), pmt::from_double(value)),
                      pmt::cons(pmt::intern(other), pmt::from_double(more)));
}

pmt::pmt_t both_rates(double in_rate, double out_rate)
{
    return two_settings("in_rate", in_rate, "out_rate", out_rate);
}

} // namespace

multistage_base::multistage_base(mr_format format,
                                 double in_rate,
                                 double out_rate,
                                 const spec& tolerances,
                                 bool align,
                                 bool flush,
                                 const std::string& length_tag_key,
                                 mr_format in_format)
    : resampler(for_multistage(
          { checked_format(in_format, format), format, align, flush, length_tag_key },
          in_rate,
          out_rate,
          completed(tolerances),
          pmt::PMT_NIL))
{
}

multistage_base::multistage_base(mr_format format,
                                 const plan_sptr& plan,
                                 bool align,
                                 bool flush,
                                 const std::string& length_tag_key,
                                 mr_format in_format)
    : resampler(for_multistage(
          { checked_format(in_format, format), format, align, flush, length_tag_key },
          NAN,
          NAN,
          spec(),
          pmt::make_any(plan)))
{
}

void multistage_base::set_rates(double in_rate, double out_rate)
{
    configure(both_rates(in_rate, out_rate));
}

void multistage_base::set_plan(const plan_sptr& plan)
{
    set("plan", pmt::make_any(plan));
}

void multistage_base::set_ppm(double ppm) { set("ppm", pmt::from_double(ppm)); }

double multistage_base::ppm() const { return pmt::to_double(get("ppm")); }

void multistage_base::set_time_offset(double seconds)
{
    set("time_offset", pmt::from_double(seconds));
}

double multistage_base::time_offset() const { return pmt::to_double(get("time_offset")); }

converter::converter(mr_side tuned_side,
                     mr_format format,
                     double in_rate,
                     double out_rate,
                     double center_freq,
                     const spec& tolerances,
                     bool align,
                     bool flush,
                     const std::string& length_tag_key,
                     mr_format in_format)
    : converter(tuned_side,
                format,
                in_rate,
                out_rate,
                center_freq,
                tolerances,
                align,
                flush,
                length_tag_key,
                in_format,
                plan_sptr(),
                sizeof(given_filter))
{
}

converter::converter(mr_side tuned_side,
                     mr_format format,
                     double in_rate,
                     double out_rate,
                     double center_freq,
                     const spec& tolerances,
                     bool align,
                     bool flush,
                     const std::string& length_tag_key,
                     mr_format in_format,
                     const given_filter& filter)
    : converter(tuned_side,
                format,
                in_rate,
                out_rate,
                center_freq,
                tolerances,
                align,
                flush,
                length_tag_key,
                in_format,
                filter,
                0)
{
}

// Every size so far holds all the members.
converter::converter(mr_side tuned_side,
                     mr_format format,
                     double in_rate,
                     double out_rate,
                     double center_freq,
                     const spec& tolerances,
                     bool align,
                     bool flush,
                     const std::string& length_tag_key,
                     mr_format in_format,
                     const given_filter& filter,
                     size_t /* filter_size */)
    : resampler(for_converter({ checked_format(in_format, format),
                                MR_FORMAT_FC32,
                                align,
                                flush,
                                length_tag_key,
                                tuned_side },
                              in_rate,
                              out_rate,
                              center_freq,
                              completed(tolerances),
                              filter))
{
}

void converter::set_rates(double in_rate, double out_rate)
{
    configure(both_rates(in_rate, out_rate));
}

void converter::set_taps(const std::vector<float>& taps)
{
    set("taps", pmt::init_f32vector(taps.size(), taps.data()));
}

void converter::set_taps(const std::vector<gr_complex>& taps)
{
    set("taps", pmt::init_c32vector(taps.size(), taps.data()));
}

void converter::set_plan(const plan_sptr& plan) { set("plan", pmt::make_any(plan)); }

void converter::set_center_freq(double center_freq)
{
    set("center_freq", pmt::from_double(center_freq));
}

double converter::center_freq() const { return pmt::to_double(get("center_freq")); }

void converter::set_center_freq(double center_freq, double slope)
{
    configure(two_settings("center_freq", center_freq, "freq_slope", slope));
}

double converter::freq_slope() const { return pmt::to_double(get("freq_slope")); }

void converter::set_ppm(double ppm) { set("ppm", pmt::from_double(ppm)); }

double converter::ppm() const { return pmt::to_double(get("ppm")); }

void converter::set_time_offset(double seconds)
{
    set("time_offset", pmt::from_double(seconds));
}

double converter::time_offset() const { return pmt::to_double(get("time_offset")); }

} // namespace gr::multirate
