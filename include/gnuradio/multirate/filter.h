/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_FILTER_H
#define INCLUDED_MULTIRATE_FILTER_H

#include <gnuradio/filter/fft_filter_ccc.h>
#include <gnuradio/filter/fft_filter_ccf.h>
#include <gnuradio/filter/fft_filter_fff.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/freq_xlating_fir_filter.h>
#include <gnuradio/filter/hilbert_fc.h>
#include <gnuradio/filter/interp_fir_filter.h>
#include <gnuradio/filter/pfb_arb_resampler_ccc.h>
#include <gnuradio/filter/pfb_arb_resampler_ccf.h>
#include <gnuradio/filter/pfb_arb_resampler_fff.h>
#include <gnuradio/filter/rational_resampler.h>
#include <multirate/common.h>

#include <cstdint>
#include <string>
#include <vector>

/*!
 * \brief GNU Radio's filter blocks, on this library's kernels.
 *
 * Each `make` takes the stock block's arguments and returns the stock `sptr`, to a block
 * that behaves as the stock one does. Where ours could not match it, or would be slower,
 * that is the stock block itself. All other names here are those of gr::filter.
 */
namespace gr::multirate::filter {

using namespace gr::filter;

//! What one call of a `make` gave.
struct choice {
    std::string block;     //!< As "fir_filter_ccf".
    std::string arguments; //!< As "decimation 5, 121 taps".
    std::string reason;    //!< Why it is the stock block; empty if it is ours.
};

//! The latest 10,000 choices in this process, oldest first.
MR_API std::vector<choice> accelerated();

template <class IN_T, class OUT_T, class TAP_T>
struct MR_API fir_filter_blk {
    using sptr = typename gr::filter::fir_filter_blk<IN_T, OUT_T, TAP_T>::sptr;
    static sptr make(int decimation, const std::vector<TAP_T>& taps);
};

using fir_filter_ccc = fir_filter_blk<gr_complex, gr_complex, gr_complex>;
using fir_filter_ccf = fir_filter_blk<gr_complex, gr_complex, float>;
using fir_filter_fcc = fir_filter_blk<float, gr_complex, gr_complex>;
using fir_filter_fff = fir_filter_blk<float, float, float>;
using fir_filter_fsf = fir_filter_blk<float, std::int16_t, float>;
using fir_filter_scc = fir_filter_blk<std::int16_t, gr_complex, gr_complex>;

template <class STOCK, class T, class TAP_T>
struct MR_API fft_filter_blk {
    using sptr = typename STOCK::sptr;
    static sptr make(int decimation, const std::vector<TAP_T>& taps, int nthreads = 1);
};

using fft_filter_ccc = fft_filter_blk<gr::filter::fft_filter_ccc, gr_complex, gr_complex>;
using fft_filter_ccf = fft_filter_blk<gr::filter::fft_filter_ccf, gr_complex, float>;
using fft_filter_fff = fft_filter_blk<gr::filter::fft_filter_fff, float, float>;

template <class IN_T, class OUT_T, class TAP_T>
struct MR_API interp_fir_filter {
    using sptr = typename gr::filter::interp_fir_filter<IN_T, OUT_T, TAP_T>::sptr;
    static sptr make(unsigned interpolation, const std::vector<TAP_T>& taps);
};

using interp_fir_filter_ccc = interp_fir_filter<gr_complex, gr_complex, gr_complex>;
using interp_fir_filter_ccf = interp_fir_filter<gr_complex, gr_complex, float>;
using interp_fir_filter_fcc = interp_fir_filter<float, gr_complex, gr_complex>;
using interp_fir_filter_fff = interp_fir_filter<float, float, float>;
using interp_fir_filter_fsf = interp_fir_filter<float, std::int16_t, float>;
using interp_fir_filter_scc = interp_fir_filter<std::int16_t, gr_complex, gr_complex>;

template <class IN_T, class OUT_T, class TAP_T>
struct MR_API rational_resampler {
    using sptr = typename gr::filter::rational_resampler<IN_T, OUT_T, TAP_T>::sptr;
    static sptr make(unsigned interpolation,
                     unsigned decimation,
                     const std::vector<TAP_T>& taps = {},
                     float fractional_bw = 0);
};

using rational_resampler_ccc = rational_resampler<gr_complex, gr_complex, gr_complex>;
using rational_resampler_ccf = rational_resampler<gr_complex, gr_complex, float>;
using rational_resampler_fcc = rational_resampler<float, gr_complex, gr_complex>;
using rational_resampler_fff = rational_resampler<float, float, float>;
using rational_resampler_fsf = rational_resampler<float, std::int16_t, float>;
using rational_resampler_scc = rational_resampler<std::int16_t, gr_complex, gr_complex>;

template <class IN_T, class OUT_T, class TAP_T>
struct MR_API freq_xlating_fir_filter {
    using sptr = typename gr::filter::freq_xlating_fir_filter<IN_T, OUT_T, TAP_T>::sptr;
    static sptr make(int decimation,
                     const std::vector<TAP_T>& taps,
                     double center_freq,
                     double sampling_freq);
};

using freq_xlating_fir_filter_ccc =
    freq_xlating_fir_filter<gr_complex, gr_complex, gr_complex>;
using freq_xlating_fir_filter_ccf =
    freq_xlating_fir_filter<gr_complex, gr_complex, float>;
using freq_xlating_fir_filter_fcc =
    freq_xlating_fir_filter<float, gr_complex, gr_complex>;
using freq_xlating_fir_filter_fcf = freq_xlating_fir_filter<float, gr_complex, float>;
using freq_xlating_fir_filter_scc =
    freq_xlating_fir_filter<std::int16_t, gr_complex, gr_complex>;
using freq_xlating_fir_filter_scf =
    freq_xlating_fir_filter<std::int16_t, gr_complex, float>;

template <class STOCK, class T, class TAP_T>
struct MR_API pfb_arb_resampler_blk {
    using sptr = typename STOCK::sptr;
    static sptr
    make(float rate, const std::vector<TAP_T>& taps, unsigned filter_size = 32);
};

using pfb_arb_resampler_ccc =
    pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_ccc, gr_complex, gr_complex>;
using pfb_arb_resampler_ccf =
    pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_ccf, gr_complex, float>;
using pfb_arb_resampler_fff =
    pfb_arb_resampler_blk<gr::filter::pfb_arb_resampler_fff, float, float>;

struct MR_API hilbert_fc {
    using sptr = gr::filter::hilbert_fc::sptr;
    static sptr make(unsigned ntaps,
                     fft::window::win_type window = fft::window::WIN_HAMMING,
                     double param = 6.76);
};

} // namespace gr::multirate::filter

#endif
