# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a C stream along one lane, a one-dimensional slice, of an array."""

from dataclasses import dataclass
from numbers import Real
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


@dataclass(frozen=True)
class Clock:
    """The settings of a stream whose plan has max_ppm."""

    ppm: float = 0
    time_offset: float = 0


def with_room_to_trim(
    spec: dict[str, Any], ppm: float, time_offset: float = 0
) -> dict[str, Any]:
    """The keywords of plan(), with the least max_ppm that a fixed setting needs."""
    if spec.get("max_ppm") or (ppm == 0 and time_offset == 0):
        return spec
    # The stream names a ppm that is out of range, or no number.
    size = abs(ppm) if isinstance(ppm, Real) and abs(ppm) > 1 else 1
    return {**spec, "max_ppm": min(size, _core.MAX_PPM)}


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
        self.clock = Clock()

    def set_clock(self, clock: Clock) -> None:
        self.stream.set_clock(self.plan, clock.ppm, clock.time_offset)
        self.clock = clock

    def another(self) -> "Lane":
        """A new lane like this one, at its start."""
        lane = Lane(*self._arguments)
        lane.set_clock(self.clock)
        return lane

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
