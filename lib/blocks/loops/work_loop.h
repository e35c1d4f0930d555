/* SPDX-License-Identifier: GPL-3.0-or-later */

// The work of every block: samples and tags through bursts and changes of setting.
#ifndef MR_BLOCKS_LOOPS_WORK_LOOP_H
#define MR_BLOCKS_LOOPS_WORK_LOOP_H

#include "blocks/loops/epoch.h"
#include "blocks/loops/history.h"
#include "blocks/tags/tag_mapper.h"

#include <array>

namespace gr::multirate {

// What the scheduler offers in one call.
struct work_buffers {
    in_lanes in;
    std::int64_t in_count;
    std::uint64_t in_offset; // The flowgraph's number for in[0].
    bool input_ends;         // No input will follow this.
    out_lanes out;
    std::int64_t room;
    std::uint64_t out_offset;
};

// One list for each stream.
using tag_lists = std::vector<std::vector<tag_t>>;

// For the work thread only. It numbers samples itself, because the flowgraph's offsets
// start anew when it is reconnected.
class work_loop
{
public:
    work_loop(const wiring& fixed,
              control& source,
              const reporter& warn,
              const reporter& report_error);

    // Goes on in a flowgraph that may have replaced or emptied its buffers.
    void resume();
    // Drops all that is under way, for a flowgraph that has ended downstream.
    void abandon_burst();

    // `tags` holds the input's that have not been passed since resume(), and receives
    // those of the output.
    counts work(const work_buffers& buffers, tag_lists& tags);

    // Takes the input's tags as work() does, but converts nothing.
    void look_at(const work_buffers& buffers, tag_lists& tags);
    // Tells the time of the next output to leave, if the input has told its own.
    void restate_time();
    // Of the `offered` inputs and those inside the filters, how many are overdue.
    double backlog(std::int64_t offered) const;

    // Whether work() may give more without input.
    bool has_output() const { return d_has_output; }
    // The inputs with which work() gives so many outputs, or all that the burst has left.
    std::int64_t inputs_for(std::int64_t outputs) const;
    // Whether all that the input so far owes has been given.
    bool drained() const { return !d_in_burst && d_available == consumed(); }
    const timeline& time() const { return d_current.time(); }

private:
    // A downconverter's, at an input whose output is still to come.
    struct retuning {
        dials dialled;
        std::int64_t input;
        std::int64_t output;
    };

    std::int64_t consumed() const { return d_history.end(); }
    std::int64_t burst_end() const;
    std::int64_t input_limit() const { return std::min(burst_end(), d_available); }
    bool handing_over() const;
    std::int64_t room() const;
    std::int64_t next_tuned_sample() const;

    void read_tags(const tag_lists& tags);
    void read_tag(tag_t tag, size_t stream);
    bool step();
    bool begin_burst();
    bool feed();
    bool drain();
    void end_burst();
    void drop_tags();
    std::int64_t history_start(std::int64_t end) const;
    void consume(std::int64_t count);
    void produce(std::int64_t count);
    bool last_output_is_settled() const;
    bool has_output_for_tags(const epoch& source, std::int64_t input) const;

    void take_change();
    void prime(epoch next);
    void trim(const dials& next);
    void retune(const dials& next);
    void finish_retuning();
    void succeed_between_bursts(epoch next);
    void take_change_between_bursts();
    void hand_over();
    void mark_change(std::int64_t input);

    const wiring d_fixed;
    const size_t d_in_size;
    const size_t d_out_size;
    control& d_control;
    const reporter d_warn;
    framer d_framer;
    std::vector<tag_mapper> d_tags; // One for each stream.
    input_history d_history;

    epoch d_current;
    std::optional<epoch> d_next; // Being primed, to take over at its first output.
    std::deque<retuning> d_retunings;
    timeline d_last_time; // That of the last output, if a later epoch has none.

    work_buffers d_buffers{};       // What is left of this call's.
    std::int64_t d_input_shift = 0; // From our input numbers to the flowgraph's.
    std::int64_t d_available = 0;   // The input after the last that has been offered.
    std::int64_t d_written = 0;
    std::int64_t d_released = 0; // Outputs given to the flowgraph: all but d_held.
    std::vector<std::array<char, 8>> d_held;
    bool d_has_output = false;

    bool d_in_burst = false;
    std::int64_t d_burst_output = 0;           // The burst's first.
    std::optional<std::int64_t> d_final_input; // The burst's end, once it is reached.
    bool d_flushing = false;                   // The current stream takes no more input.
};

} // namespace gr::multirate

#endif
