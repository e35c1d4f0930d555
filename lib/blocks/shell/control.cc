/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/control.h"

#include "blocks/tags/timeline.h"

#include <cmath>
#include <utility>

namespace gr::multirate {
namespace {

constexpr std::pair<const char*, double dials::*> dial_keys[] = {
    { "center_freq", &dials::center_freq },
    { "freq_slope", &dials::freq_slope },
    { "ppm", &dials::ppm },
    { "time_offset", &dials::time_offset },
};

settings without_dials(settings values)
{
    for (const auto& [key, member] : dial_keys)
        values.erase(key);
    return values;
}

bool starts_sweep(const settings& changes)
{
    return changes.has("freq_slope") && changes.real("freq_slope") != 0;
}

void check_finite(const settings& changes, const char* key, const char* expected)
{
    if (changes.has(key) && !std::isfinite(changes.real(key)))
        refuse(key, changes.at(key), expected);
}

} // namespace

control::control(const blueprint& parts) : d_parts(parts)
{
    settings all = parts.initial;
    const conversion first = parts.design(all, parts.initial);
    commit(all, parts.initial, first);
}

void control::configure(const settings& changes)
{
    d_parts.initial.check_keys(changes);
    const settings designed = without_dials(changes);
    const bool reopens = starts_sweep(changes) && !d_sweeps;
    if (designed.size() == 0 && !reopens)
        return turn(changes);

    const std::lock_guard designing(d_design_mutex);
    settings all = d_settings;
    all.update(designed);
    if (!all.same_values(d_settings)) {
        const conversion next = d_parts.design(all, designed);
        commit(all, changes, next);
    } else if (reopens) {
        commit(all, changes, latest());
    } else {
        turn(changes);
    }
}

// The dials after these changes, if they suit the plan. Needs d_mutex.
dials control::turned(const settings& changes, const plan_sptr& plan) const
{
    check_finite(changes, "center_freq", "a finite frequency in Hz");
    check_finite(changes, "freq_slope", "a finite number of Hz a second");
    dials next = d_dials;
    if (changes.has("center_freq"))
        next.freq_slope = 0;
    for (const auto& [key, member] : dial_keys) {
        if (changes.has(key))
            next.*member = changes.real(key);
    }
    call(mr_plan_check_clock, plan.get(), next.ppm, next.time_offset);
    // After a sweep, even the same number is another frequency.
    next.tunings += next.center_freq != d_dials.center_freq ||
                    (d_sweeps && changes.has("center_freq"));
    return next;
}

void control::turn(const settings& changes)
{
    const std::lock_guard guard(d_mutex);
    const dials next = turned(changes, d_latest.plan);
    if (!next.tunes_as(d_dials) || !next.times_as(d_dials))
        d_changed = true;
    d_dials = next;
}

void control::trim(double ppm)
{
    const std::lock_guard guard(d_mutex);
    d_dials.ppm = ppm;
    d_changed = true;
}

void control::commit(const settings& all, const settings& changes, conversion next)
{
    // What these two replace is freed after the lock is released.
    const bool sweeps = d_sweeps || starts_sweep(changes);
    change made = { {}, {}, open_streams(next.plan, sweeps), fine_plan_for(next), {} };
    if (made.fine_plan)
        made.fine_streams = open_streams(made.fine_plan, sweeps);
    settings values = all;

    const std::lock_guard guard(d_mutex);
    d_dials = turned(changes, next.plan);
    std::swap(d_settings, values);
    std::swap(d_pending, made);
    d_latest = std::move(next);
    d_sweeps = sweeps;
    d_changed = true;
}

// Only the work thread can tell whether it will need one, and by then it is too late.
plan_sptr control::fine_plan_for(const conversion& next)
{
    const timeline time(next.plan, true, 0, 0);
    const bool off_grid = std::exchange(d_off_grid, d_off_grid || !time.meets_soon());
    if (!off_grid || !d_parts.fixed.align || time.is_fine() || !next.plan_finely)
        return nullptr;
    try {
        return next.plan_finely();
    } catch (const std::invalid_argument&) {
        return nullptr; // It misses a limit that the plan itself meets, so time may step.
    }
}

std::vector<stream_ptr> control::open_streams(const plan_sptr& plan, bool sweeps) const
{
    const wiring& fixed = d_parts.fixed;
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = fixed.in_format;
    options.out_format = fixed.out_format;
    options.align = fixed.align;
    options.tail = fixed.flush;
    options.sweeps = sweeps;
    // An idle oscillator also gives a real input and a real plan a complex output.
    const bool widens = !is_complex(fixed.in_format) && is_complex(fixed.out_format);
    options.tunable =
        fixed.tuned_side || (widens && describe(plan).signal != MR_SIGNAL_COMPLEX);

    std::vector<stream_ptr> streams(fixed.streams);
    for (stream_ptr& each : streams) {
        mr_stream* stream = nullptr;
        call(mr_stream_create, plan.get(), &options, &stream);
        each.reset(stream);
    }
    return streams;
}

conversion control::latest() const
{
    const std::lock_guard guard(d_mutex);
    return d_latest;
}

pmt::pmt_t control::get(const std::string& key) const
{
    const std::lock_guard guard(d_mutex);
    for (const auto& [name, member] : dial_keys) {
        if (key == name)
            return pmt::from_double(d_dials.*member);
    }
    return d_settings.at(key);
}

std::optional<change> control::take(bool dials_only)
{
    if (!d_changed)
        return std::nullopt;
    const std::lock_guard guard(d_mutex);
    if (dials_only && !d_pending.streams.empty())
        return std::nullopt;
    d_changed = false;
    d_pending.next = d_latest;
    d_pending.dialled = d_dials;
    return std::exchange(d_pending, {});
}

} // namespace gr::multirate
