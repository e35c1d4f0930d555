/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/scheduler/usage.h"

#include "blocks/linux.h"
#include "blocks/scheduler/insides.h"

#include <algorithm>
#include <pthread.h>
#include <thread>

namespace gr::multirate {
namespace {

using seconds = std::chrono::duration<double>;

struct thread_counts {
    double cpu = 0;
    double wakeups = 0;
    double time = 0;
};

std::optional<thread_counts> counts_of(clockid_t clock)
{
    timespec used;
    thread_counts counts;
    counts.wakeups = double(os::wakeups_of(clock));
    if (clock_gettime(clock, &used) != 0)
        return std::nullopt;
    counts.cpu = double(used.tv_sec) + 1e-9 * double(used.tv_nsec);
    counts.time = seconds(std::chrono::steady_clock::now().time_since_epoch()).count();
    return counts;
}

struct block_usage {
    std::string alias;
    thread_counts total;
    // Of its first input, since that has had this rate.
    double rate = NAN;
    double size = NAN;
    double queued = 0; // Items, summed over the looks.
    double looks = 0;

    void set_rate(double latest)
    {
        if (std::exchange(rate, latest) == latest)
            return;
        size = NAN;
        queued = looks = 0;
    }

    double wakeup_rate() const { return total.wakeups / total.time; }
    double delay() const { return queued / looks / rate; }
};

struct watched_block {
    clockid_t clock;
    thread_counts last;
    std::weak_ptr<buffer_reader>
        input; // A reader that we kept alive would block its writer.
};

struct usage_book {
    void look();

    std::mutex mutex;
    bool has_thread = false;
    std::map<long, watched_block> watched; // These two by unique id.
    std::map<long, block_usage> blocks;
    std::map<std::string, int> tuners; // The translating filters behind each writer.
};

// Its thread outlives main(), and may hold the mutex at a fork. A child starts afresh.
usage_book& book()
{
    static usage_book* only = [] {
        pthread_atfork(nullptr, nullptr, [] { new (&book()) usage_book; });
        return new usage_book;
    }();
    return *only;
}

void usage_book::look()
{
    for (auto each = watched.begin(); each != watched.end();) {
        const std::optional<thread_counts> now = counts_of(each->second.clock);
        if (!now) {
            each = watched.erase(each);
            continue;
        }
        block_usage& usage = blocks[each->first];
        usage.total.cpu += now->cpu - each->second.last.cpu;
        usage.total.wakeups += now->wakeups - each->second.last.wakeups;
        usage.total.time += now->time - each->second.last.time;
        each->second.last = *now;
        if (const buffer_reader_sptr reader = each->second.input.lock()) {
            const gr::thread::scoped_lock guard(*reader->mutex());
            usage.size = reader->buffer()->bufsize();
            usage.queued +=
                double(reader->buffer()->nitems_written() - reader->nitems_read());
            usage.looks++;
        }
        ++each;
    }
}

std::string cell(double value, const char* unit)
{
    return std::isfinite(value)
               ? fmt::format("{:.{}f}{}", value, value < 10 ? 1 : 0, unit)
               : "-";
}

std::vector<std::string> advice(const std::vector<block_usage>& blocks,
                                double buffer_time)
{
    constexpr double many_wakeups = 1000, long_delay = 0.2;
    double wakeups = 0;
    const block_usage* slowest = nullptr;
    bool has_rates = false;
    for (const block_usage& block : blocks) {
        wakeups += block.wakeup_rate();
        has_rates |= block.rate > 0;
        if (block.delay() > std::max(long_delay, 3 * buffer_time) &&
            !(slowest && slowest->delay() > block.delay()))
            slowest = &block;
    }
    const std::string with_rate = has_rates ? "" : ", with samp_rate (--samp-rate)";
    std::vector<std::string> lines;
    if (wakeups > many_wakeups && (buffer_time < 0.1 || !has_rates))
        lines.push_back(fmt::format(
            "threads wake {:.0f} times a second; try a buffer_time of {}{}",
            wakeups,
            buffer_time < 0.02 || !has_rates ? "0.02 (--buffer-time 20ms)"
                                             : "0.1, if the sound may come 50 ms later",
            with_rate));
    if (slowest)
        lines.push_back(fmt::format("samples wait {:.2f} s before {}; try {}",
                                    slowest->delay(),
                                    slowest->alias,
                                    buffer_time == 0
                                        ? "a buffer_time of 0.02 (--buffer-time 20ms)"
                                        : "a Maxoutbuf on the block that feeds it"));
    for (const auto& [writer, count] : book().tuners) {
        if (count >= 3)
            lines.push_back(
                fmt::format("{} translating filters read {}; one "
                            "multirate.channelizer_cc can do their work for less",
                            count,
                            writer));
    }
    return lines;
}

} // namespace

// The handle of a thread that has ended is left behind, and must not be used. So each is
// disowned here, and one that is owned afterwards is new [15].
void expect_start(const stream_graph& graph)
{
    const std::lock_guard guard(book().mutex);
    for (const auto& [id, node] : graph.nodes) {
        if (const block_detail_sptr detail = node.block->detail())
            detail->threaded = false;
        if (book().watched.count(id) > 0)
            book().watched[id].input.reset();
    }
}

void watch_usage(const stream_graph& graph)
{
    const std::lock_guard guard(book().mutex);
    for (const auto& [id, node] : graph.nodes) {
        const block_detail_sptr detail = node.block->detail();
        clockid_t clock;
        if (detail && detail->threaded && !detail->done() &&
            pthread_getcpuclockid(detail->thread, &clock) == 0) {
            if (const std::optional<thread_counts> now = counts_of(clock))
                book().watched[id] = { clock, *now, {} };
        }
        const auto watched = book().watched.find(id);
        if (!detail || watched == book().watched.end())
            continue;
        detail->threaded = counts_of(watched->second.clock).has_value();
        book().blocks[id].alias = node.block->alias();
        if (!node.inputs.empty() && detail->ninputs() > 0) {
            book().blocks[id].set_rate(node.inputs[0]->rate);
            watched->second.input = detail->input(0);
        }
    }
    for (const graph_stream& stream : graph.streams) {
        const auto count = std::count_if(
            stream.readers.begin(), stream.readers.end(), [](const auto& reader) {
                const std::string name = reader.first->block->name();
                return name.rfind("freq_xlating", 0) == 0 ||
                       name.rfind("downconverter", 0) == 0;
            });
        if (count > 1)
            book().tuners[stream.writer->block->alias()] = int(count);
    }
    if (std::exchange(book().has_thread, true))
        return;
    std::thread([] {
        while (true) {
            // No round number, or it would keep meeting a radio's transfers at one phase.
            std::this_thread::sleep_for(std::chrono::microseconds(101327));
            const std::lock_guard looking(book().mutex);
            book().look();
        }
    }).detach();
}

std::vector<std::string> usage_report(double buffer_time)
{
    constexpr size_t most_rows = 40;
    const std::lock_guard guard(book().mutex);
    book().watched.clear();
    std::vector<block_usage> blocks;
    double cpu = 0;
    size_t width = 0;
    for (const auto& [id, block] : book().blocks) {
        if (block.total.time > 0)
            blocks.push_back(block);
        cpu += block.total.cpu;
        width = std::max(width, block.alias.size());
    }
    if (blocks.empty())
        return {};
    std::stable_sort(blocks.begin(), blocks.end(), [](const auto& a, const auto& b) {
        return a.total.cpu > b.total.cpu;
    });

    const auto row = [width](const auto&... cells) {
        return fmt::format(
            "{1:<{0}} {2:>6} {3:>11} {4:>11} {5:>10} {6:>10}", width, cells...);
    };
    std::vector<std::string> lines = { row(
        "block", "CPU", "wake-ups/s", "input rate", "buffer", "queued") };
    for (size_t i = 0; i < std::min(blocks.size(), most_rows); i++) {
        const block_usage& block = blocks[i];
        lines.push_back(row(block.alias,
                            cell(100 * block.total.cpu / cpu, "%"),
                            cell(block.wakeup_rate(), ""),
                            cell(block.rate / 1e3, " k"),
                            cell(1e3 * block.size / block.rate, " ms"),
                            cell(1e3 * block.delay(), " ms")));
    }
    lines.push_back(fmt::format(
        "{} blocks took {:.3g} s of CPU while they were watched", blocks.size(), cpu));
    for (std::string& line : advice(blocks, buffer_time))
        lines.push_back(std::move(line));
    return lines;
}

} // namespace gr::multirate
