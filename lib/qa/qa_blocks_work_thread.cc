/* SPDX-License-Identifier: GPL-3.0-or-later */

// What a block's work thread may not do, whatever is set: design, free a plan, or
// allocate for anything but tags and messages. This program replaces malloc() and free(),
// and names the callers from the symbol table of the blocks' library.

#include "flowgraph_harness.h"

#include <gnuradio/multirate/bank.h>
#include <gnuradio/multirate/clock_bridge.h>
#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/filter.h>
#include <gnuradio/multirate/multistage.h>

#include <boost/test/unit_test.hpp>

#include <dlfcn.h>
#include <execinfo.h>
#include <malloc.h>
#include <pthread.h>
#include <regex>

using namespace gr::multirate;
using namespace harness;

namespace {

using call_stack = std::array<void*, 24>;

std::atomic<pthread_t> watched{ 0 };
std::array<call_stack, 4096> stacks; // Each different one, once.
std::atomic<size_t> stack_count{ 0 };

void note_call()
{
    static thread_local bool inside = false;
    if (watched != pthread_self() || std::exchange(inside, true))
        return;
    call_stack stack{};
    backtrace(stack.data(), int(stack.size()));
    const auto end = stacks.begin() + long(stack_count);
    if (end != stacks.end() && std::find(stacks.begin(), end, stack) == end)
        stacks[stack_count++] = stack;
    inside = false;
}

} // namespace

#pragma GCC visibility push(default)
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void __libc_free(void*);

void* malloc(size_t size) noexcept { return note_call(), __libc_malloc(size); }
void* calloc(size_t count, size_t size) noexcept
{
    return note_call(), __libc_calloc(count, size);
}
void* realloc(void* old, size_t size) noexcept
{
    return note_call(), __libc_realloc(old, size);
}

void free(void* old) noexcept
{
    if (old)
        note_call();
    __libc_free(old);
}
}
#pragma GCC visibility pop

namespace {

const std::map<std::uintptr_t, std::string>& symbols_of(const std::string& library)
{
    static std::map<std::uintptr_t, std::string> table;
    if (!table.empty())
        return table;
    FILE* listing =
        popen(("nm --demangle --defined-only '" + library + "'").c_str(), "r");
    for (std::array<char, 8192> line; std::fgets(line.data(), int(line.size()), listing);)
        table[std::strtoull(line.data(), nullptr, 16)] = line.data() + 19;
    BOOST_REQUIRE_EQUAL(pclose(listing), 0);
    return table;
}

// Our own functions in it, from the innermost out. The C library's count as one.
std::string our_callers(const call_stack& stack)
{
    std::string names;
    for (void* address : stack) {
        Dl_info info;
        if (!address || !dladdr(address, &info))
            continue;
        const std::string file = info.dli_fname;
        const auto offset = std::uintptr_t(address) - std::uintptr_t(info.dli_fbase);
        if (file.find("libmultirate.so") != std::string::npos)
            names += "the C library\n";
        else if (file.find("libgnuradio-multirate.so") != std::string::npos)
            names += std::prev(symbols_of(file).lower_bound(offset))->second;
    }
    return names;
}

// Returns how many different calls were for tags or messages.
size_t check_calls()
{
    static const std::regex allowed(
        "gr::tag_t|::tag_(mapper|values)::|::framer::|::inlet::(read_tags|collect)|"
        "::outlet::(add|send_tags|close|look)|::shell::(listen|on_)|_control::adjust|"
        "::vector_port::(retune|list_freq)|translating<.*>::(update|translating)|"
        "::combiner_loop::send_tags");
    size_t excused = 0;
    for (size_t i = 0; i < stack_count; i++) {
        const std::string callers = our_callers(stacks[i]);
        const bool is_fine =
            callers.empty() || (std::regex_search(callers, allowed) &&
                                callers.find("the C library") == std::string::npos &&
                                callers.find("::redesign") == std::string::npos &&
                                callers.find("_M_dispose") == std::string::npos);
        BOOST_CHECK_MESSAGE(is_fine, "the work thread used the heap in\n" << callers);
        excused += !callers.empty();
    }
    BOOST_REQUIRE_LT(stack_count.load(), stacks.size());
    return excused;
}

void post(const gr::block_sptr& block,
          const char* port,
          std::map<std::string, double> entries)
{
    pmt::pmt_t message = pmt::make_dict();
    for (const auto& [key, value] : entries)
        message = pmt::dict_add(message, pmt::intern(key), pmt::from_double(value));
    block->_post(pmt::intern(port), message);
}

struct running : flowgraph {
    // Input 0 gets the first list of tags, and the others the second.
    running(const gr::block_sptr& tested,
            size_t period,
            const tag_list& first = {},
            const tag_list& others = {})
        : block(tested)
    {
        for (int k = 0; k < block->input_signature()->max_streams(); k++) {
            const auto from =
                add(make<source>(samples(period, 1), k == 0 ? first : others, 4096));
            from->length = SIZE_MAX;
            top->connect(from, 0, block, k);
        }
        const int width =
            block->output_signature()->sizeof_stream_item(0) / int(sizeof(gr_complex));
        for (int k = 0; k < block->output_signature()->max_streams(); k++) {
            to = make<sink>(1, width);
            to->keeps = false;
            top->connect(block, k, to, 0);
        }
        block->message_port_register_in(pmt::intern("who"));
        block->set_msg_handler(pmt::intern("who"),
                               [this](const pmt::pmt_t&) { thread = pthread_self(); });
        top->start();
        block->_post(pmt::intern("who"), pmt::PMT_T);
        wait_for([this] { return thread != 0; });
    }

    ~running()
    {
        watched = 0;
        stop();
    }

    // Returns once the block has read most of it.
    void feed(size_t count)
    {
        fed += count;
        for (const auto& from : sources)
            from->allow(fed);
        wait_for([&] {
            return block->nitems_read(0) + std::min<size_t>(count / 2, 500) >= fed;
        });
    }

    const gr::block_sptr block;
    std::shared_ptr<sink> to;
    std::atomic<pthread_t> thread{ 0 };
    size_t fed = 0;
};

// Makes 60 changes, each followed by samples.
size_t check_changes(const gr::block_sptr& block, const std::function<void(int)>& change)
{
    running graph(block, 1000);
    call_stack unused;
    backtrace(unused.data(), 1); // Its first call loads a library.
    stack_count = 0;
    watched = graph.thread.load();
    for (int turn = 0; turn < 60; turn++) {
        change(turn);
        graph.feed(turn % 2 ? 20000 : 2000);
    }
    watched = 0;
    return check_calls();
}

std::vector<float> taps_for(int turn)
{
    return std::vector<float>(size_t(31 + turn % 5 * 70), 0.01F);
}

spec with_room_to_trim()
{
    spec tolerances;
    tolerances.max_ppm = 500;
    return tolerances;
}

std::vector<double> centres(size_t count)
{
    std::vector<double> all(count);
    for (size_t k = 0; k < count; k++)
        all[k] = 9e3 * double(k);
    return all;
}

// Over all but the first tenth of the steps.
void check_memory_is_flat(const std::function<void(int)>& step, int steps)
{
    double before = 0;
    for (int i = 0; i < steps; i++) {
        if (i == steps / 10)
            before = double(mallinfo2().uordblks + mallinfo2().hblkhd);
        step(i);
    }
    BOOST_TEST(double(mallinfo2().uordblks + mallinfo2().hblkhd) - before < 400e3);
}

} // namespace

BOOST_AUTO_TEST_CASE(taps_factors_and_rates)
{
    const auto given = decimator_ccf::make(2, taps_for(0));
    check_changes(given, [&](int turn) {
        if (turn % 3)
            given->set_taps(std::vector<float>(size_t(31 + turn * turn * 3), 0.01F));
        else
            post(given, "config", { { "decimation", 1 + turn % 4 } });
    });

    const auto trimmed = multistage_cc::make(
        48e3, 44.1e3, with_room_to_trim(), true, true, "", MR_FORMAT_FC32, 2);
    const size_t excused = check_changes(trimmed, [&](int turn) {
        trimmed->set_ppm(turn);
        post(trimmed, "config", { { "time_offset", 1e-6 * turn } });
        if (turn % 10 == 5)
            trimmed->set_rates(48e3, turn % 20 == 5 ? 32e3 : 44.1e3);
    });
    BOOST_TEST(excused > 0, "the calls for tags and messages must have been seen");
}

BOOST_AUTO_TEST_CASE(tunings_and_slopes)
{
    const std::shared_ptr<converter> both[] = { downconverter_cc::make(240e3, 8e3, 0),
                                                upconverter_cc::make(24e3, 48e3, 0) };
    for (const auto& block : both) {
        check_changes(block, [&](int turn) {
            block->set_center_freq(100.0 * turn);
            post(block,
                 "freq",
                 { { "freq", 50 * turn }, { "freq_slope", turn > 20 ? 3 : 0 } });
            if (turn % 10 == 9)
                post(block, "config", { { "attenuation", 50 + turn } });
        });
    }
}

BOOST_AUTO_TEST_CASE(banks)
{
    for (const auto& [count, vector, threads] :
         { std::tuple(2, false, 1), { 12, false, 2 }, { 12, true, 1 } }) {
        bank_options options;
        options.threads = threads;
        options.vector = vector;
        std::vector<bank::sptr> both = { channelizer_cc::make(
            240e3, 8e3, centres(size_t(count)), {}, options) };
        if (!vector)
            both.push_back(
                combiner_cc::make(60e3, 240e3, centres(size_t(count)), {}, options));
        const bool has_bands = !vector;
        for (const bank::sptr& block : both) {
            check_changes(block, [&](int turn) {
                block->set_center_freq(0, 100.0 * turn);
                block->set_enabled(1, turn % 4 < 2);
                post(block, "freq", { { "channel", 1 }, { "freq", 50 * turn } });
                post(block,
                     "freq",
                     { { "channel", 0 },
                       { "freq_slope", turn > 12 ? turn : 0 },
                       { "gain", 1 + turn } });
                if (has_bands && turn % 3 == 0)
                    post(block,
                         "config",
                         { { "channel", turn % 2 }, { "passband", 1e3 + 10 * turn } });
                if (turn % 20 == 9)
                    post(block, "config", { { "attenuation", 50 + turn } });
            });
        }
    }
}

BOOST_AUTO_TEST_CASE(the_bridge)
{
    const auto block = clock_bridge_cc::make(48e3, 44.1e3);
    check_changes(block, [&](int turn) {
        if (turn % 20 == 9)
            post(block, "config", { { "in_rate", 48e3 + 100 * turn } });
    });
}

BOOST_AUTO_TEST_CASE(stand_ins)
{
    const auto check = [](auto block) {
        BOOST_TEST(filter::accelerated().back().reason == "");
        return check_changes(block, [&](int turn) {
            const bool outgrows_the_buffer = turn == 51 || turn == 53;
            block->set_taps(outgrows_the_buffer
                                ? std::vector<float>(size_t(turn - 49) * 5000, 0.01F)
                                : taps_for(turn));
        });
    };
    BOOST_TEST(check(filter::fir_filter_ccf::make(2, taps_for(0))) == 0);
    BOOST_TEST(check(filter::interp_fir_filter_ccf::make(2, taps_for(0))) == 0);
    BOOST_TEST(check(filter::rational_resampler_ccf::make(2, 3, taps_for(0))) == 0);
    BOOST_TEST(check(filter::pfb_arb_resampler_ccf::make(0.7F, taps_for(0), 2)) == 0);
    check(filter::freq_xlating_fir_filter_ccf::make(2, taps_for(0), 1e3, 48e3));
}

BOOST_AUTO_TEST_CASE(memory_is_flat_over_200000_bursts)
{
    constexpr size_t burst = 10, batch = 200;
    tag_list ends;
    for (size_t n = 1; n <= batch; n++)
        ends.push_back(make_tag(n * burst - 1, "tx_eob", pmt::PMT_T));
    spec loose;
    loose.attenuation = 40;
    loose.ripple = 0.5;
    const auto check =
        [&](const gr::block_sptr& block, const tag_list& first, size_t tags) {
            running graph(block, burst * batch, first, ends);
            check_memory_is_flat([&](int) { graph.feed(burst * batch); }, 200000 / batch);
            BOOST_TEST(graph.to->tag_count >= tags);
        };
    check(combiner_cc::make(8e3, 16e3, { 0, 1e3 }, loose), {}, 0);
    check(combiner_cc::make(8e3, 16e3, { 0, 1e3 }, loose), ends, 199000);
    check(channelizer_cc::make(16e3, 8e3, { 0, 1e3 }, loose), ends, 199000);
    check(multistage_cc::make(16e3, 8e3, loose), ends, 199000);
}

BOOST_AUTO_TEST_CASE(memory_is_flat_over_200000_changes)
{
    const auto tuned = downconverter_cc::make(48e3, 24e3, 0);
    const auto split = channelizer_cc::make(48e3, 24e3, { 0, 1e3 });
    const auto sum = combiner_cc::make(24e3, 48e3, { 0, 1e3 });
    const auto given = decimator_ccf::make(2, { 1, 2, 1 });
    const auto stand_in = filter::fir_filter_ccf::make(2, { 1, 2, 1 });
    running graphs[] = { { tuned, 1000 },
                         { split, 1000 },
                         { sum, 1000 },
                         { given, 1000 },
                         { stand_in, 1000 } };
    const auto step = [&](int i) {
        post(tuned, "freq", { { "freq", i % 1000 } });
        for (const bank::sptr& block : { bank::sptr(split), bank::sptr(sum) }) {
            block->set_center_freq(1, i % 1000);
            block->set_enabled(1, i % 7 > 1);
        }
        if (i % 20 > 0)
            return;
        given->set_taps(std::vector<float>{ 1, float(i), 1 });
        stand_in->set_taps({ 1, float(i), 1 });
        for (size_t k = 0; i % 100 == 0 && k < std::size(graphs); k++)
            graphs[k].feed(1000);
    };
    check_memory_is_flat(step, 200000);
}
