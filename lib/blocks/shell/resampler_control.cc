/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/shell/resampler_control.h"

#include "blocks/tags/timeline.h"

#include <gnuradio/logger.h>

#include <cmath>
#include <utility>

namespace gr::multirate {
namespace {

constexpr std::pair<const char*, double quick_settings::*> quick_members[] = {
    { "center_freq", &quick_settings::center_freq },
    { "freq_slope", &quick_settings::freq_slope },
    { "ppm", &quick_settings::ppm },
    { "time_offset", &quick_settings::time_offset },
};

void check_finite(const settings& changes, const char* key, const char* expected)
{
    if (changes.has(key) && !std::isfinite(changes.real(key)))
        refuse(key, changes.at(key), expected);
}

// Bounds the inputs that lie between the first that an output needs and the last that has
// been consumed when it leaves.
double reach(const plan_sptr& plan, const mr_stream* stream)
{
    const mr_plan_info info = describe(plan);
    const double period = double(info.decimation) / double(info.interpolation);
    const auto output = std::int64_t(0x1p30 / period);
    const auto first = double(mr_stream_first_input(stream, output));
    const auto end = double(mr_stream_input_count(stream, size_t(output) + 1));
    return end - first + info.delay + info.buffering + period;
}

} // namespace

resampler_control::resampler_control(const blueprint& first, reporter warn)
    : parts(first), d_warn(std::move(warn))
{
    keys = parts.initial;
    for (const auto& [key, member] : quick_members)
        quick_keys.set(key, pmt::PMT_NIL);
    settings all = parts.initial;
    const conversion made = parts.design(all, parts.initial);
    post(prepare(all, made, starts_sweep(all)), parts.initial);
}

void resampler_control::configure(const settings& changes)
{
    control_of::configure(changes);
    check_tuning();
}

bool resampler_control::is_quick(const settings& changes) const
{
    return control::is_quick(changes) && (!starts_sweep(changes) || box.design()->sweeps);
}

std::shared_ptr<resampler_design> resampler_control::redesign(const settings& changes)
{
    const std::shared_ptr<const resampler_design> latest = box.design();
    const bool sweeps = latest->sweeps || starts_sweep(changes);
    const settings designed = changes.without(quick_keys);
    settings all = latest->values;
    all.update(designed);
    if (all.same_values(latest->values))
        return sweeps == latest->sweeps ? nullptr : prepare(all, latest->made, sweeps);
    const conversion made = parts.design(all, designed);
    return prepare(all, made, sweeps);
}

void resampler_control::adjust(quick_settings& quick,
                               const resampler_design& design,
                               const settings& changes) const
{
    check_finite(changes, "center_freq", "a finite frequency in Hz");
    check_finite(changes, "freq_slope", "a finite number of Hz a second");
    if (changes.has("center_freq")) {
        // After a sweep, even the same number is another frequency.
        quick.tunings +=
            design.sweeps || changes.real("center_freq") != quick.center_freq;
        quick.freq_slope = 0;
    }
    for (const auto& [key, member] : quick_members) {
        if (changes.has(key))
            quick.*member = changes.real(key);
    }
    call(mr_plan_check_clock, design.made.plan.get(), quick.ppm, quick.time_offset);
}

std::shared_ptr<resampler_design>
resampler_control::prepare(settings values, conversion made, bool sweeps)
{
    auto design = std::make_shared<resampler_design>();
    design->values = std::move(values);
    design->made = std::move(made);
    design->sweeps = sweeps;
    design->stream = open(design->made.plan, sweeps);
    d_reach = std::max(d_reach, reach(design->made.plan, design->stream.get()));
    design->fine_plan = fine_plan_for(design->made);
    if (design->fine_plan) {
        design->fine_stream = open(design->fine_plan, sweeps);
        d_reach = std::max(d_reach, reach(design->fine_plan, design->fine_stream.get()));
    }
    // The old filter's reach and the new one's, twice so that inputs seldom have to move.
    const double items =
        2 * (usual_history + 2 * std::min<double>(d_reach, longest_history));
    design->history.resize(parts.fixed.streams);
    for (std::vector<char>& bytes : design->history)
        bytes.reserve(size_t(items) * item_size(parts.fixed.in_format));
    return design;
}

// Only the work thread can tell whether it will need one, and by then it is too late.
plan_sptr resampler_control::fine_plan_for(const conversion& next)
{
    const timeline time(next.plan, true, 0, 0);
    const bool off_grid = std::exchange(d_off_grid, d_off_grid || !time.meets_soon());
    if (!off_grid || !parts.fixed.align || time.is_fine() || !next.plan_finely)
        return nullptr;
    try {
        return next.plan_finely();
    } catch (const std::invalid_argument&) {
        return nullptr; // It misses a limit that the plan itself meets, so time may step.
    }
}

stream_ptr resampler_control::open(const plan_sptr& plan, bool sweeps) const
{
    const fixed_settings& fixed = parts.fixed;
    mr_stream_options options;
    mr_stream_options_defaults(&options, sizeof options);
    options.in_format = fixed.in_format;
    options.out_format = fixed.out_format;
    options.align = fixed.align;
    options.tail = fixed.flush;
    options.sweeps = sweeps;
    options.channels = int(fixed.streams);
    options.planar = true;
    // An idle oscillator also gives a real input and a real plan a complex output.
    const bool widens = !is_complex(fixed.in_format) && is_complex(fixed.out_format);
    options.tunable =
        fixed.tuned_side || (widens && describe(plan).signal != MR_SIGNAL_COMPLEX);

    mr_stream* stream = nullptr;
    call(mr_stream_create, plan.get(), &options, &stream);
    return stream_ptr(stream);
}

// It is legal, for undersampling, but more often a radio's own frequency by mistake.
void resampler_control::check_tuning()
{
    if (!parts.fixed.tuned_side)
        return;
    const contents latest = box.read([](const contents& all) { return all; });
    const double center_freq = latest.quick.center_freq;
    const mr_plan_info plan = describe(latest.design->made.plan);
    const double rate =
        parts.fixed.tuned_side == MR_SIDE_INPUT ? plan.in_rate : plan.out_rate;
    const bool outside = std::abs(center_freq) > rate / 2;
    if (!tuned_outside.exchange(outside) && outside)
        d_warn(fmt::format(
            "center_freq is {:.10g} Hz, beyond half the sample rate, so it acts as "
            "{:.10g} Hz; give the offset from the radio's own frequency",
            center_freq,
            std::remainder(center_freq, rate)));
}

pmt::pmt_t resampler_control::get(const std::string& key) const
{
    const contents latest = box.read([](const contents& all) { return all; });
    for (const auto& [name, member] : quick_members) {
        if (key == name)
            return pmt::from_double(latest.quick.*member);
    }
    return latest.design->values.at(key);
}

} // namespace gr::multirate
