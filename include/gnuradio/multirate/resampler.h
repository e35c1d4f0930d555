/* SPDX-License-Identifier: GPL-3.0-or-later */

#ifndef INCLUDED_MULTIRATE_RESAMPLER_H
#define INCLUDED_MULTIRATE_RESAMPLER_H

#include <gnuradio/block.h>
#include <gnuradio/multirate/types.h>

namespace gr::multirate {

struct blueprint;

/*!
 * \brief What every block of this module is: a plan, run by a stream.
 *
 * Tags follow their samples, and `rx_rate`, `rx_time` and `rx_freq` stay true. A burst
 * that ends in `tx_eob`, or a packet with a length tag, is a stream of its own.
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
     * of `make`'s arguments, but for `align`, `flush`, `length_tag_key` and `in_format`.
     */
    void configure(const pmt::pmt_t& changes);

    //! As configure(), but logs a refusal and returns false.
    bool try_configure(const pmt::pmt_t& changes);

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

    void set(const char* key, const pmt::pmt_t& value);
    pmt::pmt_t get(const char* key) const;

private:
    struct impl;
    const std::unique_ptr<impl> d_impl;
};

} // namespace gr::multirate

#endif
