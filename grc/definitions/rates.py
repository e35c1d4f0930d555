# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that take two rates."""

from dataclasses import replace
from typing import Any

from _keywords import KEYWORDS
from fields import (
    COMPLEX_OR_FLOAT, COMPLEX_OUTPUT, FORMATTED_INPUT, IN_FORMATS, SHOW_CONFIG, STREAMS,
    Field, ends, menu, of_keyword, optional, rates, specification,
)
from stream_block import stream_block, streams

PLAN = Field("plan", "Plan", "None", "The ID of a Multirate Plan block.",
             dtype="'raw'", used="source == 'plan'")
SPECIFICATION = [each.only_if("source == 'rates'")
                 for each in specification("max_buffering")]
# It limits given taps and plans too, which take no other change along with them.
BUFFERING = of_keyword(KEYWORDS["max_buffering"])
CLOCK = [
    optional("ppm", "Trim (ppm)", 0,
             "Makes the output rate so many millionths higher, within Max Trim.",
             advanced=True),
    optional("time_offset", "Time Offset (s)", 0,
             "Delays the signal by any fraction of a sample, or advances it. It needs a "
             "Max Trim, within which a change glides.", advanced=True),
]


def multistage() -> dict[str, Any]:
    source = menu(
        "source", "Set By", {"rates": "Rates", "plan": "Plan"},
        help="Rates, to plan from the fields here; or Plan, to run that of a Multirate "
        "Plan block.")
    design = [PLAN, *(each.only_if("source == 'rates'") for each in rates()),
              *SPECIFICATION]
    return stream_block(
        "multirate_multistage_xx", "Multistage Resampler (Arbitrary Rate, Low Pass)",
        "Converts between any two rates, by the fastest stages that are measured to meet "
        "the specification. Tags stay on their samples, and rx_rate and rx_time stay "
        "true.",
        [COMPLEX_OR_FLOAT, *IN_FORMATS, source, *design, *CLOCK, BUFFERING, *ends(True)],
        name="multistage", header="multistage",
        order="plan in_rate out_rate SPEC align flush length_tag_key in_format "
        "max_buffering streams",
        input=streams(FORMATTED_INPUT), output=streams("${ type.item }"),
        callbacks=[design, CLOCK, [BUFFERING]],
    )


def converter(
    id: str, label: str, summary: str, types: list[Field], both_rates: list[Field],
    centre: str, *, name: str, input: str,
) -> dict[str, Any]:
    center_freq = Field("center_freq", "Center Freq (Hz)", "0",
                        f"{centre} The phase runs on unbroken when it changes.")
    slope = optional(
        "freq_slope", "Slope (Hz/s)", None,
        "Moves the tuning by so much in each second of signal, as for Doppler. A change "
        "of this or of Center Freq starts the sweep again from there.",
        advanced=True, passed=False)
    source = menu(
        "source", "Filter", {"rates": "Specification", "taps": "Taps", "plan": "Plan"},
        help="Specification, to plan from the fields here; or your own Taps; or the Plan "
        "of a Multirate Plan block with the same rates.")
    taps = Field(
        "taps", "Taps", "[]",
        "With Output Rate / Input Rate = L / M in lowest terms, they run at L times the "
        "input rate, and no gain is added.",
        dtype="'complex_vector'", used="source == 'taps'", blank="[]", listed=True,
        cpp="gr::multirate::grc_vector<gr_complex>(${cpp(taps, '[]')})")
    design = [taps, PLAN, *SPECIFICATION]
    # Sent along with another change, the frequency would start a sweep again.
    sweep = [each.only_if("freq_slope() is not None") for each in (center_freq, slope)]
    steady = center_freq.only_if("freq_slope() is None")
    return stream_block(
        id, label, summary,
        [*types, *both_rates, center_freq, slope, source, *design, *CLOCK, BUFFERING,
         *ends(True)],
        name=name, header="converter",
        order="in_rate out_rate center_freq taps plan SPEC align flush length_tag_key "
        f"{'in_format' if types else ''} max_buffering streams",
        input=streams(input), output=streams("complex"),
        ports={"freq": "Retunes on the stock message: a (freq . value) pair or a "
               "dictionary with that key, in Hz."},
        callbacks=[[*both_rates, steady, *design], sweep, CLOCK, [BUFFERING]],
    )


def clock_bridge() -> dict[str, Any]:
    fields = [
        replace(COMPLEX_OR_FLOAT, default="ff",
                help="Float for an Audio Sink, and Complex for a transmitter."),
        Field("in_rate", "Input Rate (Hz)", "samp_rate"),
        Field("out_rate", "Output Rate (Hz)", "48e3",
              "What the source and the sink are set to.", live=False),
        replace(STREAMS, advanced=False,
                help="1 for mono, and 2 for stereo. The streams stay in step."),
        Field("latency", "Latency (s)", "0.1",
              "The queue's mean length, from 0.001 to 60. Take one of the radio's "
              "transfers and 0.05 more: 0.1 suits an RTL-SDR at 2.4 MS/s, and 0.2 one at "
              "1 MS/s. If it is too short, the console tells a value that will do.",
              live=False),
        optional("sink_buffer", "Sink Buffer (s)", None,
                 "Leave it blank for an Audio Sink. For a transmitter, give the seconds "
                 "that it holds itself, or somewhat more.", live=False,
                 cpp="${'std::nullopt' if sink_buffer() is None else cpp(sink_buffer)}"),
        *specification("max_ppm"),
        optional("max_ppm", "Max Trim (ppm)", 2000,
                 "How far the two clocks may differ.", advanced=True, live=False),
        SHOW_CONFIG,
    ]
    block = stream_block(
        "multirate_clock_bridge_xx", "Clock Bridge (Audio Underrun, aU, Drift)",
        "Converts for a sink that has a clock of its own, such as a sound card. Put it "
        "in place of the last resampler; a volume control may follow it. It trims its "
        "ratio so that Latency stays queued, and the sink neither runs out of samples "
        "nor falls behind. Leave an Audio Sink's OK to Block at Yes.",
        fields, name="clock_bridge", header="clock_bridge",
        order="in_rate out_rate latency SPEC streams sink_buffer",
        input=streams("${ type.item }"), output=streams("${ type.item }"),
    )
    # Companion underlines a field as live if its name is anywhere in a callback's
    # template, as latency is in max_latency. So the template spells that in two parts.
    block["templates"]["callbacks"] = [
        each.replace("'max_latency'", "'${'max_lat' 'ency'}'")
        .replace("max_latency", "context['max_lat' 'ency']")
        for each in block["templates"]["callbacks"]]
    return block


BLOCKS = [
    multistage(),
    converter(
        "multirate_downconverter_xx", "Downconverter (Xlating, Channel Filter)",
        "Moves Center Freq to 0 Hz and converts between any two rates. Tags stay on "
        "their samples, and rx_rate, rx_time and rx_freq stay true.",
        [COMPLEX_OUTPUT, *IN_FORMATS], rates("samp_rate", "samp_rate / 4"),
        "The input frequency that comes out at 0 Hz.",
        name="downconverter", input=FORMATTED_INPUT,
    ),
    converter(
        "multirate_upconverter_cc", "Upconverter (Xlating, Channel Transmitter)",
        "Converts between any two rates and moves 0 Hz to Center Freq. Tags stay on "
        "their samples; tx_sob and tx_time go on a burst's first sample, and tx_eob on "
        "its last.",
        [], rates("samp_rate / 4", "samp_rate"), "Where the input's 0 Hz comes out.",
        name="upconverter_cc", input="complex",
    ),
    clock_bridge(),
]
