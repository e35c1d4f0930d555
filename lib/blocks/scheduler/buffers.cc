/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/buffers.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::multirate {
namespace {

constexpr double usual_bytes = 0x1p16; // The scheduler's own choice.

struct side {
    double rate; // NaN or 0 if it is not known.
    double item_size;

    double usual_seconds() const { return usual_bytes / item_size / rate; }

    // The items in so many seconds, or 0 if that is not worth asking for.
    double items(double seconds) const
    {
        constexpr double most_bytes = 0x1p20;
        const double bytes = std::min(seconds * rate * item_size, most_bytes);
        return bytes >= 1.5 * usual_bytes ? bytes / item_size : 0;
    }
};

// With the usual buffers, waking threads costs more than filtering. But the length of a
// buffer is latency where a sink is slow, and half of it is the lump in which a blocking
// source delivers. So a buffer grows by a quarter of the time that the two usual ones
// span, within bounds. Without a rate, no time is known to be short.
double affordable_seconds(const side& in, const side& out)
{
    constexpr double unnoticed = 0.005, longest = 0.05;
    if (!(in.rate > 0))
        return 0;
    const double first = in.usual_seconds(), second = out.usual_seconds();
    return std::clamp(std::min(first, second) + (first + second) / 4, unnoticed, longest);
}

// A flowgraph that ran with a stock FIR filter may lean on the room that this had: for 32
// outputs of a decimator, and twice the taps. There the taps' history took up half of
// that, so before a very long filter the whole would be a much longer queue. The stock
// L/M resampler asks for neither.
double stock_input(const gr::block& block, const mr_plan_info& plan, double period)
{
    if (block.name().rfind("rational_resampler", 0) == 0)
        return 0;
    const double outputs =
        std::max(block.output_multiple(), plan.interpolation == 1 ? 16 : 1);
    const double taps = 2 * plan.delay + 1;
    return 2 * period * outputs + taps + std::min(taps, 2048 + taps / 4);
}

// Where a branch goes around the block and meets its output again, the input buffer has
// to hold all that the block takes in before it gives, or the flowgraph stalls.
double needed_input(const gr::block& block, const mr_plan_info& plan, double delay)
{
    constexpr double most_items = 0x1p23;

    const double period = double(plan.decimation) / double(plan.interpolation);
    const double own =
        2 * (inputs_held(plan, delay) + period * (block.output_multiple() - 1));
    return std::min(std::max(own, stock_input(block, plan, period)), most_items);
}

// The scheduler sizes the buffer upstream at 2 (multiple / relative rate + 1) items.
// Unlike a history, this way of asking never makes the block wait for a buffer to fill.
void ask_for_input(gr::block& block, double items)
{
    block.set_relative_rate(block.output_multiple() / std::max(items / 2 - 1, 1.0));
    // A single-mapped buffer is rounded up to a multiple of the exact rate's terms.
    block.mp_relative_rate() = 1;
}

} // namespace

double inputs_held(const mr_plan_info& plan, double delay)
{
    return plan.buffering + (plan.delay - delay) +
           double(plan.decimation) / double(plan.interpolation);
}

void buffer_request::make(gr::block& block,
                          int outputs,
                          const mr_plan_info& plan,
                          double delay)
{
    const side in = { plan.in_rate,
                      double(block.input_signature()->sizeof_stream_item(0)) };
    const side out = { plan.out_rate,
                       double(block.output_signature()->sizeof_stream_item(0)) };
    double seconds = affordable_seconds(in, out);

    d_ports.resize(size_t(outputs));
    for (int k = 0; k < outputs; k++) {
        block.expand_minmax_buffer(k);
        const long most = d_ports[size_t(k)].most.recall(block.max_output_buffer(k));
        block.set_max_output_buffer(k, most);
        if (most > 0)
            seconds = 0; // The user would rather have low latency.
    }
    for (int k = 0; k < outputs; k++) {
        limit& least = d_ports[size_t(k)].least;
        const long users = least.recall(block.min_output_buffer(k));
        const long wanted = long(out.items(seconds));
        least.others = users <= 0 && wanted > 0 ? wanted : users;
        block.set_min_output_buffer(k, least.others);
    }
    ask_for_input(block, std::max(in.items(seconds), needed_input(block, plan, delay)));
}

void buffer_request::note_allocation(gr::block& block)
{
    for (size_t k = 0; k < d_ports.size(); k++)
        d_ports[k].most.others = block.max_output_buffer(k);
}

} // namespace gr::multirate
