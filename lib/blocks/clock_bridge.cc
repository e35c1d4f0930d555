/* SPDX-License-Identifier: GPL-3.0-or-later */

#include <gnuradio/multirate/clock_bridge.h>

#include "blocks/shell/specification.h"

#include <cmath>

namespace gr::multirate {
namespace {

constexpr double usual_max_ppm = 2000;

blueprint for_bridge(mr_format format,
                     double in_rate,
                     double out_rate,
                     double latency,
                     spec tolerances,
                     std::optional<double> sink_buffer)
{
    if (tolerances.max_ppm == 0)
        tolerances.max_ppm = usual_max_ppm;
    tolerances.signal = is_complex(format) ? MR_SIGNAL_COMPLEX : MR_SIGNAL_REAL;
    fixed_settings fixed = { format, format, true, true, "" };
    fixed.latency = latency;
    fixed.sink_buffer = sink_buffer;
    const settings initial = rate_settings(in_rate, out_rate, tolerances);
    return { is_complex(format) ? "clock_bridge_cc" : "clock_bridge_ff",
             fixed,
             initial,
             [tolerances, initial](settings& all, const settings&) {
                 for (const char* key : { "out_rate", "max_ppm" }) {
                     // The planner names a NaN.
                     if (std::islessgreater(all.real(key), initial.real(key)))
                         refuse(
                             key, all.at(key), "the one that the bridge was made with");
                 }
                 return conversion{ plan_rates(all, tolerances) };
             } };
}

} // namespace

clock_bridge_base::clock_bridge_base(mr_format format,
                                     double in_rate,
                                     double out_rate,
                                     double latency,
                                     const spec& tolerances)
    : clock_bridge_base(format, in_rate, out_rate, latency, tolerances, std::nullopt)
{
}

clock_bridge_base::clock_bridge_base(mr_format format,
                                     double in_rate,
                                     double out_rate,
                                     double latency,
                                     const spec& tolerances,
                                     std::optional<double> sink_buffer)
    : resampler(for_bridge(
          format, in_rate, out_rate, latency, completed(tolerances), sink_buffer))
{
}

double clock_bridge_base::ppm() const { return steering().estimate; }

std::uint64_t clock_bridge_base::slips() const { return steering().slips; }

double clock_bridge_base::queued() const { return steering().queue; }

} // namespace gr::multirate
