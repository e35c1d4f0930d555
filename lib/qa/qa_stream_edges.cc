/* SPDX-License-Identifier: GPL-3.0-or-later */

// Streams at their limits: memory's edges, huge positions, odd values and wrong calls.

#include "stream_harness.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cfenv>
#include <cfloat>

using namespace harness;

namespace {

// A plan for each engine, and a chain.
std::vector<plan_ptr> assorted_plans(dice& d)
{
    filter interpolated = d.taps(32, 1, 641);
    interpolated.up = 48001;
    interpolated.down = 48000;
    interpolated.phases = 32;
    interpolated.order = 3;
    return {
        make_plan({ d.taps(1, 5, 101) }),
        make_plan({ symmetric(d.taps(1, 50, 1001)) }),
        make_plan({ symmetric(d.taps(1, 2, 127)) }),
        make_plan({ d.taps(7, 1, 50) }),
        make_plan({ d.taps(160, 147, 3001) }),
        make_plan({ d.taps(3, 200, 31) }),
        make_plan({ d.taps(70001, 70000, 200001) }),
        make_plan({ halfband(d, false, 39) }),
        make_plan({ halfband(d, true, 39) }),
        make_plan({ interpolated }),
        make_plan({ d.taps(2, 3, 601) }, { 256 }),
        make_plan({ d.taps(1, 8, 31), interpolated, d.taps(1, 2, 301) }, { 0, 0, 512 }),
    };
}

mr_plan_info describe(const plan_ptr& plan)
{
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    return info;
}

// Memory between two pages that may not be touched.
class guarded
{
public:
    explicit guarded(size_t floats)
        : d_page(sysconf(_SC_PAGESIZE)),
          d_size((floats * sizeof(float) / d_page + 1) * d_page),
          d_start(static_cast<char*>(mmap(nullptr,
                                          d_size + 2 * d_page,
                                          PROT_NONE,
                                          MAP_PRIVATE | MAP_ANONYMOUS,
                                          -1,
                                          0)))
    {
        BOOST_REQUIRE_EQUAL(mprotect(d_start + d_page, d_size, PROT_READ | PROT_WRITE),
                            0);
    }
    guarded(const guarded&) = delete;
    ~guarded() { munmap(d_start, d_size + 2 * d_page); }

    // `count` floats against the first guard or the last.
    float* place(size_t count, bool last) const
    {
        return reinterpret_cast<float*>(d_start + d_page +
                                        (last ? d_size - count * sizeof(float) : 0));
    }

private:
    size_t d_page;
    size_t d_size;
    char* d_start;
};

} // namespace

BOOST_AUTO_TEST_CASE(nothing_outside_the_buffers_is_touched)
{
    dice d(1);
    const guarded in(40000);
    const guarded out(300000);
    for (const plan_ptr& plan : assorted_plans(d)) {
        for (const size_t width : { 1, 2 }) {
            const converter c(plan, make_options(width == 2, width == 2, true, true));
            const floats x = d.noise(100000 * width);
            floats y;
            for (size_t at = 0; at < x.size();) {
                const size_t count =
                    std::min<size_t>(d.coin() ? d.up_to(20000) : d.between(1, 20000),
                                     (x.size() - at) / width);
                const size_t due = mr_stream_output_count(c.get(), count);
                float* from = in.place(count * width, d.coin());
                float* to = out.place(due * width, d.coin());
                std::copy_n(&x[at], count * width, from);
                size_t consumed = 0;
                size_t produced = 0;
                mr_stream_process(
                    c.get(), from, count, to, due, &consumed, &produced, nullptr);
                BOOST_REQUIRE_EQUAL(consumed, count);
                y.insert(y.end(), to, to + produced * width);
                at += count * width;
            }
            mr_stream_reset(c.get());
            BOOST_CHECK(same_bits(y, c.feed(x)));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_non_finite_sample_spoils_only_what_reaches_it)
{
    dice d(2);
    for (const plan_ptr& plan : assorted_plans(d)) {
        for (const size_t width : { 1, 2 }) {
            const converter c(plan, make_options(width == 2, width == 2, true, true));
            const size_t bad = 50000;
            floats x = d.noise(2 * bad * width);
            const floats clean = c.run(x);
            x[bad * width] = d.coin() ? NAN : -INFINITY;
            mr_stream_reset(c.get());
            const floats spoiled = c.run(x);
            mr_stream_reset(c.get());
            BOOST_CHECK(same_bits(c.run(x, &d, 100), spoiled));

            const mr_plan_info info = describe(plan);
            const double step = double(info.decimation) / double(info.interpolation);
            const double reach =
                1 + info.delay +
                (info.buffering > 0 ? 2 * info.buffering + info.delay : 0);
            size_t count = 0;
            for (size_t i = 0; i < clean.size(); i++) {
                const size_t m = i / width;
                if (std::abs(double(m) * step - double(bad)) > reach)
                    REQUIRE_QUICKLY(spoiled[i] == clean[i]);
                count += std::isnan(spoiled[i]);
            }
            BOOST_CHECK_GT(count, 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(positions_past_32_bits_and_near_63)
{
    dice d(3);
    for (const plan_ptr& plan : assorted_plans(d)) {
        const mr_plan_info info = describe(plan);
        const converter c(plan, make_options(true, true, true, true));
        const floats x = d.noise(60000);
        const floats wanted = c.run(x);
        const int64_t largest = std::max(info.interpolation, info.decimation);
        for (const int64_t target : { int64_t(1) << 32, INT64_MAX - 1000000 }) {
            // Whole periods later, the same input gives the same output.
            const int64_t periods = target / largest;
            int64_t from = 0;
            BOOST_REQUIRE_EQUAL(
                mr_stream_seek(c.get(), periods * info.interpolation, &from, nullptr),
                MR_OK);
            floats late(2 * (periods * info.decimation - from));
            late.insert(late.end(), x.begin(), x.end());
            const floats y = c.run(late, &d, 9000);
            BOOST_REQUIRE_EQUAL(y.size(), wanted.size());
            BOOST_CHECK_LE(worst_error(y, 2, as_signal(wanted, 2)), 4e-6);
            BOOST_CHECK_EQUAL(mr_stream_position(c.get(), MR_SIDE_INPUT),
                              periods * info.decimation + 30000);
        }
    }
}

BOOST_AUTO_TEST_CASE(input_past_63_bits_is_refused)
{
    const converter c(make_plan({}), make_options(false, false, true, true));
    int64_t from = 0;
    BOOST_REQUIRE_EQUAL(mr_stream_seek(c.get(), INT64_MAX - 2, &from, nullptr), MR_OK);
    floats x(3);
    floats y(3);
    size_t consumed = 0;
    size_t produced = 0;
    BOOST_CHECK_EQUAL(
        mr_stream_process(
            c.get(), x.data(), 3, y.data(), 3, &consumed, &produced, nullptr),
        MR_ERROR_ARGUMENT);
    BOOST_CHECK_EQUAL(
        mr_stream_process(
            c.get(), x.data(), 2, y.data(), 3, &consumed, &produced, nullptr),
        MR_OK);
    BOOST_CHECK_EQUAL(produced, 2);
    BOOST_CHECK_EQUAL(mr_stream_input_count(c.get(), SIZE_MAX), SIZE_MAX);
    BOOST_CHECK_EQUAL(mr_stream_output_count(c.get(), SIZE_MAX), 0);
}

BOOST_AUTO_TEST_CASE(denormals_vanish_and_the_callers_mode_is_kept)
{
    dice d(4);
    floats x = d.noise(20000);
    for (size_t i = 0; i < x.size(); i++)
        x[i] *= float(1e-34 * std::pow(1e-11, double(i) / double(x.size())));
    for (const plan_ptr& plan : assorted_plans(d)) {
        const converter c(plan, make_options(false, false, true, true));
        const floats y = c.run(x);
        BOOST_CHECK(std::none_of(y.begin(), y.end(), [](float v) {
            return std::fpclassify(v) == FP_SUBNORMAL;
        }));
        mr_stream_reset(c.get());
        std::fesetround(FE_UPWARD);
        const floats again = c.run(x, &d, 50);
        BOOST_CHECK_EQUAL(std::fegetround(), FE_UPWARD);
        std::fesetround(FE_TONEAREST);
        BOOST_CHECK(same_bits(again, y));
        const volatile float tiny = FLT_MIN;
        BOOST_CHECK_GT(tiny / 4, 0);
    }
}

BOOST_AUTO_TEST_CASE(integer_input_equals_its_scaled_floats)
{
    dice d(5);
    const plan_ptr plan = make_plan({ d.taps(2, 5, 41) });
    const auto check = [&](auto type, mr_format format, double zero, double scale) {
        using integer = decltype(type);
        std::vector<integer> raw(140000);
        floats x(raw.size());
        for (size_t i = 0; i < raw.size(); i++) {
            raw[i] = integer(i * 7919);
            x[i] = float((raw[i] - zero) / scale);
        }
        mr_stream_options options =
            make_options(format != MR_FORMAT_S16, format != MR_FORMAT_S16, true, true);
        const floats wanted = converter(plan, options).run(x);
        options.in_format = format;
        BOOST_CHECK(same_bits(converter(plan, options).run(raw, &d, 9000), wanted));
    };
    check(int16_t(), MR_FORMAT_S16, 0, 1);
    check(int16_t(), MR_FORMAT_SC16, 0, 32768);
    check(int8_t(), MR_FORMAT_SC8, 0, 128);
    check(uint8_t(), MR_FORMAT_CU8, 127.5, 127.5);
}

BOOST_AUTO_TEST_CASE(short_output_is_rounded_and_saturated)
{
    dice d(6);
    floats x;
    std::vector<int16_t> wanted;
    for (int i = 0; i < 100; i++) {
        x.insert(x.end(),
                 { 0.5F, 1.5F, -2.6F, 32767.4F, 1e9F, -32769.0F, NAN, INFINITY, -1e30F });
        wanted.insert(wanted.end(), { 0, 2, -3, 32767, 32767, -32768, 0, 32767, -32768 });
    }
    mr_stream_options options = make_options(false, false, true, true);
    options.out_format = MR_FORMAT_S16;
    BOOST_CHECK(converter(make_plan({}), options).run<int16_t>(x, &d, 200) == wanted);
}

BOOST_AUTO_TEST_CASE(wrong_calls_name_their_cause)
{
    dice d(7);
    mr_error error;
    const auto says = [&](mr_status status, mr_status wanted, const char* word) {
        BOOST_CHECK_EQUAL(status, wanted);
        BOOST_CHECK_MESSAGE(std::strstr(error.message, word), error.message);
    };
    const plan_ptr plan = make_plan({ d.taps(1, 2, 5, true) });
    mr_stream* made = nullptr;
    mr_stream_options options = make_options(false, false, true, true);
    says(mr_stream_create(plan.get(), &options, &made, &error),
         MR_ERROR_ARGUMENT,
         "out_format is real");
    options.out_format = MR_FORMAT_CU8;
    says(mr_stream_create(plan.get(), &options, &made, &error),
         MR_ERROR_ARGUMENT,
         "out_format");
    options.size = 1000;
    says(mr_stream_create(plan.get(), &options, &made, &error),
         MR_ERROR_ARGUMENT,
         "options.size");
    says(mr_stream_create(nullptr, nullptr, &made, &error), MR_ERROR_ARGUMENT, "plan");
    BOOST_CHECK(made == nullptr);

    const converter c(plan, make_options(true, true, true, true));
    size_t count = 0;
    int64_t from = 0;
    says(mr_stream_process(c.get(), nullptr, 1, nullptr, 0, &count, &count, &error),
         MR_ERROR_ARGUMENT,
         "in is NULL");
    says(mr_stream_seek(c.get(), -1, &from, &error),
         MR_ERROR_ARGUMENT,
         "output_index is -1");
    says(mr_stream_tune(c.get(), MR_SIDE_INPUT, 0.1, &error), MR_ERROR_STATE, "tunable");
    says(mr_stream_tune(c.get(), MR_SIDE_INPUT, NAN, &error),
         MR_ERROR_ARGUMENT,
         "frequency");
    BOOST_CHECK_EQUAL(mr_stream_flush(c.get(), nullptr, 0, &count, &error), MR_OK);
    says(mr_stream_process(c.get(), nullptr, 0, nullptr, 0, &count, &count, &error),
         MR_ERROR_STATE,
         "flushed");
}
