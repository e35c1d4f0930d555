/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/streams.h"

#include "blocks/scheduler/our_filter.h"

#include <gnuradio/analog/sig_source.h>
#include <gnuradio/blocks/throttle.h>

#include <boost/core/demangle.hpp>

#include <algorithm>
#include <set>

namespace gr::multirate {
namespace {

struct port_of {
    graph_node* node;
    bool is_input;
    int port;
};

// The rates of a block's ports, in proportion. Those of our own may be the true ones.
class port_rates
{
public:
    explicit port_rates(const graph_node& node) : d_output(node.block->relative_rate())
    {
        const our_filter* ours = our_filter::of(*node.block);
        for (const plan_sptr& path :
             ours && ours->paths ? ours->paths() : std::vector<plan_sptr>())
            d_plans.push_back(describe(path));
        if (!d_plans.empty() && !(d_plans[0].in_rate > 0))
            d_plans.clear();
        // These two learn their ratio only when they are checked [10].
        if (node.block->name() == "interleave")
            d_output = double(node.inputs.size());
        if (node.block->name() == "deinterleave")
            d_output = 1 / double(node.outputs.size());
    }

    bool are_true() const { return !d_plans.empty(); }

    double at(bool is_input, int port) const
    {
        if (d_plans.empty())
            return is_input ? 1 : d_output;
        const mr_plan_info& plan = d_plans[std::min(size_t(port), d_plans.size() - 1)];
        return is_input ? plan.in_rate : plan.out_rate;
    }

private:
    double d_output;
    std::vector<mr_plan_info> d_plans;
};

template <class... Samples>
double signal_rate(gr::block& block)
{
    const auto rate = [](auto* source) { return source ? source->sampling_freq() : 0; };
    return std::max({ rate(dynamic_cast<analog::sig_source<Samples>*>(&block))... });
}

// That of its first input, or of a source's first output; 0 if it states none.
double stated_rate(const graph_node& node, const std::map<long, double>& radios)
{
    gr::block& block = *node.block;
    if (radios.count(block.unique_id()) > 0)
        return radios.at(block.unique_id());
    if (const auto* throttle = dynamic_cast<blocks::throttle*>(&block))
        return throttle->sample_rate();
    if (const our_filter* ours = our_filter::of(block))
        return port_rates(node).are_true() ? port_rates(node).at(true, 0) : ours->in_rate;
    return signal_rate<gr_complex, float, std::int32_t, std::int16_t, std::int8_t>(block);
}

// Gives the streams that are connected with `first` their rates relative to it.
std::vector<graph_node*> spread_from(graph_stream& first)
{
    std::vector<graph_node*> part;
    std::set<graph_node*> seen;
    first.rate = 1;
    for (std::deque<graph_stream*> open = { &first }; !open.empty(); open.pop_front()) {
        const graph_stream& known = *open.front();
        std::vector<port_of> ends = { { known.writer, false, known.port } };
        for (const auto& [reader, port] : known.readers)
            ends.push_back({ reader, true, port });
        for (const port_of& end : ends) {
            if (!seen.insert(end.node).second)
                continue;
            part.push_back(end.node);
            const port_rates rates(*end.node);
            const double scale = known.rate / rates.at(end.is_input, end.port);
            for (const bool is_input : { true, false }) {
                const auto& streams = is_input ? end.node->inputs : end.node->outputs;
                for (size_t k = 0; k < streams.size(); k++) {
                    if (!std::isnan(streams[k]->rate))
                        continue;
                    streams[k]->rate = scale * rates.at(is_input, int(k));
                    open.push_back(streams[k]);
                }
            }
        }
    }
    return part;
}

double first_rate(const graph_node& node)
{
    return (node.inputs.empty() ? node.outputs : node.inputs).front()->rate;
}

// What a part's relative rates must be multiplied by, as its blocks state it.
struct statement {
    double scale = NAN;
    std::string conflict;
};

statement statement_of(const std::vector<graph_node*>& part,
                       const std::map<long, double>& radios)
{
    constexpr double tolerance = 0.05;
    statement found;
    const graph_node* witness = nullptr;
    for (const graph_node* node : part) {
        const double rate = stated_rate(*node, radios);
        // A rate of 1 is how a block is given its frequencies in cycles a sample.
        if (!(rate > 1 && std::isfinite(rate)))
            continue;
        if (!witness) {
            witness = node;
            found.scale = rate / first_rate(*node);
        } else if (std::abs(found.scale * first_rate(*node) / rate - 1) > tolerance) {
            return { NAN,
                     fmt::format(
                         "{} states a rate of {:.6g}, where that of {} gives {:.6g}",
                         node->block->alias(),
                         rate,
                         witness->block->alias(),
                         found.scale * first_rate(*node)) };
        }
    }
    return found;
}

} // namespace

bool graph_node::is_from(std::initializer_list<const char*> prefixes) const
{
    const gr::block& object = *block;
    const std::string type = boost::core::demangle(typeid(object).name());
    return std::any_of(prefixes.begin(), prefixes.end(), [&](const char* prefix) {
        return type.rfind(prefix, 0) == 0;
    });
}

stream_graph::stream_graph(top_block& flowgraph)
    : flat(std::reinterpret_pointer_cast<gr::flowgraph>(flowgraph.flatten())) // [14]
{
    const auto node_of = [this](const endpoint& end) {
        graph_node& node = nodes[end.block()->unique_id()];
        node.block = cast_to_block_sptr(end.block());
        return &node;
    };
    const auto slot = [](std::vector<graph_stream*>& ports, int port) -> graph_stream*& {
        ports.resize(std::max(ports.size(), size_t(port) + 1));
        return ports[size_t(port)];
    };
    std::map<long, std::vector<edge>> by_writer;
    for (const edge& each : flat->edges())
        by_writer[each.src().block()->unique_id()].push_back(each);
    basic_block_vector_t used = flat->calc_used_blocks();
    for (const basic_block_sptr& block : flat->topological_sort(used)) {
        for (const edge& each : by_writer[block->unique_id()]) {
            graph_node* writer = node_of(each.src());
            graph_stream*& stream = slot(writer->outputs, each.src().port());
            if (!stream)
                stream =
                    &streams.emplace_back(graph_stream{ writer, each.src().port(), {} });
            stream->readers.emplace_back(node_of(each.dst()), each.dst().port());
            slot(stream->readers.back().first->inputs, each.dst().port()) = stream;
        }
    }
    for (const auto& [id, node] : nodes) {
        for (const auto* ports : { &node.inputs, &node.outputs }) {
            if (std::count(ports->begin(), ports->end(), nullptr) > 0)
                throw std::runtime_error(node.block->alias() +
                                         " has a port that is not connected");
        }
    }
}

std::string stream_graph::find_rates(double samp_rate,
                                     const std::map<long, double>& radios)
{
    std::vector<std::vector<graph_node*>> parts;
    for (graph_stream& stream : streams) {
        if (std::isnan(stream.rate))
            parts.push_back(spread_from(stream));
    }
    // A radio that is a hierarchical block is not among the nodes.
    double hidden_radio = 0;
    for (const auto& [id, rate] : radios) {
        if (nodes.count(id) > 0)
            nodes.at(id).is_radio = true;
        else
            hidden_radio = std::max(hidden_radio, rate);
    }

    std::string complaint;
    for (const std::vector<graph_node*>& part : parts) {
        double fastest = 0;
        for (const graph_node* node : part) {
            if (node->inputs.empty() || node->outputs.empty())
                fastest = std::max(fastest, first_rate(*node));
        }
        auto [scale, conflict] = statement_of(part, radios);
        // Of several parts, samp_rate cannot be the fastest rate of each.
        if (samp_rate > 0 && (std::isnan(scale) || parts.size() == 1))
            scale = samp_rate / fastest;
        else if (hidden_radio > 0 && std::isnan(scale) && conflict.empty())
            scale = hidden_radio / fastest;
        for (const graph_node* node : part) {
            for (graph_stream* stream : node->outputs)
                stream->rate *= scale;
        }
        if (std::isnan(scale) && complaint.empty())
            complaint = conflict.empty() ? "no block that is connected with " +
                                               part[0]->block->alias() + " states a rate"
                                         : conflict;
    }
    return complaint;
}

} // namespace gr::multirate
