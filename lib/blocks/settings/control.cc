/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/settings/control.h"

#include <cmath>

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
    stream_ptr stream = open_stream(next.plan);
    settings values = all;

    const std::lock_guard guard(d_mutex);
    next.center_freq = changes.has(tuning) ? changes.real(tuning) : d_latest.center_freq;
    std::swap(d_settings, values);
    std::swap(d_stream, stream);
    d_latest = next;
    d_changed = true;
}

stream_ptr control::open_stream(const plan_sptr& plan) const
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

    mr_stream* stream = nullptr;
    call(mr_stream_create, plan.get(), &options, &stream);
    return stream_ptr(stream);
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

std::optional<change> control::take()
{
    if (!d_changed)
        return std::nullopt;
    const std::lock_guard guard(d_mutex);
    d_changed = false;
    return change{ d_latest, std::move(d_stream) };
}

} // namespace gr::multirate
