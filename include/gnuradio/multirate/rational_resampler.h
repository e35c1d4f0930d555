/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_RATIONAL_RESAMPLER_H
#define INCLUDED_MULTIRATE_RATIONAL_RESAMPLER_H

#include <gnuradio/multirate/fir_resampler.h>

namespace gr::multirate {

/*!
 * \brief Changes the rate by `interpolation / decimation`.
 *
 * `fractional_bw` is a planned filter's passband edge over the lower rate; 0 means 0.4.
 */
class MR_API rational_resampler_base : public fir_resampler
{
public:
    void set_interpolation(std::int64_t interpolation);
    void set_decimation(std::int64_t decimation);
    //! Both at once, with no ratio in between.
    void set_factors(std::int64_t interpolation, std::int64_t decimation);

protected:
    rational_resampler_base(mr_format in_format,
                            mr_format out_format,
                            std::int64_t interpolation,
                            std::int64_t decimation,
                            const pmt::pmt_t& taps,
                            double fractional_bw,
                            bool align,
                            bool flush,
                            const std::string& length_tag_key);
};

template <class IN_T, class OUT_T, class TAP_T>
class rational_resampler : public rational_resampler_base
{
public:
    using sptr = std::shared_ptr<rational_resampler>;

    static sptr make(std::int64_t interpolation,
                     std::int64_t decimation,
                     const std::vector<TAP_T>& taps = {},
                     double fractional_bw = 0.4,
                     bool align = false,
                     bool flush = false,
                     const std::string& length_tag_key = "",
                     double max_buffering = 0,
                     int streams = 1)
    {
        sptr made(new rational_resampler(format_of<IN_T>::value,
                                         format_of<OUT_T>::value,
                                         interpolation,
                                         decimation,
                                         pack(taps),
                                         fractional_bw,
                                         align,
                                         flush,
                                         length_tag_key));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using rational_resampler_base::rational_resampler_base;
};

using rational_resampler_ccf = rational_resampler<gr_complex, gr_complex, float>;
using rational_resampler_ccc = rational_resampler<gr_complex, gr_complex, gr_complex>;
using rational_resampler_fff = rational_resampler<float, float, float>;
using rational_resampler_fcc = rational_resampler<float, gr_complex, gr_complex>;
using rational_resampler_scc = rational_resampler<std::int16_t, gr_complex, gr_complex>;
using rational_resampler_fsf = rational_resampler<float, std::int16_t, float>;

} // namespace gr::multirate

#endif
