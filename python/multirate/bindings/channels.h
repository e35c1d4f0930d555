/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A bank's arguments that may have a value for each channel. Hold the GIL. */
#ifndef MULTIRATE_BINDINGS_CHANNELS_H
#define MULTIRATE_BINDINGS_CHANNELS_H

#include "specification.h"

#include <multirate/bank.h>

#include <array>
#include <string_view>
#include <vector>

namespace bindings {

inline bool is_list(py::handle value)
{
    return PySequence_Check(value.ptr()) && !py::isinstance<py::str>(value) &&
           !py::getattr(value, "ndim", py::int_(1)).equal(py::int_(0));
}

/* For a passband or a stopband, where a tuple of two numbers is one band's edges. */
inline bool is_list_of_edges(py::handle value)
{
    if (!py::isinstance<py::tuple>(value) || py::len(value) != 2)
        return is_list(value);
    return is_list(value[py::int_(0)]) || is_list(value[py::int_(1)]);
}

/* Runs `action`, and names the channel in its refusal. */
template <class Action>
auto for_channel(std::int64_t channel, Action action)
{
    const auto named = [channel](const std::exception& refusal) {
        return "channel " + std::to_string(channel) + ": " + refusal.what();
    };
    try {
        return action();
    } catch (const py::value_error& refusal) {
        throw py::value_error(named(refusal));
    } catch (const py::type_error& refusal) {
        throw py::type_error(named(refusal));
    }
}

/* `count` is the length that it must have, or 0 for any. */
template <class Convert>
auto to_each(const char* name, py::handle value, size_t count, Convert convert)
{
    const bool switches = std::string_view(name) == "enabled";
    if (!is_list(value))
        throw py::type_error(complaint(name,
                                       value,
                                       switches
                                           ? "a list with True or False for each channel"
                                           : "a list with a number for each channel"));
    const size_t length = py::len(value);
    if (count > 0 ? length != count : length - 1 >= MR_MAX_CHANNELS)
        throw py::value_error(std::string(name) + " has " + std::to_string(length) +
                              " values; it must have " +
                              (count > 0
                                   ? std::to_string(count) + ", one for each channel"
                                   : "from 1 to " + std::to_string(MR_MAX_CHANNELS)));
    std::vector<decltype(convert(value))> each;
    for (const py::handle item : value)
        each.push_back(
            for_channel(std::int64_t(each.size()), [&] { return convert(item); }));
    return each;
}

inline std::vector<double> to_list(const char* name, py::handle value, size_t count = 0)
{
    return to_each(
        name, value, count, [name](py::handle item) { return to_real(name, item); });
}

/* None is the default. */
inline std::vector<edges> to_edges(const char* name, py::handle value, size_t count)
{
    return to_each(name, value, count, [name](py::handle item) {
        edges own;
        if (is_list(item))
            to_pair(name, item, own.pair);
        else if (!item.is_none())
            own.single = to_real(name, item);
        return own;
    });
}

inline int to_threads(py::handle threads)
{
    const std::string expected =
        "a whole number from 1 to " + std::to_string(MR_MAX_THREADS);
    const int64_t count = to_whole("threads", threads, expected.c_str());
    if (count != int(count))
        throw py::value_error(complaint("threads", threads, expected.c_str()));
    return int(count);
}

struct channel_arguments {
    channel_arguments(bool combines,
                      py::handle in,
                      py::handle out,
                      py::handle center_freqs,
                      const py::dict& given)
        : centres(to_list("center_freqs", center_freqs)), keywords(given.attr("copy")())
    {
        in_rate = take_rate("in_rate", in, combines);
        out_rate = take_rate("out_rate", out, !combines);
        take_edges("passband", passbands, passband_edges);
        take_edges("stopband", stopbands, stopband_edges);
        if (keywords.contains("gain") && is_list(keywords["gain"]))
            gains = take_list("gain");
        freq_slopes = take_list("freq_slopes");
    }

    std::vector<double> centres;
    py::kwargs keywords; /* Those that hold for all channels. */
    double in_rate = 0;
    double out_rate = 0;
    std::vector<double> rates;
    std::vector<double> passbands;
    std::vector<double> stopbands;
    std::vector<std::array<double, 2>> passband_edges;
    std::vector<std::array<double, 2>> stopband_edges;
    std::vector<double> gains;
    std::vector<double> freq_slopes;

    /* Takes a keyword that is None or has a number for each channel. */
    std::vector<double> take_list(const char* name)
    {
        const py::object value = keywords.attr("pop")(name, py::none());
        return value.is_none() ? std::vector<double>()
                               : to_list(name, value, centres.size());
    }

private:
    double take_rate(const char* name, py::handle value, bool of_channels)
    {
        if (!of_channels || !is_list(value))
            return to_real(name, value);
        rates = to_list(name, value, centres.size());
        return rates.front();
    }

    void take_edges(const char* name,
                    std::vector<double>& singles,
                    std::vector<std::array<double, 2>>& pairs)
    {
        if (!keywords.contains(name) || !is_list_of_edges(keywords[name]))
            return;
        for (const edges& own :
             to_edges(name, keywords.attr("pop")(name), centres.size())) {
            singles.push_back(own.single);
            pairs.push_back({ own.pair[0], own.pair[1] });
        }
    }
};

} // namespace bindings

#endif
