# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing is timed until its output has passed one of these."""

import math
from typing import Callable

import numpy as np
from scipy.signal import fftconvolve, upfirdn

from .cases import Case
from .library import Converter, noise


class WrongOutput(Exception):
    pass


def check_taps(name: str, converter: Converter, taps: np.ndarray) -> None:
    """The output must be what SciPy computes with the same taps in doubles."""
    L, M = converter.case.factors
    held_back = 8 * len(taps) // L
    x = noise(converter.call_size * (2 + held_back // converter.call_size),
              converter.is_complex)
    y = converter.convert(x)
    h, exact = (values.astype(np.result_type(values, float)) for values in (taps, x))
    expected = fftconvolve(h, exact)[::M] if L == 1 else upfirdn(h, exact, L, M)
    expected = expected[:len(y)]
    if not (len(x) - held_back) * L // M <= len(y) <= math.ceil(len(x) * L / M):
        raise WrongOutput(f"{name}, {converter.case.name}: {len(y)} outputs")
    error = np.abs(y - expected).max() / np.abs(expected).max()
    if not error < 1e-4:
        raise WrongOutput(f"{name}, {converter.case.name}: off by {error:.2g}")


def check_tones(name: str, convert: Callable[[np.ndarray], np.ndarray], case: Case,
                is_complex: bool, least_input: int = 0) -> None:
    """A tone in the passband must come through, and one in the stopband must not.

    Ours is held to its specification. A peer need only be converting the rate.
    """
    width = 2 * case.stopband * case.low
    size = 1024 * math.ceil(case.out_rate / width)
    line = round(0.75 * case.passband * case.low / case.out_rate * size)
    frequencies = [line * case.out_rate / size]
    if case.in_rate > width:
        frequencies.append(min(0.77 * width, (width + case.in_rate) / 4))

    count = least_input + round(6000 * case.in_rate / width)
    turns = np.arange(count) / case.in_rate
    x = sum(np.exp(2j * np.pi * (f + case.center) * turns) for f in frequencies)
    y = convert(np.asarray(x if is_complex else x.real))[-size - size // 4:-size // 4]
    if len(y) < size:
        raise WrongOutput(f"{name}, {case.name}: too few outputs")

    window = np.kaiser(size, 20)
    spectrum = np.fft.fft(y * window) if is_complex else 2 * np.fft.rfft(y * window)
    levels = 20 * np.log10(np.abs(spectrum) / window.sum() + 1e-30)
    gain, worst = levels[line], np.delete(levels, range(line - 8, line + 9)).max()
    ripple, attenuation = (0.01, case.attenuation) if name == "Ours" else (0.5, 30)
    # Two tones went in, and a line of each may fall on one bin.
    if not (abs(gain) <= ripple and worst <= 20 * np.log10(2) - attenuation):
        raise WrongOutput(f"{name}, {case.name}: gain {gain:.3f} dB, and another line "
                          f"at {worst:.1f} dB")
