/* SPDX-License-Identifier: GPL-3.0-or-later */

/* What the extension modules share: plans, errors and numbers, between Python and C.
 *
 * A Python Plan keeps its mr_plan in a capsule, so no module needs another's C++ types.
 * Hold the GIL for every function here.
 */
#ifndef MULTIRATE_BINDINGS_PLAN_HANDLE_H
#define MULTIRATE_BINDINGS_PLAN_HANDLE_H

#include <multirate/planner.h>
#include <pybind11/pybind11.h>

#include <cmath>
#include <string>

namespace bindings {

namespace py = pybind11;

/* Raises the Python exception for a failed call: check(mr_call(..., &error), error). */
inline void check(mr_status status, const mr_error& error)
{
    if (status == MR_OK)
        return;
    PyObject* type = PyExc_ValueError;
    if (status == MR_ERROR_MEMORY)
        type = PyExc_MemoryError;
    else if (status == MR_ERROR_STATE)
        type = PyExc_RuntimeError;
    PyErr_SetString(type, error.message);
    throw py::error_already_set();
}

/* Runs call(&error) without the GIL, and checks the status that it returns. */
template <typename Call>
void run_unlocked(Call call)
{
    mr_error error{};
    mr_status status = MR_OK;
    {
        const py::gil_scoped_release unlocked;
        status = call(&error);
    }
    check(status, error);
}

/* "NAME is VALUE; it must be EXPECTED" */
inline std::string complaint(const char* name, py::handle value, const char* expected)
{
    const py::object shown = py::module_::import("reprlib").attr("repr")(value);
    return std::string(name) + " is " + shown.cast<std::string>() + "; it must be " +
           expected;
}

inline bool is_number(py::handle value, const char* kind)
{
    return py::isinstance(value, py::module_::import("numbers").attr(kind));
}

/* Any real number: an int, a float, a Fraction or a NumPy scalar. */
inline double to_real(const char* name, py::handle value)
{
    if (is_number(value, "Complex") && !is_number(value, "Real"))
        throw py::type_error(complaint(name, value, "a real number"));
    const double real = PyFloat_AsDouble(value.ptr());
    if (!PyErr_Occurred())
        return real;
    const bool too_large = PyErr_ExceptionMatches(PyExc_OverflowError);
    PyErr_Clear();
    if (too_large)
        throw py::value_error(complaint(name, value, "within the range of a float"));
    throw py::type_error(complaint(name, value, "a real number"));
}

/* A whole number of any real type: 4.0 is 4, and 4.35 is a ValueError.
 *
 * The C library checks the range. `expected` words it for the values refused here. */
inline int64_t
to_whole(const char* name, py::handle value, const char* expected = "a whole number")
{
    if (std::isfinite(to_real(name, value))) {
        const py::int_ whole(py::reinterpret_borrow<py::object>(value));
        int overflow = 0;
        const int64_t result = PyLong_AsLongLongAndOverflow(whole.ptr(), &overflow);
        if (!overflow && whole.equal(value))
            return result;
    }
    throw py::value_error(complaint(name, value, expected));
}

/* An interpolation or a decimation. */
inline int64_t to_factor(const char* name, py::handle value)
{
    return to_whole(name, value, "a whole number from 1 to 2^53");
}

/* Two rates, with their exact ratio if both were ints or Fractions. */
struct rates {
    double in_rate = 0;
    double out_rate = 0;
    int64_t interpolation = 0; /* 0 where the ratio is left to mr_plan_create. */
    int64_t decimation = 0;

    /* Needs no GIL. */
    mr_status plan(const mr_plan_options* options, mr_plan** made, mr_error* error) const
    {
        if (interpolation == 0)
            return mr_plan_create(in_rate, out_rate, options, made, error);
        return mr_plan_create_ratio(
            in_rate, interpolation, decimation, options, made, error);
    }
};

inline rates to_rates(py::handle in_rate, py::handle out_rate)
{
    rates both;
    both.in_rate = to_real("in_rate", in_rate);
    both.out_rate = to_real("out_rate", out_rate);
    /* Bad rates go to mr_plan_create, whose message names them as the user did. */
    const bool valid = both.in_rate > 0 && both.out_rate > 0 &&
                       both.in_rate <= both.out_rate * MR_MAX_RATIO &&
                       both.out_rate <= both.in_rate * MR_MAX_RATIO;
    if (!valid || !is_number(in_rate, "Rational") || !is_number(out_rate, "Rational"))
        return both;

    /* By way of Python's ints, since NumPy's would overflow. */
    const auto part = [](py::handle rate, const char* name) {
        return py::int_(py::object(rate.attr(name)));
    };
    const py::object ratio =
        py::module_::import("fractions")
            .attr("Fraction")(part(out_rate, "numerator") * part(in_rate, "denominator"),
                              part(out_rate, "denominator") * part(in_rate, "numerator"));
    const py::int_ interpolation = part(ratio, "numerator");
    const py::int_ decimation = part(ratio, "denominator");
    const py::int_ limit(MR_MAX_FACTOR);
    if (interpolation <= limit && decimation <= limit) {
        both.interpolation = interpolation.cast<int64_t>();
        both.decimation = decimation.cast<int64_t>();
    }
    return both;
}

inline py::object plan_class()
{
    return py::module_::import("gnuradio.multirate._plans.plan").attr("Plan");
}

inline bool is_plan(py::handle value) { return py::isinstance(value, plan_class()); }

/* The plan inside a Python Plan, valid while that object lives. */
inline const mr_plan* to_plan(py::handle value)
{
    if (!is_plan(value))
        throw py::type_error(complaint("plan", value, "a multirate.Plan"));
    const py::object capsule = value.attr("_handle");
    void* plan = PyCapsule_GetPointer(capsule.ptr(), "mr_plan");
    if (!plan)
        throw py::error_already_set();
    return static_cast<const mr_plan*>(plan);
}

/* A Python Plan that takes over this handle. Pass mr_plan_share(plan) to keep yours. */
inline py::object adopt_plan(mr_plan* plan)
{
    PyObject* capsule = PyCapsule_New(plan, "mr_plan", [](PyObject* dying) {
        mr_plan_destroy(static_cast<mr_plan*>(PyCapsule_GetPointer(dying, "mr_plan")));
    });
    if (!capsule) {
        mr_plan_destroy(plan);
        throw py::error_already_set();
    }
    const auto handle = py::reinterpret_steal<py::object>(capsule);
    return plan_class().attr("_adopt")(handle);
}

} // namespace bindings

#endif
