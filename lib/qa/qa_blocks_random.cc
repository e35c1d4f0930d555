/* SPDX-License-Identifier: GPL-3.0-or-later */

// Random flowgraphs around every kind of block, disturbed from other threads. Each must
// finish with the right samples and tags, or stop when it is told to.
//
// MULTIRATE_SEEDS="FIRST COUNT" picks the flowgraphs; MULTIRATE_SLOW_TESTS=1 runs 5,000.

#include "flowgraph_harness.h"

#include <gnuradio/multirate/bank.h>
#include <gnuradio/multirate/clock_bridge.h>
#include <gnuradio/multirate/decimator.h>
#include <gnuradio/multirate/filter.h>
#include <multirate/bank.h>

#include <boost/test/unit_test.hpp>

using namespace gr::multirate;
using namespace harness;

namespace {

constexpr double wide = 240e3;

struct dice : std::mt19937 {
    using std::mt19937::mt19937;

    size_t below(size_t end) { return (*this)() % end; }
    bool chance(double p) { return double(below(1000)) < 1000 * p; }
    template <class T>
    T pick(std::initializer_list<T> choices)
    {
        return choices.begin()[below(choices.size())];
    }
};

// What every scenario has: awkward neighbours, and a run with its disturbances.
struct scenario : flowgraph {
    explicit scenario(unsigned seed)
        : roll(seed), restarts(roll.chance(0.3)), is_cut_short(roll.chance(0.1))
    {
    }

    // Whether nothing is dropped on the way.
    bool is_whole() const { return !restarts && !is_cut_short; }

    samples noise(size_t count)
    {
        std::normal_distribution<float> normal;
        samples x(count);
        for (gr_complex& value : x)
            value = { normal(roll), normal(roll) };
        return x;
    }

    // Each tells the number of its own sample.
    tag_list numbered_tags(size_t length)
    {
        tag_list tags;
        const size_t spacing = length / roll.pick({ 3, 30, 100 }) + 1;
        for (size_t n = roll.below(spacing); n < length; n += 1 + roll.below(spacing))
            tags.push_back(make_tag(n, "n", pmt::from_long(long(n))));
        return tags;
    }

    // The last block of a source's row. GNU Radio's single-mapped buffers themselves fail
    // with a reader that has a history.
    gr::block_sptr feed(const samples& x, const tag_list& tags, bool may_wrap = true)
    {
        const int transfer =
            roll.pick({ x.size() < 6000 ? 1 : 17, 64, 1000, 2040, 131072 });
        const bool wraps = may_wrap && roll.chance(0.25);
        const gr::block_sptr from = add(make<source>(x, tags, transfer, wraps));
        if (roll.chance(0.7))
            return from;
        const auto next = make<relay>(wraps);
        top->connect(from, 0, next, 0);
        return next;
    }

    std::shared_ptr<sink> reader(int inputs = 1, int width = 1)
    {
        const auto made = make<sink>(inputs, width);
        made->bite = roll.pick({ INT_MAX, INT_MAX, 1000, 100 });
        made->nap = microseconds(made->bite > 100 ? roll.pick({ 0, 0, 100 }) : 0);
        made->interruptible = roll.chance(0.5);
        return made;
    }

    void drain(const gr::block_sptr& from,
               int port,
               const std::shared_ptr<sink>& to,
               int input = 0)
    {
        if (roll.chance(0.75))
            return top->connect(from, port, to, input);
        const auto between = make<relay>(roll.chance(0.7));
        to->interruptible = false; // The relay would hang on that, as a stock block does.
        top->connect(from, port, between, 0);
        top->connect(between, 0, to, input);
    }

    void limit(const gr::block_sptr& block)
    {
        if (roll.chance(0.2))
            block->set_max_noutput_items(roll.pick({ 37, 500 }));
        if (roll.chance(0.2))
            block->set_max_output_buffer(1024);
    }

    // GNU Radio itself crashes on a message from outside while it replaces the buffers.
    void post(const gr::block_sptr& block, const char* port, const pmt::pmt_t& message)
    {
        const std::lock_guard guard(starting);
        block->_post(pmt::intern(port), message);
    }

    // `change` comes from two threads at once, and `settle` before the last third.
    void run(
        const std::function<void(dice&)>& change,
        const std::function<void()>& settle = [] {})
    {
        top->start();
        std::atomic<bool> calm{ false };
        std::vector<std::thread> threads;
        for (int k = 0; k < 2; k++) {
            threads.emplace_back([&, own = dice(roll())]() mutable {
                for (; !calm; std::this_thread::sleep_for(microseconds(own.below(1500))))
                    change(own);
            });
        }
        constexpr int steps = 12;
        for (int step = 1; step <= steps; step++) {
            allow(0.6 * step / steps);
            std::this_thread::sleep_for(microseconds(roll.below(800)));
            if (!restarts || roll.chance(0.75))
                continue;
            const bool by_lock = roll.chance(0.5);
            slowest_stop = std::max(slowest_stop, by_lock ? lock_and_unlock() : stop());
            const std::lock_guard guard(starting);
            if (!by_lock)
                top->start();
        }
        calm = true;
        for (std::thread& thread : threads)
            thread.join();
        settle();
        if (is_cut_short)
            slowest_stop = std::max(slowest_stop, stop());
        else
            finish();
    }

    std::mutex starting;
    dice roll;
    const bool restarts;
    const bool is_cut_short;
    static inline double slowest_stop = 0;
};

std::vector<gr::tag_t> with_key(const tag_list& tags, const char* key)
{
    tag_list found;
    std::copy_if(tags.begin(),
                 tags.end(),
                 std::back_inserter(found),
                 [&](const auto& tag) { return has_key(tag, key); });
    return found;
}

// They keep their order, none comes twice, and in a whole run none is lost.
void check_numbered_tags(const tag_list& sent, const recording& got, bool all)
{
    const tag_list found = with_key(got.tags, "n");
    for (size_t i = 1; i < found.size(); i++)
        BOOST_REQUIRE_LT(pmt::to_long(found[i - 1].value), pmt::to_long(found[i].value));
    if (all)
        BOOST_REQUIRE_EQUAL(found.size(), with_key(sent, "n").size());
}

void check_close(const samples& y, const samples& expected, size_t from, float tolerance)
{
    BOOST_REQUIRE_LE(y.size(), expected.size());
    for (size_t m = from; m < y.size(); m++) {
        if (!(std::abs(y[m] - expected[m]) <= tolerance))
            BOOST_FAIL("output " << m << " is " << y[m] << ", not " << expected[m]);
    }
}

bool is_near(size_t m, const std::vector<size_t>& places, size_t reach)
{
    return std::any_of(places.begin(), places.end(), [&](size_t place) {
        return m + reach >= place && m <= place + reach;
    });
}

// The same bank through the C API, in one pass.
struct bank_setup {
    bank_setup(dice& roll, bool combines)
    {
        tolerances.attenuation = 60;
        tolerances.ripple = 0.05;
        tolerances.max_buffering = roll.pick({ 0, 512 });
        options.align = roll.chance(0.7);
        options.flush = roll.chance(0.7);
        options.threads = roll.pick({ 1, 1, 1, 2 });
        centres.resize(roll.pick<size_t>({ 2, 2, 3, 9 }));
        const bool unequal = roll.chance(0.4);
        options.vector = !combines && !unequal && roll.chance(0.2);
        for (size_t k = 0; k < centres.size(); k++) {
            centres[k] = -100e3 + 25e3 * double(k);
            rates.push_back(unequal ? roll.pick({ 4e3, 8e3, 24e3 }) : 8e3);
        }
        if (unequal)
            options.rates = rates;
    }

    std::shared_ptr<mr_bank> in_c(bool combines) const
    {
        mr_bank_options plain;
        mr_bank_options_defaults(&plain, sizeof plain);
        plain.align = options.align;
        plain.tail = options.flush;
        plain.rates = rates.data();
        mr_bank* made = nullptr;
        const auto create = combines ? mr_combiner_create : mr_channelizer_create;
        BOOST_REQUIRE(!create(combines ? rates[0] : wide,
                              combines ? wide : rates[0],
                              centres.data(),
                              centres.size(),
                              &tolerances,
                              &plain,
                              &made,
                              nullptr));
        return { made, mr_bank_destroy };
    }

    spec tolerances;
    bank_options options;
    std::vector<double> centres;
    std::vector<double> rates;
};

// Appends what each channel makes of one burst.
void channelize(mr_bank* bank,
                const gr_complex* x,
                size_t count,
                std::vector<samples>& ys)
{
    mr_bank_reset(bank);
    std::vector<float*> outs;
    for (size_t k = 0; k < ys.size(); k++) {
        const size_t before = ys[k].size();
        ys[k].resize(before + mr_bank_flush_count(bank, k, count));
        outs.push_back(reinterpret_cast<float*>(ys[k].data() + before));
    }
    size_t consumed = 0;
    std::vector<size_t> produced(ys.size());
    mr_channelizer_process(
        bank, x, count, outs.data(), INT_MAX, &consumed, produced.data(), nullptr);
    for (size_t k = 0; k < ys.size(); k++)
        outs[k] += 2 * produced[k];
    mr_channelizer_flush(bank, outs.data(), INT_MAX, produced.data(), nullptr);
}

// Channel 0 is switched, and moved between two tones whose levels tell them apart.
constexpr double home = -100e3, away = 112e3;

void check_moved_channel(const recording& got,
                         std::vector<size_t> edges,
                         size_t reach,
                         bool may_be_zero)
{
    edges.insert(edges.end(), got.restarts.begin(), got.restarts.end());
    edges.insert(edges.end(), { 0, got.y.size() });
    const tag_list marks = with_key(got.tags, "rx_freq");
    auto mark = marks.begin();
    double level = 1;
    // A restart may erase the source's own rx_freq, and the first tuning is not marked.
    const size_t unmarked = marks.empty() ? got.y.size() : size_t(marks[0].offset);
    for (size_t m = got.restarts.empty() ? 0 : unmarked; m < got.y.size(); m++) {
        for (; mark != marks.end() && mark->offset <= m; ++mark) {
            const bool is_list = pmt::is_f64vector(mark->value);
            level = (is_list ? pmt::f64vector_ref(mark->value, 0)
                             : pmt::to_double(mark->value)) == home
                        ? 1
                        : 2;
        }
        if (!(std::abs(std::abs(got.y[m]) - level) < 0.05) &&
            !(may_be_zero && got.y[m] == 0.0F) && !is_near(m, edges, reach))
            BOOST_FAIL("output " << m << " has the level " << std::abs(got.y[m])
                                 << ", not " << level);
    }
}

// An rx_time holds until samples are dropped, or the burst ends.
void check_times(const recording& got, double rate, size_t reach)
{
    std::optional<gr::tag_t> stated;
    for (const gr::tag_t& tag : got.tags) {
        // The block counts from 0, in a tuple, if a restart has erased the source's tag.
        if (has_key(tag, "rx_time") && pmt::is_real(tag.value))
            stated = tag;
        const auto breaks = [&](size_t at) {
            return stated->offset < at + reach && at <= tag.offset;
        };
        if (!has_key(tag, "n") || !stated || tag.offset + 1 == got.y.size() ||
            std::any_of(got.restarts.begin(), got.restarts.end(), breaks))
            continue;
        const double seconds =
            pmt::to_double(stated->value) + double(tag.offset - stated->offset) / rate;
        BOOST_REQUIRE_SMALL(seconds * wide - double(pmt::to_long(tag.value)),
                            wide / rate);
    }
}

// Any band passes both tones, and the slope is too slow to move them. A band may change
// the count of outputs and their times, unless the block aligns and flushes.
pmt::pmt_t own_settings(dice& roll, double centre, const bank_setup& setup)
{
    pmt::pmt_t changes = pmt::make_dict();
    const auto add = [&](const char* key, double value) {
        changes = pmt::dict_add(changes, pmt::intern(key), pmt::from_double(value));
    };
    add("center_freq", centre);
    add("gain", roll.pick({ 1, -1 }));
    add("freq_slope", roll.pick({ 0.0, 0.0, 1e-13 }));
    if (!setup.options.vector && setup.options.align && setup.options.flush)
        add("passband", roll.pick({ 0, 500, 1500 }));
    return changes;
}

void try_channelizer(scenario& s)
{
    bank_setup setup(s.roll, false);
    const size_t channels = setup.centres.size();
    samples x(s.roll.pick<size_t>({ 5000, 60000, 300000 }) + s.roll.below(100));
    for (size_t n = 0; n < x.size(); n++) {
        const double turns = 2 * M_PI * double(n) / wide;
        x[n] =
            std::polar(1.0, turns * (home + 300)) + std::polar(2.0, turns * (away - 200));
    }
    tag_list tags = s.numbered_tags(x.size());
    tags.push_back(make_tag(0, "rx_freq", pmt::from_double(0)));
    for (size_t n = 0; n < x.size(); n += x.size() / 3 + 1)
        tags.insert(tags.begin(),
                    make_tag(n, "rx_time", pmt::from_double(double(n) / wide)));
    const size_t burst = s.roll.chance(0.3) && s.is_whole() ? x.size() / 4 : x.size();
    for (size_t end = burst; end < x.size(); end += burst)
        tags.push_back(make_tag(end - 1, "tx_eob", pmt::PMT_T));

    const bool joins =
        setup.options.rates.empty() && !setup.options.vector && s.roll.chance(0.6);
    const bool bypasses = joins && burst == x.size() && s.roll.chance(0.4);
    if (s.roll.chance(0.2))
        setup.options.when_off = off_output::zeros;
    const bool zeros =
        joins || setup.options.vector || setup.options.when_off == off_output::zeros;
    const auto block = channelizer_cc::make(
        wide, setup.rates[0], setup.centres, setup.tolerances, setup.options);
    s.limit(block);
    const gr::block_sptr from = s.feed(x, tags, !bypasses);
    s.top->connect(from, 0, block, 0);
    std::vector<const recording*> got;
    std::shared_ptr<sink> to;
    if (setup.options.vector)
        s.top->connect(block, 0, to = s.reader(1, int(channels)), 0);
    if (joins)
        to = s.reader(int(channels) + bypasses);
    for (int k = 0; k < int(channels); k++) {
        const bool shares = joins || setup.options.vector;
        to = shares ? to : s.reader();
        if (!setup.options.vector)
            s.drain(block, k, to, shares ? k : 0);
        got.push_back(&to->streams[shares ? size_t(k) : 0]);
    }
    if (bypasses) {
        const auto around = make<relay>(false, 30);
        to->interruptible = false;
        s.top->connect(from, 0, around, 0);
        s.top->connect(around, 0, to, int(channels));
    }

    s.run([&](dice& own) {
        const double centre = own.pick({ home, away });
        if (own.chance(0.3))
            block->set_channel(0, own_settings(own, centre, setup));
        else if (own.chance(0.4))
            block->set_enabled(0, own.chance(0.6));
        else if (own.chance(0.5))
            block->set_center_freq(0, centre);
        else
            s.post(block,
                   "freq",
                   pmt::list2(pmt::cons(pmt::intern("channel"), pmt::from_long(0)),
                              pmt::cons(pmt::intern("freq"), pmt::from_double(centre))));
    });

    std::vector<samples> expected(channels);
    std::vector<size_t> edges;
    const auto bank = setup.in_c(false);
    for (size_t n = 0; n < x.size(); n += burst) {
        channelize(bank.get(), &x[n], std::min(burst, x.size() - n), expected);
        edges.push_back(expected[0].size());
    }
    // The longest of the filters spans some 20 ms.
    const auto reach = size_t(0.025 * setup.rates[0]);
    if (zeros || burst == x.size())
        check_moved_channel(*got[0], edges, reach, zeros);
    const bool is_complete = s.is_whole() && !bypasses;
    for (size_t k = 0; k < channels; k++) {
        check_numbered_tags(
            tags, *got[k], is_complete && (k > 0 || zeros) && setup.options.flush);
        if (burst == x.size())
            check_times(*got[k], setup.rates[k], size_t(0.025 * setup.rates[k]));
        if (k > 0 && !s.restarts)
            check_close(got[k]->y, expected[k], 0, 0);
        if (s.is_whole() && (k > 0 || zeros))
            BOOST_REQUIRE_EQUAL(
                got[k]->y.size(),
                std::min(expected[k].size(), bypasses ? (x.size() + 29) / 30 : SIZE_MAX));
    }
}

void try_combiner(scenario& s)
{
    const bank_setup setup(s.roll, true);
    const size_t channels = setup.centres.size();
    const bool switches = s.roll.chance(0.5), marks = s.roll.chance(0.6);
    // In 4,000ths of a second.
    std::vector<size_t> ends = { 0 };
    for (const size_t longest = s.roll.pick<size_t>({ 40, 400, 2000 });
         ends.back() < 1500;)
        ends.push_back(ends.back() + (marks ? 1 + s.roll.below(longest) : 3000));

    const auto block = combiner_cc::make(
        setup.rates[0], wide, setup.centres, setup.tolerances, setup.options);
    s.limit(block);
    std::vector<samples> xs;
    tag_list first_tags;
    for (size_t k = 0; k < channels; k++) {
        const auto each = size_t(setup.rates[k] / 4e3);
        xs.push_back(s.noise(ends.back() * each));
        tag_list tags = k == 0 ? first_tags = s.numbered_tags(xs[k].size()) : tag_list();
        for (size_t i = 1; marks && i < ends.size(); i++)
            tags.push_back(make_tag(ends[i] * each - 1, "tx_eob", pmt::PMT_T));
        s.top->connect(s.feed(xs[k], tags), 0, block, int(k));
    }
    const auto to = s.reader();
    s.drain(block, 0, to);
    s.run(
        [&](dice& own) {
            // Before its first burst has ended with the others', the input might be one
            // that pauses.
            const bool has_begun = to->count > 60 * (marks ? ends[1] + 100 : 0);
            block->set_enabled(1, !switches || !has_begun || own.chance(0.5));
        },
        [&] { block->set_enabled(1, true); });

    samples expected;
    std::vector<size_t> last_outputs;
    const auto bank = setup.in_c(true);
    for (size_t i = 1; i < ends.size(); i++) {
        std::vector<const float*> ins;
        std::vector<size_t> counts, consumed(channels);
        for (size_t k = 0; k < channels; k++) {
            const auto each = size_t(setup.rates[k] / 4e3);
            ins.push_back(reinterpret_cast<const float*>(&xs[k][ends[i - 1] * each]));
            counts.push_back((ends[i] - ends[i - 1]) * each);
        }
        samples part(60 * (ends[i] - ends[i - 1] + 200));
        size_t produced = 0;
        mr_bank_reset(bank.get());
        mr_combiner_flush(bank.get(),
                          ins.data(),
                          counts.data(),
                          reinterpret_cast<float*>(part.data()),
                          part.size(),
                          consumed.data(),
                          &produced,
                          nullptr);
        expected.insert(expected.end(), part.begin(), part.begin() + long(produced));
        if (produced > 0 && marks)
            last_outputs.push_back(expected.size() - 1);
    }
    const recording& got = to->streams[0];
    check_numbered_tags(first_tags, got, s.is_whole() && setup.options.flush);
    // A burst is as long as the longest of the channels that are on at its end makes it.
    const bool has_plain_ends = setup.options.align && setup.options.flush;
    if (!s.is_whole() || (switches && marks && !has_plain_ends))
        return;
    BOOST_REQUIRE_EQUAL(got.y.size(), expected.size());
    check_close(got.y, expected, switches ? expected.size() * 3 / 4 : 0, 1e-4F);
    std::vector<size_t> marked;
    for (const gr::tag_t& tag : with_key(got.tags, "tx_eob"))
        marked.push_back(tag.offset);
    BOOST_REQUIRE_EQUAL_COLLECTIONS(
        marked.begin(), marked.end(), last_outputs.begin(), last_outputs.end());
}

// The ports meet again in a block of ours, and the tone that is never off comes through.
void try_round_trip(scenario& s)
{
    bank_setup setup(s.roll, false);
    const size_t length = s.roll.pick<size_t>({ 60000, 200000 });
    samples x(length);
    for (size_t n = 0; n < length; n++)
        x[n] = std::polar(1.0, 2 * M_PI * double(n) / wide * (setup.centres[1] + 100));
    const auto split = channelizer_cc::make(
        wide, setup.rates[0], setup.centres, setup.tolerances, setup.options);
    const auto sum = combiner_cc::make(
        setup.rates[0], wide, setup.centres, setup.tolerances, setup.options);
    s.top->connect(s.feed(x, {}), 0, split, 0);
    for (int k = 0; k < split->output_signature()->max_streams(); k++)
        s.top->connect(split, k, sum, k);
    const auto to = s.reader();
    s.drain(sum, 0, to);
    s.run([&](dice& own) {
        const bank::sptr block = own.chance(0.5) ? bank::sptr(split) : sum;
        if (own.chance(0.3))
            block->set_channel(0, own_settings(own, home, setup));
        else
            block->set_enabled(0, own.chance(0.5));
    });

    const samples& y = to->streams[0].y;
    constexpr size_t edge = 12000;
    if (s.is_whole())
        BOOST_REQUIRE_GE(y.size() + edge / 2, length);
    for (size_t m = edge; !s.restarts && m + edge < y.size(); m += 7) {
        if (!(std::abs(std::abs(y[m]) - 1) < 0.05))
            BOOST_FAIL("output " << m << " is " << y[m]);
    }
}

// Equation (46), from output `first` on.
samples
convolved(const samples& x, const std::vector<float>& h, size_t L, size_t M, size_t first)
{
    samples y;
    for (size_t t = first; t < (x.size() + 1) * L; t += M) {
        std::complex<double> sum = 0;
        for (size_t i = t % L; i < h.size() && i <= t; i += L) {
            if ((t - i) / L < x.size())
                sum += double(h[i]) * std::complex<double>(x[(t - i) / L]);
        }
        y.emplace_back(sum);
    }
    return y;
}

// Each is given its own taps or tuning again and again, which must change no sample.
void try_filter(scenario& s)
{
    namespace stock = gr::multirate::filter;
    const samples x = s.noise(s.roll.pick<size_t>({ 3000, 20000 }));
    const tag_list tags = s.numbered_tags(x.size() / 2);
    std::vector<float> taps(s.roll.pick<size_t>({ 6, 30, 120 }));
    for (float& tap : taps)
        tap = s.noise(1)[0].real() / float(taps.size());
    size_t L = 1, M = s.roll.pick<size_t>({ 1, 2, 5 }), first = 0;
    int streams = 1;
    gr::block_sptr block;
    std::function<void(dice&)> change = [](dice&) {};
    const auto with_new_taps = [&](auto made) {
        change = [made, &taps](dice&) { made->set_taps(taps); };
        block = made;
    };
    const size_t kind = s.roll.below(7);
    if (kind == 0) {
        with_new_taps(stock::fir_filter_ccf::make(int(M), taps));
    } else if (kind == 1) {
        with_new_taps(stock::interp_fir_filter_ccf::make(unsigned(L = 3), taps));
        M = 1;
    } else if (kind == 2) {
        with_new_taps(
            stock::rational_resampler_ccf::make(unsigned(L = 3), unsigned(M), taps));
        first = taps.size() - L;
    } else if (kind == 3) {
        const auto made = stock::freq_xlating_fir_filter_ccf::make(int(M), taps, 0, wide);
        change = [made](dice&) { made->set_center_freq(0); };
        block = made;
    } else if (kind == 4) {
        with_new_taps(stock::pfb_arb_resampler_ccf::make(1 / float(M), taps, 1));
        M = M == 5 ? 0 : M; // A fifth is not exact.
    } else if (kind == 5) {
        block = stock::fft_filter_ccf::make(int(M), taps);
    } else {
        streams = 2;
        with_new_taps(
            decimator_ccf::make(std::int64_t(M), taps, false, false, "", 0, streams));
        s.limit(block);
    }
    const auto to = s.reader(streams);
    for (int k = 0; k < streams; k++) {
        s.top->connect(s.feed(x, tags, streams > 1), 0, block, k);
        if (kind == 5 || streams == 1)
            s.top->connect(block, k, to, k);
        else
            s.drain(block, k, to, k);
    }
    s.run(change);

    for (const recording& got : to->streams) {
        check_numbered_tags(tags, got, s.is_whole());
        if (s.restarts || M == 0)
            continue;
        const samples expected = convolved(x, taps, L, M, first);
        check_close(got.y, expected, 0, 1e-5F);
        if (s.is_whole())
            BOOST_REQUIRE_GE(got.y.size() + (kind == 5 ? 400 : 4), expected.size());
    }
}

// Its slips depend on the moment, so only the level is known, and that no tag is lost.
void try_bridge(scenario& s)
{
    const int streams = s.roll.pick({ 1, 2 });
    const samples x(s.roll.pick<size_t>({ 3000, 30000 }), 1);
    const tag_list tags = s.numbered_tags(x.size() / 2);
    const auto block =
        clock_bridge_cc::make(48e3, 44.1e3, s.roll.pick({ 0.02, 0.2 }), {}, streams);
    const auto to = s.reader(streams);
    for (int k = 0; k < streams; k++) {
        s.top->connect(s.feed(x, tags), 0, block, k);
        s.drain(block, k, to, k);
    }
    s.run([&](dice& own) {
        const pmt::pmt_t gain = pmt::cons(pmt::intern("gain"), pmt::from_double(1));
        if (own.chance(0.5))
            s.post(block, "config", gain);
        else if (block->queued() < 0)
            block->configure(gain);
    });

    for (const recording& got : to->streams) {
        const bool has_slipped = !with_key(got.tags, "multirate_slip").empty();
        check_numbered_tags(tags, got, s.is_whole() && !has_slipped);
        const auto is_one = [](gr_complex y) { return std::abs(y - 1.0F) < 2e-3; };
        const auto ones = double(std::count_if(got.y.begin(), got.y.end(), is_one));
        const auto zeros = double(std::count(got.y.begin(), got.y.end(), 0.0F));
        BOOST_REQUIRE_LE(double(got.y.size()) - ones - zeros, 100);
        if (s.is_whole() && !has_slipped)
            BOOST_REQUIRE_CLOSE(ones + 40, double(x.size()) * 44.1 / 48, 2);
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(each_finishes_rightly_or_stops)
{
    const bool is_long = std::getenv("MULTIRATE_SLOW_TESTS");
    unsigned first = 0, count = is_long ? 5000 : 120;
    if (const char* seeds = std::getenv("MULTIRATE_SEEDS"))
        std::istringstream(seeds) >> first >> count;
    const std::array kinds = { try_channelizer, try_combiner, try_filter,
                               try_channelizer, try_combiner, try_bridge,
                               try_round_trip,  try_filter };
    for (unsigned seed = first; seed < first + count; seed++) {
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            scenario graph(seed);
            kinds[seed % kinds.size()](graph);
        }
    }
    std::cout << count << " flowgraphs; the slowest to stop took "
              << scenario::slowest_stop << " s\n";
    // The quick run shares its processors, and only gives up on a flowgraph that hangs.
    if (is_long)
        BOOST_TEST(scenario::slowest_stop < 1);
}
