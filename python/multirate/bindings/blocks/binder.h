/* SPDX-License-Identifier: GPL-3.0-or-later */

// What each group of blocks needs to bind itself, in a file of its own.
#ifndef MULTIRATE_BINDINGS_BLOCKS_BINDER_H
#define MULTIRATE_BINDINGS_BLOCKS_BINDER_H

#include "arguments.h"
#include "docstrings.h"

#include <gnuradio/multirate/resampler.h>

namespace bindings {

using namespace gr::multirate;
using namespace py::literals;
using arg = py::handle;
using text = const std::string&;

template <class Block, class Base>
auto add_class(py::module_& module, text name, text doc)
{
    return py::class_<Block, Base, std::shared_ptr<Block>>(
        module, name.c_str(), doc.c_str());
}

inline void configure(resampler& block, const py::dict& settings)
{
    unlocked([&](const pmt::pmt_t& changes) { block.configure(changes); },
             to_settings(settings));
}

// For GRC's callbacks: PyQt ends the program when a slider's slot raises an exception.
template <class Action>
bool logs_refusal(const gr::block& block, Action action)
{
    try {
        action();
        return true;
    } catch (const std::exception& error) {
        const std::string reason = error.what();
        gr::logger(block.alias())
            .error("{}; the setting stays as it was",
                   reason.substr(0, reason.find('\n')));
        return false;
    }
}

// Adds the method set_KEY(KEY).
template <class Class>
void add_setter(Class& type, const char* key, const char* doc)
{
    const auto setter = [key](resampler& block, arg value) {
        configure(block, py::dict(py::arg(key) = value));
    };
    type.def((std::string("set_") + key).c_str(), setter, py::arg(key), doc);
}

template <class Class>
void add_setter(
    Class& type, const char* name, const char* first, const char* second, const char* doc)
{
    const auto setter = [first, second](resampler& block, arg one, arg other) {
        configure(block, py::dict(py::arg(first) = one, py::arg(second) = other));
    };
    type.def(name, setter, py::arg(first), py::arg(second), doc);
}

template <class T>
py::arg_v format_argument()
{
    return "in_format"_a = std::is_same_v<T, float> ? "f32" : "fc32";
}

// Each such file ends with `const binder name(bind_function);`. The module calls those
// functions in no set order, once it has bound `resampler`.
struct binder {
    using function = void (*)(py::module_&);

    explicit binder(function bind) { all().push_back(bind); }

    static std::vector<function>& all()
    {
        static std::vector<function> binders;
        return binders;
    }
};

} // namespace bindings

#endif
