# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that work on one of several equal bands."""

from typing import Any

from fields import COMPLEX_OR_FLOAT, MAX_BUFFERING, ends, optional, switch, whole
from stream_block import stream_block, streams


def block(name: str, factor: str, summary: str) -> dict[str, Any]:
    fields = [
        COMPLEX_OR_FLOAT,
        whole(factor, "4", "M, a whole number."),
        whole("band", "1",
              "With Fs the higher rate in Hz, real band k (0 to M - 1) runs from k Fs/2M "
              "to (k + 1) Fs/2M. Complex band k is Fs/M wide and centred on k Fs/M; k "
              "may be negative."),
        optional("fractional_bw", "Fractional BW", 0.4,
                 "Half the share of the band that is passband, below 0.5."),
        optional("attenuation", "Attenuation (dB)", 80, "Outside the band, 20 to 140."),
        optional("ripple", "Ripple (dB)", 0.01, "In the passband.", advanced=True),
        switch("upright", "Upright", True,
               "Turns odd real bands, which are mirrored, the right way up.",
               advanced=True, hide="'all' if type == 'cc' else 'part'", live=True),
        MAX_BUFFERING,
        *ends(True),
    ]
    return stream_block(
        f"multirate_bandpass_{name}_xx", f"Bandpass {name.title()} (Band Pass Filter)",
        f"{summary} Tags stay on their samples, and rx_rate and rx_time stay true.",
        fields, name=f"bandpass_{name}", header="bandpass",
        order=f"{factor} band fractional_bw attenuation ripple upright align flush "
        "length_tag_key max_buffering streams",
        input=streams("${ type.item }"), output=streams("${ type.item }"),
    )


BLOCKS = [
    block("decimator", "decimation",
          "Brings one of M equal bands down to 1/M of the rate."),
    block("interpolator", "interpolation",
          "Puts a signal into one of M equal bands, at M times the rate and with "
          "gain 1."),
]
