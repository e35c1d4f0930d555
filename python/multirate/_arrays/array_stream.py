# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a C stream along an array's rows: its slices along the axis of time."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core
from .._core import BLOCK
from .._plans.plan import Plan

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


class ArrayStream(_core.Stream):
    """Takes any numeric array of the shape (*channels, time), a block at a time."""

    def __init__(
        self,
        plan: Plan,
        in_type: "np.dtype[Any]",
        align: bool = True,
        tail: bool = True,
        channels: tuple[int, ...] = (),
    ) -> None:
        if not isinstance(plan, Plan):
            raise TypeError(f"plan is a {type(plan).__name__}; it must be a Plan")
        self._arguments = plan, in_type, align, tail
        self.plan, self.in_type, self.channels = plan, in_type, channels
        self.out_type = np.dtype(np.complex64) if makes_complex(plan) else in_type
        formats = FLOAT_FORMATS[in_type.kind], FLOAT_FORMATS[self.out_type.kind]
        super().__init__(plan, *formats, channels, align, tail)
        self.clock = Clock()

    def adjust(self, clock: Clock) -> None:
        self.set_clock(self.plan, clock.ppm, clock.time_offset)
        self.clock = clock

    def another(self, channels: tuple[int, ...] = ()) -> "ArrayStream":
        """A new stream like this one, at its start."""
        stream = ArrayStream(*self._arguments, channels)
        stream.adjust(self.clock)
        return stream

    def pack(self, x: NDArray[Any]) -> NDArray[Any]:
        """`x` as C reads it: itself if it can be."""
        if x.dtype == self.in_type and x.strides[-1] == x.itemsize and x.flags.aligned:
            return x
        return np.array(x, self.in_type, order="C")

    def feed(self, x: NDArray[Any], out: NDArray[Any]) -> int:
        """Converts until `x` or `out` is used up. Returns the count."""
        # Several rows must be shorter to stay in the cache.
        produced, step = 0, BLOCK // min(math.prod(self.channels), 4)
        for start in range(0, x.shape[-1], step):
            block = self.pack(x[..., start:start + step])
            produced += self.process(block, out[..., produced:])[1]
        return produced
