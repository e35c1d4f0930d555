/* SPDX-License-Identifier: GPL-3.0-or-later */

// The blocks that take two rates.

#include "binder.h"

#include <gnuradio/multirate/converter.h>
#include <gnuradio/multirate/multistage.h>

#include <optional>

namespace bindings {
namespace {

constexpr char multistage_doc[] =
    R"(Converts between any two rates, by the fastest stages that meet a specification.

Give the two rates, or a plan from multirate.plan().

Args:
    plan: A multirate.Plan, in place of the rates and the specification. It holds back
        what it was made to, unless max_buffering is given and is less.
)";

constexpr char downconverter_doc[] =
    R"(Moves `center_freq` to 0 Hz, and converts between any two rates.

The message port `freq` retunes it, as it does the stock blocks.

Args:
    center_freq: Hz. Input n is multiplied by exp(-2j pi center_freq n / in_rate).
)";

constexpr char upconverter_doc[] =
    R"(Converts between any two rates, and moves 0 Hz to `center_freq`.

The message port `freq` retunes it, as it does the stock blocks.

Args:
    center_freq: Hz. Output m is multiplied by exp(2j pi center_freq m / out_rate).
)";

constexpr char filter_doc[] =
    R"(    taps: In place of the specification. With out_rate / in_rate = L / M in lowest terms,
        they run at L times the input rate, and no gain is added.
    plan: A multirate.Plan for these rates, in place of the specification.
)";

constexpr char clock_doc[] =
    R"(    ppm, time_offset: With max_ppm, the first values of set_ppm() and set_time_offset().
)";

// Those two are settings of the block, and no part of its specification.
py::dict take_clock(const py::kwargs& keywords)
{
    py::dict clock;
    for (const char* key : { "ppm", "time_offset" }) {
        if (keywords.contains(key))
            clock[key] = keywords.attr("pop")(key);
    }
    return clock;
}

template <class Block>
std::shared_ptr<Block> with_clock(const py::dict& clock, std::shared_ptr<Block> block)
{
    configure(*block, clock);
    return block;
}

template <class Class>
void add_clock(Class& type)
{
    using block = typename Class::type;
    add_setter(
        type, "ppm", "Makes the output rate out_rate (1 + ppm / 10^6), within max_ppm.");
    type.def("ppm", &block::ppm, "As last set.");
    type.def(
        "set_time_offset",
        [](block& self, arg seconds) {
            configure(self, py::dict("time_offset"_a = seconds));
        },
        "seconds"_a,
        "Delays the signal by any time. While samples flow, it glides there within "
        "max_ppm.");
    type.def("time_offset", &block::time_offset, "As last set, in seconds.");
}

template <class T>
void bind_multistage(py::module_& module, text name)
{
    const auto make = [](const auto&... arguments) {
        return multistage<T>::make(arguments...);
    };
    const auto from_rates = [make](arg in_rate,
                                   arg out_rate,
                                   bool align,
                                   bool flush,
                                   text key,
                                   arg format,
                                   arg streams,
                                   const py::kwargs& keywords) {
        const py::dict clock = take_clock(keywords);
        return with_clock(clock,
                          unlocked(make,
                                   to_real("in_rate", in_rate),
                                   to_real("out_rate", out_rate),
                                   to_spec(keywords),
                                   align,
                                   flush,
                                   key,
                                   to_format(format, format_of<T>::value),
                                   to_streams(streams)));
    };
    const auto from_plan = [make](const plan_argument& plan,
                                  bool align,
                                  bool flush,
                                  text key,
                                  arg format,
                                  arg limit,
                                  arg streams,
                                  arg ppm,
                                  arg time_offset) {
        return with_clock(py::dict("ppm"_a = ppm, "time_offset"_a = time_offset),
                          unlocked(make,
                                   share_plan(plan),
                                   align,
                                   flush,
                                   key,
                                   to_format(format, format_of<T>::value),
                                   to_limit(limit),
                                   to_streams(streams)));
    };
    auto type = add_class<multistage<T>, multistage_base>(
        module,
        name,
        multistage_doc + doc::rates() + clock_doc + doc::in_format + doc::ends);
    type.def(py::init(from_plan),
             "plan"_a,
             "align"_a = true,
             "flush"_a = true,
             "length_tag_key"_a = "",
             format_argument<T>(),
             "max_buffering"_a = py::none(),
             "streams"_a = 1,
             py::kw_only(),
             "ppm"_a = 0,
             "time_offset"_a = 0);
    type.def(py::init(from_rates),
             "in_rate"_a,
             "out_rate"_a,
             py::kw_only(),
             "align"_a = true,
             "flush"_a = true,
             "length_tag_key"_a = "",
             format_argument<T>(),
             "streams"_a = 1);
}

// With taps or a plan, the only keyword of the specification left is max_buffering.
std::optional<given_filter> take_filter(const py::kwargs& keywords)
{
    const py::object plan = keywords.attr("pop")("plan", py::none());
    auto taps = to_taps<gr_complex>(keywords.attr("pop")("taps", py::none()));
    if (plan.is_none() && taps.empty())
        return std::nullopt;
    bool mixed = !plan.is_none() && !taps.empty();
    for (const auto& [key, value] : keywords)
        mixed |= !value.is_none() && !key.equal(py::str("max_buffering"));
    if (mixed)
        throw py::value_error(
            "taps, plan and the specification come together; give one of the three");
    return plan.is_none() ? given_filter(std::move(taps))
                          : given_filter(share_plan(plan));
}

// `format` is the parameter in_format, for a block that has it.
template <class Block, class... Format>
void bind_converter(py::module_& module, text name, text summary, Format... format)
{
    const auto construct = [format...](arg in_rate,
                                       arg out_rate,
                                       arg center_freq,
                                       bool align,
                                       bool flush,
                                       text key,
                                       typename Format::given... in_format,
                                       arg streams,
                                       const py::kwargs& keywords) {
        const py::dict clock = take_clock(keywords);
        const auto make = [&](const auto& filter, auto... limit) {
            return unlocked(
                [](const auto&... arguments) { return Block::make(arguments...); },
                to_real("in_rate", in_rate),
                to_real("out_rate", out_rate),
                to_real("center_freq", center_freq),
                filter,
                align,
                flush,
                key,
                format.convert(in_format)...,
                limit...,
                to_streams(streams));
        };
        const std::optional<given_filter> filter = take_filter(keywords);
        const spec tolerances = to_spec(keywords);
        return with_clock(
            clock, filter ? make(*filter, tolerances.max_buffering) : make(tolerances));
    };
    const std::string help = summary + doc::rates() + filter_doc + clock_doc +
                             (sizeof...(format) ? doc::in_format : "") + doc::ends;
    add_class<Block, converter>(module, name, help)
        .def(py::init(construct),
             "in_rate"_a,
             "out_rate"_a,
             "center_freq"_a,
             py::kw_only(),
             "align"_a = true,
             "flush"_a = true,
             "length_tag_key"_a = "",
             format.keyword...,
             "streams"_a = 1);
}

template <class T>
void bind_downconverter(py::module_& module, text name)
{
    const auto read = [](arg format) { return to_format(format, format_of<T>::value); };
    bind_converter<downconverter<T>>(
        module,
        name,
        downconverter_doc,
        parameter<arg, decltype(read), py::arg_v>{ format_argument<T>(), read });
}

void bind_blocks_with_rates(py::module_& module)
{
    const char* const plans_anew =
        "Plans anew. Edges left to their defaults follow the rates.";
    auto untuned = add_class<multistage_base, resampler>(module, "multistage", "");
    add_setter(untuned, "set_rates", "in_rate", "out_rate", plans_anew);
    add_setter(untuned, "plan", "Goes on with another Plan.");
    add_clock(untuned);
    bind_multistage<gr_complex>(module, "multistage_cc");
    bind_multistage<float>(module, "multistage_ff");

    auto tuned =
        add_class<converter, resampler>(module, "converter", "A block that tunes.");
    add_setter(tuned, "set_rates", "in_rate", "out_rate", plans_anew);
    tuned.def(
        "set_center_freq",
        [](converter& block, arg center_freq, arg slope) {
            configure(block,
                      py::dict("center_freq"_a = center_freq, "freq_slope"_a = slope));
        },
        "center_freq"_a,
        "slope"_a = 0,
        "Retunes, in Hz, with no jump in phase; and then moves by `slope` Hz a second.");
    tuned.def("center_freq", &converter::center_freq, "As last set, in Hz.");
    tuned.def("freq_slope", &converter::freq_slope, "As last set, in Hz a second.");
    add_setter(
        tuned, "taps", "Goes on with these taps; with none, by the specification.");
    add_setter(tuned, "plan", "Goes on with another Plan.");
    add_clock(tuned);
    bind_downconverter<gr_complex>(module, "downconverter_cc");
    bind_downconverter<float>(module, "downconverter_fc");
    bind_converter<upconverter_cc>(module, "upconverter_cc", upconverter_doc);
}

const binder with_rates(bind_blocks_with_rates);

} // namespace
} // namespace bindings
