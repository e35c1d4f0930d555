/* SPDX-License-Identifier: GPL-3.0-or-later */

// The stock filters keep no samples. Each output comes from a window on the scheduler's
// buffer, so what they give after a change of taps or a restart follows from where that
// buffer stands. This runs a stream in the same way: it goes on from call to call, and
// after any break it is primed again from the window.
#ifndef MR_BLOCKS_STOCK_WINDOW_FILTER_H
#define MR_BLOCKS_STOCK_WINDOW_FILTER_H

#include "blocks/handles.h"
#include "blocks/packed_taps.h"

#include <vector>

namespace gr::multirate::filter {

bool all_finite(const complex_taps& taps);

struct filter_shape {
    mr_format in_format;
    mr_format out_format;
    std::int64_t interpolation = 1;
    std::int64_t decimation = 1;
    // The samples in an output's window, whose last meets the first tap. Taps that reach
    // further back meet the samples of earlier calls, or zeros after a restart.
    std::int64_t depth = 1;
    bool tunable = false;
    // If above 1, outputs come only once all of such a portion has its inputs.
    std::int64_t portion = 1;
};

class window_filter
{
public:
    // No taps give zeros, and a tap that is not finite gives NaN.
    window_filter(const filter_shape& shape, const complex_taps& taps);

    const filter_shape& shape() const { return d_shape; }
    // Only its remainder by the interpolation is the block's own.
    std::int64_t outputs() const { return d_next; }
    // The next `count` outputs, with the rest of the last one's portion.
    std::int64_t rounded_up(std::int64_t count) const;
    // And without those of a portion that they leave incomplete.
    std::int64_t rounded_down(std::int64_t count) const;
    // Takes over from a filter that has made so many, at the same phase of the taps.
    void go_on_from(std::int64_t outputs);

    // Call it if the next window may not follow on from the last.
    void restart();

    // Restarts with the input mixed by an oscillator of `frequency` cycles a sample. Its
    // phase, in cycles, is that at the last sample of the next window.
    void tune(double frequency, double phase);
    double phase() const;

    // `in` is the next output's window. Its `available` samples hold those of all
    // `count` outputs, but for a last one that is taken as zero.
    void run(const void* in, std::int64_t available, void* out, std::int64_t count);

private:
    void seek();
    std::int64_t newest_input() const;
    std::int64_t position() const;
    size_t feed_zeros(std::int64_t count, void* out, size_t room);
    void run_floats(
        const void* in, std::int64_t first, std::int64_t end, void* out, size_t count);

    filter_shape d_shape;
    stream_ptr d_stream;
    std::int64_t d_next = 0; // The stream's number for the next output.
    double d_frequency = 0;
    bool d_spoilt;
};

} // namespace gr::multirate::filter

#endif
