# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that take taps."""

from typing import Any

from fields import Field, ends, factor, menu
from layout import stream_block

TYPE = menu(
    "type", "Type",
    {"ccf": "Complex->Complex (Real Taps)", "ccc": "Complex->Complex (Complex Taps)",
     "fff": "Float->Float (Real Taps)", "fcc": "Float->Complex (Complex Taps)",
     "scc": "Short->Complex (Complex Taps)", "fsf": "Float->Short (Real Taps)"},
    attributes={"input": ["complex", "complex", "float", "float", "short", "float"],
                "output": ["complex", "complex", "float", "complex", "complex", "short"],
                "taps": ["real", "complex", "real", "complex", "complex", "real"]},
)

TAPS = Field(
    "taps", "Taps", "[]",
    "Used as they are, with no gain added. Leave them empty for a planned filter of gain "
    "1 that lets nothing alias above -80 dB.",
    dtype="type.taps + '_vector'", hide="'part' if str(taps) == '[]' else 'none'",
)


def block(name: str, label: str, summary: str, *fields: Field) -> dict[str, Any]:
    return stream_block(
        f"multirate_{name}_xxx", label,
        f"{summary} Tags stay on their samples, and rx_rate and rx_time stay true.",
        [TYPE, *fields, *ends(False)],
        name + "_${type}", "${ type.input }", "${ type.output }",
    )


def whole(id: str) -> dict[str, str]:
    return {f"1 <= {id} <= 2**53 and {id} % 1 == 0": "use a whole number from 1 to 2^53"}


BLOCKS = [
    block("decimator", "Multirate Decimator",
          "Filters, and keeps one sample in Decimation.",
          factor("decimation", "2"), TAPS),
    block("interpolator", "Multirate Interpolator",
          "Makes Interpolation samples of each one, and filters.",
          factor("interpolation", "2"), TAPS),
    block(
        "rational_resampler", "Multirate L/M Resampler",
        "Changes the rate by Interpolation / Decimation.",
        Field("interpolation", "Interpolation", "1", checks=whole("interpolation")),
        Field("decimation", "Decimation", "1",
              "Whole numbers within 10^7 times of each other.",
              checks={**whole("decimation"),
                      "decimation <= interpolation * 1e7 and interpolation <= decimation "
                      "* 1e7": "use factors within 10^7 times of each other"}),
        TAPS,
        Field("fractional_bw", "Fractional BW", "0.4",
              "The planned filter's passband edge over the lower rate, below 0.5. 0 "
              "means 0.4.",
              hide="'part'", checks={"0 <= fractional_bw < 0.5": "use less than 0.5"}),
    ),
]
