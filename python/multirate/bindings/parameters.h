/* SPDX-License-Identifier: GPL-3.0-or-later */

/* A function's parameters, each declared once: its name, its default and its check. */
#ifndef MULTIRATE_BINDINGS_PARAMETERS_H
#define MULTIRATE_BINDINGS_PARAMETERS_H

#include "plan_handle.h"

namespace bindings {

/* Python passes a `Given`, and `convert` makes the argument for C or C++ of it. */
template <class Given, class Convert, class Keyword>
struct parameter {
    using given = Given;

    Keyword keyword;
    Convert convert;

    template <class Value>
    parameter<Given, Convert, py::arg_v> by_default(Value value) const
    {
        return { keyword = value, convert };
    }
};

template <class Given = py::handle, class Convert>
parameter<Given, Convert, py::arg> converted(const char* name, Convert convert)
{
    return { py::arg(name), convert };
}

/* For a type that pybind11 checks. */
template <class Given>
auto plain(const char* name)
{
    return converted<const Given&>(name, [](const Given& value) { return value; });
}

inline auto real(const char* name)
{
    return converted(name, [name](py::handle value) { return to_real(name, value); });
}

inline auto whole(const char* name, const char* expected = "a whole number")
{
    return converted(name, [=](py::handle n) { return to_whole(name, n, expected); });
}

inline auto factor(const char* name)
{
    return converted(name, [name](py::handle value) { return to_factor(name, value); });
}

} // namespace bindings

#endif
