/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A bank's arguments that may have a value for each channel. Hold the GIL. */
#ifndef MULTIRATE_BINDINGS_CHANNELS_H
#define MULTIRATE_BINDINGS_CHANNELS_H

#include "plan_handle.h"

#include <multirate/bank.h>

#include <string_view>
#include <vector>

namespace bindings {

inline bool is_list(py::handle value)
{
    return PySequence_Check(value.ptr()) && !py::isinstance<py::str>(value) &&
           !py::getattr(value, "ndim", py::int_(1)).equal(py::int_(0));
}

/* For a passband or a stopband, where a tuple of two is one band's edges. */
inline bool is_list_of_edges(py::handle value)
{
    return is_list(value) && !(py::isinstance<py::tuple>(value) && py::len(value) == 2);
}

/* `count` is the length that it must have, or 0 for any. With `optional`, None is 0. */
inline std::vector<double>
to_list(const char* name, py::handle value, size_t count = 0, bool optional = false)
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
    std::vector<double> numbers;
    for (const py::handle item : value)
        numbers.push_back(optional && item.is_none() ? 0 : to_real(name, item));
    return numbers;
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
        passbands = take_edges("passband");
        stopbands = take_edges("stopband");
    }

    std::vector<double> centres;
    py::kwargs keywords; /* Those that hold for all channels. */
    double in_rate = 0;
    double out_rate = 0;
    std::vector<double> rates;
    std::vector<double> passbands;
    std::vector<double> stopbands;

private:
    double take_rate(const char* name, py::handle value, bool of_channels)
    {
        if (!of_channels || !is_list(value))
            return to_real(name, value);
        rates = to_list(name, value, centres.size());
        return rates.front();
    }

    std::vector<double> take_edges(const char* name)
    {
        if (!keywords.contains(name) || !is_list_of_edges(keywords[name]))
            return {};
        return to_list(name, keywords.attr("pop")(name), centres.size(), true);
    }
};

} // namespace bindings

#endif
