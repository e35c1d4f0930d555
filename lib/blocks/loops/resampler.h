/* SPDX-License-Identifier: GPL-3.0-or-later */

// The loop of a block that runs one plan: samples and tags through bursts and changes of
// setting.
#ifndef MR_BLOCKS_LOOPS_RESAMPLER_H
#define MR_BLOCKS_LOOPS_RESAMPLER_H

#include "blocks/loops/epoch.h"
#include "blocks/loops/history.h"
#include "blocks/tags/tag_mapper.h"

#include "blocks/shell/shell.h"

namespace gr::multirate {

class resampler_loop : public loop
{
public:
    resampler_loop(ports& io, resampler_control& setting, const logger_ptr& log);

    void resume() override;
    void pause(bool ended) override;
    void forecast(int room, gr_vector_int& required) override;
    outcome work() override;

protected:
    // The two halves of work(). The first takes the tags, and returns the room.
    std::int64_t look_at_input();
    outcome convert(std::int64_t room);
    // Tells the time of the next output to leave, if the input has told its own.
    void restate_time();
    // Of the `offered` inputs and those inside the filters, how many are overdue.
    double backlog(std::int64_t offered) const;

    // The inputs with which work() ends a batch of at most so many outputs.
    int inputs_for_batch(int outputs);
    const timeline& time() const { return d_current.time(); }

    ports& d_io;
    resampler_control& d_control;
    const reporter d_warn;

private:
    // A downconverter's, at an input whose output is still to come.
    struct retuning {
        quick_settings quick;
        std::int64_t input;
        std::int64_t output;
    };

    std::int64_t consumed() const { return d_history.end(); }
    std::int64_t burst_end() const;
    std::int64_t input_limit() const { return std::min(burst_end(), d_available); }
    bool handing_over() const;
    std::int64_t room() const;
    std::int64_t next_tuned_sample() const;

    std::int64_t to_batch_end(std::int64_t outputs) const;
    std::int64_t inputs_for(std::int64_t outputs) const;
    void abandon_burst();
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

    bool has_change();
    void take_change();
    void prime(epoch next);
    void trim(const quick_settings& next);
    void retune(const quick_settings& next);
    void finish_retuning();
    void succeed_between_bursts(epoch next);
    void take_change_between_bursts();
    void hand_over();
    void mark_change(std::int64_t input);

    const fixed_settings d_fixed;
    framer d_framer;
    std::vector<tag_mapper> d_tags; // One for each stream.
    input_history d_history;

    resampler_control::contents d_wanted;
    bool d_unsettled = false; // Whether that has yet to be followed.
    epoch d_current;
    std::optional<epoch> d_next; // Being primed, to take over at its first output.
    std::vector<retuning> d_retunings;
    timeline d_last_time; // That of the last output, if a later epoch has none.

    std::int64_t d_available = 0; // The input after the last that has been offered.
    bool d_input_ends = false;    // No input will follow that.
    std::int64_t d_room = 0;      // What is left of this call's.
    std::int64_t d_written = 0;
    std::int64_t d_released =
        0; // Outputs given to the flowgraph: all but one that is held.
    std::vector<tag_t> d_placed;

    bool d_in_burst = false;
    std::int64_t d_burst_output = 0;           // The burst's first.
    std::optional<std::int64_t> d_final_input; // The burst's end, once it is reached.
    bool d_flushing = false;                   // The current stream takes no more input.
};

} // namespace gr::multirate

#endif
