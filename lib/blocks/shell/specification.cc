/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/specification.h"

#include <keyword_settings.h>

#include <algorithm>
#include <cstring>

namespace gr::multirate {
namespace {

template <class Field>
void read_setting(const keyword& key, const settings& all, Field& field)
{
    const pmt::pmt_t& value = all.at(key.name);
    if constexpr (std::is_enum_v<Field>) {
        const int choice =
            pmt::is_symbol(value) ? key.find(pmt::symbol_to_string(value)) : -1;
        if (choice < 0)
            refuse(key.name, value, key.expected());
        field = Field(choice);
    } else if (key.nonzero && pmt::is_null(value)) {
        field = 0;
    } else {
        field = Field(all.real(key.name));
        if (key.nonzero && field == 0)
            refuse(key.name, value, "other than 0");
    }
}

void read_setting(const keyword& key, const settings& all, edges& field)
{
    field = edges_in(key.name, all.at(key.name));
}

} // namespace

edges edges_in(const std::string& name, const pmt::pmt_t& value)
{
    edges field;
    if (is_real_number(value)) {
        field.single = to_real_number(value);
        return field;
    }
    const pmt::pmt_t list =
        pmt::is_pair(value) ? pmt::make_tuple(pmt::car(value), pmt::cdr(value)) : value;
    if (is_list(list) && pmt::length(list) == 2)
        std::copy_n(list_in<double>(name, list).begin(), 2, field.pair);
    if (!(field.pair[0] < field.pair[1]))
        refuse(name, value, "a real number, or a pair of them with the lower first");
    return field;
}

std::vector<edges> edges_of_each(const std::string& name, const pmt::pmt_t& list)
{
    std::vector<edges> all;
    if (!pmt::is_vector(list) && !pmt::is_tuple(list)) {
        for (const double edge : list_in<double>(name, list))
            all.push_back({ edge });
        return all;
    }
    const pmt::pmt_t items = pmt::to_tuple(list);
    for (size_t k = 0; k < pmt::length(items); k++) {
        const pmt::pmt_t item = pmt::tuple_ref(items, k);
        all.push_back(pmt::is_null(item)
                          ? edges()
                          : edges_in(name + "[" + std::to_string(k) + "]", item));
    }
    return all;
}

spec completed(const spec& given)
{
    spec whole;
    std::memcpy(static_cast<mr_plan_options*>(&whole),
                &given,
                std::min(given.size, sizeof whole));
    whole.size = sizeof whole;
    return whole;
}

settings rate_settings(double in_rate, double out_rate, const spec& tolerances)
{
    settings all{ { "in_rate", pmt::from_double(in_rate) },
                  { "out_rate", pmt::from_double(out_rate) } };
    for_each_keyword(tolerances, [&](const keyword& key, const auto& field) {
        if (key.of_blocks)
            all.set(key.name, to_setting(key, field));
    });
    return all;
}

double buffering_in(const settings& all)
{
    const double samples = all.real("max_buffering");
    if (samples == MR_BUFFERING_DEFAULT || samples == MR_BUFFERING_LIVE)
        return MR_BUFFERING_LIVE;
    if (!(samples >= 0))
        refuse("max_buffering", all.at("max_buffering"), "0 or more input samples");
    return samples;
}

spec spec_in(const settings& all, spec tolerances)
{
    for_each_keyword(tolerances, [&](const keyword& key, auto& field) {
        if (all.has(key.name))
            read_setting(key, all, field);
    });
    tolerances.max_buffering =
        all.has("max_buffering") ? buffering_in(all) : MR_BUFFERING_LIVE;
    return tolerances;
}

plan_sptr plan_rates(const settings& all, const spec& tolerances)
{
    const spec options = spec_in(all, tolerances);
    return make_plan(mr_plan_create, all.real("in_rate"), all.real("out_rate"), &options);
}

conversion convert_rates(const settings& all, const spec& tolerances)
{
    constexpr double hair = 0x1p-44; // 5 ns in a day.
    conversion made{ plan_rates(all, tolerances) };
    made.plan_finely = [all, tolerances] {
        settings finer = all;
        finer.set("out_rate", pmt::from_double(all.real("out_rate") * (1 + hair)));
        return plan_rates(finer, tolerances);
    };
    return made;
}

} // namespace gr::multirate
