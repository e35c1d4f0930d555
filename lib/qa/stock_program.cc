/* SPDX-License-Identifier: GPL-3.0-or-later */

// A compiled program that knows nothing of this project, for the tests of `gr_multirate
// run`. It prints its source's buffer at each start, and a checksum of its output.

#include <gnuradio/block_detail.h>
#include <gnuradio/blocks/copy.h>
#include <gnuradio/blocks/head.h>
#include <gnuradio/blocks/throttle.h>
#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/filter/fir_filter_blk.h>
#include <gnuradio/filter/rational_resampler.h>
#include <gnuradio/top_block.h>

#include <cstdio>
#include <numeric>

int main(int count, char** words)
{
    using namespace gr;
    const auto source = blocks::vector_source_f::make({ 1, 2, 3 }, true);
    const auto throttle = blocks::throttle::make(sizeof(float), 2.4e6);
    const auto filter = filter::fir_filter_fff::make(2, { 1 });
    const auto head = blocks::head::make(sizeof(float), 600000);
    const auto sink = blocks::vector_sink_f::make();
    filter->set_taps({ 1, 1, 1 });
    try {
        filter::rational_resampler_fff::make(0, 1);
    } catch (const std::out_of_range&) {
        std::puts("refused");
    }

    const top_block_sptr top = make_top_block("stock");
    top->connect(source, 0, throttle, 0);
    top->connect(throttle, 0, filter, 0);
    top->connect(filter, 0, head, 0);
    top->connect(head, 0, sink, 0);
    top->run();
    const std::vector<float> y = sink->data();
    std::printf("%.0f %u\n",
                std::accumulate(y.begin(), y.end(), 0.0),
                source->detail()->output(0)->bufsize());

    const auto added = blocks::copy::make(sizeof(float));
    head->reset();
    top->start();
    top->lock();
    top->disconnect(throttle, 0, filter, 0);
    top->connect(throttle, 0, added, 0);
    top->connect(added, 0, filter, 0);
    top->unlock();
    top->stop();
    top->wait();
    std::printf("%u %s\n", added->detail()->output(0)->bufsize(), words[count - 1]);
    return 3;
}
