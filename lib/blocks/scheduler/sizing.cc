/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/sizing.h"

#include "blocks/scheduler/buffers.h"
#include "blocks/scheduler/insides.h"
#include "blocks/scheduler/limits.h"
#include "blocks/scheduler/shrinking.h"

#include <numeric>
#include <set>
#include <unistd.h>

namespace gr::multirate {
namespace {

constexpr long most_bytes = 1 << 24;

// Works out what GNU Radio will allocate [11], with what our own blocks will ask of it.
class allocation
{
public:
    explicit allocation(const stream_graph& graph)
    {
        for (const auto& [id, node] : graph.nodes) {
            gr::block& block = *node.block;
            const our_filter* ours = our_filter::of(block);
            const bool is_own = ours && ours->paths;
            d_asked[&node] = is_own
                                 ? request_buffers(*ours)
                                 : 2 * (block.output_multiple() / block.relative_rate() +
                                        block.history());
            for (int k = 0; !is_own && k < int(node.outputs.size()); k++)
                show_limits(block, k);
        }
    }

    long items(const graph_stream& stream) const
    {
        gr::block& writer = *stream.writer->block;
        return items(stream,
                     { writer.min_output_buffer(size_t(stream.port)),
                       writer.max_output_buffer(size_t(stream.port)) });
    }

    long items(const graph_stream& stream, buffer_limits limits) const
    {
        const long multiple = stream.writer->block->output_multiple();
        long count = std::max(long(usual_bytes) / item_size(stream), 2 * multiple);
        count = limits.most > 0 ? std::min(count, limits.most)
                                : std::max(count, limits.least);
        count -= limits.is_set() ? count % multiple : 0;
        for (const auto& [reader, port] : stream.readers)
            count = std::max(count, long(std::min(d_asked.at(reader), 0x1p31)));
        return (count + page_items(stream) - 1) / page_items(stream) * page_items(stream);
    }

    static long item_size(const graph_stream& stream)
    {
        return std::max(
            stream.writer->block->output_signature()->sizeof_stream_item(stream.port), 1);
    }

    static long page_items(const graph_stream& stream)
    {
        const long page = sysconf(_SC_PAGESIZE);
        return page / std::gcd(page, item_size(stream));
    }

private:
    std::map<const graph_node*, double> d_asked; // Of each input.
};

// GNU Radio warns unless an upper limit is exactly the size that it allocates.
buffer_limits shrunk(const allocation& plain, const graph_stream& stream, double items)
{
    const long step = allocation::page_items(stream), before = plain.items(stream);
    for (long most = long(std::ceil(items / double(step))) * step; most < before;
         most += step) {
        if (plain.items(stream, { -1, most }) == most)
            return { -1, most };
    }
    return {};
}

// Only the first of our filters on a way gathers, so that the waits do not add up.
void set_gathering(const stream_graph& graph, double seconds)
{
    std::set<const graph_node*> behind_ours;
    for (const graph_stream& stream : graph.streams) {
        for (const auto& [reader, port] : stream.readers) {
            if (behind_ours.count(stream.writer) > 0 ||
                our_filter::of(*stream.writer->block))
                behind_ours.insert(reader);
        }
    }
    for (const auto& [id, node] : graph.nodes) {
        our_filter* ours = our_filter::of(*node.block);
        if (!ours || node.inputs.empty())
            continue;
        const double rate = node.inputs[0]->rate;
        const bool gathers = behind_ours.count(&node) == 0 && node.inputs.size() == 1 &&
                             ours->latency == 0 && rate > 0;
        ours->set_gathering(gathers ? seconds : 0, rate);
    }
}

// unlock() keeps the buffers that a block has. This block has no ports, and is there to
// be checked at the one moment when they can be taken away [9]. Then it ends.
class buffer_remover : public gr::block
{
public:
    buffer_remover()
        : gr::block("multirate_sizing",
                    io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0))
    {
        message_port_register_in(port());
        message_port_register_out(port());
    }

    static pmt::pmt_t port() { return pmt::intern("self"); }

    bool check_topology(int, int) override
    {
        for (const block_sptr& writer : writers)
            writer->set_detail(nullptr);
        writers.clear();
        return true;
    }

    // A reader that unlock() makes anew does not know its block's delay.
    bool start() override
    {
        for (const block_sptr& reader : std::exchange(readers, {})) {
            if (reader->detail() && reader->sample_delay(0) > 0)
                reader->declare_sample_delay(reader->sample_delay(0));
        }
        _post(pmt::intern("system"), pmt::cons(pmt::intern("done"), pmt::from_long(1)));
        return true;
    }

    std::vector<block_sptr> writers; // That are to lose their buffers,
    std::vector<block_sptr> readers; // and all that will read anew.
};

bool needs_new_buffers(const graph_node& node, const allocation& sized)
{
    const block_detail_sptr detail = node.block->detail();
    if (!detail || size_t(detail->ninputs()) != node.inputs.size() ||
        size_t(detail->noutputs()) != node.outputs.size())
        return false;
    bool differs = false;
    for (const graph_stream* stream : node.outputs) {
        buffer& samples = *detail->output(unsigned(stream->port));
        if (wraps(samples))
            return false;
        const bool is_ours_to_size = !users_limits(*node.block, stream->port).is_set();
        const bool was_shrunk =
            double(samples.bufsize() * samples.get_sizeof_item()) < usual_bytes;
        differs |= is_ours_to_size && (was_shrunk || !std::isnan(stream->rate)) &&
                   sized.items(*stream) != samples.bufsize();
    }
    return differs;
}

void replace_old_buffers(top_block& flowgraph,
                         const stream_graph& graph,
                         const allocation& sized)
{
    std::vector<block_sptr> writers, readers;
    for (const auto& [id, node] : graph.nodes) {
        if (!needs_new_buffers(node, sized))
            continue;
        writers.push_back(node.block);
        readers.push_back(node.block);
        for (const graph_stream* stream : node.outputs) {
            for (const auto& [reader, port] : stream->readers)
                readers.push_back(reader->block);
        }
    }
    std::shared_ptr<buffer_remover> remover;
    for (const msg_edge& each : graph.flat->msg_edges()) {
        if (!remover)
            remover = std::dynamic_pointer_cast<buffer_remover>(each.src().block());
    }
    if (!remover && writers.empty())
        return;
    if (!remover) {
        remover = gnuradio::make_block_sptr<buffer_remover>();
        flowgraph.msg_connect(remover, remover->port(), remover, remover->port());
    }
    remover->writers = writers;
    remover->readers = readers;
}

} // namespace

std::vector<stream_buffer>
size_streams(top_block& flowgraph, const stream_graph& graph, double buffer_time)
{
    for (const graph_stream& stream : graph.streams)
        set_sized_limits(*stream.writer->block, stream.port, {});
    const allocation plain(graph);
    const std::map<const graph_stream*, double> shrinkable = shrinkable_streams(graph);

    std::vector<stream_buffer> rows;
    for (const graph_stream& stream : graph.streams) {
        gr::block& writer = *stream.writer->block;
        const double wanted = buffer_time * stream.rate;
        const auto before = double(plain.items(stream));
        const long page = allocation::page_items(stream);
        const long most_pages = most_bytes / allocation::item_size(stream) / page;
        const auto most = double(most_pages * page);
        buffer_limits limits;
        if (wanted > before && most > before)
            limits.least =
                long(std::min(std::ceil(wanted) + writer.output_multiple() - 1, most));
        else if (wanted < before && shrinkable.count(&stream) > 0)
            limits = shrunk(plain, stream, std::max(wanted, shrinkable.at(&stream)));
        set_sized_limits(writer, stream.port, limits);
        rows.push_back(
            { writer.alias(), stream.port, stream.rate, before / stream.rate, NAN });
    }

    const allocation sized(graph);
    // While a filter sleeps, any other buffer may have to hold all that comes in.
    double shortest = buffer_time;
    for (size_t i = 0; i < rows.size(); i++) {
        rows[i].after = double(sized.items(graph.streams[i])) / rows[i].rate;
        shortest = std::fmin(shortest, rows[i].after);
    }
    set_gathering(graph, shortest / 2);
    replace_old_buffers(flowgraph, graph, sized);
    return rows;
}

} // namespace gr::multirate
