/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/settings/control.h"

#include "blocks/tags/timeline.h"

#include <cmath>
#include <utility>

namespace gr::multirate {
namespace {

const char* const tuning = "center_freq";

double center_freq_in(const settings& values)
{
    const double center_freq = values.real(tuning);
    if (!std::isfinite(center_freq))
        refuse(tuning, values.at(tuning), "a finite frequency in Hz");
    return center_freq;
}

} // namespace

control::control(const blueprint& parts) : d_parts(parts)
{
    settings all = parts.initial;
    if (all.has(tuning))
        center_freq_in(all);
    const conversion first = parts.design(all, parts.initial);
    commit(all, parts.initial, first);
}

void control::configure(const settings& changes)
{
    std::optional<double> center_freq;
    if (d_parts.fixed.tuned_side && changes.has(tuning))
        center_freq = center_freq_in(changes);
    if (center_freq && changes.size() == 1)
        return retune(*center_freq);

    const std::lock_guard designing(d_design_mutex);
    settings all = d_settings;
    all.update(changes);
    if (!all.same_values(d_settings, tuning)) {
        const conversion next = d_parts.design(all, changes);
        commit(all, changes, next);
    } else if (center_freq) {
        retune(*center_freq);
    }
}

void control::retune(double center_freq)
{
    const std::lock_guard guard(d_mutex);
    if (center_freq != d_latest.center_freq)
        d_changed = true;
    d_latest.center_freq = center_freq;
}

void control::commit(const settings& all, const settings& changes, conversion next)
{
    // What these two replace is freed after the lock is released.
    change made = { {}, open_streams(next.plan), fine_plan_for(next), {} };
    if (made.fine_plan)
        made.fine_streams = open_streams(made.fine_plan);
    settings values = all;

    const std::lock_guard guard(d_mutex);
    next.center_freq = changes.has(tuning) ? changes.real(tuning) : d_latest.center_freq;
    std::swap(d_settings, values);
    std::swap(d_pending, made);
    d_latest = next;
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

std::vector<stream_ptr> control::open_streams(const plan_sptr& plan) const
{
    const wiring& fixed = d_parts.fixed;
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = fixed.in_format;
    options.out_format = fixed.out_format;
    options.align = fixed.align;
    options.tail = fixed.flush;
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
    return key == tuning ? pmt::from_double(d_latest.center_freq) : d_settings.at(key);
}

std::optional<change> control::take(bool tuning_only)
{
    if (!d_changed)
        return std::nullopt;
    const std::lock_guard guard(d_mutex);
    if (tuning_only && !d_pending.streams.empty())
        return std::nullopt;
    d_changed = false;
    d_pending.next = d_latest;
    return std::exchange(d_pending, {});
}

} // namespace gr::multirate
