/* SPDX-License-Identifier: GPL-3.0-or-later */

// The stock blocks' header, as a C++ program uses it. The Python tests compare samples.

#include <gnuradio/multirate/filter.h>

#include <boost/test/unit_test.hpp>

namespace filter = gr::multirate::filter;

BOOST_AUTO_TEST_CASE(a_make_gives_the_stock_pointer_with_the_stock_defaults)
{
    const gr::filter::rational_resampler_ccf::sptr resampler =
        filter::rational_resampler_ccf::make(6, 4);
    BOOST_CHECK_EQUAL(resampler->interpolation(), 3);
    BOOST_CHECK_EQUAL(resampler->to_basic_block()->unique_id(), resampler->unique_id());
    BOOST_CHECK_EQUAL(filter::fft_filter_fff::make(2, { 1, 2 })->nthreads(), 1);
    BOOST_CHECK_EQUAL(filter::pfb_arb_resampler_fff::make(2, { 1 })->interpolation_rate(),
                      32);
    BOOST_CHECK_EQUAL(filter::hilbert_fc::make(30)->history(), 31);
    BOOST_CHECK_THROW(filter::rational_resampler_ccf::make(0, 1), std::out_of_range);

    BOOST_REQUIRE_EQUAL(filter::accelerated().size(), 4);
    BOOST_CHECK_EQUAL(filter::accelerated().back().block, "hilbert_fc");
    for (const filter::choice& made : filter::accelerated())
        BOOST_CHECK_EQUAL(made.reason, "");
}
