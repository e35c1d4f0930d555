/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_DECIMATOR_H
#define INCLUDED_MULTIRATE_DECIMATOR_H

#include <gnuradio/multirate/fir_resampler.h>

namespace gr::multirate {

//! Filters, and keeps one sample in `decimation`.
class MR_API decimator_base : public fir_resampler
{
public:
    void set_decimation(std::int64_t decimation);

protected:
    decimator_base(mr_format in_format,
                   mr_format out_format,
                   std::int64_t decimation,
                   const pmt::pmt_t& taps,
                   bool align,
                   bool flush,
                   const std::string& length_tag_key);
};

template <class IN_T, class OUT_T, class TAP_T>
class decimator : public decimator_base
{
public:
    using sptr = std::shared_ptr<decimator>;

    static sptr make(std::int64_t decimation,
                     const std::vector<TAP_T>& taps = {},
                     bool align = false,
                     bool flush = false,
                     const std::string& length_tag_key = "",
                     double max_buffering = 0,
                     int streams = 1)
    {
        sptr made(new decimator(format_of<IN_T>::value,
                                format_of<OUT_T>::value,
                                decimation,
                                pack(taps),
                                align,
                                flush,
                                length_tag_key));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using decimator_base::decimator_base;
};

using decimator_ccf = decimator<gr_complex, gr_complex, float>;
using decimator_ccc = decimator<gr_complex, gr_complex, gr_complex>;
using decimator_fff = decimator<float, float, float>;
using decimator_fcc = decimator<float, gr_complex, gr_complex>;
using decimator_scc = decimator<std::int16_t, gr_complex, gr_complex>;
using decimator_fsf = decimator<float, std::int16_t, float>;

} // namespace gr::multirate

#endif
