/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/tags/timeline.h"

#include <boost/integer/mod_inverse.hpp>

#include <algorithm>
#include <numeric>

namespace gr::multirate {
namespace {

using wide = __int128;

// A stream takes what precedes its input 0 for zeros. One that takes over in mid-signal
// is entered at least this far in, beyond any filter's reach.
constexpr std::int64_t lead_in = INT64_C(1) << 36;

} // namespace

timeline::timeline(plan_sptr plan, bool align, std::int64_t input, std::int64_t output)
    : d_plan(std::move(plan)), d_info(describe(d_plan)),
      d_align(align), d_origin{ input, output }, d_first_output(output)
{
    const std::int64_t common = std::gcd(d_info.interpolation, d_info.decimation);
    d_interpolation = d_info.interpolation / common;
    d_decimation = d_info.decimation / common;
}

timeline timeline::handed_to(plan_sptr plan, std::int64_t output) const
{
    timeline next(
        std::move(plan), d_align, origin(MR_SIDE_INPUT), origin(MR_SIDE_OUTPUT));
    next.d_first_output = output;
    if (same_ratio(next))
        return next;

    // Output j of the new stream lies (jM mod L) / L of a sample after an input. Find
    // the j for which that fraction is nearest to the one that `output` has here.
    const std::int64_t L = next.d_interpolation, M = next.d_decimation;
    const wide fraction =
        wide(output - origin(MR_SIDE_OUTPUT)) * d_decimation % d_interpolation;
    const wide phase = (fraction * L + d_interpolation / 2) / d_interpolation;
    const wide first = L == 1 ? 0 : phase * boost::integer::mod_inverse(M % L, L) % L;
    const wide j = first + wide(L) * ((lead_in + M - 1) / M);

    next.d_origin[MR_SIDE_INPUT] = input_at(output) - std::int64_t((j * M - phase) / L);
    next.d_origin[MR_SIDE_OUTPUT] = output - std::int64_t(j);
    return next;
}

bool timeline::same_ratio(const timeline& other) const
{
    return d_interpolation == other.d_interpolation && d_decimation == other.d_decimation;
}

std::int64_t timeline::index_of(std::int64_t input) const
{
    return std::max<std::int64_t>(input - origin(MR_SIDE_INPUT), 0);
}

std::int64_t timeline::delayed(std::int64_t input) const
{
    return origin(MR_SIDE_OUTPUT) +
           mr_plan_map_index(d_plan.get(), d_align, index_of(input), nullptr);
}

std::int64_t timeline::output_from(std::int64_t input) const
{
    const wide scaled = wide(index_of(input)) * d_interpolation;
    return origin(MR_SIDE_OUTPUT) +
           std::int64_t((scaled + d_decimation - 1) / d_decimation);
}

std::int64_t timeline::input_at(std::int64_t output) const
{
    const wide scaled = wide(output - origin(MR_SIDE_OUTPUT)) * d_decimation;
    return origin(MR_SIDE_INPUT) + std::int64_t(scaled / d_interpolation);
}

double timeline::lag(std::int64_t input, std::int64_t output) const
{
    const wide ticks = wide(output - origin(MR_SIDE_OUTPUT)) * d_decimation -
                       wide(input - origin(MR_SIDE_INPUT)) * d_interpolation;
    return double(ticks) / double(d_interpolation) - mr_plan_delay(d_plan.get(), d_align);
}

} // namespace gr::multirate
