# SPDX-License-Identifier: GPL-3.0-or-later
"""Many channels of a whole array in one call, and back."""

from collections.abc import Sequence
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import NDArray

from .._bank import Bank
from .._keywords import KEYWORDS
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


def channelize(
    x: Any,
    in_rate: SupportsFloat,
    out_rate: SupportsFloat | Numbers,
    center_freqs: Numbers,
    *,
    threads: int = 1,
    **spec: Any,
) -> Any:
    """Moves each centre of `x` to 0 Hz and converts it: n samples become ceil(nL/M).

    Args:
        x: An array of any real or complex type, with one axis.
        in_rate, out_rate: Hz. `out_rate` may be a list, with a rate for each channel.
        center_freqs: Hz, for each of up to 4096 channels, within half of `in_rate`.
        threads: That share the work. The result is the same.
        spec: The keywords of plan(). `passband` and `stopband` may be lists too.

    Returns:
        A complex64 array of shape (channels, outputs), with no delay. If the channels'
        rates differ, a list with an array for each.
    """
    _check_keywords("channelize", spec)
    x = _as_signal(x, "x")
    dtype = working_type(x.dtype, "x's dtype")
    in_format = int(FLOAT_FORMATS[dtype.kind])
    bank = Bank(False, in_rate, out_rate, center_freqs, in_format, threads, **spec)
    warn_of_open_sideband(bank.plan(0), spec.get("stopband"))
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
    **spec: Any,
) -> NDArray[np.complex64]:
    """Converts each channel of `y`, moves it from 0 Hz to its centre, and sums them.

    Args:
        y: An array of shape (channels, samples), or a list with an array for each.
        in_rate, out_rate: Hz. `in_rate` may be a list, with a rate for each channel.
        center_freqs: Hz, for each of up to 4096 channels, within half of `out_rate`.
        threads: That share the work. The result is the same.
        spec: The keywords of plan(). `passband` and `stopband` may be lists too.

    Returns:
        complex64 samples with no delay, for as long as the longest channel lasts.
    """
    _check_keywords("combine", spec)
    channels = [
        np.require(_as_signal(x, f"y[{k}]"), np.complex64, ["C", "A"])
        for k, x in enumerate(y)
    ]
    in_format = int(FLOAT_FORMATS["c"])
    bank = Bank(True, in_rate, out_rate, center_freqs, in_format, threads, **spec)
    warn_of_open_sideband(bank.plan(0), spec.get("stopband"))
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
