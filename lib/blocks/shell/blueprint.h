/* SPDX-License-Identifier: GPL-3.0-or-later */

// What tells one kind of block from another: its formats, and how it makes a plan.
#ifndef MR_BLOCKS_SHELL_BLUEPRINT_H
#define MR_BLOCKS_SHELL_BLUEPRINT_H

#include "blocks/handles.h"
#include "blocks/shell/settings.h"

#include <functional>
#include <optional>

namespace gr::multirate {

// The settings that design nothing.
struct quick_settings {
    double center_freq = 0;
    double freq_slope = 0;
    // Counts the times that center_freq was set, since a sweep runs on from the last.
    std::uint64_t tunings = 0;
    double ppm = 0;
    double time_offset = 0;

    bool tunes_as(const quick_settings& other) const
    {
        return tunings == other.tunings && freq_slope == other.freq_slope;
    }
    bool times_as(const quick_settings& other) const
    {
        return ppm == other.ppm && time_offset == other.time_offset;
    }
};

// The outcome of a block's other settings.
struct conversion {
    plan_sptr plan;
    std::int64_t band = 0;
    // The input frequency that a complex band moves to 0, in cycles per input sample.
    double band_shift = 0;
    // Optional: plans the same with a ratio that is off by a hair, and so has a huge L.
    // Such a plan can put its first output at any time between two inputs.
    std::function<plan_sptr()> plan_finely = nullptr;
};

// What stays as it is for a block's life.
struct fixed_settings {
    mr_format in_format;
    mr_format out_format;
    bool align;
    bool flush;
    std::string length_tag_key;
    // Where `center_freq` is applied, in the blocks that have one.
    std::optional<mr_side> tuned_side = std::nullopt;
    // The number of inputs, and of outputs.
    size_t streams = 1;
    // The seconds that a clock_bridge keeps queued.
    std::optional<double> latency = std::nullopt;
    // And those that its sink holds, if the user has said.
    std::optional<double> sink_buffer = std::nullopt;
};

struct blueprint {
    std::string name;
    fixed_settings fixed;
    settings initial;
    // Makes the plan for `all`, in which `changes` have just been made.
    std::function<conversion(settings& all, const settings& changes)> design;
};

// The letter of a block's name for a format, as in "ccf".
inline char type_letter(mr_format format)
{
    if (is_complex(format))
        return 'c';
    return format == MR_FORMAT_S16 ? 's' : 'f';
}

// `format` is the block's own input type.
inline mr_format checked_format(mr_format in_format, mr_format format)
{
    const bool valid =
        in_format == format ||
        (is_complex(format) ? in_format >= MR_FORMAT_SC16 && in_format <= MR_FORMAT_CU8
                            : in_format == MR_FORMAT_S16_SCALED);
    if (!valid)
        refuse("in_format",
               pmt::from_long(in_format),
               is_complex(format) ? "MR_FORMAT_FC32, _SC16, _SC8 or _CU8"
                                  : "MR_FORMAT_F32 or _S16_SCALED");
    return in_format;
}

} // namespace gr::multirate

#endif
