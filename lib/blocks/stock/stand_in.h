/* SPDX-License-Identifier: GPL-3.0-or-later */

// What every stand-in is to the scheduler, beyond the stock class.
#ifndef MR_BLOCKS_STOCK_STAND_IN_H
#define MR_BLOCKS_STOCK_STAND_IN_H

#include "blocks/scheduler/our_filter.h"
#include "blocks/scheduler/ports.h"
#include "blocks/stock/window_store.h"

#include <gnuradio/sync_block.h>

namespace gr::multirate::filter {

struct progress {
    int consumed = 0;
    int produced = 0;
};

template <class Stock>
class stand_in : public Stock
{
public:
    bool start() override
    {
        d_ours.start();
        d_store.start();
        return Stock::start();
    }

    void forecast(int room, gr_vector_int& required) final
    {
        if (!d_store.in_use()) {
            if (d_ours.gathers() &&
                d_ours.holds_back(room, inputs_for(this->output_multiple()), required))
                return;
            required[0] = inputs_for(room);
            if (room <= this->output_multiple()) // The scheduler's last request.
                d_store.review(required[0]);
        }
        if (d_store.in_use())
            required[0] = d_store.required(inputs_for(least_outputs()));
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) final
    {
        const progress made = d_store.in_use()
                                  ? work_on_store(room, available[0], in, out)
                                  : work_on(room, available[0], in, out);
        this->consume_each(made.consumed);
        if (made.produced == 0)
            report_progress(*this);
        return made.produced;
    }

protected:
    // These three are right for a block of a fixed rate.
    virtual progress work_on(int room,
                             int available,
                             gr_vector_const_void_star& in,
                             gr_vector_void_star& out)
    {
        progress made;
        if constexpr (std::is_base_of_v<sync_block, Stock>) {
            const int most = std::min(room, outputs_from(available));
            made.produced = this->work(most - most % least_outputs(), in, out);
            made.consumed = this->fixed_rate_noutput_to_ninput(made.produced) -
                            this->fixed_rate_noutput_to_ninput(0);
        }
        return made;
    }

    // With the history.
    virtual int inputs_for(int outputs)
    {
        return this->fixed_rate_noutput_to_ninput(outputs);
    }

    virtual int outputs_from(int inputs)
    {
        return this->fixed_rate_ninput_to_noutput(inputs);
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

    our_filter d_ours{ *this };
    window_store d_store{ *this };

private:
    // An alignment shows as an output multiple too, but binds nobody.
    int least_outputs() const
    {
        return this->output_multiple_set() ? this->output_multiple() : 1;
    }

    progress work_on_store(int room,
                           int available,
                           gr_vector_const_void_star& in,
                           gr_vector_void_star& out)
    {
        const int least = inputs_for(least_outputs());
        const int consumed = d_store.fill(in[0], available, least);
        if (d_store.size() < least)
            return { consumed, 0 };
        in[0] = d_store.data();
        const progress made = work_on(room, d_store.size(), in, out);
        d_store.drop(made.consumed);
        return { consumed, made.produced };
    }
};

} // namespace gr::multirate::filter

#endif
