/* SPDX-License-Identifier: GPL-3.0-or-later */

#include <gnuradio/multirate/grc.h>

#include "blocks/shell/specification.h"

#include <gnuradio/logger.h>
#include <multirate/design.h>

namespace gr::multirate {
namespace {

pmt::pmt_t named(const char* name, const pmt::pmt_t& value)
{
    return pmt::cons(pmt::intern(name), value);
}

void take_edges(const settings& all,
                const char* key,
                std::vector<double>& singles,
                std::vector<std::array<double, 2>>& pairs)
{
    singles.clear();
    if (!all.has(key))
        return;
    for (const edges& each : edges_of_each(key, all.at(key))) {
        singles.push_back(each.single);
        pairs.push_back({ each.pair[0], each.pair[1] });
    }
}

} // namespace

grc_field::grc_field(const char* name, double value)
    : entry(named(name, pmt::from_double(value)))
{
}

grc_field::grc_field(const char* name, bool value)
    : entry(named(name, pmt::from_bool(value)))
{
}

grc_field::grc_field(const char* name, const char* choice)
    : entry(named(name, pmt::intern(choice)))
{
}

grc_field::grc_field(const char* name, const plan_sptr& plan)
    : entry(named(name, pmt::make_any(plan)))
{
}

grc_field::grc_field(const char* name, const std::vector<gr_complex>& values)
    : entry(named(name, pmt::init_c32vector(values.size(), values.data())))
{
}

grc_field::grc_field(const char* name, const std::vector<double>& values)
    : entry(named(name, pmt::init_f64vector(values.size(), values.data())))
{
}

grc_field::grc_field(const char* name, const std::vector<std::vector<double>>& edges)
    : entry(named(name, pmt::make_vector(edges.size(), pmt::PMT_NIL)))
{
    for (size_t k = 0; k < edges.size(); k++)
        pmt::vector_set(pmt::cdr(entry),
                        k,
                        edges[k].size() == 1
                            ? pmt::from_double(edges[k][0])
                            : pmt::init_f64vector(edges[k].size(), edges[k]));
}

pmt::pmt_t grc_settings(grc_fields fields)
{
    pmt::pmt_t all = pmt::make_dict();
    for (const grc_field& field : fields)
        all = pmt::dict_add(all, pmt::car(field.entry), pmt::cdr(field.entry));
    return all;
}

std::int64_t grc_whole(const char* name, double value)
{
    return settings{ { name, pmt::from_double(value) } }.whole(name, "a whole number");
}

spec grc_spec(grc_fields keywords)
{
    return spec_in(settings::parse(grc_settings(keywords)), spec(MR_QUALITY_RADIO));
}

void grc_fill(bank_options& options, size_t size, grc_fields fields)
{
    const settings all = settings::parse(grc_settings(fields));
    const auto list = [&](const char* key) {
        return all.has(key) ? list_in<double>(key, all.at(key)) : std::vector<double>();
    };
    options.align = all.flag("align");
    options.flush = all.flag("flush");
    options.vector = all.flag("vector");
    options.threads = int(all.whole("threads", "a whole number"));
    options.rates = list("rates");
    std::vector<std::array<double, 2>> passband_edges, stopband_edges;
    take_edges(all, "passbands", options.passbands, passband_edges);
    take_edges(all, "stopbands", options.stopbands, stopband_edges);
    if (all.has("when_off") && size > offsetof(bank_options, when_off)) {
        const std::string choice = pmt::symbol_to_string(all.at("when_off"));
        options.when_off = choice == "zeros"     ? off_output::zeros
                           : choice == "nothing" ? off_output::nothing
                                                 : off_output::automatic;
    }
    if (size < sizeof options)
        return;
    options.passband_edges = passband_edges;
    options.stopband_edges = stopband_edges;
    options.gains = list("gains");
    options.freq_slopes = list("freq_slopes");
    const std::vector<double> switches = list("enabled");
    options.enabled.assign(switches.begin(), switches.end());
}

// Programs that were built before `bank_options` first grew call this, and have room for
// no more than these members.
struct first_bank_options {
    bool align, flush;
    mr_format in_format;
    bool vector;
    int threads;
    std::vector<double> rates, passbands, stopbands;
};

MR_API first_bank_options grc_bank_options(mr_format in_format, grc_fields fields)
{
    const bank_options all = grc_bank_options(in_format, fields, {});
    return { all.align,   all.flush, in_format,     all.vector,
             all.threads, all.rates, all.passbands, all.stopbands };
}

plan_sptr grc_plan(grc_fields rates_and_keywords)
{
    const settings all = settings::parse(grc_settings(rates_and_keywords));
    spec options = spec_in(all, spec(MR_QUALITY_RADIO));
    if (!all.has("max_buffering"))
        options.max_buffering = MR_BUFFERING_DEFAULT; // That of plan(), not of a block.
    return make_plan(mr_plan_create, all.real("in_rate"), all.real("out_rate"), &options);
}

std::vector<float> grc_design(grc_fields method_and_tolerances)
{
    const settings all = settings::parse(grc_settings(method_and_tolerances));
    mr_design_options options;
    mr_design_options_defaults(&options, sizeof options);
    options.float32 = true;
    options.odd = all.has("odd") && all.flag("odd");
    for (const auto& [name, field] : { std::pair("samp_rate", &options.samp_rate),
                                       std::pair("attenuation", &options.attenuation),
                                       std::pair("ripple", &options.ripple),
                                       std::pair("gain", &options.gain) }) {
        if (all.has(name))
            *field = all.real(name);
    }

    const std::string method = pmt::symbol_to_string(all.at("method"));
    const double passband = all.real("passband");
    mr_design* made = nullptr;
    if (method == "halfband")
        call(mr_design_halfband, passband, &options, &made);
    else if (method == "multiband")
        call(mr_design_multiband, all.factor("factor"), passband, &options, &made);
    else
        call(method == "kaiser" ? mr_design_kaiser : mr_design_equiripple,
             passband,
             all.real("stopband"),
             &options,
             &made);
    const std::unique_ptr<mr_design, void (*)(mr_design*)> owner(made, mr_design_destroy);
    return { mr_design_taps(made), mr_design_taps(made) + mr_design_tap_count(made) };
}

void grc_attempt(const std::string& name, const std::function<void()>& change)
{
    try {
        change();
    } catch (const std::invalid_argument& refusal) {
        gr::logger(name).error("{}; the value stays as it was", refusal.what());
    }
}

} // namespace gr::multirate
