/* SPDX-License-Identifier: GPL-3.0-or-later */

// The planner's structs as older programs pass them, and the plans that it keeps.

#include <multirate/multirate.h>

#include <boost/test/unit_test.hpp>

#include <cstring>
#include <memory>
#include <thread>
#include <vector>

namespace {

using plan_ptr = std::shared_ptr<mr_plan>;

plan_ptr plan_of(double in_rate, double out_rate, const mr_plan_options& options)
{
    mr_plan* plan = nullptr;
    mr_plan_create(in_rate, out_rate, &options, &plan, nullptr);
    return { plan, mr_plan_destroy };
}

mr_plan_info describe(const plan_ptr& plan)
{
    mr_plan_info info;
    mr_plan_describe(plan.get(), &info, sizeof info);
    return info;
}

mr_plan_options with_gain(double gain)
{
    mr_plan_options options;
    mr_plan_options_defaults(&options, sizeof options);
    options.attenuation = 20;
    options.ripple = 1;
    options.gain = gain;
    return options;
}

} // namespace

BOOST_AUTO_TEST_CASE(the_first_releases_structs_still_serve)
{
    mr_plan_options options;
    std::memset(&options, 0x7f, sizeof options);
    mr_plan_options_defaults(&options, offsetof(mr_plan_options, max_buffering));
    BOOST_TEST(options.attenuation == 80);
    BOOST_TEST(options.ripple == 0.01);
    const plan_ptr plan = plan_of(2, 1, options);
    BOOST_REQUIRE(plan);
    BOOST_TEST(describe(plan).gain == 1);

    mr_plan_info info;
    std::memset(&info, 0x7f, sizeof info);
    mr_plan_describe(plan.get(), &info, offsetof(mr_plan_info, latency) + sizeof(double));
    std::vector<mr_stage_info> stages(info.stage_count);
    for (size_t i = 0; i < stages.size(); i++)
        mr_plan_describe_stage(plan.get(), i, &stages[i], sizeof stages[i], nullptr);
    mr_plan* restored = nullptr;
    BOOST_REQUIRE(mr_plan_restore(&info, stages.data(), &restored, nullptr) == MR_OK);
    BOOST_TEST(describe({ restored, mr_plan_destroy }).delay == info.delay);
}

BOOST_AUTO_TEST_CASE(a_quality_sets_what_is_left_unset)
{
    mr_plan_options options;
    mr_plan_options_for_quality(&options, sizeof options, MR_QUALITY_AUDIO);
    options.ripple = 0.1;
    const mr_plan_info info = describe(plan_of(2, 1, options));
    BOOST_TEST(info.passband == 0.4569);
    BOOST_TEST(info.attenuation == 125);
    BOOST_TEST(info.ripple == 0.1);
}

BOOST_AUTO_TEST_CASE(only_the_plans_last_used_are_kept)
{
    const plan_ptr used = plan_of(2, 1, with_gain(-1));
    const plan_ptr idle = plan_of(2, 1, with_gain(-2));
    for (int gain = 1; gain <= 64; gain++) {
        BOOST_TEST(describe(plan_of(2, 1, with_gain(gain))).gain == gain);
        BOOST_TEST(plan_of(2, 1, with_gain(-1)) == used);
    }
    BOOST_TEST(plan_of(2, 1, with_gain(-2)) != idle);
}

BOOST_AUTO_TEST_CASE(threads_share_the_kept_plans)
{
    std::vector<int> mistakes(4);
    std::vector<std::thread> threads;
    threads.reserve(mistakes.size());
    for (int& count : mistakes)
        threads.emplace_back([&count] {
            for (int i = 0; i < 400; i++) {
                const double gain = 1 + i * i % 151;
                count += describe(plan_of(2, 1, with_gain(gain))).gain != gain;
            }
        });
    for (std::thread& thread : threads)
        thread.join();
    BOOST_TEST(mistakes == std::vector<int>(4));
}
