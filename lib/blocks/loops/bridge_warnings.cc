/* SPDX-License-Identifier: GPL-3.0-or-later */

#include "blocks/loops/bridge_warnings.h"

#include <cmath>

namespace gr::multirate {
namespace {

double rounded_up_to_two_digits(double value)
{
    const double step = std::pow(10, std::floor(std::log10(value)) - 1);
    return step * std::ceil(value / step);
}

std::string obstacle_cure(const sink_queue& queue)
{
    return "The bridge cannot see past " + queue.obstacle() +
           ": move that in front of the bridge";
}

std::string sink_cure(const sink_queue& queue, std::optional<double> sink_buffer)
{
    if (queue.ends_in_sound_card())
        return "The audio sink takes all that it is given: set its OK to Block "
               "(ok_to_block) to Yes. If it is Yes already, the device keeps no time, "
               "or holds more than a second: give that as sink_buffer";
    if (!queue.obstacle().empty())
        return obstacle_cure(queue);
    if (sink_buffer)
        return fmt::format("If the sink has a clock, it holds more than the {:g} s of "
                           "sink_buffer: raise that",
                           *sink_buffer);
    return "If the sink has a clock, as a transmitter does, set sink_buffer to the "
           "seconds that it holds itself";
}

} // namespace

std::string missing_clock_warning(mr_steering_state state,
                                  const sink_queue& queue,
                                  std::optional<double> sink_buffer)
{
    if (state == MR_STEERING_NO_SOURCE_CLOCK)
        return "there is no clock upstream, so the ratio stays nominal, and the sink "
               "sets the pace";
    return "there is no clock downstream, so the ratio stays nominal. " +
           sink_cure(queue, sink_buffer);
}

std::string hidden_jack_warning(const sink_queue& queue)
{
    return "a JACK sink of several channels may hang if it is shown the whole queue. " +
           obstacle_cure(queue);
}

std::string latency_warning(double latency, double cure)
{
    return fmt::format(
        "a latency of {:g} s is too short for the source's transfers and "
        "the sink's periods, so the queue keeps running out. Set latency to "
        "{:g} or more",
        latency,
        rounded_up_to_two_digits(cure));
}

std::string max_ppm_warning(double max_ppm, double estimate, double cure)
{
    std::string text =
        fmt::format("the clocks differ by about {:.0f} ppm and max_ppm is {:g}, so the "
                    "sound keeps slipping. Check in_rate and out_rate",
                    std::abs(estimate),
                    max_ppm);
    if (std::abs(estimate) < MR_MAX_PPM)
        text += fmt::format(", or set max_ppm to {:g}",
                            std::min<double>(rounded_up_to_two_digits(cure), MR_MAX_PPM));
    return text;
}

} // namespace gr::multirate
