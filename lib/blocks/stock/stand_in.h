/* SPDX-License-Identifier: GPL-3.0-or-later */

// What every stand-in is to the scheduler, beyond the stock class.
#ifndef MR_BLOCKS_STOCK_STAND_IN_H
#define MR_BLOCKS_STOCK_STAND_IN_H

#include "blocks/scheduler/our_filter.h"
#include "blocks/scheduler/ports.h"

namespace gr::multirate::filter {

template <class Stock>
class stand_in : public Stock
{
public:
    bool start() override
    {
        d_ours.start();
        return Stock::start();
    }

    void forecast(int room, gr_vector_int& required) final
    {
        if (!d_ours.gathers() ||
            !d_ours.holds_back(room, inputs_for(this->output_multiple()), required))
            required[0] = inputs_for(room);
    }

protected:
    // With the history.
    virtual int inputs_for(int outputs)
    {
        return this->fixed_rate_noutput_to_ninput(outputs);
    }

    // For a resampler, which otherwise works on any input: it waits for a batch that the
    // user has asked for, until the input has ended.
    int batch_or(int least, std::int64_t for_batch)
    {
        const input_state input = look_at_input(*this, 0);
        return input.marked_done ? least
                                 : int(std::clamp<std::int64_t>(
                                       for_batch,
                                       least,
                                       std::max<std::int64_t>(least, input.capacity)));
    }

    // For a work function that gives nothing.
    int no_output()
    {
        report_progress(*this);
        return 0;
    }

    our_filter d_ours{ *this };
};

} // namespace gr::multirate::filter

#endif
