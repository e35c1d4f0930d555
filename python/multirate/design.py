# SPDX-License-Identifier: GPL-3.0-or-later
"""Filter design, after section IV of Crochiere and Rabiner (1981).

Every design is a float64 array. Edges are one-sided, in the unit of `samp_rate`.
Low-pass designs have gain 1, and the three interpolators gain L. A design that cannot be
had is a ValueError that says what to change.

`kaiser`, `equiripple`, `multiband`, `halfband` and `cic_compensator` work from
tolerances, and measure the filter before they return it. They share these arguments:

attenuation  dB, 1 to 220. The gain in a stopband is at most 10**(-attenuation/20).
ripple       dB, 1e-10 to 6. The gain in the passband is within 10**(ripple/20) - 1 of 1,
             and nowhere higher.
gain         Multiplies the taps. An interpolator by L needs L.
odd          Allow only odd lengths, which delay by whole samples.
float32      Round the taps to float32 before measuring them, as a block will run them.
             The limits are then 140 dB of attenuation and 1e-6 dB of ripple.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from typing import Any, Union

import numpy
from numpy.typing import ArrayLike, NDArray

from . import _design

__all__ = [
    "cic_compensator", "equiripple", "estimate_taps", "goodman_carey", "halfband",
    "kaiser", "lagrange", "minimax", "minimum_phase", "mmse", "multiband", "remez",
    "windowed",
]

_HAMMING_COEFFICIENTS = {"hamming": 0.54, "hann": 0.5, "rectangular": 1.0, "boxcar": 1.0}
_REMEZ_TYPES = "bandpass", "hilbert", "differentiator"

_Function = Callable[[float], float]
_BandValues = Union[ArrayLike, _Function, Sequence[Union[ArrayLike, _Function]]]


def kaiser(
    passband: float, stopband: float, attenuation: float = 80, ripple: float = 0.01,
    samp_rate: float = 1, *, gain: float = 1, odd: bool = False, float32: bool = False,
) -> NDArray[numpy.float64]:
    """A Kaiser-window low-pass, lengthened until it meets the tolerances.

    It is longer than an equiripple filter, but quick at any length up to 2**24 taps, and
    its stopband keeps falling. The module's help describes the tolerances.
    """
    options = attenuation, ripple, samp_rate, gain, odd, float32
    return _design.kaiser(passband, stopband, options)


def equiripple(
    passband: float, stopband: float, attenuation: float = 80, ripple: float = 0.01,
    samp_rate: float = 1, *, gain: float = 1, odd: bool = False, float32: bool = False,
) -> NDArray[numpy.float64]:
    """The shortest linear-phase low-pass that meets the tolerances, up to 32,768 taps.

    The module's help describes the tolerances.
    """
    options = attenuation, ripple, samp_rate, gain, odd, float32
    return _design.equiripple(passband, stopband, options)


def multiband(
    factor: int, passband: float, attenuation: float = 80, ripple: float = 0.01,
    samp_rate: float = 1, *, gain: float = 1, odd: bool = False, float32: bool = False,
) -> NDArray[numpy.float64]:
    """The shortest filter that protects the passband when the rate changes by `factor`.

    It stops only k*samp_rate/factor +- passband, equation (85). Between those bands its
    gain is at most the passband's. `samp_rate` is the higher of the two rates. The limit
    is 8,192 taps. The module's help describes the tolerances.
    """
    options = attenuation, ripple, samp_rate, gain, odd, float32
    return _design.multiband(factor, passband, options)


def halfband(
    passband: float, attenuation: float = 80, samp_rate: float = 1, *,
    gain: float = 1, float32: bool = False,
) -> NDArray[numpy.float64]:
    """The shortest half-band filter, which stops from samp_rate/2 - passband on.

    The centre tap is 1/2, and those at even distances from it are exactly zero. The
    passband deviates as much as the stopband. The module's help describes the tolerances.
    """
    return _design.halfband(passband, (attenuation, 1, samp_rate, gain, True, float32))


def estimate_taps(
    passband: float, stopband: float, attenuation: float = 80, ripple: float = 0.01,
    samp_rate: float = 1,
) -> int:
    """About how long `equiripple` would be, by equations (97) to (101)."""
    options = attenuation, ripple, samp_rate, 1, False, False
    return _design.estimate_taps(passband, stopband, options)


def windowed(
    numtaps: int, cutoff: float, window: str | tuple[str, float] = "hamming",
    samp_rate: float = 1,
) -> NDArray[numpy.float64]:
    """The ideal low-pass under a window, scaled to a gain of 1 at DC.

    The gain at `cutoff` is about 1/2. `window` is named as in SciPy: "hamming", "hann",
    "rectangular" (or "boxcar"), ("general_hamming", a) for a + (1 - a) cos with a from
    0.5 to 1, or ("kaiser", beta) with beta from 0 to 50.
    """
    if isinstance(window, str) and window in _HAMMING_COEFFICIENTS:
        window = "general_hamming", _HAMMING_COEFFICIENTS[window]
    if not (
        isinstance(window, (tuple, list))
        and len(window) == 2
        and window[0] in ("general_hamming", "kaiser")
    ):
        names = ", ".join(map(repr, _HAMMING_COEFFICIENTS))
        raise ValueError(
            f"window is {reprlib.repr(window)}; it must be {names}, "
            "('general_hamming', a) or ('kaiser', beta)"
        )
    return _design.windowed(numtaps, cutoff, window[0] == "kaiser", window[1], samp_rate)


def remez(
    numtaps: int, bands: ArrayLike, desired: _BandValues,
    weight: _BandValues | None = None, samp_rate: float = 1, *, type: str = "bandpass",
) -> NDArray[numpy.float64]:
    """The linear-phase filter of `numtaps` taps whose largest weighted error is least.

    As in scipy.signal.remez, `bands` lists two rising edges for each band, and `desired`
    and `weight` one value each. A value may also be a pair, for a straight line from the
    band's lower edge to its upper one, or a smooth function of frequency.

    `type` is "bandpass" for symmetric taps, or "hilbert" or "differentiator" for
    antisymmetric ones. A differentiator's `desired` is its slope, in gain per cycle per
    sample, and its error is relative where that is not 0.

    The result is measured to be within 1% of the optimum. A gain between the bands that
    is above theirs is a RuntimeWarning that names the gap; so is a length at which the
    error is only round-off. The limit is 32,768 taps.
    """
    if not isinstance(type, str) or type not in _REMEZ_TYPES:
        names = ", ".join(map(repr, _REMEZ_TYPES))
        raise ValueError(f"type is {reprlib.repr(type)}; it must be one of {names}")
    edges = _reals("bands", bands)
    count = len(edges) // 2
    gains = _curves("desired", desired, count)
    weights = _curves("weight", [1] * len(gains) if weight is None else weight, count)
    kind = _REMEZ_TYPES.index(type)
    return _design.remez(numtaps, kind, edges, gains, weights, samp_rate)


def minimum_phase(taps: ArrayLike) -> NDArray[numpy.float64]:
    """The filter of the same length and magnitude as the real `taps` that delays least.

    Unlike scipy.signal.minimum_phase, it does not take the magnitude's square root.
    Ripples keep their heights, and the nulls between them become slightly less deep.
    The limit is 131,072 taps.
    """
    values = _reals("taps", taps)
    if numpy.ndim(taps) > 1 and len(values) not in numpy.shape(taps):
        raise ValueError(f"taps has the shape {numpy.shape(taps)}; it must be one list")
    return _design.minimum_phase(values)


def cic_compensator(
    factor: int, order: int, passband: float, stopband: float, attenuation: float = 80,
    ripple: float = 0.01, samp_rate: float = 1, *, gain: float = 1, odd: bool = False,
    float32: bool = False,
) -> NDArray[numpy.float64]:
    """The shortest low-pass that undoes the droop of a CIC decimator by `factor`.

    The decimator has `order` integrators, up to 12, and its output rate is `samp_rate`.
    The ripple is that of the two together, and the attenuation this filter's alone. The
    module's help describes the tolerances.
    """
    options = attenuation, ripple, samp_rate, gain, odd, float32
    return _design.cic_compensator(factor, order, passband, stopband, options)


def mmse(
    L: int, R: int, alpha: float,
    spectrum: ArrayLike | Callable[[float], float] | None = None,
) -> NDArray[numpy.float64]:
    """The interpolator by L of least mean-square error: 2RL + 1 taps, R up to 128.

    The signal lies below `alpha` times the input's Nyquist frequency. `spectrum` is its
    power there: None if flat; or 2 to 4,097 samples spaced evenly from DC to that edge,
    joined by straight lines; or a function of omega, in radians per input sample.
    """
    if spectrum is None:
        spectrum = [1, 1]
    elif callable(spectrum):
        _design.mmse(1, R, alpha, numpy.ones(2))  # Refuses a bad alpha before it is used.
        omegas = numpy.linspace(0, float(alpha) * numpy.pi, _design.MAX_SPECTRUM_SAMPLES)
        spectrum = [spectrum(omega) for omega in omegas]
    return _design.mmse(L, R, alpha, _reals("spectrum", spectrum))


def minimax(L: int, R: int, alpha: float) -> NDArray[numpy.float64]:
    """The interpolator by L of least peak error: 2RL + 1 taps, R up to 128.

    The error is that of a tone below `alpha` times the input's Nyquist frequency.
    """
    return _design.minimax(L, R, alpha)


def lagrange(L: int, R: int) -> NDArray[numpy.float64]:
    """The interpolator by L that fits a polynomial to 2R samples: 2RL + 1 taps.

    R = 1 is linear interpolation and R = 2 cubic. R is at most 128.
    """
    return _design.lagrange(L, R)


def goodman_carey(k: int, numtaps: int = 3) -> NDArray[numpy.float64]:
    """Filter Fk of Goodman and Carey's nine, as the integers of the paper's Table I.

    F1 is `numtaps` ones. F2 to F9 are half-band filters of fixed lengths; divide by twice
    the centre tap for a gain of 1.
    """
    return _design.goodman_carey(k, numtaps)


def _curves(name: str, values: Any, count: int) -> list[tuple[float, float] | _Function]:
    """A pair or a function for each band. One function may serve them all."""
    if callable(values):
        return [values] * count
    listed = isinstance(values, (list, tuple)) or numpy.ndim(values) > 0
    if not listed or (len(values) != count and not any(map(callable, values))):
        numbers = _reals(name, values)  # Such as one row of a matrix.
        if not listed or len(numbers) == count:
            values = numbers
    curves: list[tuple[float, float] | _Function] = []
    for index, value in enumerate(values):
        if callable(value):
            curves.append(value)
            continue
        ends = _reals(name, value)
        if len(ends) not in (1, 2):
            raise ValueError(
                f"{name}[{index}] is {reprlib.repr(value)}; it must be a number, a pair "
                "or a function"
            )
        curves.append((ends[0], ends[-1]))
    return curves


def _reals(name: str, values: ArrayLike) -> NDArray[numpy.float64]:
    try:
        array = numpy.asarray(values)
        if array.dtype.kind in "biufO":
            return array.astype(numpy.float64).ravel()
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{name} is {reprlib.repr(values)}; it must be real numbers")
