# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that take two rates."""

from _keywords import OF_BLOCKS
from fields import (
    COMPLEX_OR_FLOAT, FORMATTED_INPUT, IN_FORMAT, Field, ends, menu, of_keyword, rates,
)
from layout import stream_block

SPECIFICATION = [of_keyword(keyword) for keyword in OF_BLOCKS.values()]

SOURCE = menu(
    "source", "Set By", {"rates": "Rates", "plan": "Plan"},
    help="Rates, to plan from the fields here; or Plan, to run that of a Multirate Plan "
    "block.",
)
PLAN = Field(
    "plan", "Plan", "None", "The ID of a Multirate Plan block.",
    dtype="'raw'", used="source == 'plan'",
)
FREQ_PORT = {
    "freq": "Retunes on the stock message: a (freq . value) pair or a dictionary with "
    "that key, in Hz."
}


def center_freq(help: str) -> Field:
    return Field("center_freq", "Center Freq (Hz)", "0",
                 f"{help} The phase runs on unbroken when it changes.")


BLOCKS = [
    stream_block(
        "multirate_multistage_xx", "Multistage Resampler (Arbitrary Rate, Low Pass)",
        "Converts between any two rates, by the fastest stages that are measured to meet "
        "the specification. Tags stay on their samples, and rx_rate and rx_time stay "
        "true.",
        [COMPLEX_OR_FLOAT, IN_FORMAT, SOURCE, PLAN,
         *(each.only_if("source == 'rates'") for each in rates() + SPECIFICATION),
         *ends(True)],
        name="multistage", header="multistage",
        order="plan in_rate out_rate SPEC align flush length_tag_key in_format "
        "MR_BUFFERING_DEFAULT streams",
        input=FORMATTED_INPUT, output="${ type.item }",
    ),
    stream_block(
        "multirate_downconverter_xx", "Downconverter (Xlating, Channel Filter)",
        "Moves Center Freq to 0 Hz and converts between any two rates. Tags stay on "
        "their samples, and rx_rate, rx_time and rx_freq stay true.",
        [menu("type", "Type", {"cc": "Complex->Complex", "fc": "Float->Complex"}),
         IN_FORMAT, *rates("samp_rate", "samp_rate / 4"),
         center_freq("The input frequency that comes out at 0 Hz."),
         *SPECIFICATION, *ends(True)],
        name="downconverter", header="converter",
        order="in_rate out_rate center_freq SPEC align flush length_tag_key in_format "
        "streams",
        input=FORMATTED_INPUT, output="complex", ports=FREQ_PORT,
    ),
    stream_block(
        "multirate_upconverter_cc", "Upconverter (Xlating, Channel Transmitter)",
        "Converts between any two rates and moves 0 Hz to Center Freq. Tags stay on "
        "their samples; tx_sob and tx_time go on a burst's first sample, and tx_eob on "
        "its last.",
        [*rates("samp_rate / 4", "samp_rate"),
         center_freq("Where the input's 0 Hz comes out."),
         *SPECIFICATION, *ends(True)],
        name="upconverter_cc", header="converter",
        order="in_rate out_rate center_freq SPEC align flush length_tag_key streams",
        input="complex", output="complex", ports=FREQ_PORT,
    ),
]
