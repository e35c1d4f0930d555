/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/shrinking.h"

#include "blocks/scheduler/our_filter.h"

#include <gnuradio/filter/rational_resampler.h>

#include <algorithm>
#include <optional>
#include <set>

namespace gr::multirate {
namespace {

// Any source or sink but these of GNU Radio's own may be a device, or stand for one [10].
bool has_clock(const graph_node& node)
{
    if (!node.inputs.empty() && !node.outputs.empty())
        return node.is_from({ "gr::blocks::throttle" });
    if (node.outputs.empty() && node.is_from({ "block_gateway" }))
        return node.is_radio; // Most Python sinks are decoders.
    return !node.is_from({ "gr::blocks::",
                           "gr::analog::",
                           "gr::digital::",
                           "gr::dtv::",
                           "gr::fec::",
                           "gr::qtgui::",
                           "gr::video_sdl::" }) &&
           !(node.outputs.empty() &&
             node.is_from({ "gr::network::", "gr::pdu::", "gr::zeromq::" }));
}

// A stream waits for a clock after it, unless one before it is as fast. That one is then
// a radio, whose long transfers need the room, or a clock bridge, whose queue does.
std::set<const graph_stream*> full_streams(const stream_graph& graph)
{
    std::map<const graph_stream*, double> before, after;
    for (const graph_stream& stream : graph.streams) {
        const our_filter* ours = our_filter::of(*stream.writer->block);
        const bool is_paced = has_clock(*stream.writer) || (ours && ours->latency > 0);
        double& fastest = before[&stream] = is_paced ? stream.rate : 0;
        for (const graph_stream* input : stream.writer->inputs)
            fastest = std::max(fastest, before[input]);
    }
    std::set<const graph_stream*> full;
    for (auto stream = graph.streams.rbegin(); stream != graph.streams.rend(); ++stream) {
        double& fastest = after[&*stream];
        for (const auto& [reader, port] : stream->readers) {
            fastest = std::max(fastest, has_clock(*reader) ? stream->rate : 0);
            for (const graph_stream* output : reader->outputs)
                fastest = std::max(fastest, after[output]);
        }
        if (fastest > 1.5 * before[&*stream])
            full.insert(&*stream);
    }
    return full;
}

// Those that remain when loose ends are cut off, again and again.
std::set<const void*> on_rejoining_branches(const stream_graph& graph)
{
    std::map<const void*, std::multiset<const void*>> neighbours;
    for (const auto& [id, node] : graph.nodes) {
        for (const auto* ports : { &node.inputs, &node.outputs }) {
            for (const graph_stream* stream : *ports) {
                neighbours[&node].insert(stream);
                neighbours[stream].insert(&node);
            }
        }
    }
    std::set<const void*> left;
    for (const auto& entry : neighbours)
        left.insert(entry.first);
    for (std::vector<const void*> open(left.begin(), left.end()); !open.empty();) {
        const void* end = open.back();
        open.pop_back();
        if (neighbours[end].size() > 1 || left.erase(end) == 0)
            continue;
        for (const void* next : neighbours[end]) {
            neighbours[next].erase(end);
            open.push_back(next);
        }
    }
    return left;
}

template <class In, class Out, class Tap>
double depth_if(gr::block& block)
{
    auto* found = dynamic_cast<gr::filter::rational_resampler<In, Out, Tap>*>(&block);
    return found ? double(found->taps().size()) / found->interpolation() : 0;
}

// A stock filter of one tap stands for taps that are yet to be set, in any number.
bool awaits_taps(const graph_node& node, double window)
{
    constexpr double aligned = 32; // An FFT filter shows its taps only in its multiple.
    const bool has_taps = node.is_from({ "gr::filter::fir_filter",
                                         "gr::filter::fft_filter",
                                         "gr::filter::interp_fir_filter",
                                         "gr::filter::freq_xlating" });
    return has_taps && window <= 1 &&
           node.block->output_multiple() <=
               std::max(aligned, node.block->relative_rate());
}

// The inputs under one output, for a block whose needs can be told from outside. Those of
// a Python block, a block of packets or any other with a forecast of its own cannot.
std::optional<double> window_of(const graph_node& node)
{
    using complex = gr_complex;
    gr::block& block = *node.block;
    const double depth = std::max({ depth_if<complex, complex, complex>(block),
                                    depth_if<complex, complex, float>(block),
                                    depth_if<float, complex, complex>(block),
                                    depth_if<float, float, float>(block),
                                    depth_if<float, std::int16_t, float>(block),
                                    depth_if<std::int16_t, complex, complex>(block) });
    if (const our_filter* ours = our_filter::of(block))
        return ours->latency > 0 ? std::nullopt : std::optional(depth + block.history());
    if (awaits_taps(node, depth + block.history()))
        return std::nullopt;
    const bool is_plain = block.fixed_rate() || depth > 0 ||
                          node.is_from({ "gr::filter::pfb_arb_resampler",
                                         "gr::filter::mmse_resampler",
                                         "gr::blocks::copy",
                                         "gr::blocks::repeat",
                                         "gr::blocks::packed_to_unpacked",
                                         "gr::blocks::unpacked_to_packed" });
    if (!is_plain || node.is_from({ "block_gateway", "gr::blocks::moving_average" }))
        return std::nullopt;
    return depth + block.history();
}

} // namespace

// There is room for a stock filter's taps to become four times as many while it runs.
std::map<const graph_stream*, double> shrinkable_streams(const stream_graph& graph)
{
    const std::set<const void*> rejoining = on_rejoining_branches(graph);
    const auto batch = [](gr::block& block) {
        return double(std::max(block.output_multiple(), block.min_noutput_items()));
    };
    std::map<const graph_stream*, double> found;
    for (const graph_stream* stream : full_streams(graph)) {
        bool is_safe = rejoining.count(stream) == 0 && window_of(*stream->writer);
        double needed = 4 * batch(*stream->writer->block);
        for (const auto& [reader, port] : stream->readers) {
            const std::optional<double> window = window_of(*reader);
            is_safe &= window.has_value();
            const double inputs = batch(*reader->block) / reader->block->relative_rate();
            needed = std::max(needed,
                              4 * (window.value_or(0) + inputs) +
                                  2 * batch(*stream->writer->block));
        }
        if (is_safe)
            found[stream] = needed;
    }
    return found;
}

} // namespace gr::multirate
