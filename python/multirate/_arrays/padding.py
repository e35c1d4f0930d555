# SPDX-License-Identifier: GPL-3.0-or-later
"""What lies beyond an array's ends, for NumPy and Dask arrays alike.

A stream takes its input to be zero before sample 0. So the array is moved later by a
whole number of the plan's periods, and the samples that the filters reach are put on
both sides of it. A trimmed ratio has no period, but a time offset does the same.
"""

import math
import reprlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._plans.plan import Plan
from .array_stream import ArrayStream, Clock

PADS = "constant", "mean", "edge", "line", "reflect", "symmetric", "wrap"


@dataclass(frozen=True)
class Padded:
    samples: Any  # From where a seek to the first of `outputs` asks.
    outputs: range
    level: Any = None  # Taken from the samples, and to be added to the outputs.


def _period(plan: Plan) -> int:
    """The fewest outputs after which the stages and the frequency shifts all repeat."""
    up, down = plan.interpolation, plan.decimation
    turn = plan.input_shift * down + plan.output_shift * up
    return up * (plan.shift_period // math.gcd(turn, plan.shift_period) if turn else 1)


def _sources(pad: str, places: NDArray[np.int64], n: int) -> NDArray[np.int64]:
    """The samples that are repeated at those places."""
    if pad == "wrap":
        return places % n
    if pad == "symmetric":
        return np.minimum(places % (2 * n), (-1 - places) % (2 * n))
    if pad == "reflect" and n > 1:
        return np.minimum(places % (2 * n - 2), -places % (2 * n - 2))
    return places.clip(0, n - 1)


def _beyond(x: Any, axis: int, pad: str, places: NDArray[np.int64], wide: Any) -> Any:
    n = x.shape[axis]
    repeated = np.take(x, _sources(pad, places, n), axis).astype(wide)
    if pad != "line" or n == 1:
        return repeated
    first, last = (np.take(x, [end], axis).astype(wide) for end in (0, n - 1))
    steps = (places - places.clip(0, n - 1)).reshape(-1, *[1] * (x.ndim - axis - 1))
    return repeated + (last - first) / (n - 1) * steps


def _move_later(stream: ArrayStream) -> tuple[int, int]:
    """The stream's output that is the array's first, and the place in the array, below 0,
    of the first input that it needs. The stream is left there."""
    plan, clock = stream.plan, stream.clock
    if clock != Clock():
        rate = plan.in_rate or 1
        start = -math.ceil(2 * plan.delay + max(clock.time_offset * rate, 0)) - 2
        stream.adjust(Clock(clock.ppm, clock.time_offset + start / rate))
        return 0, start
    first = _period(plan)
    while (start := stream.seek(first)) == 0:
        first *= 2
    return first, start - first * plan.decimation // plan.interpolation


def pad_ends(x: Any, axis: int, pad: str, stream: ArrayStream, clock: Clock) -> Padded:
    """`axis` counts from the first. `stream` is at its start, and is given its clock."""
    if not isinstance(pad, str) or pad not in PADS:
        names = ", ".join(map(repr, PADS))
        raise ValueError(f"pad is {reprlib.repr(pad)}; it must be one of {names}")
    n = x.shape[axis]
    stream.adjust(Clock(clock.ppm))
    count = stream.flush_count(n)
    stream.adjust(clock)
    if pad == "constant" or x.size == 0:
        return Padded(x, range(count))

    first, start = _move_later(stream)
    stop = start + stream.input_count(count)
    stream.seek(0)

    wide = np.result_type(stream.in_type, np.float64)
    sides = np.arange(start, 0), np.arange(n, stop)
    level = None
    if pad == "mean":
        mean = x.mean(axis, wide, keepdims=True).astype(stream.in_type)
        # SciPy presumes that taps pass 0 Hz unchanged. A designed plan need not.
        if stream.plan.ripple is None:
            x, level, mean = x - mean, mean, np.zeros_like(mean)
        ends = [np.take(mean, np.zeros_like(places), axis) for places in sides]
    else:
        ends = [_beyond(x, axis, pad, places, wide) for places in sides]
    pieces = [part.astype(stream.in_type, copy=False) for part in (ends[0], x, ends[1])]
    samples = np.concatenate([part for part in pieces if part.size], axis)
    return Padded(samples, range(first, first + count), level)
