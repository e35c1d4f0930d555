# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams: a plan at work on a signal that arrives in pieces."""

import dataclasses
import math
import operator
import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .. import _core
from .._plans.plan import Plan
from .lane import BLOCK, Clock, Lane, check_axis, working_type


class Stream:
    """Converts a signal piece by piece, with the same bits however it is cut.

    Args:
        plan: From plan() or Plan.from_taps().
        dtype: The input's type. A real one is computed as float32, and a complex one
            as complex64.
        align: Output m is the signal at input time mM/L; otherwise the filter is causal.
        tail: flush() runs the filters past the input's end.
        axis: The axis of time. The others are channels, fixed by the first piece.
        ppm, time_offset: As their setters take them, if the plan has max_ppm.
    """

    __module__ = "gnuradio.multirate"

    def __init__(
        self,
        plan: Plan,
        dtype: DTypeLike = np.complex64,
        align: bool = True,
        *,
        tail: bool = True,
        axis: int = -1,
        ppm: float = 0,
        time_offset: float = 0,
    ) -> None:
        in_type = working_type(dtype, "dtype")
        self._plan = plan
        self._axis = operator.index(axis)
        self._lanes = [Lane(plan, in_type, bool(align), bool(tail))]
        self._lanes[0].set_clock(Clock(ppm, time_offset))
        self._channels: tuple[int, ...] | None = None
        # The lanes as one, from the first piece to a flush, if there are any.
        self._together: _core.Lanes | None = None
        self._time_is_last = False
        self._start, self._start_clock = 0, self._lanes[0].clock
        self._flushed = False
        # The C streams run without the GIL, and take one thread at a time.
        self._lock = threading.Lock()

    @property
    def plan(self) -> Plan:
        """The plan that this stream runs."""
        return self._plan

    @property
    def ppm(self) -> float:
        """As last set."""
        return self._lanes[0].clock.ppm

    @property
    def time_offset(self) -> float:
        """As last set."""
        return self._lanes[0].clock.time_offset

    def set_ppm(self, ppm: float) -> None:
        """Multiplies the plan's output rate by 1 + ppm / 10^6, within its max_ppm.

        The next output keeps its time, and those after it have the new spacing.
        """
        self.configure(ppm=ppm)

    def set_time_offset(self, seconds: float) -> None:
        """Delays the signal by any time, which may be negative. The plan needs max_ppm.

        Before the first sample the offset holds at once. Later the stream glides to it,
        as fast as max_ppm allows.
        """
        self.configure(time_offset=seconds)

    def configure(self, **settings: float) -> None:
        """Changes `ppm` and `time_offset` as one. A bad value changes neither."""
        with self._lock:
            clock = dataclasses.replace(self._lanes[0].clock, **settings)
            for lane in self._lanes:
                lane.set_clock(clock)

    def process(self, x: ArrayLike) -> NDArray[Any]:
        """Takes all of `x`, and returns the outputs that are ready."""
        with self._lock:
            if self._together is not None and self._time_is_last:
                y = self._together.process(x)
                if y is not None:
                    return y
            return self._process_any(np.asarray(x))

    def _process_any(self, x: NDArray[Any]) -> NDArray[Any]:
        first = self._lanes[0]
        if working_type(x.dtype, "x's dtype").itemsize > first.in_type.itemsize:
            raise TypeError(f"x is {x.dtype}, but the stream was made for real samples")
        check_axis(self._axis, x.ndim)
        if self._flushed:
            raise RuntimeError("the stream is flushed; reset() it before more input")
        # np.moveaxis would take longer than a short piece does.
        axis, last = self._axis % x.ndim, x.ndim - 1
        x = x.transpose(*range(axis), *range(axis + 1, x.ndim), axis)
        self._fix_channels(x.shape[:-1])
        y = None
        if self._together is not None and x.shape[-1] <= BLOCK:
            y = self._together.process(first.pack(x))
        if y is None:
            y = self._allocate(first.stream.output_count(x.shape[-1]))
            for lane, index in zip(self._lanes, np.ndindex(x.shape[:-1])):
                lane.feed(x[index], y[index])
        if 0 in x.shape[:-1]:
            # With no channels, zeros keep the count.
            silence = np.broadcast_to(np.float32(0), x.shape[-1])
            first.feed(silence, np.empty(y.shape[-1], y.dtype))
        return y.transpose(*range(axis), last, *range(axis, last))

    def flush(self) -> NDArray[Any]:
        """Ends the input, and returns the outputs that are still owed."""
        with self._lock:
            y = self._allocate(self._lanes[0].stream.flush_count(0))
            for lane, index in zip(self._lanes, np.ndindex(y.shape[:-1])):
                lane.stream.flush(y[index])
            self._flushed, self._together = True, None
        return np.moveaxis(y, -1, self._axis) if y.ndim > 1 else y

    def reset(self) -> None:
        """Forgets the signal and its channels, but keeps ppm and time_offset."""
        self.seek(0)

    def seek(self, output_index: int) -> int:
        """Resets the stream so that its next output is that one of a whole pass.

        Returns the index of the input sample from which to feed it.
        """
        with self._lock:
            input_index = self._lanes[0].stream.seek(output_index)
            del self._lanes[1:]
            self._together = None
            self._channels, self._start, self._flushed = None, output_index, False
            self._start_clock = self._lanes[0].clock
        return input_index

    def _fix_channels(self, channels: tuple[int, ...]) -> None:
        if self._channels is None:
            count = math.prod(channels)
            first = self._lanes[0]
            others = [first.another() for _ in range(count - 1)]
            # They start as the first did, and take what has been set since.
            for lane in others:
                lane.set_clock(self._start_clock)
                lane.stream.seek(self._start)
                lane.set_clock(first.clock)
            self._lanes += others
            self._channels = channels
            self._time_is_last = self._axis in (-1, len(channels))
            if count:
                streams = tuple(lane.stream for lane in self._lanes)
                self._together = _core.Lanes(
                    streams, channels, first.in_type, first.out_type, BLOCK)
        elif channels != self._channels:
            raise ValueError(
                f"x's other axes have the shape {channels}; "
                f"until a reset they must stay {self._channels}"
            )

    def _allocate(self, count: int) -> NDArray[Any]:
        return np.empty((*(self._channels or ()), count), self._lanes[0].out_type)
