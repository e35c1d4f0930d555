/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/given_filter.h"

#include "blocks/packed_taps.h"
#include "blocks/shell/specification.h"

#include <multirate/ratio.h>

#include <any>
#include <cmath>

namespace gr::multirate {
namespace {

bool has_plan(const settings& values)
{
    return values.has("plan") && !pmt::is_null(values.at("plan"));
}

bool has_taps(const settings& values)
{
    return values.has("taps") && !pmt::is_null(values.at("taps")) &&
           !taps_in(values).empty();
}

bool has_specification(settings values)
{
    for (const char* key : { "in_rate", "out_rate", "max_buffering", "taps", "plan" })
        values.erase(key);
    return values.size() > 0;
}

plan_sptr from_taps(const settings& all)
{
    std::int64_t L = 0, M = 0;
    call(mr_factors_of_rates, all.real("in_rate"), all.real("out_rate"), &L, &M);
    const packed_taps taps(taps_in(all), true);
    return make_plan(mr_plan_from_taps_buffered,
                     L,
                     M,
                     taps.floats.data(),
                     taps.count,
                     taps.complex,
                     buffering_in(all));
}

// The oscillator and the tags need rates, which a plan made from taps does not have.
plan_sptr at_rates(const plan_sptr& plan, const settings& all)
{
    plan_sptr rated =
        make_plan(mr_plan_adapt, plan.get(), all.real("in_rate"), buffering_in(all));
    const mr_plan_info info = describe(rated);
    if (info.input_shift != 0 || info.output_shift != 0)
        throw std::invalid_argument(
            "plan shifts a band; it must leave that to the block");
    const auto expect = [&all](const char* key, double rate) {
        if (!(std::abs(all.real(key) / rate - 1) < 1e-9))
            refuse(key,
                   all.at(key),
                   pmt::write_string(pmt::from_double(rate)) + " for this plan");
    };
    expect("in_rate", info.in_rate);
    expect("out_rate", info.out_rate);
    return rated;
}

} // namespace

// The type inside a PMT's `any` is Boost's or the standard library's, by release.
plan_sptr plan_in(const pmt::pmt_t& value)
{
    using std::any_cast;
    plan_sptr plan;
    if (pmt::is_any(value)) {
        const auto held = pmt::any_ref(value);
        if (const auto* found = any_cast<plan_sptr>(&held))
            plan = *found;
    }
    if (!plan)
        refuse("plan", value, "a plan");
    return plan;
}

plan_sptr given_plan(settings& all, const settings& changes)
{
    // A block's first settings hold every key, whichever of them are in force.
    const bool specifies = !changes.same_keys(all) && has_specification(changes);
    const int given = int(has_taps(changes)) + int(has_plan(changes)) + int(specifies);
    if (given > 1)
        throw std::invalid_argument(
            "taps, plan and the specification come together; give one of the three");
    if (given > 0 && !has_taps(changes))
        all.set("taps", pmt::PMT_NIL);
    if (given > 0 && !has_plan(changes))
        all.set("plan", pmt::PMT_NIL);

    if (has_taps(all))
        return at_rates(from_taps(all), all);
    if (has_plan(all))
        return at_rates(plan_in(all.at("plan")), all);
    return nullptr;
}

} // namespace gr::multirate
