/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks with many channels.

#include "binder.h"
#include "channels.h"

#include <gnuradio/multirate/bank.h>

namespace bindings {
namespace {

constexpr char channelizer_doc[] =
    R"(Takes many channels out of one stream, each as a downconverter would.

Printing the block shows the method that it chose, its cost and its latency.

Args:
    center_freqs: Hz, for each of up to 4096 channels; anywhere within half of in_rate.
)";

constexpr char combiner_doc[] =
    R"(Adds many channels into one stream, each as an upconverter would.

Printing the block shows the method that it chose, its cost and its latency.

Args:
    center_freqs: Hz, for each of up to 4096 channels; anywhere within half of out_rate.
)";

constexpr char shared_doc[] =
    R"(    align: Take out the filters' delay.
    flush: Run the filters past the end of the input, and of each burst.
    vector: Have one port of vectors, in place of a port for each channel. With ports,
        the channels' rate, passband and stopband may each be a list, and the edges in
        such a list may be pairs. Gain may be a list with either.
    freq_slopes: Hz a second, for each channel; by default none moves.
    enabled: True or False for each channel; by default all are on.
    threads: That share the work, the block's own included. The output is the same.

Raises:
    ValueError: For a value out of range, or a specification that cannot be met.
)";

constexpr char when_off_doc[] =
    R"(    when_off: What the port of a channel that is off gives: "nothing" or "zeros".
        "auto" is zeros where it meets another branch of the same input downstream.
)";

constexpr char configure_bank_doc[] =
    R"(Changes several settings as one, while samples flow.

The keywords are the lists center_freqs, freq_slopes and enabled, the two rates and the
specification's. A new rate or specification plans anew, and ends the stream as a burst
ends; but not a list of gains, nor lists of edges that change one channel.
A bad value raises ValueError, and the old setting runs on.)";

constexpr char set_channel_doc[] =
    R"(Changes any of one channel's settings, and leaves every bit of the others.

What is None stays as it is. A bad value raises ValueError, and nothing changes.

Args:
    center_freq: Hz. Without freq_slope, it ends a sweep.
    freq_slope: Hz a second. Without center_freq, it goes on from where the channel is.
    passband, stopband: One edge, a pair of them, or 0 for the default. Between one edge
        and a pair, a stopband that is not given becomes the default.
    gain: In the passband, as a factor.
    enabled: Whether the channel is on.)";

off_output to_off_output(arg name)
{
    for (const auto& [known, choice] : { std::pair("auto", off_output::automatic),
                                         std::pair("nothing", off_output::nothing),
                                         std::pair("zeros", off_output::zeros) }) {
        if (name.equal(py::str(known)))
            return choice;
    }
    throw py::value_error(complaint("when_off", name, "'auto', 'nothing' or 'zeros'"));
}

template <class Block>
auto make_bank(arg in_rate,
               arg out_rate,
               arg center_freqs,
               bank_options options,
               const py::kwargs& keywords)
{
    channel_arguments given(
        std::is_same_v<Block, combiner_cc>, in_rate, out_rate, center_freqs, keywords);
    options.rates = given.rates;
    options.passbands = given.passbands;
    options.stopbands = given.stopbands;
    options.passband_edges = given.passband_edges;
    options.stopband_edges = given.stopband_edges;
    options.gains = given.gains;
    options.freq_slopes = given.freq_slopes;
    const std::vector<double> switches = given.take_list("enabled");
    options.enabled.assign(switches.begin(), switches.end());
    return unlocked(Block::make,
                    given.in_rate,
                    given.out_rate,
                    given.centres,
                    to_spec(given.keywords),
                    options);
}

int to_channel(arg channel)
{
    const std::int64_t number = to_whole("channel", channel);
    if (number != int(number))
        throw py::value_error(complaint("channel", channel, "the number of a channel"));
    return int(number);
}

// A list goes under the setting that takes one.
pmt::pmt_t settings_for_all(const bank& block, const py::dict& settings)
{
    const size_t count = block.center_freqs().size();
    const std::string rate =
        dynamic_cast<const combiner_cc*>(&block) ? "in_rate" : "out_rate";
    pmt::pmt_t changes = pmt::make_dict();
    for (const auto& [key, value] : settings) {
        const auto name = key.cast<std::string>();
        const auto add = [&](text setting, const pmt::pmt_t& converted) {
            changes = pmt::dict_add(changes, pmt::intern(setting), converted);
        };
        const auto numbers = [&, given = value] {
            return pmt::init_f64vector(count, to_list(name.c_str(), given, count));
        };
        if (name == "center_freqs" || name == "freq_slopes" || name == "enabled")
            add(name, numbers());
        else if ((name == "passband" || name == "stopband") && is_list_of_edges(value))
            add(name + "s",
                gr::multirate::to_setting(to_edges(name.c_str(), value, count)));
        else if ((name == rate || name == "gain") && is_list(value))
            add(name == rate ? "rates" : "gains", numbers());
        else
            add(name, to_setting(name, value));
    }
    return changes;
}

void configure_bank(bank& block, const py::dict& settings)
{
    const pmt::pmt_t changes = settings.contains("channel")
                                   ? for_channel(to_channel(settings["channel"]),
                                                 [&] { return to_settings(settings); })
                                   : settings_for_all(block, settings);
    unlocked([&] { block.configure(changes); });
}

void set_channel(bank& block,
                 arg channel,
                 arg center_freq,
                 arg freq_slope,
                 arg passband,
                 arg stopband,
                 arg gain,
                 arg enabled)
{
    const int k = to_channel(channel);
    py::dict given;
    for (const auto& [name, value] : { std::pair("center_freq", center_freq),
                                       { "freq_slope", freq_slope },
                                       { "passband", passband },
                                       { "stopband", stopband },
                                       { "gain", gain },
                                       { "enabled", enabled } }) {
        if (!value.is_none())
            given[name] = value;
    }
    const pmt::pmt_t changes = for_channel(k, [&] { return to_settings(given); });
    unlocked([&] { block.set_channel(k, changes); });
}

void bind_bank(py::module_& module)
{
    add_class<bank, gr::block>(module, "bank", "What a channelizer and a combiner share.")
        .def("set_channel",
             set_channel,
             "channel"_a,
             py::kw_only(),
             "center_freq"_a = py::none(),
             "freq_slope"_a = py::none(),
             "passband"_a = py::none(),
             "stopband"_a = py::none(),
             "gain"_a = py::none(),
             "enabled"_a = py::none(),
             set_channel_doc)
        .def(
            "set_center_freq",
            [](bank& block, arg channel, arg center_freq) {
                block.set_center_freq(to_channel(channel),
                                      to_real("center_freq", center_freq));
            },
            "channel"_a,
            "center_freq"_a,
            "Retunes one channel, in Hz, with no jump in its phase.")
        .def(
            "set_center_freqs",
            [](bank& block, arg all) {
                configure_bank(block, py::dict("center_freqs"_a = all));
            },
            "center_freqs"_a,
            "Retunes the channels whose centres differ from these.")
        .def(
            "center_freqs",
            [](const bank& block) {
                py::list centres;
                for (const double center_freq : block.center_freqs())
                    centres.append(center_freq);
                return centres;
            },
            "The tunings, in Hz.")
        .def(
            "set_enabled",
            [](bank& block, arg channel, bool on) {
                block.set_enabled(to_channel(channel), on);
            },
            "channel"_a,
            "on"_a,
            "Switches one channel on or off. One that is off costs nothing.")
        .def(
            "enabled",
            [](const bank& block, arg channel) {
                return block.enabled(to_channel(channel));
            },
            "channel"_a,
            "Whether a channel is on.")
        .def(
            "configure",
            [](bank& block, const py::kwargs& settings) {
                configure_bank(block, settings);
            },
            configure_bank_doc)
        .def(
            "try_configure",
            [](bank& block, const py::kwargs& settings) {
                return logs_refusal(block, [&] { configure_bank(block, settings); });
            },
            "As configure(), but logs a refusal and returns False.")
        .def(
            "plan",
            [](const bank& block, arg channel) {
                return adopt_plan(mr_plan_share(block.plan(to_channel(channel)).get()));
            },
            "channel"_a = 0,
            "The Plan of a channel's whole path.")
        .def(
            "delay",
            [](const bank& block, arg channel) {
                return block.delay(to_channel(channel));
            },
            "channel"_a = 0,
            "The delay that remains in a channel's path, in input samples.")
        .def("__str__", &bank::report);
}

template <class T>
void bind_channelizer(py::module_& module, text name)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg center_freqs,
                         bool align,
                         bool flush,
                         arg format,
                         bool vector,
                         arg threads,
                         arg when_off,
                         const py::kwargs& keywords) {
        const bank_options options = { align,
                                       flush,
                                       to_format(format, format_of<T>::value),
                                       vector,
                                       to_threads(threads),
                                       {},
                                       {},
                                       {},
                                       to_off_output(when_off) };
        return make_bank<channelizer<T>>(
            in_rate, out_rate, center_freqs, options, keywords);
    };
    add_class<channelizer<T>, bank>(module,
                                    name,
                                    channelizer_doc + doc::rates() + doc::in_format +
                                        when_off_doc + shared_doc)
        .def(py::init(make),
             "in_rate"_a,
             "out_rate"_a,
             "center_freqs"_a,
             py::kw_only(),
             "align"_a = true,
             "flush"_a = true,
             format_argument<T>(),
             "vector"_a = false,
             "threads"_a = 1,
             "when_off"_a = "auto");
}

void bind_combiner(py::module_& module)
{
    const auto make = [](arg in_rate,
                         arg out_rate,
                         arg center_freqs,
                         bool align,
                         bool flush,
                         bool vector,
                         arg threads,
                         const py::kwargs& keywords) {
        const bank_options options = {
            align, flush, MR_FORMAT_FC32, vector, to_threads(threads), {}, {}, {}
        };
        return make_bank<combiner_cc>(in_rate, out_rate, center_freqs, options, keywords);
    };
    add_class<combiner_cc, bank>(
        module, "combiner_cc", combiner_doc + doc::rates() + shared_doc)
        .def(py::init(make),
             "in_rate"_a,
             "out_rate"_a,
             "center_freqs"_a,
             py::kw_only(),
             "align"_a = true,
             "flush"_a = true,
             "vector"_a = false,
             "threads"_a = 1);
}

void bind_banks(py::module_& module)
{
    bind_bank(module);
    bind_channelizer<gr_complex>(module, "channelizer_cc");
    bind_channelizer<float>(module, "channelizer_fc");
    bind_combiner(module);
}

const binder banks(bind_banks);

} // namespace
} // namespace bindings
