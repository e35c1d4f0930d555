// SPDX-License-Identifier: GPL-3.0-or-later

// Drives a bank in calls of any size, and checks each call against the counts. It needs
// no test framework, so that the fuzzer can use it too: a broken contract throws.
#ifndef MR_QA_BANK_HARNESS_H
#define MR_QA_BANK_HARNESS_H

#include <multirate/bank.h>

#include <algorithm>
#include <complex>
#include <functional>
#include <memory>
#include <stdexcept>
#include <vector>

#define EXPECT(condition)                                               \
    do {                                                                \
        if (!(condition))                                               \
            throw std::logic_error("line " + std::to_string(__LINE__) + \
                                   ": " #condition);                    \
    } while (false)

namespace banks {

using samples = std::vector<std::complex<float>>;
using bank_ptr = std::shared_ptr<mr_bank>;
// Gives the size of each buffer in turn.
using cutter = std::function<size_t()>;

inline size_t uncut() { return 1 << 17; }

inline float* floats(samples& x) { return reinterpret_cast<float*>(x.data()); }

struct design {
    bool combines = false;
    double wide_rate = 1;
    std::vector<double> centres;
    std::vector<double> rates; // One for each channel.
    mr_plan_options spec{};
    mr_bank_options options{};

    design()
    {
        mr_plan_options_defaults(&spec, sizeof spec);
        mr_bank_options_defaults(&options, sizeof options);
    }

    mr_status create(mr_bank** bank, mr_error* error) const
    {
        mr_bank_options all = options;
        all.rates = rates.data();
        return combines ? mr_combiner_create(0,
                                             wide_rate,
                                             centres.data(),
                                             centres.size(),
                                             &spec,
                                             &all,
                                             bank,
                                             error)
                        : mr_channelizer_create(wide_rate,
                                                0,
                                                centres.data(),
                                                centres.size(),
                                                &spec,
                                                &all,
                                                bank,
                                                error);
    }

    bank_ptr make() const
    {
        mr_bank* bank = nullptr;
        mr_error error;
        if (create(&bank, &error) != MR_OK)
            throw std::invalid_argument(error.message);
        return { bank, mr_bank_destroy };
    }
};

inline mr_channel_changes no_changes()
{
    mr_channel_changes changes;
    mr_channel_changes_defaults(&changes, sizeof changes);
    return changes;
}

// A passband from `low` to `high`, or up to `high` on both sides if `low` is 0.
inline mr_channel_filter_options band(double low, double high, bool sweeps = false)
{
    mr_channel_filter_options options;
    mr_channel_filter_options_defaults(&options, sizeof options);
    options.passband = low == 0 ? high : 0;
    options.passband_edges[0] = low;
    options.passband_edges[1] = low == 0 ? 0 : high;
    options.sweeps = sweeps;
    return options;
}

// The changes together with a new filter, whose handle is given up at once.
inline mr_status set_band(mr_bank* bank,
                          size_t k,
                          const mr_channel_filter_options& options,
                          mr_channel_changes changes,
                          int64_t* output = nullptr,
                          mr_error* error = nullptr)
{
    mr_status status =
        mr_channel_filter_create(bank, k, &options, &changes.filter, error);
    if (status == MR_OK)
        status = mr_bank_set_channel(bank, k, &changes, output, error);
    mr_channel_filter_destroy(changes.filter);
    return status;
}

// Every buffer has its exact size, so that a sanitizer sees any access past its end.
struct channelizer {
    bank_ptr bank;
    std::vector<samples> y;
    cutter cut;

    channelizer(bank_ptr made, size_t count, cutter sizes = uncut)
        : bank(std::move(made)), y(count), cut(std::move(sizes))
    {
    }

    // Feeds `count` samples, and takes all that they yield.
    template <class Sample>
    void feed(const Sample* x, size_t count)
    {
        for (size_t at = 0; at < count || waiting(mr_bank_output_count);) {
            const size_t offered = std::min(cut(), count - at);
            const std::vector<Sample> in(x + at, x + at + offered);
            size_t consumed = 0;
            const bool fitted = call(
                mr_bank_output_count, offered, [&](auto outs, size_t room, auto made) {
                    return mr_channelizer_process(bank.get(),
                                                  in.data(),
                                                  offered,
                                                  outs,
                                                  room,
                                                  &consumed,
                                                  made,
                                                  nullptr);
                });
            EXPECT(consumed == offered || (!fitted && consumed < offered));
            at += consumed;
        }
    }

    void flush()
    {
        while (waiting(mr_bank_flush_count))
            call(mr_bank_flush_count, 0, [&](auto outs, size_t room, auto made) {
                return mr_channelizer_flush(bank.get(), outs, room, made, nullptr);
            });
    }

private:
    using counter = size_t(const mr_bank*, size_t, size_t);

    bool waiting(counter* due) const
    {
        for (size_t k = 0; k < y.size(); k++)
            if (due(bank.get(), k, 0) > 0)
                return true;
        return false;
    }

    // Returns whether there was room for all that was due.
    template <class Call>
    bool call(counter* due, size_t offered, Call run)
    {
        const size_t room = cut();
        bool fitted = true;
        std::vector<samples> buffers;
        std::vector<float*> outs;
        std::vector<int64_t> ends;
        for (size_t k = 0; k < y.size(); k++) {
            const size_t owed = due(bank.get(), k, offered);
            fitted &= owed <= room;
            ends.push_back(mr_bank_position(bank.get(), k, MR_SIDE_OUTPUT) +
                           int64_t(owed));
            outs.push_back(
                floats(buffers.emplace_back(std::max<size_t>(std::min(owed, room), 1))));
        }
        std::vector<size_t> made(y.size());
        EXPECT(run(outs.data(), room, made.data()) == MR_OK);
        for (size_t k = 0; k < y.size(); k++) {
            EXPECT(made[k] <= std::min(room, buffers[k].size()));
            const int64_t end = mr_bank_position(bank.get(), k, MR_SIDE_OUTPUT);
            EXPECT(fitted ? end == ends[k] : end <= ends[k]);
            y[k].insert(
                y[k].end(), buffers[k].begin(), buffers[k].begin() + long(made[k]));
        }
        return fitted;
    }
};

struct combiner {
    bank_ptr bank;
    std::vector<samples> x;
    samples y;
    cutter cut;

    combiner(bank_ptr made, std::vector<samples> inputs, cutter sizes = uncut)
        : bank(std::move(made)), x(std::move(inputs)), cut(std::move(sizes))
    {
    }

    // Goes on until the sum has `length` samples, which the inputs must allow.
    void run_until(size_t length)
    {
        while (y.size() < length)
            call(mr_combiner_process, cut(), std::min(cut(), length - y.size()));
    }

    void flush()
    {
        while (call(mr_combiner_flush, SIZE_MAX, cut() + 1) > 0) {
        }
    }

private:
    size_t call(decltype(mr_combiner_process)* run, size_t offered, size_t room)
    {
        std::vector<samples> buffers;
        std::vector<const float*> ins;
        std::vector<size_t> counts;
        for (size_t k = 0; k < x.size(); k++) {
            const auto at = std::min(
                size_t(mr_bank_position(bank.get(), k, MR_SIDE_INPUT)), x[k].size());
            const size_t left = std::min(offered, x[k].size() - at);
            ins.push_back(
                floats(buffers.emplace_back(x[k].data() + at, x[k].data() + at + left)));
            counts.push_back(left);
        }
        samples out(room);
        std::vector<size_t> consumed(x.size());
        size_t made = 0;
        EXPECT(run(bank.get(),
                   ins.data(),
                   counts.data(),
                   floats(out),
                   room,
                   consumed.data(),
                   &made,
                   nullptr) == MR_OK);
        EXPECT(made <= room);
        y.insert(y.end(), out.begin(), out.begin() + long(made));
        return made;
    }
};

} // namespace banks

#endif
