/* SPDX-License-Identifier: GPL-3.0-or-later */

// What a clock_bridge adds to the resampler's loop: it reads the queue before its sink
// for the steering loop, and trims, adds silence or drops as that advises.
#ifndef MR_BLOCKS_LOOPS_BRIDGE_H
#define MR_BLOCKS_LOOPS_BRIDGE_H

#include <multirate/steering.h>

#include "blocks/loops/resampler.h"
#include "blocks/scheduler/sink_queue.h"

namespace gr::multirate {

class bridge_loop final : public resampler_loop
{
public:
    bridge_loop(ports& io, resampler_control& setting, const logger_ptr& log);

    void resume() override;
    void pause(bool ended) override;
    void forecast(int room, gr_vector_int& required) override;
    outcome work() override;

    // For any thread.
    mr_steering_advice status() const;

private:
    using steering_ptr = std::unique_ptr<mr_steering, void (*)(mr_steering*)>;

    steering_ptr make_steering() const;
    mr_steering_reading read_queue(std::int64_t offered);
    void follow_advice(const mr_steering_reading& reading);
    void report_missing_clock();
    void report_fault();
    std::int64_t releasable() const;
    bool may_work(int wanted);
    outcome fill();

    const mr_plan_info d_plan; // For the output rate and max_ppm, which do not change.

    double d_sink_buffer;
    double d_sink_period = 0;
    steering_ptr d_steering;
    sink_queue d_queue;
    std::uint64_t d_taken = 0;
    std::int64_t d_silence = 0; // Outputs still to be added,
    std::int64_t d_surplus = 0; // and to be dropped.
    bool d_playing = false;     // The signal has begun.
    bool d_time_stepped = false;

    // Outputs that lie in the buffers and have not been produced, for a sink that must
    // not see the whole queue.
    std::int64_t d_withheld = 0;
    bool d_has_room = true;  // For more behind them.
    bool d_finished = false; // They are the last.

    double d_clocked_time = 0; // When both clocks were last thought to be there.
    bool d_reported_clock = false;
    bool d_reported_latency = false;
    bool d_reported_max_ppm = false;

    mutable std::mutex d_mutex; // For writing this, and for reading it on other threads.
    mr_steering_advice d_advice{};
};

} // namespace gr::multirate

#endif
