/* SPDX-License-Identifier: GPL-3.0-or-later */

// What happens around a flowgraph's start in an accelerated program, and at its exit.

#include <gnuradio/multirate/accelerate.h>
#include <gnuradio/multirate/filter.h>

#include "blocks/scheduler/block_table.h"
#include "blocks/scheduler/sizing.h"
#include "blocks/scheduler/usage.h"
#include "blocks/shell/settings.h"

#include <atomic>
#include <cstdio>
#include <unistd.h>

namespace gr::multirate {
namespace {

// For every flowgraph; 0 where it is not given.
struct setting {
    double value() const { return from_command != 0 ? from_command : from_program; }

    std::atomic<double> from_program{ 0 };
    std::atomic<double> from_command{ 0 };
};

setting all_buffer_time;
setting all_samp_rate;
std::atomic<pid_t> reporting_process{ 0 };

// What holds for one flowgraph.
struct sizing_request {
    double buffer_time = 0; // If size_buffers() was called for it.
    double samp_rate = 0;
    std::map<long, double> radios;
    std::string complaint; // The last, which is not made again.
};

using requests = block_table<sizing_request>;

void check_buffer_time(double seconds)
{
    if (!(seconds >= 0.001 && seconds <= 1))
        refuse("buffer_time", pmt::from_double(seconds), "from 0.001 to 1 seconds");
}

void check_samp_rate(double rate)
{
    if (!(rate > 0 && rate <= 1e12))
        refuse("samp_rate", pmt::from_double(rate), "above 0, and at most 10^12 Hz");
}

sizing_request request_for(top_block& flowgraph)
{
    sizing_request request =
        requests::with(flowgraph, [](const auto& own) { return own; });
    if (request.buffer_time == 0)
        request.buffer_time = all_buffer_time.value();
    if (request.samp_rate == 0)
        request.samp_rate = all_samp_rate.value();
    return request;
}

std::vector<stream_buffer> size_by_request(top_block& flowgraph, stream_graph& graph)
{
    const sizing_request request = request_for(flowgraph);
    const std::string complaint = graph.find_rates(request.samp_rate, request.radios);
    if (!complaint.empty() && complaint != request.complaint)
        gr::logger("multirate")
            .warn("{}, so those buffers stay as they are; pass the rate of the fastest "
                  "source or sink as samp_rate (--samp-rate)",
                  complaint);
    requests::with(flowgraph, [&](sizing_request& own) { own.complaint = complaint; });
    return size_streams(flowgraph, graph, request.buffer_time);
}

// A fault in the connections is GNU Radio's to report, or is gone by the last unlock().
std::unique_ptr<stream_graph> graph_if_whole(top_block& flowgraph)
{
    try {
        return std::make_unique<stream_graph>(flowgraph);
    } catch (const std::exception&) {
        return nullptr;
    }
}

// A fork has none of the threads.
bool reports() { return reporting_process == getpid(); }

void print_report()
{
    if (!reports())
        return;
    std::vector<std::string> lines;
    for (const filter::choice& made : filter::accelerated())
        lines.push_back(
            made.block + " (" + made.arguments +
            "): " + (made.reason.empty() ? "replaced" : "left as it is: " + made.reason));
    if (lines.empty())
        lines.emplace_back("this process made no block that can be replaced");
    for (std::string& line : usage_report(all_buffer_time.value()))
        lines.push_back(std::move(line));
    for (const std::string& line : lines)
        std::fprintf(stderr, "multirate: %s\n", line.c_str());
}

} // namespace

std::vector<stream_buffer>
size_buffers(const top_block_sptr& flowgraph, double buffer_time, double samp_rate)
{
    check_buffer_time(buffer_time);
    if (samp_rate != 0)
        check_samp_rate(samp_rate);
    stream_graph graph(*flowgraph);
    requests::with(*flowgraph, [&](sizing_request& own) {
        own.buffer_time = buffer_time;
        own.samp_rate = samp_rate;
    });
    return size_by_request(*flowgraph, graph);
}

void hooks::configure(const double* buffer_time,
                      const double* samp_rate,
                      bool report,
                      bool by_command)
{
    const auto given = by_command ? &setting::from_command : &setting::from_program;
    if (buffer_time)
        check_buffer_time(*buffer_time);
    if (samp_rate) {
        check_samp_rate(*samp_rate);
        all_samp_rate.*given = *samp_rate;
    }
    if (buffer_time)
        all_buffer_time.*given = *buffer_time;
    if (report && reporting_process.exchange(getpid()) == 0)
        std::atexit(print_report);
}

void hooks::note_radios(const top_block_sptr& flowgraph, std::map<long, double> rates)
{
    requests::with(*flowgraph,
                   [&](sizing_request& own) { own.radios = std::move(rates); });
}

void hooks::before_start(const top_block_sptr& flowgraph)
{
    const bool sizes = request_for(*flowgraph).buffer_time > 0;
    const auto graph = sizes || reports() ? graph_if_whole(*flowgraph) : nullptr;
    if (graph && sizes)
        size_by_request(*flowgraph, *graph);
    if (graph && reports())
        expect_start(*graph);
}

void hooks::after_start(const top_block_sptr& flowgraph)
{
    if (!reports())
        return;
    filter::accelerated(); // Notes the taps of stock blocks, which may be gone at exit.
    if (const std::unique_ptr<stream_graph> graph = graph_if_whole(*flowgraph)) {
        const sizing_request request = request_for(*flowgraph);
        graph->find_rates(request.samp_rate, request.radios);
        watch_usage(*graph);
    }
}

} // namespace gr::multirate
