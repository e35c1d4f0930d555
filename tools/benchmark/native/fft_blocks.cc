// SPDX-License-Identifier: GPL-3.0-or-later

// GNU Radio's FFT filter blocks and their stand-ins, by their work functions.
#include "converter.h"

#include <gnuradio/multirate/filter.h>

#include <stdexcept>

namespace {

class block_work : public converter
{
public:
    explicit block_work(std::shared_ptr<gr::sync_decimator> block)
        : d_block(std::move(block))
    {
    }

    size_t granule() const override
    {
        return size_t(d_block->output_multiple()) * d_block->decimation();
    }

    size_t process(void* in, size_t count, void* out, size_t /*room*/) override
    {
        d_in[0] = in;
        d_out[0] = out;
        return size_t(d_block->work(int(count / d_block->decimation()), d_in, d_out));
    }

private:
    std::shared_ptr<gr::sync_decimator> d_block;
    gr_vector_const_void_star d_in{ nullptr };
    gr_vector_void_star d_out{ nullptr };
};

template <class Stock, class Ours, class Tap>
converter* make(bool ours, int M, const void* taps, size_t count)
{
    const auto* first = static_cast<const Tap*>(taps);
    const std::vector<Tap> h(first, first + count);
    if (!ours)
        return new block_work(Stock::make(M, h));
    auto block = Ours::make(M, h);
    if (!gr::multirate::filter::accelerated().back().reason.empty())
        throw std::runtime_error("the filter was left stock");
    return new block_work(std::move(block));
}

} // namespace

EXPORT converter*
bench_fft_block(bool ours, const char* type, int M, const void* taps, size_t count)
{
    namespace stock = gr::filter;
    namespace own = gr::multirate::filter;
    const std::string name = type;
    const auto maker =
        name == "ccc"   ? make<stock::fft_filter_ccc, own::fft_filter_ccc, gr_complex>
        : name == "ccf" ? make<stock::fft_filter_ccf, own::fft_filter_ccf, float>
                        : make<stock::fft_filter_fff, own::fft_filter_fff, float>;
    return guarded([&] { return maker(ours, M, taps, count); });
}
