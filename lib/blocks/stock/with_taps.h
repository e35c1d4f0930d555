/* SPDX-License-Identifier: GPL-3.0-or-later */

// The part of a stock block's interface that is about its taps.
#ifndef MR_BLOCKS_STOCK_WITH_TAPS_H
#define MR_BLOCKS_STOCK_WITH_TAPS_H

#include "blocks/stock/choice.h"

#include <atomic>
#include <mutex>
#include <optional>

namespace gr::multirate::filter {

// New taps take effect as the stock blocks' do: a call of the work function installs
// them and gives nothing, so that the scheduler sees the new history before the next.
template <class Stock, class In, class Out, class Tap>
class with_taps : public Stock
{
public:
    void set_taps(const std::vector<Tap>& taps) override
    {
        const std::lock_guard guard(d_mutex);
        d_taps = taps;
        d_changed = true;
    }

    std::vector<Tap> taps() const override
    {
        const std::lock_guard guard(d_mutex);
        return d_taps;
    }

    // The input buffer may be a new one.
    bool start() override
    {
        d_filter->restart();
        return Stock::start();
    }

protected:
    explicit with_taps(const std::vector<Tap>& taps) : d_taps(taps)
    {
        require_plain({ taps.begin(), taps.end() });
    }

    bool taps_changed() const { return d_changed; }

    complex_taps take_taps()
    {
        const std::lock_guard guard(d_mutex);
        d_changed = false;
        return { d_taps.begin(), d_taps.end() };
    }

    static filter_shape shape(unsigned interpolation, unsigned decimation, size_t depth)
    {
        return { format_of<In>::value,
                 format_of<Out>::value,
                 interpolation,
                 decimation,
                 std::max<std::int64_t>(std::int64_t(depth), 1) };
    }

    std::optional<window_filter> d_filter;

private:
    mutable std::mutex d_mutex;
    std::vector<Tap> d_taps;
    std::atomic<bool> d_changed = false;
};

} // namespace gr::multirate::filter

#endif
