# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable

import numpy
from numpy.typing import NDArray

_Array = NDArray[numpy.float64]
_Curve = tuple[float, float] | Callable[[float], float]
_Options = tuple[float, float, float, float, bool, bool]

MAX_SPECTRUM_SAMPLES: int


def kaiser(passband: float, stopband: float, options: _Options, /) -> _Array: ...


def equiripple(passband: float, stopband: float, options: _Options, /) -> _Array: ...


def multiband(factor: int, passband: float, options: _Options, /) -> _Array: ...


def halfband(passband: float, options: _Options, /) -> _Array: ...


def estimate_taps(passband: float, stopband: float, options: _Options, /) -> int: ...


def windowed(
    numtaps: int, cutoff: float, kaiser: bool, parameter: float, samp_rate: float, /
) -> _Array: ...


def remez(
    numtaps: int, type: int, bands: _Array, desired: list[_Curve], weight: list[_Curve],
    samp_rate: float, /
) -> _Array: ...


def minimum_phase(taps: _Array, /) -> _Array: ...


def cic_compensator(
    factor: int, order: int, passband: float, stopband: float, options: _Options, /
) -> _Array: ...


def mmse(L: int, R: int, alpha: float, spectrum: _Array, /) -> _Array: ...


def minimax(L: int, R: int, alpha: float, /) -> _Array: ...


def lagrange(L: int, R: int, /) -> _Array: ...


def goodman_carey(k: int, numtaps: int, /) -> _Array: ...
