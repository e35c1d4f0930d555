# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures that --plot writes."""

import os
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from .._files.outputs import Outputs
from .._files.problems import blame
from .._plans.plot import _FORBIDDEN, _WHOLE, _decibels

_FORMATS = ("png", "svg", "pdf")

Band = tuple[float, float]


def save(draw: Callable[[], Figure], path: str, outputs: Outputs) -> None:
    with blame(path):
        format = os.path.splitext(path)[1][1:].lower()
        if format not in _FORMATS:
            raise ValueError("a plot's name must end in .png, .svg or .pdf")
        file = outputs.create(path)
        # Needs no display.
        matplotlib.use("Agg")
        figure = draw()
        with warnings.catch_warnings():
            # The box that is drawn in its place says as much.
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently")
            figure.savefig(file, format=format, dpi=110)


def _stopbands(kind: str, given: dict[str, Any]) -> list[Band]:
    """Where a design from tolerances must be `attenuation` down."""
    if "attenuation" not in given:
        return []
    rate, edge = given["samp_rate"], given["passband"]
    if kind == "multiband":
        centres = np.arange(1, given["factor"] // 2 + 1) * rate / given["factor"]
        return [(centre - edge, centre + edge) for centre in centres]
    return [(given.get("stopband", rate / 2 - edge), rate / 2)]


def _passband(kind: str, given: dict[str, Any]) -> Band | None:
    if kind == "remez":
        widest = int(np.argmax(np.abs(given["desired"])))
        low, high = given["bands"][2 * widest:2 * widest + 2]
        return (low, high) if low < high else None
    if "alpha" in given:
        return 0, given["alpha"] / (2 * given["L"])
    return (0, given["passband"]) if "passband" in given else None


def label(axes: Axes, heading: str, x: str, y: str) -> None:
    axes.set_title(heading, loc="left", fontsize="medium", fontweight="bold")
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.grid(color="0.85", linewidth=0.6)


def _draw_gain(
    axes: Axes, heading: str, level: NDArray[Any], rate: float, band: Band
) -> None:
    freqs = np.linspace(0, rate / 2, len(level))
    shown = (freqs >= band[0]) & (freqs <= band[1])
    axes.plot(freqs[shown], level[shown], **_WHOLE)
    axes.set_xlim(*band)
    axes.ticklabel_format(axis="y", useOffset=False)
    if rate != 1:
        axes.xaxis.set_major_formatter(EngFormatter("Hz"))
    name = "Frequency (cycles per sample)" if rate == 1 else "Frequency"
    label(axes, heading, name, "Gain (dB)")


def _draw_taps(axes: Axes, taps: NDArray[Any]) -> None:
    if len(taps) <= 100:
        axes.vlines(range(len(taps)), 0, taps, **_WHOLE)
        axes.plot(taps, ".", **_WHOLE)
    else:
        axes.plot(taps, **_WHOLE)
    axes.locator_params(axis="x", integer=True)
    label(axes, "Taps", "Index", "Value")


def draw_design(taps: NDArray[Any], kind: str, given: dict[str, Any]) -> Figure:
    """The response against the tolerances, the taps, and the passband close up."""
    rate = given.get("samp_rate", 1)
    size = max(min(32 << len(taps).bit_length(), 1 << 22), 1 << 14, 2 * len(taps))
    level = _decibels(np.fft.rfft(taps, size))
    passband = _passband(kind, given)
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    figure.suptitle(f"{kind.replace('_', '-')} design, {len(taps):,} taps")
    panels = figure.subplot_mosaic("RR;TP" if passband else "R;T")

    _draw_gain(panels["R"], "Response", level, rate, (0, rate / 2))
    top = level.max()
    floor = max(np.percentile(level, 10) - 20, top - 260)
    if stopbands := _stopbands(kind, given):
        limit = _decibels(np.array(given["gain"])) - given["attenuation"]
        spans = [(low, high - low) for low, high in stopbands]
        height = limit, top + 20 - limit
        panels["R"].broken_barh(spans, height, label="Forbidden", **_FORBIDDEN)
        panels["R"].legend(loc="upper right", fontsize="small")
        floor = limit - 40
    panels["R"].set_ylim(floor, top + 10)

    _draw_taps(panels["T"], taps)
    if passband:
        _draw_gain(panels["P"], "Passband", level, rate, passband)
        panels["P"].locator_params(axis="x", nbins=5)
    return figure
