/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_CLOCK_BRIDGE_H
#define INCLUDED_MULTIRATE_CLOCK_BRIDGE_H

#include <gnuradio/multirate/resampler.h>

#include <optional>

namespace gr::multirate {

/*!
 * \brief Converts for a sink that has a clock of its own, such as a sound card.
 *
 * It trims its ratio so that `latency` seconds stay queued for that sink. Only one-to-one
 * blocks, such as a volume control, may stand between them. `sink_buffer` is the seconds
 * that the sink holds itself; an audio sink needs none. A `max_ppm` of 0 in the
 * tolerances stands for 2,000. These three and `out_rate` are fixed for the block's life.
 */
class MR_API clock_bridge_base : public resampler
{
public:
    //! The trim at which the two clocks agree: negative if the source's is the faster.
    double ppm() const;
    //! How often it has had to drop samples or add silence.
    std::uint64_t slips() const;
    //! The seconds that are queued, smoothed.
    double queued() const;

protected:
    clock_bridge_base(mr_format format,
                      double in_rate,
                      double out_rate,
                      double latency,
                      const spec& tolerances,
                      std::optional<double> sink_buffer);
    //! For programs that were built without `sink_buffer`.
    clock_bridge_base(mr_format format,
                      double in_rate,
                      double out_rate,
                      double latency,
                      const spec& tolerances);
};

template <class T>
class clock_bridge : public clock_bridge_base
{
public:
    using sptr = std::shared_ptr<clock_bridge>;

    static sptr make(double in_rate,
                     double out_rate,
                     double latency = 0.1,
                     const spec& tolerances = {},
                     int streams = 1,
                     std::optional<double> sink_buffer = std::nullopt)
    {
        sptr made(new clock_bridge(
            format_of<T>::value, in_rate, out_rate, latency, tolerances, sink_buffer));
        made->set_streams(streams);
        return made;
    }

private:
    using clock_bridge_base::clock_bridge_base;
};

using clock_bridge_cc = clock_bridge<gr_complex>;
using clock_bridge_ff = clock_bridge<float>;

} // namespace gr::multirate

#endif
