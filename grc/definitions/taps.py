# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that take taps."""

from typing import Any

from fields import MAX_BUFFERING, Field, ends, menu, optional, shown_unless, whole
from stream_block import stream_block, streams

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
    dtype="type.taps + '_vector'", hide=shown_unless("taps", []), blank="[]", listed=True,
    cpp="gr::multirate::grc_vector<${'float' if type.taps == 'real' else 'gr_complex'}>"
    "(${cpp(taps, '[]')})",
)


def block(name: str, label: str, summary: str, *fields: Field) -> dict[str, Any]:
    order = [each.id for each in fields]
    return stream_block(
        f"multirate_{name}_xxx", label,
        f"{summary} Tags stay on their samples, and rx_rate and rx_time stay true.",
        [TYPE, *fields, MAX_BUFFERING, *ends(False)],
        name=name, header=name,
        order=f"{' '.join(order)} align flush length_tag_key max_buffering streams",
        input=streams("${ type.input }"), output=streams("${ type.output }"),
    )


BLOCKS = [
    block("decimator", "Multirate Decimator (Low Pass, FIR Filter)",
          "Filters, and keeps one sample in Decimation.",
          whole("decimation", "2"), TAPS),
    block("interpolator", "Multirate Interpolator (Low Pass, FIR Filter)",
          "Makes Interpolation samples of each one, and filters.",
          whole("interpolation", "2"), TAPS),
    block(
        "rational_resampler", "Multirate L/M Resampler (Rational Resampler)",
        "Changes the rate by Interpolation / Decimation.",
        whole("interpolation", "1", ""),
        whole("decimation", "1", "Whole numbers within 10^7 times of each other."),
        TAPS,
        optional("fractional_bw", "Fractional BW", 0.4,
                 "The planned filter's passband edge over the lower rate, below 0.5. 0 "
                 "means 0.4."),
    ),
]
