# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan's fields, between Python's values and C's."""

import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._keywords import KEYWORDS

# In the order of C's enumerations.
CHOICES = {name: tuple(KEYWORDS[name].choices) for name in ("signal", "quality", "phase")}
KINDS = (
    "given",
    "kaiser",
    "equiripple",
    "multiband",
    "halfband",
    "goodman_carey",
    "interpolated",
)


def choice(name: str, value: object, choices: tuple[str, ...]) -> int:
    """C's number for one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            f"{name} is {reprlib.repr(value)}; it must be one of {', '.join(choices)}"
        )
    return choices.index(value)


def single_precision(taps: ArrayLike) -> NDArray[Any]:
    """The taps as C takes them. C refuses those that are not finite."""
    array = np.asarray(taps)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"taps is {reprlib.repr(taps)}; it must hold numbers")
    if array.ndim != 1 or not 1 <= array.size <= _core.MAX_TAPS:
        raise ValueError(
            f"taps has the shape {array.shape}; "
            f"it must be one row of 1 to {_core.MAX_TAPS} numbers"
        )
    dtype = np.complex64 if array.dtype.kind == "c" else np.float32
    with np.errstate(over="ignore"):
        return np.require(array, dtype, ["C", "A"])
