/* SPDX-License-Identifier: GPL-3.0-or-later */

/* The private module _core: plans and streams, much as the C API has them. */
#include "specification.h"
#include "stream.h"

#include <pybind11/stl.h>

#include <climits>
#include <complex>
#include <vector>

namespace {

using namespace bindings;
using namespace pybind11::literals;

template <typename Make>
py::object make_plan(Make make)
{
    mr_plan* plan = nullptr;
    run_unlocked([&](mr_error* error) { return make(&plan, error); });
    return adopt_plan(plan);
}

py::object plan_rates(py::handle in_rate, py::handle out_rate, const py::kwargs& given)
{
    const rates both = to_rates(in_rate, out_rate);
    const mr_plan_options options = to_plan_options(given);
    return make_plan([&](mr_plan** plan, mr_error* error) {
        return both.plan(&options, plan, error);
    });
}

/* A stage that borrows `taps`, a contiguous float32 or complex64 array. */
mr_stage_info stage_of(py::handle interpolation, py::handle decimation, py::handle taps)
{
    mr_stage_info stage{};
    stage.size = sizeof stage;
    stage.interpolation = to_factor("interpolation", interpolation);
    stage.decimation = to_factor("decimation", decimation);
    stage.complex_taps =
        py::array_t<std::complex<float>, py::array::c_style>::check_(taps);
    if (!stage.complex_taps && !py::array_t<float, py::array::c_style>::check_(taps))
        throw py::type_error(complaint("taps", taps, "contiguous float32 or complex64"));
    const auto array = py::reinterpret_borrow<py::array>(taps);
    stage.taps = static_cast<const float*>(array.data());
    stage.tap_count = static_cast<size_t>(array.size());
    return stage;
}

py::object plan_taps(py::handle interpolation,
                     py::handle decimation,
                     py::handle taps,
                     py::handle max_buffering)
{
    const mr_stage_info stage = stage_of(interpolation, decimation, taps);
    const double limit =
        max_buffering.is_none() ? MR_BUFFERING_DEFAULT : to_buffering(max_buffering);
    return make_plan([&](mr_plan** plan, mr_error* error) {
        return mr_plan_from_taps_buffered(stage.interpolation,
                                          stage.decimation,
                                          stage.taps,
                                          stage.tap_count,
                                          stage.complex_taps,
                                          limit,
                                          plan,
                                          error);
    });
}

/* The fields that describe() and restore() pass by name. */
constexpr std::pair<const char*, int64_t mr_plan_info::*> whole_fields[] = {
    { "interpolation", &mr_plan_info::interpolation },
    { "decimation", &mr_plan_info::decimation },
    { "input_shift", &mr_plan_info::input_shift },
    { "output_shift", &mr_plan_info::output_shift },
    { "shift_period", &mr_plan_info::shift_period },
};
constexpr std::pair<const char*, double mr_plan_info::*> optional_fields[] = {
    { "in_rate", &mr_plan_info::in_rate },
    { "out_rate", &mr_plan_info::out_rate },
    { "passband", &mr_plan_info::passband },
    { "stopband", &mr_plan_info::stopband },
    { "attenuation", &mr_plan_info::attenuation },
    { "ripple", &mr_plan_info::ripple },
    { "achieved_attenuation", &mr_plan_info::achieved_attenuation },
    { "achieved_ripple", &mr_plan_info::achieved_ripple },
    { "gain", &mr_plan_info::gain },
    { "far_attenuation", &mr_plan_info::far_attenuation },
    { "noise_rejection", &mr_plan_info::noise_rejection },
    { "achieved_far_attenuation", &mr_plan_info::achieved_far_attenuation },
    { "achieved_noise_rejection", &mr_plan_info::achieved_noise_rejection },
};
constexpr std::pair<const char*, double (mr_plan_info::*)[2]> pair_fields[] = {
    { "passband_edges", &mr_plan_info::passband_edges },
    { "stopband_edges", &mr_plan_info::stopband_edges },
};

py::object none_if_nan(double value)
{
    return std::isnan(value) ? py::object(py::none()) : py::float_(value);
}

/* The taps are a read-only view that keeps the plan's capsule alive. */
py::dict describe_stage(py::handle plan, size_t index)
{
    mr_stage_info stage;
    mr_error error{};
    check(mr_plan_describe_stage(to_plan(plan), index, &stage, sizeof stage, &error),
          error);
    const py::array taps(py::dtype(stage.complex_taps ? "complex64" : "float32"),
                         static_cast<py::ssize_t>(stage.tap_count),
                         stage.taps,
                         plan.attr("_handle"));
    taps.attr("setflags")("write"_a = false);
    return py::dict("kind"_a = static_cast<int>(stage.kind),
                    "interpolation"_a = stage.interpolation,
                    "decimation"_a = stage.decimation,
                    "taps"_a = taps,
                    "phases"_a = stage.phases,
                    "order"_a = stage.order,
                    "fft_size"_a = stage.fft_size,
                    "macs"_a = stage.macs,
                    "multiplies"_a = stage.multiplies,
                    "delay"_a = stage.delay);
}

py::dict describe(py::handle plan)
{
    mr_plan_info info;
    mr_plan_describe(to_plan(plan), &info, sizeof info);
    py::list stages;
    for (size_t index = 0; index < info.stage_count; index++)
        stages.append(describe_stage(plan, index));
    py::dict fields("stages"_a = stages,
                    "signal"_a = static_cast<int>(info.signal),
                    "quality"_a = static_cast<int>(info.quality),
                    "phase"_a = static_cast<int>(info.phase),
                    "max_ppm"_a = info.max_ppm,
                    "macs"_a = info.macs,
                    "multiplies"_a = info.multiplies,
                    "storage"_a = info.storage,
                    "delay"_a = info.delay,
                    "buffering"_a = info.buffering,
                    "latency"_a = none_if_nan(info.latency));
    for (const auto& [name, member] : whole_fields)
        fields[name] = info.*member;
    for (const auto& [name, member] : optional_fields)
        fields[name] = none_if_nan(info.*member);
    for (const auto& [name, member] : pair_fields) {
        const auto [low, high] = info.*member;
        fields[name] = low == high ? py::object(py::none()) : py::make_tuple(low, high);
    }
    return fields;
}

int small_field(py::handle fields, const char* name)
{
    const char* expected = "a whole number from 0 to 2^31 - 1";
    const py::object value = fields[name];
    const int64_t whole = to_whole(name, value, expected);
    if (whole < 0 || whole > INT_MAX)
        throw py::value_error(complaint(name, value, expected));
    return static_cast<int>(whole);
}

/* The inverse of describe(). */
py::object restore(const py::dict& fields)
{
    std::vector<mr_stage_info> stages;
    for (const py::handle given : fields["stages"]) {
        mr_stage_info stage =
            stage_of(given["interpolation"], given["decimation"], given["taps"]);
        stage.kind = static_cast<mr_stage_kind>(small_field(given, "kind"));
        stage.phases = small_field(given, "phases");
        stage.order = small_field(given, "order");
        stage.fft_size = static_cast<size_t>(small_field(given, "fft_size"));
        stages.push_back(stage);
    }
    mr_plan_info info{};
    info.size = sizeof info;
    info.stage_count = stages.size();
    info.signal = static_cast<mr_signal>(small_field(fields, "signal"));
    info.quality = static_cast<mr_quality>(small_field(fields, "quality"));
    info.phase = static_cast<mr_phase>(small_field(fields, "phase"));
    info.max_ppm = to_real("max_ppm", fields["max_ppm"]);
    for (const auto& [name, member] : pair_fields)
        if (!fields[name].is_none())
            to_pair(name, fields[name], info.*member);
    for (const auto& [name, member] : whole_fields)
        info.*member = to_whole(name, fields[name]);
    for (const auto& [name, member] : optional_fields)
        info.*member = fields[name].is_none() ? NAN : to_real(name, fields[name]);
    return make_plan([&](mr_plan** plan, mr_error* error) {
        return mr_plan_restore(&info, stages.data(), plan, error);
    });
}

void bind_plans(py::module_& module)
{
    module.def("plan_rates", plan_rates);
    module.def("plan_taps", plan_taps);
    module.def("describe", describe);
    module.def("restore", restore);
}

void bind_streams(py::module_& module)
{
    py::enum_<mr_format>(module, "Format", py::module_local())
        .value("F32", MR_FORMAT_F32)
        .value("FC32", MR_FORMAT_FC32)
        .value("SC16", MR_FORMAT_SC16)
        .value("SC8", MR_FORMAT_SC8)
        .value("CU8", MR_FORMAT_CU8)
        .value("S16", MR_FORMAT_S16_SCALED);
    py::class_<stream>(module, "Stream", py::module_local())
        .def(py::init<py::handle,
                      mr_format,
                      mr_format,
                      const std::vector<int>&,
                      bool,
                      bool,
                      bool,
                      bool>(),
             "plan"_a,
             "in_format"_a,
             "out_format"_a,
             "channels"_a,
             "align"_a = true,
             "tail"_a = true,
             "tunable"_a = false,
             "interleaved"_a = false)
        .def("process", &stream::process)
        .def("take", &stream::take)
        .def("convert_rows", &stream::convert_rows)
        .def("flush", &stream::flush)
        .def("seek", &stream::seek)
        .def("tune_input", &stream::tune_input)
        .def("set_clock", &stream::set_clock)
        .def("output_count", &stream::output_count)
        .def("input_count", &stream::input_count)
        .def("flush_count", &stream::flush_count);
}

} // namespace

PYBIND11_MODULE(_core, module)
{
    module.attr("BLOCK") = block;
    module.attr("MAX_TAPS") = MR_MAX_TAPS;
    module.attr("MAX_PPM") = MR_MAX_PPM;
    module.def("version", mr_version);
    module.def("isa",
               mr_isa,
               "The kernels in use: \"avx512\", \"avx2\", \"neon\" or \"generic\".\n\n"
               "The environment variable MULTIRATE_ISA, read once, caps the choice.");
    bind_plans(module);
    bind_streams(module);
}
