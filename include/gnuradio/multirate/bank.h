/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_BANK_H
#define INCLUDED_MULTIRATE_BANK_H

#include <gnuradio/block.h>
#include <gnuradio/multirate/types.h>

#include <array>
#include <vector>

namespace gr::multirate {

//! What a channelizer's port gives while its channel is off.
enum class off_output {
    //! Zeros where the port meets another branch of the same input, and else nothing.
    automatic,
    nothing,
    zeros
};

//! What a bank takes besides its rates, centres and tolerances. It may grow at its end.
struct bank_options {
    bool align = true;
    bool flush = true;
    //! A complex channelizer's input may be MR_FORMAT_SC16, MR_FORMAT_SC8 or
    //! MR_FORMAT_CU8, and a real one's MR_FORMAT_S16_SCALED.
    mr_format in_format = MR_FORMAT_FC32;
    //! One port of vectors, in place of a port for each channel.
    bool vector = false;
    //! That share the work, the block's own included.
    int threads = 1;
    //! Each is empty, or has a value for every channel in place of the one for all.
    std::vector<double> rates;
    std::vector<double> passbands;
    std::vector<double> stopbands;
    off_output when_off = off_output::automatic;
    //! Likewise, with a band's lower and upper edges, or zeros for a channel that has
    //! none.
    std::vector<std::array<double, 2>> passband_edges = {};
    std::vector<std::array<double, 2>> stopband_edges = {};
    //! Likewise, with what set_channel() would set.
    std::vector<double> gains = {};
    std::vector<double> freq_slopes = {};
    std::vector<bool> enabled = {};
};

/*!
 * \brief Many channels of one wide stream. Rates and frequencies are in Hz.
 *
 * Any thread may call the getters and setters, which throw std::invalid_argument for a
 * bad value; the old setting then runs on. The port `config` takes what configure() does.
 * The port `freq` takes a dictionary of `channel`, `freq` and set_channel()'s keys.
 * Without a `channel`, as in the stock message, it is for the channel whose centre is
 * nearest.
 */
class MR_API bank : public gr::block
{
public:
    using sptr = std::shared_ptr<bank>;

    ~bank() override;

    //! Moves one channel, with no jump in its phase and no effect on the others.
    void set_center_freq(int channel, double center_freq);
    void set_center_freqs(const std::vector<double>& center_freqs);
    std::vector<double> center_freqs() const;

    //! A channel that is off costs no filtering, and a combiner does not wait for it.
    void set_enabled(int channel, bool on);
    bool enabled(int channel) const;

    /*!
     * \brief Changes one channel, and leaves every bit of the others as it was.
     *
     * \param changes a PMT dictionary, or one (key . value) pair. The keys are
     * `center_freq`, `freq_slope`, `passband`, `stopband`, `gain` and `enabled`. An edge
     * is a number, 0 for the default, or a pair. A centre without a slope ends a sweep.
     */
    void set_channel(int channel, const pmt::pmt_t& changes);

    /*!
     * \brief Changes several settings as one.
     *
     * \param changes a PMT dictionary, or one (key . value) pair. The keys are `in_rate`,
     * `out_rate`, the specification's, and these, each a vector with a value for every
     * channel: `center_freqs`, `freq_slopes`, `gains`, `enabled`, `rates`, `passbands`
     * and `stopbands`. A new rate or specification plans anew, and ends the stream as a
     * burst ends; so do new edges for more than one channel. With the key `channel`, the
     * others are those of set_channel().
     */
    void configure(const pmt::pmt_t& changes);

    //! As configure(), but logs a refusal and returns false.
    bool try_configure(const pmt::pmt_t& changes);

    //! A channel's whole path, and the delay that remains in it, in input samples.
    plan_sptr plan(int channel = 0) const;
    double delay(int channel = 0) const;

    //! The method that was chosen, its cost and its latency.
    std::string report() const;

    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    //! `wide_side` is MR_SIDE_INPUT for a channelizer, and `format` its plain item type.
    bank(mr_side wide_side,
         mr_format format,
         double in_rate,
         double out_rate,
         const std::vector<double>& center_freqs,
         const spec& tolerances,
         const bank_options& options,
         size_t options_size);
    //! For programs that were built before `bank_options` first grew.
    bank(mr_side,
         mr_format,
         double,
         double,
         const std::vector<double>&,
         const spec&,
         const bank_options&);

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

//! Channel k is what a downconverter tuned to center_freqs[k] promises.
template <class IN_T>
class channelizer : public bank
{
public:
    using sptr = std::shared_ptr<channelizer>;

    static sptr make(double in_rate,
                     double out_rate,
                     const std::vector<double>& center_freqs,
                     const spec& tolerances = {},
                     const bank_options& options = {})
    {
        return sptr(new channelizer(MR_SIDE_INPUT,
                                    format_of<IN_T>::value,
                                    in_rate,
                                    out_rate,
                                    center_freqs,
                                    tolerances,
                                    options,
                                    sizeof options));
    }

private:
    using bank::bank;
};

using channelizer_cc = channelizer<gr_complex>;
using channelizer_fc = channelizer<float>;

//! The sum of an upconverter for each channel.
class combiner_cc : public bank
{
public:
    using sptr = std::shared_ptr<combiner_cc>;

    static sptr make(double in_rate,
                     double out_rate,
                     const std::vector<double>& center_freqs,
                     const spec& tolerances = {},
                     const bank_options& options = {})
    {
        return sptr(new combiner_cc(MR_SIDE_OUTPUT,
                                    MR_FORMAT_FC32,
                                    in_rate,
                                    out_rate,
                                    center_freqs,
                                    tolerances,
                                    options,
                                    sizeof options));
    }

private:
    using bank::bank;
};

} // namespace gr::multirate

#endif
