/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/timeline.h"

#include <boost/integer/mod_inverse.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::multirate {
namespace {

using wide = __int128;

// A stream takes what precedes its input 0 for zeros. One that takes over in mid-signal
// is entered at least this far in, beyond any filter's reach.
constexpr std::int64_t lead_in = INT64_C(1) << 36;

wide floor_div(wide a, wide b) { return a / b - (a % b < 0); }
wide modulo(wide a, wide b) { return a - b * floor_div(a, b); }

} // namespace

timeline::timeline(const plan_sptr& plan,
                   bool align,
                   std::int64_t input,
                   std::int64_t output)
    : d_info(describe(plan)), d_align(align), d_origin{ input, output },
      d_first_output(output)
{
    run(plan);
}

void timeline::run(plan_sptr running)
{
    const mr_plan_info info = describe(running);
    const std::int64_t common = std::gcd(info.interpolation, info.decimation);
    d_up = info.interpolation / common;
    d_down = info.decimation / common;
    while (is_trimmed() && std::max(d_up, d_down) < INT64_C(1) << 60) {
        d_up *= 2;
        d_down *= 2;
    }
    d_running = std::move(running);
}

void timeline::follow(std::int64_t output, const mr_clock_info& clock)
{
    using precise = long double;
    d_ppm = clock.present_ppm;
    d_down = std::llround(precise(d_up) * d_info.decimation / d_info.interpolation /
                          (1 + precise(d_ppm) / 1e6));
    const wide ticks = wide(clock.input) * d_up + wide(clock.fraction * precise(d_up));
    d_start = ticks - wide(output - origin(MR_SIDE_OUTPUT)) * d_down;
}

// Counted from the stream's input 0.
wide timeline::ticks_at(std::int64_t output) const
{
    return d_start + wide(output - origin(MR_SIDE_OUTPUT)) * d_down;
}

wide timeline::ticks_of(std::int64_t input) const
{
    return wide(input - origin(MR_SIDE_INPUT)) * d_up;
}

std::int64_t timeline::interpolation() const
{
    return d_info.interpolation / std::gcd(d_info.interpolation, d_info.decimation);
}

std::int64_t timeline::decimation() const
{
    return d_info.decimation / std::gcd(d_info.interpolation, d_info.decimation);
}

// The outputs for which a change may be put off: those of 10 ms, within bounds.
std::int64_t timeline::patience() const
{
    if (!(d_info.out_rate > 0))
        return 256;
    return std::int64_t(std::clamp(d_info.out_rate / 100, 16.0, 4096.0));
}

// In input samples. Two errors of this size in the time of a tone at half the lower rate
// differ by no more than the stopband lets through.
double timeline::tolerance() const
{
    const double attenuation = d_info.attenuation > 0 ? d_info.attenuation : 120;
    const double period = std::max(1.0, double(d_down) / double(d_up));
    return std::pow(10, -attenuation / 20) * period / (2 * M_PI);
}

// The time that `output` should have, to the nearest of so many parts of a sample.
timeline::rounding timeline::round_time(std::int64_t output, std::int64_t parts) const
{
    const wide scaled = modulo(ticks_at(output), d_up) * parts;
    const double rest = double(scaled % d_up) / double(d_up) + d_slip * double(parts);
    const double whole = std::floor(rest + 0.5);
    return { scaled / d_up + wide(whole), (rest - whole) / double(parts) };
}

std::optional<std::int64_t> timeline::meeting(const plan_sptr& plan,
                                              std::int64_t output) const
{
    const timeline next(plan, d_align, 0, 0);
    if (next.is_trimmed())
        return output;
    const double allowed = std::min(tolerance(), next.tolerance());
    const std::int64_t end = output + std::min(patience(), d_up);
    for (; output < end; output++) {
        if (std::abs(round_time(output, next.d_up).slip) <= allowed)
            return output;
    }
    return std::nullopt;
}

timeline
timeline::handed_to(const plan_sptr& plan, plan_sptr running, std::int64_t output) const
{
    timeline next = *this;
    next.d_info = describe(plan);
    next.d_first_output = output;
    next.run(std::move(running));
    const std::int64_t L = next.d_up, M = next.d_down;
    next.d_ppm = 0;
    next.d_start = 0;
    if (next.is_trimmed()) {
        next.d_slip = 0;
        next.d_origin[MR_SIDE_OUTPUT] = output - std::int64_t(wide(lead_in) * L / M);
        return next;
    }
    if (L == d_up && M == d_down)
        return next;

    // Output j of the new stream lies (jM mod L) / L of a sample after an input. Find
    // the j for which that fraction is the one that `output` should have.
    const auto [phase, slip] = round_time(output, L);
    const wide first =
        L == 1 ? 0 : (phase % L + L) % L * boost::integer::mod_inverse(M % L, L) % L;
    const wide j = first + wide(L) * ((lead_in + M - 1) / M);

    next.d_origin[MR_SIDE_INPUT] = input_at(output) - std::int64_t((j * M - phase) / L);
    next.d_origin[MR_SIDE_OUTPUT] = output - std::int64_t(j);
    next.d_slip = slip;
    return next;
}

bool timeline::steps_to(const timeline& next) const
{
    const std::int64_t output = next.first_output(), input = input_at(output);
    return std::abs(next.lag(input, output) - lag(input, output)) >
           tolerance() + next.tolerance();
}

std::int64_t timeline::delayed(std::int64_t input) const
{
    input = std::max(input, origin(MR_SIDE_INPUT));
    if (!is_trimmed())
        return origin(MR_SIDE_OUTPUT) +
               mr_plan_map_index(
                   d_running.get(), d_align, input - origin(MR_SIDE_INPUT), nullptr);
    const wide delay = wide(mr_plan_delay(d_running.get(), d_align) * double(d_up));
    const wide ticks = ticks_of(input) + delay - d_start;
    return origin(MR_SIDE_OUTPUT) + std::int64_t(floor_div(ticks + d_down / 2, d_down));
}

// A burst opens on its first output, whatever the time offset.
std::int64_t timeline::output_from(std::int64_t input) const
{
    if (input <= origin(MR_SIDE_INPUT))
        return origin(MR_SIDE_OUTPUT);
    return origin(MR_SIDE_OUTPUT) -
           std::int64_t(floor_div(d_start - ticks_of(input), d_down));
}

std::int64_t timeline::input_at(std::int64_t output) const
{
    return origin(MR_SIDE_INPUT) + std::int64_t(floor_div(ticks_at(output), d_up));
}

double timeline::lag(std::int64_t input, std::int64_t output) const
{
    return double(ticks_at(output) - ticks_of(input)) / double(d_up) -
           mr_plan_delay(d_running.get(), d_align);
}

double timeline::fraction_at(std::int64_t output) const
{
    return double(modulo(ticks_at(output), d_up)) / double(d_up) + d_slip;
}

} // namespace gr::multirate
