/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_BANDPASS_H
#define INCLUDED_MULTIRATE_BANDPASS_H

#include <gnuradio/multirate/resampler.h>

namespace gr::multirate {

/*!
 * \brief A block that works on one of M equal bands (the paper's section II-D).
 *
 * With Fs the higher rate, real band k runs from k Fs / 2M to (k + 1) Fs / 2M. Complex
 * band k is Fs / M wide and centred on k Fs / M. The middle 2 `fractional_bw` of the
 * band is passband. Odd real bands are mirrored unless `upright` is set.
 */
class MR_API bandpass_resampler : public resampler
{
public:
    void set_band(std::int64_t band);
    std::int64_t band() const;

protected:
    using resampler::resampler;
};

//! Brings one band down to the lower rate.
class MR_API bandpass_decimator_base : public bandpass_resampler
{
public:
    void set_decimation(std::int64_t decimation);

protected:
    bandpass_decimator_base(mr_format format,
                            std::int64_t decimation,
                            std::int64_t band,
                            double fractional_bw,
                            double attenuation,
                            double ripple,
                            bool upright,
                            bool align,
                            bool flush,
                            const std::string& length_tag_key);
};

template <class T>
class bandpass_decimator : public bandpass_decimator_base
{
public:
    using sptr = std::shared_ptr<bandpass_decimator>;

    static sptr make(std::int64_t decimation,
                     std::int64_t band,
                     double fractional_bw = 0.4,
                     double attenuation = 80,
                     double ripple = 0.01,
                     bool upright = true,
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     double max_buffering = 0,
                     int streams = 1)
    {
        sptr made(new bandpass_decimator(format_of<T>::value,
                                         decimation,
                                         band,
                                         fractional_bw,
                                         attenuation,
                                         ripple,
                                         upright,
                                         align,
                                         flush,
                                         length_tag_key));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using bandpass_decimator_base::bandpass_decimator_base;
};

using bandpass_decimator_ff = bandpass_decimator<float>;
using bandpass_decimator_cc = bandpass_decimator<gr_complex>;

//! Puts a signal into one band at the higher rate, with gain 1.
class MR_API bandpass_interpolator_base : public bandpass_resampler
{
public:
    void set_interpolation(std::int64_t interpolation);

protected:
    bandpass_interpolator_base(mr_format format,
                               std::int64_t interpolation,
                               std::int64_t band,
                               double fractional_bw,
                               double attenuation,
                               double ripple,
                               bool upright,
                               bool align,
                               bool flush,
                               const std::string& length_tag_key);
};

template <class T>
class bandpass_interpolator : public bandpass_interpolator_base
{
public:
    using sptr = std::shared_ptr<bandpass_interpolator>;

    static sptr make(std::int64_t interpolation,
                     std::int64_t band,
                     double fractional_bw = 0.4,
                     double attenuation = 80,
                     double ripple = 0.01,
                     bool upright = true,
                     bool align = true,
                     bool flush = true,
                     const std::string& length_tag_key = "",
                     double max_buffering = 0,
                     int streams = 1)
    {
        sptr made(new bandpass_interpolator(format_of<T>::value,
                                            interpolation,
                                            band,
                                            fractional_bw,
                                            attenuation,
                                            ripple,
                                            upright,
                                            align,
                                            flush,
                                            length_tag_key));
        made->set_streams(streams);
        made->set_max_buffering(max_buffering);
        return made;
    }

private:
    using bandpass_interpolator_base::bandpass_interpolator_base;
};

using bandpass_interpolator_ff = bandpass_interpolator<float>;
using bandpass_interpolator_cc = bandpass_interpolator<gr_complex>;

} // namespace gr::multirate

#endif
