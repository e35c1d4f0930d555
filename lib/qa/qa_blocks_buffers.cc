/* SPDX-License-Identifier: GPL-3.0-or-later */

// Behind a custom buffer, which only C++ can make: it is single-mapped, so what it offers
// stops where it wraps, and its size is a common multiple of its readers' rates.

#include "flowgraph_harness.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/host_buffer.h>
#include <gnuradio/multirate/bank.h>
#include <gnuradio/multirate/multistage.h>
#include <gnuradio/sync_block.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <thread>

using namespace gr::multirate;

namespace {

// Gives ones. It ends with its buffer full across the wrap, if the readers are held up.
class device_source : public gr::sync_block
{
public:
    explicit device_source(int count)
        : gr::sync_block(
              "device_source",
              gr::io_signature::make(0, 0, 0),
              gr::io_signature::make(1, 1, sizeof(float), gr::host_buffer::type)),
          d_left(count)
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const int count = std::min({ room, d_left, 1000 });
        std::fill_n(static_cast<float*>(outputs[0]), count, 1.0F);
        d_left -= count;
        return count > 0 ? count : WORK_DONE;
    }

private:
    int d_left;
};

class slow_sink : public gr::sync_block
{
public:
    slow_sink()
        : gr::sync_block("slow_sink",
                         gr::io_signature::make(1, 1, sizeof(float)),
                         gr::io_signature::make(0, 0, 0))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const auto* first = static_cast<const float*>(inputs[0]);
        samples.insert(samples.end(), first, first + count);
        std::this_thread::sleep_for(std::chrono::microseconds(200));
        return count;
    }

    std::vector<float> samples;
};

void check_constant(const std::vector<float>& samples, size_t count)
{
    constexpr std::ptrdiff_t edge = 200;
    BOOST_REQUIRE_EQUAL(samples.size(), count);
    const auto [least, most] =
        std::minmax_element(samples.begin() + edge, samples.end() - edge);
    BOOST_TEST(*least > 0.998);
    BOOST_TEST(*most < 1.002);
}

} // namespace

BOOST_AUTO_TEST_CASE(the_wrap_is_not_taken_for_the_end)
{
    for (const int count : { 20000, 24000, 36000, 56000 }) {
        const auto top = gr::make_top_block("wrap");
        const auto block = multistage_ff::make(8e3, 24e3);
        const auto sink = gnuradio::make_block_sptr<slow_sink>();
        block->set_max_output_buffer(1024);
        top->connect(gnuradio::make_block_sptr<device_source>(count), 0, block, 0);
        top->connect(block, 0, sink, 0);
        top->run();
        check_constant(sink->samples, 3 * size_t(count));
    }
}

BOOST_AUTO_TEST_CASE(two_blocks_share_a_buffer_of_ordinary_size)
{
    constexpr int count = 1200000;
    const auto top = gr::make_top_block("shared");
    const auto source = gnuradio::make_block_sptr<device_source>(count);
    std::vector<std::pair<double, std::shared_ptr<slow_sink>>> sinks;
    for (const double rate : { 48e3, 100e3, 250e3 }) {
        const auto block = multistage_ff::make(2.4e6, rate);
        sinks.emplace_back(rate, gnuradio::make_block_sptr<slow_sink>());
        top->connect(source, 0, block, 0);
        top->connect(block, 0, sinks.back().second, 0);
    }
    top->run();
    BOOST_TEST(source->detail()->output(0)->bufsize() * sizeof(float) <= 1U << 20);
    for (const auto& [rate, sink] : sinks)
        check_constant(sink->samples, size_t(rate / 2));
}

BOOST_AUTO_TEST_CASE(a_channelizer_fills_such_a_buffer_to_its_end)
{
    using namespace harness;
    for (const bool flush : { true, false }) {
        bank_options options;
        options.align = options.flush = flush;
        const auto block = channelizer_cc::make(96e3, 48e3, { 0, 10e3 }, {}, options);
        flowgraph graph;
        graph.top->connect(
            graph.add(make<source>(samples(200000, 1), tag_list(), 5000)), 0, block, 0);
        const auto to = make<sink>(2);
        for (int k = 0; k < 2; k++) {
            const auto device = make<relay>(true);
            graph.top->connect(block, k, device, 0);
            graph.top->connect(device, 0, to, k);
        }
        graph.top->start();
        graph.finish();
        BOOST_TEST(to->count == 100000);
    }
}
