# SPDX-License-Identifier: GPL-3.0-or-later
"""Many channels of a whole array in one call, and back."""

from collections.abc import Sequence
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import NDArray

from .._bank import Bank
from .._core import Format
from .._keywords import KEYWORDS
from .._plans.plan import Plan
from .._plans.report import warn_of_open_sideband
from .array_stream import FLOAT_FORMATS, working_type

# Wide samples per call. Ctrl-C is heard between two.
_BLOCK = 1 << 19

Numbers = Sequence[SupportsFloat] | NDArray[Any]


def _check_keywords(function: str, spec: dict[str, Any]) -> None:
    for name in spec.keys() - KEYWORDS.keys():
        raise TypeError(f"{function}() has no keyword {name!r}")


def _as_signal(x: Any, name: str) -> NDArray[Any]:
    signal = np.asarray(x)
    working_type(signal.dtype, f"{name}'s dtype")
    if signal.ndim != 1:
        raise ValueError(f"{name} has shape {signal.shape}; it must have one axis")
    return signal


def _input_format(x: NDArray[Any], in_format: str | None) -> tuple[Any, Format]:
    """The type to give the bank, and its name for it."""
    if in_format is None:
        dtype = working_type(x.dtype, "x's dtype")
        return dtype, FLOAT_FORMATS[dtype.kind]
    if in_format != "s16":
        raise ValueError(f"in_format is {in_format!r}; it must be 's16' or None")
    if x.dtype.newbyteorder("=") != np.int16:
        raise TypeError(f"x's dtype is {x.dtype}; with in_format 's16' it must be int16")
    return np.int16, Format.S16


def _plans_without_stopband(bank: Bank, spec: dict[str, Any]) -> list[Plan]:
    """One for each passband whose stopband was left to the default."""
    stopband = spec.get("stopband")
    if not isinstance(stopband, list):
        # Only a list of passbands makes the channels differ.
        differ = np.iterable(spec.get("passband")) and stopband is None
        stopband = [stopband] * (len(bank) if differ else 1)
    plans = (bank.plan(k) for k, given in enumerate(stopband) if given is None)
    return list({plan.passband: plan for plan in plans}.values())


def channelize(
    x: Any,
    in_rate: SupportsFloat,
    out_rate: SupportsFloat | Numbers,
    center_freqs: Numbers,
    *,
    threads: int = 1,
    freq_slopes: Numbers | None = None,
    in_format: str | None = None,
    **spec: Any,
) -> Any:
    """Moves each centre of `x` to 0 Hz and converts it: n samples become ceil(nL/M).

    Args:
        x: An array of any real or complex type, with one axis.
        in_rate, out_rate: Hz. `out_rate` may be a list, with a rate for each channel.
        center_freqs: Hz, for each of up to 4096 channels, within half of `in_rate`.
        threads: That share the work. The result is the same.
        freq_slopes: Hz a second, by which each centre moves from the first sample on.
        in_format: "s16" takes each v of an int16 array for v / 32768.
        spec: The keywords of plan(). `passband`, `stopband` and `gain` may be lists too,
            and the edges in a list may be pairs.

    Returns:
        A complex64 array of shape (channels, outputs), with no delay. If the channels'
        rates differ, a list with an array for each.
    """
    _check_keywords("channelize", spec)
    x = _as_signal(x, "x")
    dtype, format = _input_format(x, in_format)
    bank = Bank(False, in_rate, out_rate, center_freqs, int(format), threads,
                freq_slopes=freq_slopes, **spec)
    for plan in _plans_without_stopband(bank, spec):
        warn_of_open_sideband(plan, None)
    lengths = [bank.flush_count(k, len(x)) for k in range(len(bank))]
    y = np.empty((len(bank), max(lengths)), np.complex64)
    for start in range(0, len(x), _BLOCK):
        block = np.require(x[start:start + _BLOCK], dtype, ["C", "A"])
        bank.split(block, y, append=True)
    bank.split(None, y, append=True)
    if np.unique(np.asarray(out_rate, float)).size == 1:
        return y
    return [row[:length].copy() for row, length in zip(y, lengths)]


def combine(
    y: Any,
    in_rate: SupportsFloat | Numbers,
    out_rate: SupportsFloat,
    center_freqs: Numbers,
    *,
    threads: int = 1,
    freq_slopes: Numbers | None = None,
    **spec: Any,
) -> NDArray[np.complex64]:
    """Converts each channel of `y`, moves it from 0 Hz to its centre, and sums them.

    Args:
        y: An array of shape (channels, samples), or a list with an array for each.
        in_rate, out_rate: Hz. `in_rate` may be a list, with a rate for each channel.
        center_freqs: Hz, for each of up to 4096 channels, within half of `out_rate`.
        threads: That share the work. The result is the same.
        freq_slopes: Hz a second, by which each centre moves from the first sample on.
        spec: The keywords of plan(). `passband`, `stopband` and `gain` may be lists too,
            and the edges in a list may be pairs.

    Returns:
        complex64 samples with no delay, for as long as the longest channel lasts.
    """
    _check_keywords("combine", spec)
    channels = [
        np.require(_as_signal(x, f"y[{k}]"), np.complex64, ["C", "A"])
        for k, x in enumerate(y)
    ]
    in_format = int(FLOAT_FORMATS["c"])
    bank = Bank(True, in_rate, out_rate, center_freqs, in_format, threads,
                freq_slopes=freq_slopes, **spec)
    for plan in _plans_without_stopband(bank, spec):
        warn_of_open_sideband(plan, None)
    if len(channels) != len(bank):
        raise ValueError(
            f"y has {len(channels)} channels; it must have {len(bank)}, one for each of "
            "center_freqs"
        )
    length = max(bank.flush_count(k, len(x)) for k, x in enumerate(channels))
    wide = np.empty(length, np.complex64)
    for start in range(0, length, _BLOCK):
        bank.join(channels, wide[start:start + _BLOCK])
    return wide
