/* SPDX-License-Identifier: GPL-3.0-or-later */

// How a resampler's outputs fall among its inputs.
#ifndef MR_BLOCKS_STOCK_CADENCE_H
#define MR_BLOCKS_STOCK_CADENCE_H

#include <algorithm>
#include <cstdint>

namespace gr::multirate::filter {

// Times are in ticks from the first input that is not yet consumed. An output's window
// starts at the input within which it falls.
struct cadence {
    std::uint64_t input_ticks; // At most 2^44.
    std::uint64_t output_ticks;
    std::uint64_t next = 0;

    // The inputs before the next output's window.
    int skipped() const { return int(std::min(next / input_ticks, most_inputs)); }

    // How many outputs to make, if so many inputs start a whole window. It ends where an
    // input does if it can: the scheduler moves a tag on once its input is consumed,
    // which is too late if the output that gets it has left.
    int outputs(int windows, int room) const
    {
        const std::uint64_t all =
            outputs_before(std::min<std::uint64_t>(windows, most_inputs));
        if (all <= std::uint64_t(room))
            return int(all);
        const std::uint64_t whole =
            outputs_before((next + room * output_ticks) / input_ticks);
        return whole > 0 ? int(whole) : room;
    }

    // The inputs that must start a whole window for so many outputs.
    std::int64_t windows_for(int count) const
    {
        return std::int64_t((double(next) + (count - 1.0) * double(output_ticks)) /
                            double(input_ticks)) +
               1;
    }

    // Moves past `count` outputs, and returns the inputs to consume, `most` at most.
    int advance(int count, int most)
    {
        next += count * output_ticks;
        const int consumed = std::min(skipped(), most);
        next -= consumed * input_ticks;
        return consumed;
    }

private:
    static constexpr std::uint64_t most_inputs = 1 << 19; // So that times fit 64 bits.

    std::uint64_t outputs_before(std::uint64_t input) const
    {
        const std::uint64_t end = input * input_ticks;
        return end > next ? (end - next - 1) / output_ticks + 1 : 0;
    }
};

} // namespace gr::multirate::filter

#endif
