/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks' arguments, from Python to C++. Hold the GIL for every function here.
#ifndef MULTIRATE_BINDINGS_BLOCKS_ARGUMENTS_H
#define MULTIRATE_BINDINGS_BLOCKS_ARGUMENTS_H

#include "parameters.h"
#include "specification.h"

#include <gnuradio/multirate/types.h>
#include <keyword_settings.h>
#include <pmt/pmt.h>

#include <vector>

namespace bindings {

using gr::multirate::plan_sptr;
using gr::multirate::spec;

// An argument that only a Plan matches, so that other values try the next overload.
struct plan_argument : py::object {
    PYBIND11_OBJECT_DEFAULT(plan_argument, py::object, is_plan)
};

inline plan_sptr share_plan(py::handle plan)
{
    return { mr_plan_share(to_plan(plan)), mr_plan_destroy };
}

// Any sequence of numbers; None or an empty one stands for no taps.
template <class Tap>
std::vector<Tap> to_taps(py::handle taps)
{
    const py::module_ numpy = py::module_::import("numpy");
    if (taps.is_none() || numpy.attr("size")(taps).equal(py::int_(0)))
        return {};
    py::object array = py::module_::import("gnuradio.multirate._plans.fields")
                           .attr("single_precision")(taps);
    if (!std::is_same_v<Tap, float>)
        array = array.attr("astype")("complex64");
    else if (numpy.attr("iscomplexobj")(array).cast<bool>())
        throw py::value_error(complaint("taps", taps, "real for this type of block"));
    const py::buffer_info buffer = py::buffer(array).request();
    const auto* first = static_cast<const Tap*>(buffer.ptr);
    return { first, first + buffer.size };
}

// The keywords that a constructor has not taken for itself.
inline spec to_spec(const py::kwargs& keywords)
{
    spec tolerances(MR_QUALITY_RADIO);
    const py::dict left = keywords.attr("copy")();
    for_each_keyword(tolerances, [&](const keyword& key, auto& field) {
        if (!key.of_blocks)
            return;
        read_keyword(key, keywords, field);
        left.attr("pop")(key.name, py::none());
    });
    if (!left.empty())
        throw py::type_error("the block has no keyword " +
                             py::repr(left.begin()->first).cast<std::string>());
    return tolerances;
}

inline double to_limit(py::handle max_buffering)
{
    return max_buffering.is_none() ? MR_BUFFERING_DEFAULT : to_buffering(max_buffering);
}

inline int to_streams(py::handle streams)
{
    const char* const expected = "a whole number from 1 to 4096";
    const std::int64_t count = to_whole("streams", streams, expected);
    if (count != int(count))
        throw py::value_error(complaint("streams", streams, expected));
    return int(count);
}

// `usual` is the block's own input type.
inline mr_format to_format(py::handle name, mr_format usual)
{
    const auto is = [name](const char* known) { return name.equal(py::str(known)); };
    if (usual == MR_FORMAT_F32) {
        if (is("f32"))
            return usual;
        if (is("s16"))
            return MR_FORMAT_S16_SCALED;
        throw py::value_error(
            complaint("in_format", name, "'f32' or 's16' for a real input"));
    }
    for (const auto& [known, format] : { std::pair("fc32", MR_FORMAT_FC32),
                                         std::pair("sc16", MR_FORMAT_SC16),
                                         std::pair("sc8", MR_FORMAT_SC8),
                                         std::pair("cu8", MR_FORMAT_CU8) }) {
        if (is(known))
            return format;
    }
    throw py::value_error(complaint("in_format", name, "'fc32', 'sc16', 'sc8' or 'cu8'"));
}

inline pmt::pmt_t to_setting(const std::string& key, py::handle value)
{
    if (key == "taps") {
        const auto taps = to_taps<std::complex<float>>(value);
        return pmt::init_c32vector(taps.size(), taps);
    }
    if (key == "plan")
        return pmt::make_any(share_plan(value));
    if (key == "upright")
        return pmt::from_bool(py::bool_(py::reinterpret_borrow<py::object>(value)));
    if (key == "interpolation" || key == "decimation")
        return pmt::from_long(to_factor(key.c_str(), value));
    pmt::pmt_t setting;
    const spec defaults(MR_QUALITY_RADIO);
    for_each_keyword(defaults, [&](const keyword& known, auto field) {
        if (key != known.name)
            return;
        read_keyword(known, py::dict(py::arg(known.name) = value), field);
        setting = gr::multirate::to_setting(known, field);
    });
    return setting ? setting : pmt::from_double(to_real(key.c_str(), value));
}

inline pmt::pmt_t to_settings(const py::dict& settings)
{
    pmt::pmt_t converted = pmt::make_dict();
    for (const auto& [key, value] : settings) {
        const auto name = key.cast<std::string>();
        converted = pmt::dict_add(converted, pmt::intern(name), to_setting(name, value));
    }
    return converted;
}

// Calls `function` without the GIL, so that Python blocks run on during a design.
template <class Function, class... Arguments>
auto unlocked(Function function, const Arguments&... arguments)
{
    const py::gil_scoped_release released;
    return function(arguments...);
}

// Gives a class Block::make as its constructor. `own` are the parameters before `align`.
template <class Class, class... Own>
void add_constructor(Class type, bool align_and_flush, Own... own)
{
    const auto add = [&type](auto... all) {
        const auto make = [all...](typename decltype(all)::given... values) {
            return unlocked(Class::type::make, all.convert(values)...);
        };
        type.def(py::init(make), all.keyword...);
    };
    add(own...,
        plain<bool>("align").by_default(align_and_flush),
        plain<bool>("flush").by_default(align_and_flush),
        plain<std::string>("length_tag_key").by_default(""),
        converted("max_buffering", to_limit).by_default(0),
        converted("streams", to_streams).by_default(1));
}

} // namespace bindings

#endif
