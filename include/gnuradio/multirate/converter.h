/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_CONVERTER_H
#define INCLUDED_MULTIRATE_CONVERTER_H

#include <gnuradio/multirate/resampler.h>

namespace gr::multirate {

/*!
 * \brief Taps or a plan, in place of a converter's specification.
 *
 * With out_rate / in_rate = L / M in lowest terms, taps run at L times the input rate,
 * and no gain is added. A plan must be for the block's rates; or, if it was made from
 * taps, for their ratio. The library is told its size, so it may grow at its end.
 */
struct given_filter {
    given_filter(const std::vector<float>& taps) : taps(taps.begin(), taps.end()) {}
    given_filter(std::vector<gr_complex> taps) : taps(std::move(taps)) {}
    given_filter(plan_sptr plan) : plan(std::move(plan)) {}

    std::vector<gr_complex> taps;
    plan_sptr plan;
};

/*!
 * \brief A block that tunes as well as converts. Rates and frequencies are in Hz.
 *
 * The port `freq` takes the stock message: a (freq . value) pair or a dictionary,
 * which may also hold `freq_slope`.
 */
class MR_API converter : public resampler
{
public:
    //! Plans anew. Edges that were left to their defaults follow the rates.
    void set_rates(double in_rate, double out_rate);
    //! Each holds until the other is set, or a setting of the specification changes.
    void set_taps(const std::vector<float>& taps);
    void set_taps(const std::vector<gr_complex>& taps);
    void set_plan(const plan_sptr& plan);
    //! Takes effect at the next sample, with no jump in phase.
    void set_center_freq(double center_freq);
    //! The same, and then moves by `slope` Hz in each second of signal.
    void set_center_freq(double center_freq, double slope);
    //! As last set.
    double center_freq() const;
    double freq_slope() const;

    //! With `max_ppm`: makes the output rate out_rate (1 + ppm / 10^6), from now on.
    void set_ppm(double ppm);
    double ppm() const;
    //! With `max_ppm`: delays the signal. While samples flow, it glides to that delay.
    void set_time_offset(double seconds);
    double time_offset() const;

protected:
    converter(mr_side tuned_side,
              mr_format format,
              double in_rate,
              double out_rate,
              double center_freq,
              const spec& tolerances,
              bool align,
              bool flush,
              const std::string& length_tag_key,
              mr_format in_format);
    converter(mr_side tuned_side,
              mr_format format,
              double in_rate,
              double out_rate,
              double center_freq,
              const spec& tolerances,
              bool align,
              bool flush,
              const std::string& length_tag_key,
              mr_format in_format,
              const given_filter& filter,
              size_t filter_size);
    //! For programs that were built before the size was passed.
    converter(mr_side,
              mr_format,
              double,
              double,
              double,
              const spec&,
              bool,
              bool,
              const std::string&,
              mr_format,
              const given_filter&);

    static spec limited_to(double max_buffering)
    {
        spec tolerances;
        tolerances.max_buffering = max_buffering;
        return tolerances;
    }
};

/*!
 * \brief Multiplies input n by exp(-j 2 pi center_freq n / in_rate), then converts.
 *
 * `in_format` lets a complex input be a radio's integers: MR_FORMAT_SC16, MR_FORMAT_SC8
 * or MR_FORMAT_CU8, one I/Q pair to an item. A real one may be MR_FORMAT_S16_SCALED.
 */
template <class IN_T>
class downconverter : public converter
{
public:
    using sptr = std::shared_ptr<downconverter>;

    static sptr make(double in_rate,
                     double out_rate,
                     double center_freq,
                     const spec& tolerances = {},
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     mr_format in_format = format_of<IN_T>::value,
                     int streams = 1)
    {
        sptr made(new downconverter(MR_SIDE_INPUT,
                                    format_of<IN_T>::value,
                                    in_rate,
                                    out_rate,
                                    center_freq,
                                    tolerances,
                                    align,
                                    flush,
                                    length_tag_key,
                                    in_format));
        made->set_streams(streams);
        return made;
    }

    static sptr make(double in_rate,
                     double out_rate,
                     double center_freq,
                     const given_filter& filter,
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     mr_format in_format = format_of<IN_T>::value,
                     double max_buffering = MR_BUFFERING_DEFAULT,
                     int streams = 1)
    {
        sptr made(new downconverter(MR_SIDE_INPUT,
                                    format_of<IN_T>::value,
                                    in_rate,
                                    out_rate,
                                    center_freq,
                                    limited_to(max_buffering),
                                    align,
                                    flush,
                                    length_tag_key,
                                    in_format,
                                    filter,
                                    sizeof filter));
        made->set_streams(streams);
        return made;
    }

private:
    using converter::converter;
};

using downconverter_cc = downconverter<gr_complex>;
using downconverter_fc = downconverter<float>;

//! Converts, then multiplies output m by exp(+j 2 pi center_freq m / out_rate).
class upconverter_cc : public converter
{
public:
    using sptr = std::shared_ptr<upconverter_cc>;

    static sptr make(double in_rate,
                     double out_rate,
                     double center_freq,
                     const spec& tolerances = {},
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     int streams = 1)
    {
        sptr made(new upconverter_cc(MR_SIDE_OUTPUT,
                                     MR_FORMAT_FC32,
                                     in_rate,
                                     out_rate,
                                     center_freq,
                                     tolerances,
                                     align,
                                     flush,
                                     length_tag_key,
                                     MR_FORMAT_FC32));
        made->set_streams(streams);
        return made;
    }

    static sptr make(double in_rate,
                     double out_rate,
                     double center_freq,
                     const given_filter& filter,
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     double max_buffering = MR_BUFFERING_DEFAULT,
                     int streams = 1)
    {
        sptr made(new upconverter_cc(MR_SIDE_OUTPUT,
                                     MR_FORMAT_FC32,
                                     in_rate,
                                     out_rate,
                                     center_freq,
                                     limited_to(max_buffering),
                                     align,
                                     flush,
                                     length_tag_key,
                                     MR_FORMAT_FC32,
                                     filter,
                                     sizeof filter));
        made->set_streams(streams);
        return made;
    }

private:
    using converter::converter;
};

} // namespace gr::multirate

#endif
