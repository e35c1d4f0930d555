/* SPDX-License-Identifier: GPL-3.0-or-later */

// One setting at work: its stream, addressed by the block's own sample numbers.
#ifndef MR_BLOCKS_LOOPS_EPOCH_H
#define MR_BLOCKS_LOOPS_EPOCH_H

#include "blocks/shell/resampler_control.h"
#include "blocks/tags/tag_values.h"

namespace gr::multirate {

struct counts {
    std::int64_t consumed = 0;
    std::int64_t produced = 0;
};

class epoch
{
public:
    epoch(const fixed_settings& fixed, resampler_control::contents setting);

    const timeline& time() const { return d_time; }
    const quick_settings& quick() const { return d_setting.quick; }
    const resampler_design* design() const { return d_setting.design.get(); }
    // As of the next output.
    tuning tuned() const;
    // The output at which a glide ends, and trim() must be called again.
    std::int64_t glide_end() const { return d_glide_end; }

    // The next input that the stream wants, or the next output that it will give.
    std::int64_t position(mr_side side) const;
    // The outputs that the inputs before `input_end` yield, without and with a flush.
    std::int64_t ready(std::int64_t input_end) const;
    std::int64_t owed(std::int64_t input_end) const;
    // The end of the inputs that yield so many more outputs.
    std::int64_t input_end_for(std::int64_t outputs) const;
    // The input from which the stream would have to be fed to start again at `output`.
    std::int64_t first_input(std::int64_t output) const;
    // `output`, or the first later one that needs no input before `oldest`.
    std::int64_t first_output_with(std::int64_t output, std::int64_t oldest) const;

    // Goes on with the sweep of `earlier`, unless center_freq was set since. Either way
    // from this sample of the tuned side.
    void inherit_sweep(const epoch& earlier, std::int64_t sample);
    // For the next restart(): the tuning from that sample on, or all the quick settings.
    void take_tuning(const quick_settings& next, std::int64_t sample);
    void take_quick(const quick_settings& next, std::int64_t sample);
    // Starts a burst at these samples.
    void restart(std::int64_t input, std::int64_t output);
    // Prepares to take over from `current` at `output`, or at the first later one that
    // needs no input before `oldest` and, if it is aligned, keeps the time.
    void succeed(const epoch& current, std::int64_t output, std::int64_t oldest);
    // The last step of taking over, when `current` has given its last output.
    void take_over(const epoch& current);

    // From the next output on.
    void trim(double ppm, double time_offset);
    // From the oscillator's next sample on.
    void retune(const quick_settings& next);
    // Goes back to first_input() of the next output, so that all inputs under the filter
    // are mixed anew. The two oscillators agree at `input`.
    void retune_again(const quick_settings& next, std::int64_t input);

    // Once the room is full, it still takes the inputs that yield nothing.
    counts process(const void* const* in,
                   std::int64_t count,
                   void* const* out,
                   std::int64_t room);
    std::int64_t flush(void* const* out, std::int64_t room);

private:
    mr_stream* stream() const;
    plan_sptr plan(bool fine) const;
    void seek(std::int64_t output);
    void set_clock(double time_offset);
    mr_clock_info clock() const;
    void follow_clock();
    void enter(const epoch& current, std::int64_t output);

    double tuned_rate() const;
    double hertz_at(std::int64_t sample) const;
    double cycles_between(std::int64_t from, std::int64_t to) const;
    void tune();
    double phase_at(mr_side side, std::int64_t sample) const;
    void set_phase_at(mr_side side, std::int64_t sample, double phase);

    std::optional<mr_side> d_tuned_side;
    bool d_align;
    resampler_control::contents d_setting;
    bool d_fine = false; // The fine plan's stream is the one that runs.
    timeline d_time;

    // The centre frequency at one sample of the tuned side, from which it sweeps.
    double d_hertz;
    std::int64_t d_anchor = 0;
    // Added to time_offset, to put the first output of a take-over at its time.
    double d_offset_bias = 0;
    std::int64_t d_glide_end = INT64_MAX;
};

} // namespace gr::multirate

#endif
