// SPDX-License-Identifier: GPL-3.0-or-later

// Any arguments give a described error, or a bank that keeps its contract through any
// calls and changes. One channel is left alone, and must not notice the others' changes.
#include "../bank_harness.h"
#include "arguments.h"

namespace {

using namespace banks;

// Mild tolerances and few rates keep the planning short. Sizes count down, so that a
// short input still gets a full bank.
design draw_design(arguments& draw)
{
    design given;
    given.combines = draw.flag();
    given.wide_rate =
        draw.rarely() ? draw.real(0, 1) : double(200 - draw.between(0, 199));
    const double rates[] = { 1, draw.flag() ? 1.5 : draw.real(0.5, 3) };
    const int64_t count = 40 - draw.between(0, 40), others = draw.between(-40, 40);
    for (int64_t k = 0; k < count; k++) {
        given.rates.push_back(rates[k < others]);
        given.centres.push_back(
            given.wide_rate * (k == 0 ? draw.real(-0.5, 0.5) : std::sin(double(k)) / 2));
    }
    given.spec.passband = draw.real(0.1, 0.2);
    given.spec.attenuation = draw.real(20, 50);
    given.spec.ripple = draw.real(0.1, 2);
    given.spec.max_latency = draw.rarely() ? draw.real(0, 30) : 0;
    given.options.align = draw.flag();
    given.options.tail = draw.flag();
    given.options.threads = int(draw.whole(1, 2));
    return given;
}

samples ramp(size_t count)
{
    samples x(count);
    for (size_t n = 0; n < count; n++)
        x[n] = { float(n % 97), float(n % 13) };
    return x;
}

// Mostly the bank's own band or one of two wide ones, which the planner remembers.
mr_channel_filter_options draw_band(arguments& draw, const design& given)
{
    const bool is_pair = draw.flag();
    const double high = is_pair || draw.flag() ? 0.22 : given.spec.passband;
    mr_channel_filter_options options = band(is_pair ? -0.2 : 0, high, draw.flag());
    options.stopband = draw.rarely() ? draw.real(0.25, 0.5) : 0;
    return options;
}

void change(arguments& draw, const design& given, mr_bank* bank)
{
    const auto k = size_t(draw.whole(1, int64_t(given.rates.size())));
    mr_error error{};
    if (k == 0)
        return;
    mr_channel_changes changes = no_changes();
    changes.center_freq = draw.flag() ? given.wide_rate * draw.real(-0.5, 0.5) : NAN;
    changes.freq_slope = draw.flag() ? draw.real(-0.1, 0.1) : NAN;
    changes.gain = draw.flag() ? draw.real(-1, 1) : NAN;
    changes.enabled = int(draw.whole(-1, 1));
    // A larger gain would be no fault, but the sum's size could then tell nothing.
    if (std::abs(changes.gain) > 1 && std::abs(changes.gain) <= 1e12)
        changes.gain = 1;
    switch (draw.between(0, 3)) {
    case 0:
        succeeded(set_band(bank, k, draw_band(draw, given), changes, nullptr, &error),
                  error);
        break;
    case 1:
        succeeded(mr_bank_set_channel(bank, k, &changes, nullptr, &error), error);
        break;
    case 2:
        succeeded(mr_bank_enable(bank, k, draw.flag(), nullptr, &error), error);
        break;
    default:
        succeeded(mr_bank_tune(bank, k, changes.center_freq, nullptr, &error), error);
    }
}

void try_channelizer(arguments& draw,
                     const design& given,
                     const bank_ptr& bank,
                     const cutter& cut)
{
    const samples x = ramp(size_t(10000 - draw.between(0, 10000)));
    channelizer whole(bank, given.rates.size());
    whole.feed(x.data(), x.size());
    whole.flush();
    mr_bank_reset(bank.get());
    channelizer changed(bank, given.rates.size(), cut);
    for (size_t i = 0; i < 16; i++) {
        const size_t at = x.size() * i / 16;
        changed.feed(x.data() + at, x.size() * (i + 1) / 16 - at);
        change(draw, given, bank.get());
    }
    changed.flush();
    REQUIRE(changed.y[0] == whole.y[0]);
}

void try_combiner(arguments& draw,
                  const design& given,
                  const bank_ptr& bank,
                  const cutter& cut)
{
    const auto seconds = double(50 - draw.between(0, 50));
    std::vector<samples> x;
    size_t length = SIZE_MAX;
    for (size_t k = 0; k < given.rates.size(); k++) {
        x.push_back(ramp(size_t(seconds * given.rates[k])));
        length = std::min(length, mr_bank_output_count(bank.get(), k, x[k].size()));
    }
    combiner run(bank, x, cut);
    for (size_t i = 0; i < 16; i++) {
        // A new filter may look further ahead than the one that the length was for.
        size_t reach = length * i / 16;
        for (size_t k = 0; k < x.size(); k++) {
            const auto taken = size_t(mr_bank_position(bank.get(), k, MR_SIDE_INPUT));
            const size_t left = x[k].size() - std::min(taken, x[k].size());
            reach =
                std::min(reach, run.y.size() + mr_bank_output_count(bank.get(), k, left));
        }
        run.run_until(reach);
        change(draw, given, bank.get());
    }
    run.flush();
    for (const auto sample : run.y)
        REQUIRE(std::abs(sample) < 1e4);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    arguments draw(data, size);
    const design given = draw_design(draw);
    mr_bank* made = nullptr;
    mr_error error{};
    const mr_status status = given.create(&made, &error);
    const bank_ptr bank(made, mr_bank_destroy);
    REQUIRE(succeeded(status, error) == (made != nullptr));
    // Hostile rates are for the checks; their streams would be too long to run.
    if (!made || given.wide_rate < 0.01 || given.rates[0] > 3 || given.wide_rate > 200)
        return 0;
    const cutter cut = [&] {
        return size_t(5000 - draw.between(0, 5000)) >> draw.between(0, 9);
    };
    (given.combines ? try_combiner : try_channelizer)(draw, given, bank, cut);
    return 0;
}
