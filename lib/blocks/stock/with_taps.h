/* SPDX-License-Identifier: GPL-3.0-or-later */

// The part of a stock block's interface that is about its taps.
#ifndef MR_BLOCKS_STOCK_WITH_TAPS_H
#define MR_BLOCKS_STOCK_WITH_TAPS_H

#include "blocks/shell/mailbox.h"
#include "blocks/stock/choice.h"
#include "blocks/stock/stand_in.h"

#include <variant>

namespace gr::multirate::filter {

// New taps are laid out on the caller's thread, and take effect as the stock blocks' do:
// a call of the work function installs them and gives nothing, so that the scheduler sees
// the new history before the next.
template <class Stock, class In, class Out, class Tap>
class with_taps : public stand_in<Stock>
{
public:
    void set_taps(const std::vector<Tap>& taps) override
    {
        auto made = std::make_shared<design>(
            design{ taps, lay_out({ taps.begin(), taps.end() }) });
        const filter_shape& laid = made->filter.shape();
        this->d_store.expect(size_t(laid.depth + laid.portion * laid.decimation));
        d_box.post(std::move(made), [](auto&, const design&) {});
    }

    std::vector<Tap> taps() const override { return d_box.design()->taps; }

    // The input buffer may be a new one.
    bool start() override
    {
        filter().restart();
        return stand_in<Stock>::start();
    }

protected:
    struct design {
        std::vector<Tap> taps;
        window_filter filter;
    };

    // For the constructor of the final class.
    void begin_with(const std::vector<Tap>& taps)
    {
        require_plain({ taps.begin(), taps.end() });
        this->set_taps(taps);
        take();
    }

    virtual window_filter lay_out(const complex_taps& taps) const = 0;

    window_filter& filter() const { return d_running.design->filter; }
    const std::vector<Tap>& running_taps() const { return d_running.design->taps; }

    // Returns whether there is a new filter.
    bool take() { return d_box.take(d_running); }

    static filter_shape shape(unsigned interpolation, unsigned decimation, size_t depth)
    {
        return { format_of<In>::value,
                 format_of<Out>::value,
                 interpolation,
                 decimation,
                 std::max<std::int64_t>(std::int64_t(depth), 1) };
    }

private:
    mailbox<design, std::monostate> d_box;
    snapshot<design, std::monostate> d_running;
};

} // namespace gr::multirate::filter

#endif
