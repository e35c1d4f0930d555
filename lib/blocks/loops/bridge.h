/* SPDX-License-Identifier: GPL-3.0-or-later */

// What a clock_bridge adds around the work loop: it reads the queue in its output
// buffers for the steering loop, and trims, adds silence or drops as that advises.
#ifndef MR_BLOCKS_LOOPS_BRIDGE_H
#define MR_BLOCKS_LOOPS_BRIDGE_H

#include <gnuradio/block.h>
#include <multirate/steering.h>

#include "blocks/loops/work_loop.h"

namespace gr::multirate {

// For the work thread, but for status().
class bridge
{
public:
    bridge(gr::block& block, const wiring& fixed, control& setting, reporter warn);

    // For check_topology(): asks for output buffers that hold the queue and an upset.
    // Returns the seconds of input that it may leave waiting.
    double request_room() const;
    void start();
    void stop();

    // For forecast(): watches the queue until there is work, and returns the inputs that
    // it needs, which are `wanted` or none. The sink's moves must be timed, and the
    // scheduler does not wake a block for them.
    int watch(const work_loop& samples, int wanted);
    // In place of samples.work().
    counts work(work_loop& samples, work_buffers buffers, tag_lists& tags);

    mr_steering_advice status() const;

private:
    using loop_ptr = std::unique_ptr<mr_steering, void (*)(mr_steering*)>;

    loop_ptr make_loop(double sink_buffer) const;
    mr_steering_reading read_queue(const work_loop& samples, std::int64_t offered);
    void follow_advice(const mr_steering_reading& reading);
    void report_missing_clock();
    std::int64_t write_silence(work_buffers& buffers);
    counts drop(work_loop& samples, work_buffers buffers, tag_lists& tags);
    void add_waiting_tags(std::uint64_t offset, tag_lists& tags);
    bool wait(int milliseconds, bool for_news) const;

    gr::block& d_block;
    const wiring d_fixed;
    control& d_control;
    const reporter d_warn;
    const mr_plan_info d_plan; // For the output rate and max_ppm, which do not change.

    loop_ptr d_loop;
    double d_sink_buffer = 0;
    std::uint64_t d_taken = 0;
    std::int64_t d_silence = 0; // Outputs still to be added,
    std::int64_t d_surplus = 0; // and to be dropped.
    bool d_playing = false;     // The signal has begun.
    bool d_time_stepped = false;
    tag_lists d_waiting; // For the next output.

    double d_clocked_time = 0; // When both clocks were last thought to be there.
    bool d_reported = false;

    mutable std::mutex d_mutex; // For writing this, and for reading it on other threads.
    mr_steering_advice d_advice{};
};

} // namespace gr::multirate

#endif
