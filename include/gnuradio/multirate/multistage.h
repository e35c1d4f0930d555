/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_MULTISTAGE_H
#define INCLUDED_MULTIRATE_MULTISTAGE_H

#include <gnuradio/multirate/resampler.h>

namespace gr::multirate {

/*!
 * \brief Converts between any two rates, in Hz, by the stages that the planner picks.
 *
 * `in_format` lets a complex input be a radio's integers: MR_FORMAT_SC16, MR_FORMAT_SC8
 * or MR_FORMAT_CU8, one I/Q pair to an item. A real one may be MR_FORMAT_S16_SCALED.
 */
class MR_API multistage_base : public resampler
{
public:
    //! Plans anew. Edges that were left to their defaults follow the rates.
    void set_rates(double in_rate, double out_rate);
    void set_plan(const plan_sptr& plan);

    //! With `max_ppm`: makes the output rate out_rate (1 + ppm / 10^6), from now on.
    void set_ppm(double ppm);
    double ppm() const;
    //! With `max_ppm`: delays the signal. While samples flow, it glides to that delay.
    void set_time_offset(double seconds);
    double time_offset() const;

protected:
    multistage_base(mr_format format,
                    double in_rate,
                    double out_rate,
                    const spec& tolerances,
                    bool align,
                    bool flush,
                    const std::string& length_tag_key,
                    mr_format in_format);
    multistage_base(mr_format format,
                    const plan_sptr& plan,
                    bool align,
                    bool flush,
                    const std::string& length_tag_key,
                    mr_format in_format);
};

template <class T>
class multistage : public multistage_base
{
public:
    using sptr = std::shared_ptr<multistage>;

    static sptr make(double in_rate,
                     double out_rate,
                     const spec& tolerances = {},
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     mr_format in_format = format_of<T>::value,
                     int streams = 1)
    {
        sptr made(new multistage(format_of<T>::value,
                                 in_rate,
                                 out_rate,
                                 tolerances,
                                 align,
                                 flush,
                                 length_tag_key,
                                 in_format));
        made->set_streams(streams);
        return made;
    }

    static sptr make(const plan_sptr& plan,
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     mr_format in_format = format_of<T>::value,
                     double max_buffering = MR_BUFFERING_DEFAULT,
                     int streams = 1)
    {
        sptr made(new multistage(
            format_of<T>::value, plan, align, flush, length_tag_key, in_format));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using multistage_base::multistage_base;
};

using multistage_cc = multistage<gr_complex>;
using multistage_ff = multistage<float>;

} // namespace gr::multirate

#endif
