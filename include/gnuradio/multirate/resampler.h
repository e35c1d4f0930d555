/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_RESAMPLER_H
#define INCLUDED_MULTIRATE_RESAMPLER_H

#include <gnuradio/block.h>
#include <gnuradio/multirate/types.h>
#include <multirate/steering.h>

namespace gr::multirate {

struct blueprint;

/*!
 * \brief What every block of this module is: a plan, run by a stream.
 *
 * Tags follow their samples, and `rx_rate`, `rx_time` and `rx_freq` stay true. A burst
 * that ends in `tx_eob`, or a packet with a length tag, is a stream of its own.
 *
 * With `streams`, a block has so many inputs and outputs. They share the plan, the
 * oscillator and the bursts, and a change reaches them all on the same sample.
 *
 * Any thread may call the getters and setters. A setter designs on the caller's thread
 * while samples flow. Like `make`, it throws std::invalid_argument for a bad value; the
 * old setting then runs on.
 *
 * The blocks add neither data nor virtual functions, so releases can add methods freely.
 */
class MR_API resampler : public gr::block
{
public:
    using sptr = std::shared_ptr<resampler>;

    ~resampler() override;

    //! The plan of the latest setting.
    plan_sptr plan() const;

    //! The delay that remains in the output, in input samples.
    double delay() const;

    /*!
     * \brief Changes several settings as one, as a message to the port `config` does.
     *
     * \param changes a PMT dictionary, or one (key . value) pair. The keys are the names
     * of `make`'s arguments, but for `align`, `flush`, `length_tag_key`, `in_format` and
     * `streams`; and `ppm`, `time_offset` and `freq_slope`, in the blocks that have them.
     */
    void configure(const pmt::pmt_t& changes);

    //! As configure(), but logs a refusal and returns false.
    bool try_configure(const pmt::pmt_t& changes);

    /*!
     * \brief The most input samples that fast convolution may hold back.
     *
     * By default that is none without rates, 2,048 or 5 ms with them, and for a ready
     * plan what it holds.
     */
    void set_max_buffering(double samples);

    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    bool stop() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    explicit resampler(const blueprint& parts);

    //! For `make` only, before anything else.
    void set_streams(int streams);

    void set(const char* key, const pmt::pmt_t& value);
    pmt::pmt_t get(const char* key) const;
    mr_steering_advice steering() const;

private:
    struct impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::multirate

#endif
