/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/stall.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/multirate/resampler.h>

#include "blocks/scheduler/buffers.h"

#include <cmath>
#include <map>

namespace gr::multirate {
namespace {

int waiting(buffer_reader& reader)
{
    const gr::thread::scoped_lock guard(*reader.mutex());
    return reader.items_available();
}

bool is_full(buffer_reader& reader)
{
    return waiting(reader) + reader.buffer()->link()->output_multiple() >
           reader.max_possible_items_available();
}

// Whether it has too little for a call of its block, as far as can be told from outside.
bool is_starved(buffer_reader& reader)
{
    const block_sptr block = reader.link();
    const int items = waiting(reader);
    return items == 0 || items < block->history() + 2.0 * block->output_multiple() /
                                                        block->relative_rate();
}

double inputs_held(gr::block& block)
{
    if (const auto* ours = dynamic_cast<const resampler*>(&block))
        return multirate::inputs_held(describe(ours->plan()), ours->delay());
    return block.output_multiple() / block.relative_rate();
}

// A block on a branch. Both figures are in items of the buffer at the branch's start.
struct stop {
    double held; // By the blocks before it.
    double item; // One of its inputs.
};
using branch = std::map<gr::block*, stop>;

// Adds the blocks that `from` leads to, by way of readers that all pass the test.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the flowgraph is long
void follow(buffer& from, stop at, bool (*passes)(buffer_reader&), branch& found)
{
    for (size_t i = 0; i < from.nreaders(); i++) {
        const block_sptr block = from.reader(i)->link();
        const block_detail_sptr detail = block->detail();
        if (!passes(*from.reader(i)) || !found.emplace(block.get(), at).second)
            continue;
        const stop next = { at.held + at.item * inputs_held(*block),
                            at.item / block->relative_rate() };
        for (int k = 0; k < detail->noutputs(); k++)
            follow(*detail->output(unsigned(k)), next, passes, found);
    }
}

std::string explain(buffer& fork, gr::block& join, double held)
{
    const std::string writer = fork.link()->alias();
    const auto cure = std::lround(2 * std::max(held, double(fork.bufsize())));
    return "the flowgraph has stalled: " + join.alias() +
           " waits for the branch through this block, which takes in about " +
           std::to_string(std::lround(held)) + " samples of " + writer +
           " before it gives, but another branch has filled their buffer of " +
           std::to_string(fork.bufsize()) + ". Call set_min_output_buffer(" +
           std::to_string(cure) + ") on " + writer +
           " (Minoutbuf in Companion, with no Maxoutbuf), or give the filters on this "
           "branch align=False and max_buffering=0";
}

// Looks for the fork at the buffer that `reader` reads, and further upstream.
// NOLINTNEXTLINE(misc-no-recursion)
std::optional<std::string>
search(gr::block& ours, buffer_reader& reader, std::vector<buffer*>& visited)
{
    buffer& fork = *reader.buffer();
    if (std::count(visited.begin(), visited.end(), &fork) > 0 || !is_starved(reader))
        return std::nullopt;
    visited.push_back(&fork);

    branch full, starved, behind_ours;
    follow(fork, { 0, 1 }, is_full, full);
    if (!full.empty()) {
        follow(fork, { 0, 1 }, is_starved, starved);
        for (int k = 0; k < ours.detail()->noutputs(); k++)
            follow(*ours.detail()->output(unsigned(k)), {}, is_starved, behind_ours);
    }
    for (const auto& [join, at] : starved) {
        if (full.count(join) > 0 && behind_ours.count(join) > 0)
            return explain(fork, *join, at.held);
    }

    const block_sptr writer = fork.link();
    if (dynamic_cast<resampler*>(writer.get()))
        return std::nullopt; // It looks for itself.
    for (int k = 0; k < writer->detail()->ninputs(); k++) {
        if (auto found = search(ours, *writer->detail()->input(unsigned(k)), visited))
            return found;
    }
    return std::nullopt;
}

} // namespace

std::optional<std::string> stall_watch::check(gr::block& block)
{
    const auto now = std::chrono::steady_clock::now();
    const std::uint64_t read = block.nitems_read(0);
    if (d_read != read) {
        d_read = read;
        d_since = now;
        d_reported = false;
    }
    if (d_reported || now - d_since < std::chrono::seconds(1))
        return std::nullopt;

    std::vector<buffer*> visited;
    std::optional<std::string> found;
    for (int k = 0; k < block.detail()->ninputs() && !found; k++)
        found = search(block, *block.detail()->input(unsigned(k)), visited);
    d_reported = found.has_value();
    return found;
}

} // namespace gr::multirate
