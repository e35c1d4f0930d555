# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks with many channels."""

from dataclasses import replace
from typing import Any

from fields import (
    COMPLEX_OUTPUT, FORMATTED_INPUT, IN_FORMAT, IN_FORMATS, SHOW_CONFIG, Field,
    align_and_flush, menu, optional, shown_unless, specification, switch,
)
from stream_block import cpp_call, stream_block

# Companion counts the ports before it checks the field.
COUNT = "max(len(center_freqs), 1) if center_freqs is not None else 1"
CHANNELS = {"dtype": "complex", "vlen": f"${{ ({COUNT}) if vector else 1 }}",
            "multiplicity": f"${{ 1 if vector else {COUNT} }}"}

CENTRES = Field(
    "center_freqs", "Center Freqs (Hz)", "[-samp_rate / 4, samp_rate / 4]",
    "One for each of up to 4,096 channels, anywhere in the wide band. They may change "
    "while running, but not their number.",
    dtype="'real_vector'", listed=True,
    cpp="gr::multirate::grc_vector<double>(${cpp(center_freqs)})")
ENABLED = optional(
    "enabled", "Enabled", None,
    "True or False for each channel; by default all are on. One that is off costs "
    "nothing.", listed=True)
SLOPES = optional(
    "freq_slopes", "Slopes (Hz/s)", None,
    "For each channel, moves its tuning by so much in each second of signal, as for "
    "Doppler. A change of a channel's slope or centre starts its sweep again from there.",
    listed=True, advanced=True)
OPTIONS = [
    *align_and_flush(True),
    switch("vector", "Vector", False,
           "One port of vectors, in place of a port for each channel."),
    optional("threads", "Threads", 1,
             "That share the work, the block's own included. The output is the same.",
             advanced=True, live=False),
]
WHEN_OFF = menu(
    "when_off", "When Off", {"auto": "Automatic", "nothing": "Nothing", "zeros": "Zeros"},
    help="What the port of a channel that is off gives. Automatic is zeros where it "
    "meets another branch of the same input, as in an adder, and otherwise nothing.",
    hide=shown_unless("when_off", "auto"), advanced=True, passed=True)


def channel_rate(id: str, label: str) -> Field:
    return Field(
        id, label, "samp_rate / 8",
        "That of the channels. With ports, this, Passband and Stopband may each be a "
        "list in square brackets, whose edges may be pairs. Gain may be a list too.",
        dtype="'raw'", listed=True,
        cpp=f"${{cpp({id})}}${{'.at(0)' if is_list({id}) else ''}}",
        cpp_key=f"${{'rates' if is_list({id}) else '{id}'}}")


def with_list(keyword: Field) -> Field:
    """In C++, a list for each channel has a name of its own."""
    is_edge = keyword.listed
    if not is_edge and keyword.id != "gain":
        return keyword
    plural = f"${{'s' if is_list({keyword.id}, {is_edge}) else ''}}"
    return replace(keyword, listed=True, cpp_key=keyword.id + plural)


def bank(
    id: str, label: str, summary: str, types: list[Field], rates: list[Field],
    **more: Any,
) -> dict[str, Any]:
    keywords = [with_list(each) for each in specification("max_ppm")]
    design = rates + keywords
    in_format = IN_FORMAT.cpp if types else "MR_FORMAT_FC32"
    options = [*OPTIONS, WHEN_OFF] if types else OPTIONS
    return stream_block(
        id, label, summary,
        [*types, *rates, CENTRES, SLOPES, ENABLED, *keywords, *options, SHOW_CONFIG],
        header="bank", order="in_rate out_rate center_freqs SPEC",
        last=cpp_call("grc_bank_options",
                      [*options, SLOPES, ENABLED, *(f for f in design if f.listed)],
                      f"{in_format}, "),
        ports={"freq": "Retunes on a dictionary of channel and freq, in Hz, which may "
               "also have freq_slope, passband, stopband, gain and enabled. The stock "
               "message, which names no channel, moves the nearest one."},
        callbacks=[design, [CENTRES, SLOPES.only_if("freq_slopes() is not None")],
                   [ENABLED.only_if("enabled() is not None")]],
        counted="Channels", **more,
    )


BLOCKS = [
    bank(
        "multirate_channelizer_xx", "Multirate Channelizer (PFB, Filter Bank, Scanner)",
        "Takes many channels out of one stream, each as a Downconverter would.",
        [COMPLEX_OUTPUT, *IN_FORMATS],
        [Field("in_rate", "Input Rate (Hz)", "samp_rate", "That of the wide band."),
         channel_rate("out_rate", "Output Rate (Hz)")],
        name="channelizer", input={"dtype": FORMATTED_INPUT}, output=CHANNELS,
    ),
    bank(
        "multirate_combiner_cc", "Multirate Combiner (PFB Synthesizer, Channel Bank)",
        "Adds many channels into one stream, each as an Upconverter would.",
        [],
        [channel_rate("in_rate", "Input Rate (Hz)"),
         Field("out_rate", "Output Rate (Hz)", "samp_rate", "That of the wide band.")],
        name="combiner_cc", input=CHANNELS, output={"dtype": "complex"},
    ),
]
