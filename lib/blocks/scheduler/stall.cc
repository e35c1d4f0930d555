/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/stall.h"

#include <gnuradio/multirate/bank.h>

#include "blocks/scheduler/buffers.h"
#include "blocks/scheduler/graph.h"
#include "blocks/scheduler/insides.h"

#include <cmath>
#include <map>

namespace gr::multirate {
namespace {

bool is_bank(gr::block& block) { return dynamic_cast<bank*>(&block); }
bool is_ours(gr::block& block)
{
    return our_filter::of(block) && our_filter::of(block)->paths;
}

// Whether it is this reader that holds the writer up.
bool is_full(buffer_reader& reader)
{
    buffer& samples = *reader.buffer();
    const int slack = samples.link()->output_multiple() + 1;
    const std::int64_t waiting = look_at(reader).waiting;
    for (size_t i = 0; i < samples.nreaders(); i++) {
        if (look_at(*samples.reader(i)).waiting > waiting + slack)
            return false;
    }
    const gr::thread::scoped_lock guard(*samples.mutex());
    return samples.space_available() <= slack;
}

// Whether it has too little for a call of its block, as far as can be told from outside.
bool is_starved(buffer_reader& reader)
{
    const block_sptr block = reader.link();
    return double(look_at(reader).waiting) <
           block->history() + 2.0 * block->output_multiple() / block->relative_rate();
}

double inputs_held(gr::block& block)
{
    if (is_ours(block)) {
        const our_filter& ours = *our_filter::of(block);
        const plan_sptr plan = ours.paths().front();
        return multirate::inputs_held(describe(plan),
                                      mr_plan_delay(plan.get(), ours.align));
    }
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
    return join.alias() +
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
find_fork(gr::block& ours, buffer_reader& reader, std::vector<buffer*>& visited)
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
    if (is_ours(*writer))
        return std::nullopt; // It looks for itself.
    for (int k = 0; k < writer->detail()->ninputs(); k++) {
        if (auto found = find_fork(ours, *writer->detail()->input(unsigned(k)), visited))
            return found;
    }
    return std::nullopt;
}

// A branch around the block has filled their common buffer, while the block still waits
// for the input that its next output needs.
std::optional<std::string> find_deadlock(gr::block& block)
{
    std::vector<buffer*> visited;
    std::optional<std::string> found;
    for (int k = 0; k < block.detail()->ninputs() && !found; k++)
        found = find_fork(block, *block.detail()->input(unsigned(k)), visited);
    return found;
}

// Whether a throttle before it is still at work, however slowly.
bool is_throttled(buffer_reader& reader)
{
    const std::set<gr::block*> before = upstream_of(*reader.buffer()->link());
    return std::any_of(before.begin(), before.end(), [](gr::block* block) {
        return block->name() == "throttle" &&
               look_at_input(*block, 0).waiting > 0 && // [10]
               !is_full(*block->detail()->output(0)->reader(0));
    });
}

bool has_channel_off(gr::block& block)
{
    const auto* channels = dynamic_cast<bank*>(&block);
    for (int k = 0; channels && k < block.detail()->noutputs(); k++) {
        if (!channels->enabled(k))
            return true;
    }
    return false;
}

// The block at the end of a row of full buffers, unless it is ours or only keeps time.
block_sptr find_stopper(buffer& from)
{
    block_sptr last;
    walk_down(from, [&](buffer_reader& reader) {
        if (!is_full(reader) || (last && is_ours(*last)))
            return false;
        last = reader.link();
        return true;
    });
    return last && !is_ours(*last) && last->name() != "throttle" ? last : nullptr; // [10]
}

std::optional<std::string> find_full_output(gr::block& block)
{
    const bool has_channels = is_bank(block) && block.detail()->noutputs() > 1;
    for (int k = 0; k < block.detail()->noutputs(); k++) {
        const block_sptr stopper = find_stopper(*block.detail()->output(unsigned(k)));
        if (!stopper)
            continue;
        const std::string text =
            "output " + std::to_string(k) + " is full, because " + stopper->alias();
        for (int i = 0; i < stopper->detail()->ninputs(); i++) {
            buffer_reader& other = *stopper->detail()->input(unsigned(i));
            if (!is_starved(other) || is_full(other))
                continue;
            if (is_throttled(other))
                return std::nullopt;
            return text + " waits for its input " + std::to_string(i) +
                   ". Keep that input flowing" +
                   (has_channel_off(block)
                        ? ", as when_off=\"zeros\" does for a channel that is off"
                        : ", or if it is only later, call set_min_output_buffer on this "
                          "block (Minoutbuf in Companion)");
        }
        return text +
               " reads nothing. If it only pauses, call set_min_output_buffer on this "
               "block (Minoutbuf in Companion); otherwise disconnect it" +
               (has_channels ? ", or switch its channel off with when_off=\"nothing\""
                             : "");
    }
    return std::nullopt;
}

std::optional<std::string> find_silent_input(ports& own)
{
    std::optional<size_t> silent, full;
    for (size_t k = own.in.size(); k-- > 0;) {
        buffer_reader& reader = *own.block.detail()->input(unsigned(k));
        if (!own.in[k].awaited)
            continue;
        if (look_at(reader).waiting == 0 && !is_throttled(reader))
            silent = k;
        else if (is_full(reader))
            full = k;
    }
    if (!silent || !full)
        return std::nullopt;
    return "input " + std::to_string(*full) + " is full, but input " +
           std::to_string(*silent) + " gives nothing. Keep that input flowing" +
           (is_bank(own.block) ? ", or switch its channel off" : "");
}

} // namespace

void stall_watch::set_running(bool running)
{
    const std::lock_guard guard(d_mutex);
    d_running = running;
    d_moved = 0;
    d_seconds = 0;
    d_told.clear();
}

std::optional<std::string> stall_watch::check()
{
    constexpr int longest_pause = 3; // Of a neighbour that may well go on by itself.

    const std::lock_guard guard(d_mutex);
    if (!d_running)
        return std::nullopt;
    std::uint64_t moved = 0;
    for (unsigned k = 0; k < d_ports.in.size(); k++)
        moved += d_ports.block.nitems_read(k);
    for (const outlet& out : d_ports.out)
        moved += out.look().taken;
    d_seconds = std::exchange(d_moved, moved) == moved ? d_seconds + 1 : 0;
    if (d_seconds == 0)
        return std::nullopt;

    std::optional<std::string> cause = find_deadlock(d_ports.block);
    const char* const verdict =
        cause ? "the flowgraph has stalled: "
              : "unless it is meant to be idle, the flowgraph has stalled: ";
    if (!cause && d_seconds >= longest_pause)
        cause = find_full_output(d_ports.block);
    if (!cause && d_seconds >= longest_pause)
        cause = find_silent_input(d_ports);
    if (!cause || !d_told.insert(*cause).second)
        return std::nullopt;
    return verdict + *cause;
}

} // namespace gr::multirate
