/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_FIR_RESAMPLER_H
#define INCLUDED_MULTIRATE_FIR_RESAMPLER_H

#include <gnuradio/multirate/resampler.h>

namespace gr::multirate {

/*!
 * \brief A block that takes taps: y[m] = sum of h[mM - rL] x[r], the paper's (46).
 *
 * Taps are used as they are, with no gain added and L/M not reduced. Without taps, the
 * block plans a filter of gain 1 to the default specification.
 */
class MR_API fir_resampler : public resampler
{
public:
    //! Any number of taps, or none for a planned filter. No sample is lost or doubled.
    void set_taps(const std::vector<float>& taps);
    void set_taps(const std::vector<gr_complex>& taps);

    std::int64_t interpolation() const;
    std::int64_t decimation() const;

protected:
    using resampler::resampler;

    static pmt::pmt_t pack(const std::vector<float>& taps);
    static pmt::pmt_t pack(const std::vector<gr_complex>& taps);
};

} // namespace gr::multirate

#endif
