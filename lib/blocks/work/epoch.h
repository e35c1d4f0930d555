/* SPDX-License-Identifier: GPL-3.0-or-later */

// One setting at work: its stream, addressed by the block's own sample numbers.
#ifndef MR_BLOCKS_WORK_EPOCH_H
#define MR_BLOCKS_WORK_EPOCH_H

#include "blocks/settings/control.h"
#include "blocks/tags/tag_values.h"

namespace gr::multirate {

struct counts {
    std::int64_t consumed = 0;
    std::int64_t produced = 0;
};

class epoch
{
public:
    epoch(const wiring& fixed, change made);

    const timeline& time() const { return d_time; }
    tuning tuned() const;

    // The next input that the stream wants, or the next output that it will give.
    std::int64_t position(mr_side side) const;
    // The outputs that the inputs before `input_end` yield, without and with a flush.
    std::int64_t ready(std::int64_t input_end) const;
    std::int64_t owed(std::int64_t input_end) const;

    // Starts a burst at these samples.
    void restart(std::int64_t input, std::int64_t output);
    // Prepares to take over from `current` at `output`, or at the first later one that
    // needs no input before `oldest`.
    void succeed(const epoch& current, std::int64_t output, std::int64_t oldest);
    // The last step of taking over, when `current` has given its last output.
    void take_over(const epoch& current);
    void retune(double center_freq);

    // Once the room is full, it still takes the inputs that yield nothing.
    counts process(const char* in, std::int64_t count, char* out, std::int64_t room);
    std::int64_t flush(char* out, std::int64_t room);

private:
    double frequency() const;
    void tune();
    void continue_phase(const epoch& current, mr_side side, std::int64_t meeting);

    std::optional<mr_side> d_tuned_side;
    bool d_align;
    conversion d_conversion;
    stream_ptr d_stream;
    timeline d_time;
};

} // namespace gr::multirate

#endif
