/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_INTERPOLATOR_H
#define INCLUDED_MULTIRATE_INTERPOLATOR_H

#include <gnuradio/multirate/fir_resampler.h>

namespace gr::multirate {

//! Makes `interpolation` samples of each one, and filters.
class MR_API interpolator_base : public fir_resampler
{
public:
    void set_interpolation(std::int64_t interpolation);

protected:
    interpolator_base(mr_format in_format,
                      mr_format out_format,
                      std::int64_t interpolation,
                      const pmt::pmt_t& taps,
                      bool align,
                      bool flush,
                      const std::string& length_tag_key);
};

template <class IN_T, class OUT_T, class TAP_T>
class interpolator : public interpolator_base
{
public:
    using sptr = std::shared_ptr<interpolator>;

    static sptr make(std::int64_t interpolation,
                     const std::vector<TAP_T>& taps = {},
                     bool align = false,
                     bool flush = false,
                     const std::string& length_tag_key = "",
                     double max_buffering = 0,
                     int streams = 1)
    {
        sptr made(new interpolator(format_of<IN_T>::value,
                                   format_of<OUT_T>::value,
                                   interpolation,
                                   pack(taps),
                                   align,
                                   flush,
                                   length_tag_key));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using interpolator_base::interpolator_base;
};

using interpolator_ccf = interpolator<gr_complex, gr_complex, float>;
using interpolator_ccc = interpolator<gr_complex, gr_complex, gr_complex>;
using interpolator_fff = interpolator<float, float, float>;
using interpolator_fcc = interpolator<float, gr_complex, gr_complex>;
using interpolator_scc = interpolator<std::int16_t, gr_complex, gr_complex>;
using interpolator_fsf = interpolator<float, std::int16_t, float>;

} // namespace gr::multirate

#endif
