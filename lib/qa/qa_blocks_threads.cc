/* SPDX-License-Identifier: GPL-3.0-or-later */

// Setters, getters and messages from several threads while samples flow. It is also the
// test that runs under ThreadSanitizer.

#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/decimator.h>
#include <gnuradio/sync_block.h>
#include <gnuradio/top_block.h>

#include <boost/test/unit_test.hpp>

#include <atomic>
#include <random>
#include <thread>

using namespace gr::multirate;

namespace {

constexpr int tag_spacing = 97;

template <class Condition>
void wait_for(Condition condition)
{
    while (!condition())
        std::this_thread::sleep_for(std::chrono::microseconds(100));
}

// Counts upwards, or gives ones, until it is told to finish.
template <class T>
class source : public gr::sync_block
{
public:
    explicit source(bool ramp)
        : gr::sync_block("source",
                         gr::io_signature::make(0, 0, 0),
                         gr::io_signature::make(1, 1, sizeof(T))),
          d_ramp(ramp)
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        wait_for([this] { return sent < allowed || finished; });
        const int count = std::min(room, allowed - sent);
        if (count == 0)
            return WORK_DONE;
        for (int i = 0, n = sent; i < count; i++, n++) {
            static_cast<T*>(outputs[0])[i] = T(d_ramp ? float(n) : 1);
            if (n % tag_spacing == 0)
                add_item_tag(0, uint64_t(n), pmt::intern("n"), pmt::from_long(n));
        }
        sent += count;
        return count;
    }

    std::atomic<int> allowed{ 1000 }, sent{ 0 };
    std::atomic<bool> finished{ false };

private:
    const bool d_ramp;
};

template <class T>
class sink : public gr::sync_block
{
public:
    sink()
        : gr::sync_block("sink",
                         gr::io_signature::make(1, 1, sizeof(T)),
                         gr::io_signature::make(0, 0, 0))
    {
    }

    int work(int count, gr_vector_const_void_star& inputs, gr_vector_void_star&) override
    {
        const T* in = static_cast<const T*>(inputs[0]);
        samples.insert(samples.end(), in, in + count);
        std::vector<gr::tag_t> found;
        get_tags_in_window(found, 0, 0, uint64_t(count));
        tags.insert(tags.end(), found.begin(), found.end());
        started = true;
        return count;
    }

    std::vector<T> samples;
    std::vector<gr::tag_t> tags;
    std::atomic<bool> started{ false };
};

// Runs three threads that each call change(random) 200 times, letting more input flow
// after each call.
template <class T>
struct disturbed_run {
    disturbed_run(const resampler::sptr& block,
                  bool ramp,
                  const std::function<void(std::mt19937&)>& change)
        : from(std::make_shared<source<T>>(ramp))
    {
        const gr::top_block_sptr top = gr::make_top_block("threads");
        top->connect(from, 0, block, 0);
        top->connect(block, 0, to, 0);
        top->start();
        wait_for([&] { return to->started.load(); });

        std::vector<std::thread> threads;
        for (unsigned seed = 0; seed < 3; seed++) {
            threads.emplace_back([&, seed] {
                std::mt19937 random(seed);
                for (int i = 0; i < 200; i++) {
                    change(random);
                    const int goal = from->allowed += int(random() % 1000);
                    wait_for([&] { return from->sent >= goal; });
                }
            });
        }
        for (std::thread& thread : threads)
            thread.join();
        from->finished = true;
        top->wait();
    }

    void check_all_tags_came_in_order() const
    {
        long expected = 0;
        for (const gr::tag_t& tag : to->tags) {
            if (pmt::eq(tag.key, pmt::intern("n"))) {
                BOOST_REQUIRE_EQUAL(pmt::to_long(tag.value), expected);
                expected += tag_spacing;
            }
        }
        BOOST_CHECK_GE(expected, from->sent.load());
    }

    const std::shared_ptr<source<T>> from;
    const std::shared_ptr<sink<T>> to = std::make_shared<sink<T>>();
};

pmt::pmt_t entry(const char* key, long value)
{
    return pmt::cons(pmt::intern(key), pmt::from_long(value));
}

} // namespace

// Each filter copies its input, so every output of a ramp tells which input it is.
BOOST_AUTO_TEST_CASE(no_sample_is_lost_or_doubled)
{
    std::atomic<int> bad_readings{ 0 }; // Boost.Test's checks are for one thread only.
    const auto block = decimator_fff::make(1, { 1 }, true, true);
    const disturbed_run<float> run(block, true, [&](std::mt19937& random) {
        std::vector<float> taps(random() % 20 * 2 + 1);
        taps[taps.size() / 2] = 1;
        const long factor = long(random() % 5) + 1;
        switch (random() % 4) {
        case 0:
            return block->set_taps(taps);
        case 1:
            return block->set_decimation(factor);
        case 2:
            return block->_post(pmt::intern("config"), entry("decimation", factor));
        default:
            if (block->delay() != 0 || block->decimation() > 5)
                bad_readings++;
        }
    });

    BOOST_CHECK_EQUAL(bad_readings.load(), 0);

    std::map<size_t, long> factors;
    for (const gr::tag_t& tag : run.to->tags) {
        if (pmt::eq(tag.key, pmt::intern("multirate_change")))
            factors[tag.offset] = pmt::to_long(
                pmt::dict_ref(tag.value, pmt::intern("decimation"), pmt::PMT_NIL));
    }
    BOOST_CHECK_GE(factors.size(), 5U);
    long expected = 0, factor = 1;
    for (size_t m = 0; m < run.to->samples.size(); m++, expected += factor) {
        BOOST_REQUIRE_EQUAL(std::lround(run.to->samples[m]), expected);
        if (factors.count(m))
            factor = factors[m];
    }
    BOOST_CHECK_GE(expected, run.from->sent.load());
    run.check_all_tags_came_in_order();
}

// The input is constant and stays in the passband, so a gap would show as a dip.
BOOST_AUTO_TEST_CASE(retuning_and_replanning_leave_no_gap)
{
    spec loose;
    loose.attenuation = 50;
    loose.ripple = 0.1;
    const auto block = downconverter_cc::make(48e3, 24e3, 0, loose);
    const disturbed_run<gr_complex> run(block, false, [&](std::mt19937& random) {
        const long hertz = long(random() % 100);
        const long rate = 48000 / long(random() % 3 + 2);
        switch (random() % 16) {
        case 0:
            return block->set_rates(48e3, double(rate));
        case 1:
            return block->_post(pmt::intern("config"), entry("out_rate", rate));
        case 2:
        case 3:
            return block->_post(pmt::intern("freq"), entry("freq", hertz));
        default:
            return block->set_center_freq((block->center_freq() + double(hertz)) / 2);
        }
    });

    const std::vector<gr_complex>& y = run.to->samples;
    BOOST_REQUIRE_GE(y.size(), size_t(run.from->sent / 4));
    for (size_t m = 100; m < y.size() - 100; m++) {
        BOOST_REQUIRE_SMALL(std::abs(y[m]) - 1, 0.02F);
        BOOST_REQUIRE_SMALL(std::arg(y[m] / y[m - 1]), 0.06F); // 100 Hz at 12 kS/s: 0.052
    }
    run.check_all_tags_came_in_order();
}
