// SPDX-License-Identifier: GPL-3.0-or-later

// Fails the library's allocations one by one. Each failure must come back as
// MR_ERROR_MEMORY, and leave nothing allocated. The linker sends its calls here.
#include <multirate/multirate.h>

extern "C" {
#include "planner/cache.h"
}

#include <boost/test/unit_test.hpp>

#include <execinfo.h>

#include <cstdlib>
#include <functional>
#include <set>
#include <vector>

namespace {

struct {
    bool watching = false;
    size_t calls = 0;
    size_t releases = 0;
    size_t failing_call = SIZE_MAX;
    std::set<void*> live;
    // The first call to come by each chain of callers.
    std::set<std::vector<void*>> chains;
    std::vector<size_t> firsts;
} heap;

void note_chain()
{
    std::vector<void*> chain(64);
    chain.resize(backtrace(chain.data(), chain.size()));
    if (heap.chains.insert(chain).second)
        heap.firsts.push_back(heap.calls);
}

template <class Allocate>
void* watch(Allocate allocate, void* replaced = nullptr)
{
    if (!heap.watching)
        return allocate();
    if (heap.failing_call == SIZE_MAX)
        note_chain();
    void* block = heap.calls++ == heap.failing_call ? nullptr : allocate();
    if (block) {
        heap.live.erase(replaced);
        heap.live.insert(block);
    }
    return block;
}

} // namespace

#define WRAP_ALLOCATOR(name, parameters, ...)                     \
    extern "C" void* __real_##name parameters;                    \
    extern "C" void* __wrap_##name parameters                     \
    {                                                             \
        return watch([&] { return __real_##name(__VA_ARGS__); }); \
    }
#define WRAP_RELEASE(name)                           \
    extern "C" void __real_##name(void*);            \
    extern "C" void __wrap_##name(void* block)       \
    {                                                \
        if (heap.watching)                           \
            heap.releases += heap.live.erase(block); \
        __real_##name(block);                        \
    }

WRAP_ALLOCATOR(malloc, (size_t size), size)
WRAP_ALLOCATOR(calloc, (size_t count, size_t size), count, size)
WRAP_ALLOCATOR(aligned_alloc, (size_t alignment, size_t size), alignment, size)
WRAP_ALLOCATOR(volk_malloc, (size_t size, size_t alignment), size, alignment)
WRAP_ALLOCATOR(fftw_malloc, (size_t size), size)
WRAP_RELEASE(free)
WRAP_RELEASE(volk_free)
WRAP_RELEASE(fftw_free)

// A plan that outlived a call would be void after the program's fftw_cleanup().
WRAP_ALLOCATOR(fftw_plan_dft_1d,
               (int size, void* in, void* out, int sign, unsigned flags),
               size,
               in,
               out,
               sign,
               flags)
WRAP_RELEASE(fftw_destroy_plan)

extern "C" void* __real_realloc(void*, size_t);
extern "C" void* __wrap_realloc(void* block, size_t size)
{
    return watch([&] { return __real_realloc(block, size); }, block);
}

namespace {

using scenario = std::function<mr_status(mr_error*)>;

mr_status attempt(const scenario& run, size_t failing_call, mr_error* error)
{
    heap.calls = 0;
    heap.failing_call = failing_call;
    heap.live.clear();
    heap.watching = true;
    const mr_status status = run(error);
    heap.watching = false;
    return status;
}

// A search repeats the same allocations thousands of times. Unless the slow tests are
// on, those are failed only the first time that each chain of callers reaches them.
void fail_each_allocation(const scenario& run)
{
    heap.chains.clear();
    heap.firsts.clear();
    mr_error error{};
    BOOST_REQUIRE_MESSAGE(attempt(run, SIZE_MAX, &error) == MR_OK, error.message);
    BOOST_REQUIRE(heap.calls > 0 && heap.live.empty());

    std::vector<size_t> calls = heap.firsts;
    if (heap.calls <= 200 || std::getenv("MULTIRATE_SLOW_TESTS")) {
        calls.clear();
        for (size_t call = 0; call < heap.calls; call++)
            calls.push_back(call);
    }
    BOOST_TEST_MESSAGE("failing " << calls.size() << " of " << heap.calls);
    for (size_t call : calls) {
        BOOST_TEST_CONTEXT("allocation " << call)
        {
            error = {};
            BOOST_TEST(attempt(run, call, &error) == MR_ERROR_MEMORY);
            BOOST_TEST(error.status == MR_ERROR_MEMORY);
            BOOST_TEST(heap.live.size() == 0U);
        }
    }
}

template <class... Parameters, class... Arguments>
void check_design(mr_status (*function)(Parameters...), Arguments... arguments)
{
    fail_each_allocation([&](mr_error* error) {
        mr_design* design = nullptr;
        const mr_status status = function(arguments..., &design, error);
        mr_design_destroy(design);
        return status;
    });
}

template <class... Parameters, class... Arguments>
void check_plan(mr_status (*function)(Parameters...), Arguments... arguments)
{
    mr_plan_cache_clear();
    fail_each_allocation([&](mr_error* error) {
        mr_plan* plan = nullptr;
        const mr_status status = function(arguments..., &plan, error);
        mr_plan_destroy(plan);
        mr_plan_cache_clear();
        return status;
    });
}

std::vector<mr_stage_info> stages_of(const mr_plan* plan, mr_plan_info& info)
{
    mr_plan_describe(plan, &info, sizeof info);
    std::vector<mr_stage_info> stages(info.stage_count);
    for (size_t i = 0; i < stages.size(); i++)
        mr_plan_describe_stage(plan, i, &stages[i], sizeof stages[i], nullptr);
    return stages;
}

// Also requires that only mr_stream_create allocates. A plan keeps the tables of its
// first stream, so each attempt has a plan of its own.
void check_streams(mr_plan* plan)
{
    BOOST_REQUIRE(plan);
    const bool trimmed = mr_plan_check_clock(plan, 1, 0, nullptr) == MR_OK;
    mr_plan_info info;
    const std::vector<mr_stage_info> stages = stages_of(plan, info);
    std::vector<float> in(2 * 20000), out(in.size());
    for (mr_format format : { MR_FORMAT_F32, MR_FORMAT_FC32, MR_FORMAT_CU8 }) {
        mr_stream_options options;
        mr_stream_options_defaults(&options, sizeof options);
        options.in_format = format;
        options.out_format = format == MR_FORMAT_F32 ? format : MR_FORMAT_FC32;
        options.tunable = format == MR_FORMAT_CU8;
        options.channels = format == MR_FORMAT_F32 ? 2 : 1;
        options.sweeps = trimmed;
        size_t later_calls = 0;
        fail_each_allocation([&](mr_error* error) {
            mr_stream* stream = nullptr;
            mr_plan* own = nullptr;
            mr_status status = mr_plan_restore(&info, stages.data(), &own, error);
            if (status == MR_OK)
                status = mr_stream_create(own, &options, &stream, error);
            mr_plan_destroy(own);
            const size_t calls = heap.calls, count = in.size() / 2;
            if (status == MR_OK) {
                size_t used = 0, made = 0;
                mr_stream_tune(stream, MR_SIDE_INPUT, 0.1, nullptr);
                mr_stream_process(
                    stream, in.data(), count, out.data(), count, &used, &made, nullptr);
                mr_stream_set_ppm(stream, 50, nullptr);
                mr_stream_set_time_offset(stream, 1e-9, nullptr);
                mr_stream_sweep(stream, MR_SIDE_INPUT, 0.1, 1e-9, nullptr);
                mr_stream_flush(stream, out.data(), count, &made, nullptr);
                mr_stream_reset(stream);
            }
            later_calls += heap.calls - calls;
            mr_stream_destroy(stream);
            return status;
        });
        BOOST_TEST(later_calls == 0U);
    }
    mr_plan_destroy(plan);
}

mr_plan_options mild(mr_method method, mr_objective objective = MR_OBJECTIVE_SPEED)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.passband = 0.3;
    options.attenuation = 40;
    options.ripple = 0.5;
    options.method = method;
    options.objective = objective;
    return options;
}

// Gives channel 0 the filter, moves every channel at once, switches all off and on,
// flushes and resets.
void exercise(mr_bank* bank, bool combines, size_t count, mr_channel_filter* filter)
{
    constexpr size_t wide = 4000;
    std::vector<float> samples(2 * wide), rows(2 * wide * count);
    std::vector<float*> channels;
    for (size_t k = 0; k < count; k++)
        channels.push_back(&rows[2 * wide * k]);
    const std::vector<size_t> lengths(count, wide / 100);
    std::vector<size_t> used_by(count), made_by(count);
    float *const x = samples.data(), *const *const y = channels.data();
    size_t *const used = used_by.data(), *const made = made_by.data();
    const auto flow = [&] {
        BOOST_TEST((combines
                        ? mr_combiner_process(
                              bank, y, lengths.data(), x, wide, used, made, nullptr)
                        : mr_channelizer_process(
                              bank, x, wide, y, wide, used, made, nullptr)) == MR_OK);
    };
    flow();
    mr_channel_changes changes;
    mr_channel_changes_defaults(&changes, sizeof changes);
    changes.filter = filter;
    changes.gain = 2;
    changes.freq_slope = count == 4 ? 0.1 : 0;
    BOOST_TEST(mr_bank_set_channel(bank, 0, &changes, nullptr, nullptr) == MR_OK);
    flow();
    for (const bool on : { true, false, true }) {
        for (size_t k = 0; k < count; k++) {
            BOOST_TEST(mr_bank_enable(bank, k, on, nullptr, nullptr) == MR_OK);
            BOOST_TEST(mr_bank_tune(bank, k, double(k), nullptr, nullptr) == MR_OK);
        }
        flow();
    }
    if (combines)
        mr_combiner_flush(bank, y, lengths.data(), x, wide, used, made, nullptr);
    else
        mr_channelizer_flush(bank, y, wide, made, nullptr);
    mr_bank_reset(bank);
    flow();
}

} // namespace

BOOST_AUTO_TEST_CASE(designs_from_tolerances)
{
    check_design(mr_design_kaiser, 0.1, 0.2, nullptr);
    check_design(mr_design_equiripple, 0.1, 0.15, nullptr);
    check_design(mr_design_multiband, 5, 0.02, nullptr);
    check_design(mr_design_halfband, 0.2, nullptr);
    check_design(mr_design_cic_compensator, 8, 4, 0.1, 0.3, nullptr);
}

BOOST_AUTO_TEST_CASE(designs_of_a_given_length)
{
    const double bands[] = { 0, 0.1, 0.12, 0.3, 0.32, 0.5 }, desired[] = { 0, 1, 0 };
    const double spectrum[] = { 1, 0.5, 0.1 };
    check_design(mr_design_remez, 201, 3, bands, desired, nullptr, 1);
    const mr_band_curve slope = { 1, 2, nullptr, nullptr };
    const double wide[] = { 0.2, 0.3 }; // Round-off sets in before this length.
    check_design(
        mr_design_remez_curves, 61, MR_REMEZ_HILBERT, 1, wide, &slope, nullptr, 1);
    check_design(mr_design_minimum_phase, desired, 3);
    check_design(mr_design_windowed, 31, 0.2, MR_WINDOW_KAISER, 5, 1);
    check_design(mr_design_goodman_carey, 5, 3);
    check_design(mr_design_mmse, 4, 3, 0.5, spectrum, 3);
    check_design(mr_design_minimax, 4, 3, 0.5);
    check_design(mr_design_lagrange, 4, 3);
}

BOOST_AUTO_TEST_CASE(planning)
{
    for (const mr_plan_options& options : { mild(MR_METHOD_AUTO),
                                            mild(MR_METHOD_AUTO, MR_OBJECTIVE_MULTIPLIES),
                                            mild(MR_METHOD_SINGLE),
                                            mild(MR_METHOD_HALFBAND),
                                            mild(MR_METHOD_OPTIMAL),
                                            mild(MR_METHOD_GOODMAN_CAREY) })
        check_plan(mr_plan_create, 12, 1, &options);
    const mr_plan_options options = mild(MR_METHOD_AUTO);
    check_plan(mr_plan_create_ratio, 0, 48001, 48000, &options);
    check_plan(mr_plan_create_bandpass, 4, 1, nullptr);
}

BOOST_AUTO_TEST_CASE(plans_from_taps_and_their_streams)
{
    const std::vector<float> taps(4001, 0.01F);
    const int shapes[][3] = {
        { 1, 2, 31 }, { 5, 1, 64 }, { 7, 9, 200 }, { 1, 100, 900 }, { 1, 2, 4001 }
    };
    for (const auto& [L, M, N] : shapes) {
        check_plan(mr_plan_from_taps, L, M, taps.data(), N, false);
        for (const double limit : { MR_BUFFERING_DEFAULT, 0.0 }) {
            mr_plan* plan = nullptr;
            mr_plan_from_taps_buffered(
                L, M, taps.data(), N, false, limit, &plan, nullptr);
            check_streams(plan);
        }
    }
}

// Also requires that a bank, once made, neither allocates nor frees.
BOOST_AUTO_TEST_CASE(banks)
{
    const std::vector<double> centres(24, 3);
    mr_bank_options options;
    mr_bank_options_defaults(&options, sizeof options);
    options.threads = 2;
    // A method by name keeps every channel on a tuned stream.
    const std::pair<size_t, mr_method> shapes[] = { { 1, MR_METHOD_AUTO },
                                                    { 4, MR_METHOD_HALFBAND },
                                                    { centres.size(), MR_METHOD_AUTO } };
    for (const auto& shape : shapes) {
        for (const bool combines : { false, true }) {
            const mr_plan_options spec = mild(shape.second);
            size_t later_calls = 0;
            mr_plan_cache_clear();
            fail_each_allocation([&](mr_error* error) {
                const auto create = combines ? mr_combiner_create : mr_channelizer_create;
                mr_bank* bank = nullptr;
                mr_status status = create(combines ? 1 : 100,
                                          combines ? 100 : 1,
                                          centres.data(),
                                          shape.first,
                                          &spec,
                                          &options,
                                          &bank,
                                          error);
                mr_channel_filter_options band;
                mr_channel_filter_options_defaults(&band, sizeof band);
                band.passband = 0.2;
                band.sweeps = shape.first == 4;
                mr_channel_filter* filter = nullptr;
                if (status == MR_OK)
                    status = mr_channel_filter_create(bank, 0, &band, &filter, error);
                const size_t calls = heap.calls + heap.releases;
                if (status == MR_OK)
                    exercise(bank, combines, shape.first, filter);
                later_calls += heap.calls + heap.releases - calls;
                mr_channel_filter_destroy(filter);
                mr_bank_destroy(bank);
                mr_plan_cache_clear();
                return status;
            });
            BOOST_TEST(later_calls == 0U);
        }
    }
}

BOOST_AUTO_TEST_CASE(restored_plans_and_their_streams)
{
    for (double out_rate : { 1000.0, 44100.0, 48001.0, 2400000.0 }) {
        mr_plan* plan = nullptr;
        BOOST_REQUIRE(mr_plan_create(48000, out_rate, nullptr, &plan, nullptr) == MR_OK);
        mr_plan_info info;
        const std::vector<mr_stage_info> stages = stages_of(plan, info);
        check_plan(mr_plan_restore, &info, stages.data());
        check_streams(plan);
    }
}

BOOST_AUTO_TEST_CASE(trimmed_plans_their_streams_and_steering)
{
    mr_plan_options options = mild(MR_METHOD_AUTO);
    options.max_ppm = 100;
    check_plan(mr_plan_create, 1, 1, &options);
    mr_plan* plan = nullptr;
    mr_plan_create(12, 1, &options, &plan, nullptr);
    check_streams(plan);
    check_plan(mr_plan_create, 1, 20, &options);
    mr_plan_create(1, 20, &options, &plan, nullptr);
    check_streams(plan);

    size_t later_calls = 0;
    fail_each_allocation([&](mr_error* error) {
        mr_steering* loop = nullptr;
        const mr_status status = mr_steering_create(nullptr, &loop, error);
        const size_t calls = heap.calls;
        mr_steering_reading reading = { sizeof reading, 0, 0, 0.1, 0, false };
        mr_steering_advice advice;
        for (int i = 0; loop && i < 200; i++) {
            reading.taken = reading.time = 0.01 * i;
            mr_steering_update(loop, &reading, &advice, sizeof advice, nullptr);
        }
        later_calls += heap.calls - calls;
        mr_steering_destroy(loop);
        return status;
    });
    BOOST_TEST(later_calls == 0U);
}
