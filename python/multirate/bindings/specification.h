/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The specification's keywords, from Python to C. Hold the GIL for every function here.
 */
#ifndef MULTIRATE_BINDINGS_SPECIFICATION_H
#define MULTIRATE_BINDINGS_SPECIFICATION_H

#include "keywords.h"
#include "plan_handle.h"

#include <climits>
#include <string_view>

namespace bindings {

using gr::multirate::edges;
using gr::multirate::for_each_keyword;
using gr::multirate::is_zero;
using gr::multirate::keyword;

/* C names its default rules by negative numbers, which a user does not mean. */
inline double to_buffering(py::handle value)
{
    const double samples = to_real("max_buffering", value);
    if (!(samples >= 0))
        throw py::value_error(
            complaint("max_buffering", value, "0 or more input samples, or None"));
    return samples;
}

/* There is an overload for each type of field. */
inline void convert(const keyword& key, py::handle value, double& field)
{
    field = std::string_view(key.name) == "max_buffering" ? to_buffering(value)
                                                          : to_real(key.name, value);
    if (key.nonzero && field == 0)
        throw py::value_error(complaint(key.name, value, "other than 0"));
}

inline void to_pair(const char* name, py::handle value, double (&pair)[2])
{
    const char* expected = "one edge, or a pair of them with the lower first";
    if (py::len(value) != 2)
        throw py::value_error(complaint(name, value, expected));
    for (int side = 0; side < 2; side++)
        pair[side] = to_real(name, value[py::int_(side)]);
    if (!(pair[0] < pair[1]))
        throw py::value_error(complaint(name, value, expected));
}

inline void convert(const keyword& key, py::handle value, edges& field)
{
    field = {};
    if (py::isinstance<py::tuple>(value) || py::isinstance<py::list>(value) ||
        (py::getattr(value, "ndim", py::none()).equal(py::int_(1)) &&
         py::len(value) != 1))
        to_pair(key.name, value, field.pair);
    else
        field.single = to_real(key.name, value);
}

inline void convert(const keyword& key, py::handle value, int& field)
{
    const char* expected = "a whole number from 1 up, or None";
    const int64_t count = to_whole(key.name, value, expected);
    if (count < 1)
        throw py::value_error(complaint(key.name, value, expected));
    field = static_cast<int>(std::min<int64_t>(count, INT_MAX));
}

template <class Enum>
std::enable_if_t<std::is_enum_v<Enum>>
convert(const keyword& key, py::handle value, Enum& field)
{
    const bool is_text = py::isinstance<py::str>(value);
    const int choice = is_text ? key.find(value.cast<std::string>()) : -1;
    if (choice < 0)
        throw py::value_error(complaint(key.name, value, key.expected().c_str()));
    field = static_cast<Enum>(choice);
}

/* Sets `field` to what `given` has for the keyword. Returns whether that is a value. */
template <class Field>
bool read_keyword(const keyword& key, const py::dict& given, Field& field)
{
    if (!given.contains(key.name) || (key.optional && given[key.name].is_none()))
        return false;
    convert(key, given[key.name], field);
    return true;
}

/* The keywords of plan(). Any others in `given` are passed over. */
inline mr_plan_options to_plan_options(const py::dict& given)
{
    mr_plan_options options;
    mr_plan_options_for_quality(&options, sizeof options, MR_QUALITY_RADIO);
    for_each_keyword(options, [&](const keyword& key, auto& field) {
        /* Where C writes "not given" as 0 and Python as None, a 0 is a mistake. */
        const bool zero_is_unset = key.optional && is_zero(field);
        if (read_keyword(key, given, field) && zero_is_unset && is_zero(field))
            throw py::value_error(
                complaint(key.name, given[key.name], "above 0, or None"));
    });
    return options;
}

} // namespace bindings

#endif
