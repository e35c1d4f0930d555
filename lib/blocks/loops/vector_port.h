/* SPDX-License-Identifier: GPL-3.0-or-later */

// A bank's port of vectors, which has a sample of every channel in each item.
#ifndef MR_BLOCKS_LOOPS_VECTOR_PORT_H
#define MR_BLOCKS_LOOPS_VECTOR_PORT_H

#include "blocks/loops/running_bank.h"
#include "blocks/tags/channel_tags.h"

namespace gr::multirate {

// The most items that go to or from the bank at a time.
constexpr std::int64_t vector_tile = 248; // No power of two, for the cache's sake.

class vector_port
{
public:
    explicit vector_port(size_t channels)
        : d_channels(channels), d_planes(channels * vector_tile), d_lines(channels)
    {
    }

    // One channel's samples in a row.
    gr_complex* plane(size_t channel) { return &d_planes[channel * vector_tile]; }
    float* floats(size_t channel) { return reinterpret_cast<float*>(plane(channel)); }
    void scatter(const gr_complex* items, size_t count);
    // A channel that has fewer than `count` samples was off before them.
    void gather(const std::vector<size_t>& produced, size_t count, gr_complex* items);

    // A channelizer's rx_freq is a vector too. These tell from which output on the
    // tunings hold.
    void begin_burst(std::int64_t output, const running_bank& bank);
    void retune(std::int64_t output, size_t channel, const tuning& line);
    // Rewrites and completes the tags of the outputs that the port has written.
    void list_frequencies(std::vector<tag_t>& tags, const channel_tags& port);

private:
    struct move {
        size_t channel;
        tuning line;
    };

    pmt::pmt_t frequencies(const channel_tags& port, std::int64_t output) const;

    const size_t d_channels;
    std::vector<gr_complex> d_planes;
    std::vector<tuning> d_lines;
    std::multimap<std::int64_t, move> d_moves; // By output.
    double d_input_freq = 0;
};

} // namespace gr::multirate

#endif
