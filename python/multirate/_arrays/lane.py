# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a C stream along one lane, a one-dimensional slice, of an array."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._plans.plan import Plan

# Samples per call. A converted block stays in the cache, and Ctrl-C is heard between two.
BLOCK = 1 << 16

FLOAT_FORMATS = {"f": _core.Format.F32, "c": _core.Format.FC32}


def working_type(dtype: DTypeLike, name: str) -> "np.dtype[Any]":
    """float32 for any real type, and complex64 for any complex one."""
    given = np.dtype(dtype)
    if given.kind not in "biufc":
        raise TypeError(f"{name} is {given}; it must be a real or complex number type")
    return np.dtype(np.complex64 if given.kind == "c" else np.float32)


def makes_complex(plan: Plan) -> bool:
    """Whether the plan's output is complex even for a real input."""
    if plan.signal != "any":
        return plan.signal == "complex"
    return any(stage.taps.dtype.kind == "c" for stage in plan.stages)


def check_axis(axis: int, ndim: int) -> None:
    if ndim == 0:
        raise ValueError("x is a single number; it must be an array of samples")
    if not -ndim <= axis < ndim:
        raise getattr(np, "exceptions", np).AxisError(axis, ndim)  # Moved in NumPy 1.25.


class Lane:
    """A C stream that takes any numeric array, converting a block at a time."""

    def __init__(
        self, plan: Plan, in_type: "np.dtype[Any]", align: bool = True, tail: bool = True
    ) -> None:
        if not isinstance(plan, Plan):
            raise TypeError(f"plan is a {type(plan).__name__}; it must be a Plan")
        self._arguments = plan, in_type, align, tail
        self.plan, self.in_type = plan, in_type
        self.out_type = np.dtype(np.complex64) if makes_complex(plan) else in_type
        formats = FLOAT_FORMATS[in_type.kind], FLOAT_FORMATS[self.out_type.kind]
        self.stream = _core.Stream(plan, *formats, align, tail)

    def another(self) -> "Lane":
        """A new lane like this one, at its start."""
        return Lane(*self._arguments)

    def pack(self, x: NDArray[Any]) -> NDArray[Any]:
        """`x` as C reads it: itself if it can be."""
        if x.dtype == self.in_type and x.flags.aligned and x.flags.c_contiguous:
            return x
        return np.array(x, self.in_type, order="C")

    def feed(self, x: NDArray[Any], out: NDArray[Any]) -> int:
        """Converts until `x` or the contiguous `out` is used up. Returns the count."""
        produced = 0
        for start in range(0, len(x), BLOCK):
            block = self.pack(x[start:start + BLOCK])
            produced += self.stream.process(block, out[produced:])[1]
        return produced
