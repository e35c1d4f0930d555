# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that work on one of several equal bands."""

from dataclasses import replace
from typing import Any

from _keywords import KEYWORDS
from fields import COMPLEX_OR_FLOAT, Field, ends, factor, of_keyword, switch
from layout import stream_block


def block(name: str, factor_id: str, summary: str) -> dict[str, Any]:
    in_range = (f"band % 1 == 0 and abs(band) < {factor_id} "
                "and (band >= 0 or type == 'cc')")
    fields = [
        COMPLEX_OR_FLOAT,
        factor(factor_id, "4", "M, a whole number."),
        Field("band", "Band", "1",
              "With Fs the higher rate in Hz, real band k (0 to M - 1) runs from k Fs/2M "
              "to (k + 1) Fs/2M. Complex band k is Fs/M wide and centred on k Fs/M; k "
              "may be negative.",
              checks={in_range: f"use a whole number below the {factor_id}, negative "
                      "only if complex"}),
        Field("fractional_bw", "Fractional BW", "0.4",
              "Half the share of the band that is passband, below 0.5.", hide="'part'",
              checks={"0 < fractional_bw < 0.5": "use more than 0 and less than 0.5"}),
        replace(of_keyword(KEYWORDS["attenuation"]), default="80",
                help="Outside the band: 20 to 140 dB."),
        replace(of_keyword(KEYWORDS["ripple"]), default="0.01", help="In the passband."),
        switch("upright", "Upright", True,
               "Turns odd real bands, which are mirrored, the right way up.",
               advanced=True, hide="'all' if type == 'cc' else 'part'", live=True),
        *ends(True),
    ]
    return stream_block(
        f"multirate_bandpass_{name}_xx", f"Bandpass {name.title()}",
        f"{summary} Tags stay on their samples, and rx_rate and rx_time stay true.",
        fields, f"bandpass_{name}_${{type}}", "${ type.item }", "${ type.item }",
    )


BLOCKS = [
    block("decimator", "decimation",
          "Brings one of M equal bands down to 1/M of the rate."),
    block("interpolator", "interpolation",
          "Puts a signal into one of M equal bands, at M times the rate and with "
          "gain 1."),
]
