/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/buffers.h"

#include "blocks/linux.h"
#include "blocks/scheduler/insides.h"
#include "blocks/scheduler/limits.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::multirate {
namespace {

constexpr double most_items = 0x1p23; // That a block asks for, lest it stall.

struct side {
    double rate; // NaN or 0 if it is not known.
    double item_size;

    double span(double seconds) const { return seconds > 0 ? seconds * rate : 0; }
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
    const double period = double(plan.decimation) / double(plan.interpolation);
    const double own =
        2 * (inputs_held(plan, delay) + period * (block.output_multiple() - 1));
    return std::max(own, stock_input(block, plan, period));
}

// The seconds by which one of a bank's channels can be ahead of another.
double spread(const std::vector<plan_sptr>& paths, bool align)
{
    const auto differ = [](const plan_sptr& a, const plan_sptr& b) { return a != b; };
    if (std::adjacent_find(paths.begin(), paths.end(), differ) == paths.end())
        return 0;
    double seconds = 0;
    for (const plan_sptr& path : paths) {
        const mr_plan_info plan = describe(path);
        const double held = inputs_held(plan, mr_plan_delay(path.get(), align));
        seconds = std::max(seconds, (held + 1) / plan.in_rate);
    }
    return seconds;
}

// The scheduler would fail with no word of the cause [12].
void check_buffers_can_be_had(gr::block& block, size_t count)
{
    constexpr size_t surely = 256;
    if (count <= surely || block.detail())
        return;
    std::vector<buffer_sptr> made;
    try {
        while (made.size() <= count)
            made.push_back(make_buffer(1, 1, 1, 1));
    } catch (const std::bad_alloc&) {
        throw std::runtime_error(
            block.alias() + " has " + std::to_string(count) +
            " ports, but the system has shared memory segments for only " +
            std::to_string(made.size()) + " more buffers. " + os::more_shared_memory +
            ", or use fewer ports, as with vector=True on a bank");
    }
}

// Unlike a history, this way of asking never makes the block wait for a buffer to fill.
void ask_for_input(gr::block& block, double items)
{
    block.set_relative_rate(block.output_multiple() / std::max(items / 2 - 1, 1.0));
    block.mp_relative_rate() = 1; // [6]
}

} // namespace

double inputs_held(const mr_plan_info& plan, double delay)
{
    return plan.buffering + (plan.delay - delay) +
           double(plan.decimation) / double(plan.interpolation);
}

double request_buffers(const our_filter& own)
{
    gr::block& block = own.block;
    const std::vector<plan_sptr> paths = own.paths();
    const int outputs = block.output_signature()->max_streams();
    const bool has_inputs_apart = block.input_signature()->max_streams() > 1;
    bool limited = false; // The user would rather have low latency.
    for (int k = 0; k < outputs; k++)
        limited |= limits_in_force(block, k).most > 0;

    const double lead = spread(paths, own.align);
    double input = 0;
    // A bank has a path for each channel, and a block of several streams one for all.
    for (int k = 0; k < std::max(int(paths.size()), outputs); k++) {
        const plan_sptr& path = paths[std::min(size_t(k), paths.size() - 1)];
        const mr_plan_info plan = describe(path);
        const side in = { plan.in_rate,
                          double(block.input_signature()->sizeof_stream_item(0)) };
        const side out = { plan.out_rate,
                           double(block.output_signature()->sizeof_stream_item(0)) };
        const double seconds = limited ? 0 : affordable_seconds(in, out);
        // A bridge leaves input waiting while it primes.
        const double waiting = own.latency / 2 + (has_inputs_apart ? lead : 0);
        const double delay = mr_plan_delay(path.get(), own.align) - in.span(waiting);
        const double needed = std::min(needed_input(block, plan, delay), most_items);
        input = std::max({ input, in.items(seconds), needed });
        if (k >= outputs)
            continue;

        // A bridge knows that its source has no clock when that has filled the queue.
        const double queue = own.latency > 0
                                 ? std::min(out.span(2 * own.latency + 1), 0x1p27)
                             : outputs > 1 ? std::min(out.span(2 * lead), most_items)
                                           : 0;
        const bool is_free = !users_limits(block, k).is_set();
        const long wanted = long(std::max(queue, is_free ? out.items(seconds) : 0));
        show_limits(block, k, wanted > 0 ? wanted : -1);
    }
    return input;
}

void prepare_allocation(const our_filter& own)
{
    const int ports = std::max(own.block.input_signature()->max_streams(),
                               own.block.output_signature()->max_streams());
    check_buffers_can_be_had(own.block, size_t(ports));
    ask_for_input(own.block, request_buffers(own));
}

} // namespace gr::multirate
