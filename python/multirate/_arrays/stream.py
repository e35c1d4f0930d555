# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams: a plan at work on a signal that arrives in pieces."""

import dataclasses
import operator
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from .._core import BLOCK
from .._plans.plan import Plan
from .array_stream import ArrayStream, Clock, check_axis, working_type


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
        self._axis = operator.index(axis)
        # One channel serves until the first piece shows that there are others.
        self._single = ArrayStream(
            plan, working_type(dtype, "dtype"), bool(align), bool(tail))
        self._single.adjust(Clock(ppm, time_offset))
        self._stream, self._start = self._single, (0, self._single.clock)
        self._channels: tuple[int, ...] | None = None
        # Set while a piece may go to the C stream as it comes.
        self._take: Callable[[object], NDArray[Any] | None] | None = None
        self._flushed = False
        # The C stream runs without the GIL, and takes one thread at a time.
        self._lock = threading.Lock()

    @property
    def plan(self) -> Plan:
        """The plan that this stream runs."""
        return self._single.plan

    @property
    def ppm(self) -> float:
        """As last set."""
        return self._stream.clock.ppm

    @property
    def time_offset(self) -> float:
        """As last set."""
        return self._stream.clock.time_offset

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
            self._stream.adjust(dataclasses.replace(self._stream.clock, **settings))

    def process(self, x: ArrayLike) -> NDArray[Any]:
        """Takes all of `x`, and returns the outputs that are ready."""
        with self._lock:
            if self._take is not None and (y := self._take(x)) is not None:
                return y
            return self._process_any(np.asarray(x))

    def _process_any(self, x: NDArray[Any]) -> NDArray[Any]:
        if working_type(x.dtype, "x's dtype").itemsize > self._stream.in_type.itemsize:
            raise TypeError(f"x is {x.dtype}, but the stream was made for real samples")
        check_axis(self._axis, x.ndim)
        if self._flushed:
            raise RuntimeError("the stream is flushed; reset() it before more input")
        # np.moveaxis would take longer than a short piece does.
        axis, last = self._axis % x.ndim, x.ndim - 1
        x = x.transpose(*range(axis), *range(axis + 1, x.ndim), axis)
        if x.shape[:-1] != self._channels:
            self._fix_channels(x.shape[:-1])
        stream, count = self._stream, x.shape[-1]
        y: NDArray[Any] | None
        if stream.channels != self._channels:
            # With no channels at all, a single one of zeros keeps the count.
            y = np.empty(stream.output_count(count), stream.out_type)
            stream.feed(np.broadcast_to(np.float32(0), count), y)
            y = np.empty((*x.shape[:-1], len(y)), y.dtype)
        elif count > BLOCK or (y := stream.take(stream.pack(x))) is None:
            y = np.empty((*stream.channels, stream.output_count(count)), stream.out_type)
            stream.feed(x, y)
        return y.transpose(*range(axis), last, *range(axis, last))

    def flush(self) -> NDArray[Any]:
        """Ends the input, and returns the outputs that are still owed."""
        with self._lock:
            stream = self._stream
            shape = *(self._channels or ()), stream.flush_count(0)
            y = np.empty(shape, stream.out_type)
            if y.size:
                stream.flush(y)
            self._flushed, self._take = True, None
        return np.moveaxis(y, -1, self._axis) if y.ndim > 1 else y

    def reset(self) -> None:
        """Forgets the signal and its channels, but keeps ppm and time_offset."""
        self.seek(0)

    def seek(self, output_index: int) -> int:
        """Resets the stream so that its next output is that one of a whole pass.

        Returns the index of the input sample from which to feed it.
        """
        with self._lock:
            if self._stream is not self._single:
                self._single.adjust(self._stream.clock)
            input_index = self._single.seek(output_index)
            self._stream = self._single
            self._channels, self._flushed, self._take = None, False, None
            self._start = output_index, self._stream.clock
        return input_index

    def _fix_channels(self, channels: tuple[int, ...]) -> None:
        if self._channels is not None:
            raise ValueError(
                f"x's other axes have the shape {channels}; "
                f"until a reset they must stay {self._channels}"
            )
        if channels and all(channels):
            # They start as the single one did, and take what has been set since.
            stream, (output_index, clock) = self._single.another(channels), self._start
            stream.adjust(clock)
            stream.seek(output_index)
            stream.adjust(self._single.clock)
            self._stream = stream
        self._channels = channels
        if all(channels) and self._axis in (-1, len(channels)):
            self._take = self._stream.take
