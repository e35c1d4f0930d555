# SPDX-License-Identifier: GPL-3.0-or-later
"""The picture that `info --plot` writes."""

import os
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from .._files.facts import Facts
from .._files.source import Source
from .._plans.plot import _WHOLE
from .figures import label
from .messages import one_line
from .spectrum import Spectrogram

# Below the strongest signal, in dB.
_DEEPEST = 130


def _level(power: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(10 * np.log10(np.maximum(power, 1e-30)))


def _title(source: Source, facts: Facts) -> str:
    hertz = EngFormatter("Hz", useMathText=False)
    parts = [one_line(os.path.basename(source.name))]
    if facts.rate:
        parts.append(f"rate {hertz(float(facts.rate))}")
    if facts.center is not None:
        parts.append(f"centre {facts.center / 1e6:.12g} MHz")
    if source.channels > 1:
        kind = "I/Q" if source.format.iq else "real"
        parts.append(f"mean of {source.channels} {kind} channels")
    return ", ".join(parts)


def draw(spectrogram: Spectrogram, source: Source, facts: Facts) -> Figure:
    """The spectrum above the waterfall, against the offsets that --center takes."""
    rate = float(facts.rate or 1)
    freqs = spectrogram.frequencies * rate
    mean, peak, rows = map(_level, (spectrogram.mean, spectrogram.peak, spectrogram.rows))
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    # A file's name is not mathematics, whatever dollars it holds.
    figure.suptitle(_title(source, facts), parse_math=False)
    above, below = figure.subplots(2, sharex=True, gridspec_kw={"height_ratios": [2, 3]})

    above.plot(freqs, peak, color="#d98c3f", linewidth=0.7, label="Highest")
    above.plot(freqs, mean, label="Mean", **_WHOLE)
    above.set_ylim(max(mean.min(), peak.max() - _DEEPEST) - 5, peak.max() + 8)
    above.legend(loc="best", fontsize="small")
    label(above, "Spectrum", "", "Level (dB of full scale)")

    half_bin = rate / spectrogram.size / 2
    image = below.imshow(
        rows,
        aspect="auto",
        extent=(freqs[0] - half_bin, freqs[-1] + half_bin, spectrogram.frames / rate, 0),
        vmin=max(np.percentile(rows, 20), rows.max() - _DEEPEST),
        vmax=rows.max(),
    )
    figure.colorbar(image, ax=below, label="Level (dB of full scale)", pad=0.02)
    if facts.rate:
        below.xaxis.set_major_formatter(EngFormatter("Hz"))
        label(below, "Waterfall", "Offset, as --center takes it", "Time (s)")
    else:
        label(below, "Waterfall", "Frequency (cycles per sample)", "Time (samples)")
    below.grid(False)
    return figure
