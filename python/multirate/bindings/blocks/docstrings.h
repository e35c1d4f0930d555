/* SPDX-License-Identifier: GPL-3.0-or-later */

// The pieces of the blocks' docstrings that several families share.
#ifndef MULTIRATE_BINDINGS_BLOCKS_DOCSTRINGS_H
#define MULTIRATE_BINDINGS_BLOCKS_DOCSTRINGS_H

#include <pybind11/pybind11.h>

namespace bindings::doc {

// The two rates, and the specification's keywords.
inline std::string rates()
{
    const auto table = pybind11::module_::import("gnuradio.multirate._keywords");
    return "    in_rate, out_rate: Hz, within 10^7 times of each other.\n" +
           table.attr("docstring")(true).cast<std::string>();
}

constexpr char in_format[] =
    R"(    in_format: For a complex input, "fc32" or a radio's integers, one I/Q pair to an
        item: "sc16" (v / 32768), "sc8" (v / 128) or "cu8" ((v - 127.5) / 127.5).
        For a real input, "f32" or "s16" (v / 32768).
)";

constexpr char max_buffering[] =
    R"(    max_buffering: The most input samples that fast convolution may hold back. With 0,
        an output leaves as soon as the inputs under its filter have come.
)";

constexpr char ends[] =
    R"(    align: Take out the filter's delay, so that output m is the signal at input
        time m M/L.
    flush: Run the filter past the end of the input, and of each burst.
    length_tag_key: If not empty, convert each packet by itself and rewrite this tag.
    streams: The number of inputs and of outputs, which are converted in step.

Raises:
    ValueError: For a value out of range, or a specification that cannot be met.
)";

} // namespace bindings::doc

#endif
