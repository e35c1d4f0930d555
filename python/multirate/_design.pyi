# SPDX-License-Identifier: GPL-3.0-or-later
import numpy
from numpy.typing import NDArray

_Array = NDArray[numpy.float64]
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
    numtaps: int, bands: _Array, desired: _Array, weight: _Array, samp_rate: float, /
) -> _Array: ...


def mmse(L: int, R: int, alpha: float, spectrum: _Array, /) -> _Array: ...


def minimax(L: int, R: int, alpha: float, /) -> _Array: ...


def lagrange(L: int, R: int, /) -> _Array: ...


def goodman_carey(k: int, numtaps: int, /) -> _Array: ...
