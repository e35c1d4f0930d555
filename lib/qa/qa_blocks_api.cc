/* SPDX-License-Identifier: GPL-3.0-or-later */

// The C++ constructors and setters that the Python bindings do not go through.

#include <gnuradio/multirate/bandpass.h>
#include <gnuradio/multirate/bank.h>
#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/interpolator.h>
#include <gnuradio/multirate/multistage.h>
#include <gnuradio/multirate/rational_resampler.h>

#include <boost/test/unit_test.hpp>

using namespace gr::multirate;

namespace {

mr_plan_info info(const resampler::sptr& block)
{
    mr_plan_info described;
    mr_plan_describe(block->plan().get(), &described, sizeof described);
    return described;
}

std::string ratio(const resampler::sptr& block)
{
    return std::to_string(info(block).interpolation) + "/" +
           std::to_string(info(block).decimation);
}

// Calls the constructor as a program does that was built with a shorter bank_options.
struct older_channelizer : bank {
    explicit older_channelizer(const bank_options& options)
        : bank(MR_SIDE_INPUT, MR_FORMAT_FC32, 8e3, 4e3, { 0, 1 }, {}, options)
    {
    }
};

} // namespace

BOOST_AUTO_TEST_CASE(factors_and_taps)
{
    const auto both = rational_resampler_ccc::make(6, 2, { { 1, 1 }, 2, 3 });
    BOOST_CHECK_EQUAL(both->name(), "rational_resampler_ccc");
    BOOST_CHECK_EQUAL(ratio(both), "6/2");
    both->set_factors(4, 5);
    BOOST_CHECK_EQUAL(ratio(both), "4/5");
    both->set_decimation(7);
    both->set_interpolation(2);
    BOOST_CHECK_EQUAL(ratio(both), "2/7");
    both->set_taps(std::vector<float>(9, 1));
    BOOST_CHECK_EQUAL(both->delay(), 2);

    const auto up = interpolator_fsf::make(2, { 1 });
    up->set_interpolation(3);
    BOOST_CHECK_EQUAL(up->interpolation(), 3);
    BOOST_CHECK_THROW(up->set_taps(std::vector<gr_complex>{ { 0, 1 } }),
                      std::invalid_argument);
    BOOST_CHECK_THROW(up->set_interpolation(0), std::invalid_argument);
    BOOST_CHECK_EQUAL(ratio(up), "3/1");
    BOOST_CHECK_THROW(decimator_scc::make(-1), std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(bands)
{
    const auto down = bandpass_decimator_cc::make(4, 1);
    down->set_decimation(5);
    down->set_band(-2);
    BOOST_CHECK_EQUAL(ratio(down), "1/5");
    BOOST_CHECK_EQUAL(down->band(), -2);

    const auto up = bandpass_interpolator_ff::make(4, 3);
    up->set_interpolation(6);
    BOOST_CHECK_THROW(up->set_interpolation(3), std::invalid_argument);
    BOOST_CHECK_EQUAL(ratio(up), "6/1");
}

BOOST_AUTO_TEST_CASE(rates_and_plans)
{
    spec tolerances;
    tolerances.attenuation = 60;
    tolerances.max_stages = 1;
    const auto block = multistage_cc::make(96e3, 48e3, tolerances);
    block->set_rates(96e3, 4e3);
    BOOST_CHECK_EQUAL(ratio(block), "1/24");
    BOOST_CHECK_EQUAL(info(block).attenuation, 60);
    BOOST_CHECK_EQUAL(info(block).stage_count, 1U);

    const auto other = multistage_ff::make(upconverter_cc::make(2e3, 3e3, 0)->plan());
    BOOST_CHECK_EQUAL(ratio(other), "3/2");
    other->set_plan(block->plan());
    BOOST_CHECK(other->plan() == block->plan());
    BOOST_CHECK_THROW(other->set_plan(nullptr), std::invalid_argument);
    BOOST_CHECK(!other->try_configure(pmt::PMT_T));
    BOOST_CHECK_THROW(downconverter_fc::make(2, 1, 0, {}, true, true, "", MR_FORMAT_CU8),
                      std::invalid_argument);
}

BOOST_AUTO_TEST_CASE(a_member_that_the_program_does_not_know_is_not_read)
{
    bank_options options;
    options.vector = true;
    options.when_off = off_output::nothing;
    BOOST_CHECK_THROW(channelizer_cc::make(8e3, 4e3, { 0, 1 }, {}, options),
                      std::invalid_argument);
    BOOST_CHECK_EQUAL(older_channelizer(options).output_signature()->max_streams(), 1);
}
