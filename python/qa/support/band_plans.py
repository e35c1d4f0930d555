# SPDX-License-Identifier: GPL-3.0-or-later
"""The plans of the bandpass blocks, left free to use fast convolution."""

from math import inf

from gnuradio import multirate


def plan_bandpass(
    factor, band, real=False, interpolate=False, upright=True, fractional_bw=0.4, **spec
):
    kind = "interpolator" if interpolate else "decimator"
    make = getattr(multirate, f"bandpass_{kind}_{'ff' if real else 'cc'}")
    return make(
        factor, band, fractional_bw, upright=upright, max_buffering=inf, **spec
    ).plan()
