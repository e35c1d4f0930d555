# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a plan over a source, whose spans of time, or whose channels, threads share."""

import contextlib
import math
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays.lane import FLOAT_FORMATS, makes_complex
from .._files.formats import SampleFormat
from .._files.source import LEAST_FRAMES, Source
from .._plans.plan import Plan

# The formats that the C stream converts as it filters.
DIRECT_FORMATS = {
    SampleFormat("s", 16, iq=True): _core.Format.SC16,
    SampleFormat("s", 8, iq=True): _core.Format.SC8,
    SampleFormat("u", 8, iq=True): _core.Format.CU8,
}

# Output samples, of all channels, in one piece and in all the spans under way.
_PIECE_SAMPLES = 1 << 16
_PENDING_SAMPLES = 1 << 22
# Input channels in all the spans under way, each of which holds a block of them.
_PENDING_CHANNELS = 1 << 13
# Channels that are converted together: few enough that they stay in the cache.
_GROUP_CHANNELS = 32
# Input samples in a span, where the output allows: a few hundredths of a second.
_SPAN_INPUTS = 1 << 24

# Encoded frames, and how many of their values were clipped.
Piece = tuple[NDArray[Any], int]


@dataclass(frozen=True)
class Job:
    source: Source
    plan: Plan
    shift: float | None  # Cycles per input sample.
    mono: bool
    ppm: float = 0

    @property
    def ratio(self) -> Fraction:
        """L/M, trimmed by parts in 10^15 as a stream is."""
        trim = Fraction(round(self.ppm * 1e9), 10**15)
        return Fraction(self.plan.interpolation, self.plan.decimation) * (1 + trim)

    @property
    def channels(self) -> int:
        return 1 if self.mono else self.source.channels

    @property
    def iq(self) -> bool:
        """Whether the output is complex."""
        return self.source.format.iq or self.shift is not None or makes_complex(self.plan)

    @property
    def frames(self) -> int | None:
        """The output's length, ceil(nL/M)."""
        if self.source.frames is None:
            return None
        return math.ceil(self.source.frames * self.ratio)


def _transposed(*arrays: NDArray[Any]) -> NDArray[Any]:
    """Joins arrays of three axes along the first, and swaps that with the second."""
    rows, (_, columns, parts) = sum(map(len, arrays)), arrays[0].shape
    if rows == 1 or columns == 1 == len(arrays):
        return np.ascontiguousarray(arrays[0]).reshape(columns, rows, parts)
    result = np.empty((columns, rows, parts), arrays[0].dtype)
    # The parts of a sample move as one item.
    item, first = f"V{parts * result.itemsize}", 0
    for array in arrays:
        result.view(item)[:, first:first + len(array), 0] = array.view(item)[..., 0].T
        first += len(array)
    return result


class _Converter:
    """A stream for each channel. `share` maps a function over groups of them."""

    def __init__(
        self, job: Job, out_format: SampleFormat, share: Callable[..., Any] = map
    ) -> None:
        self._job, self._out_format, self._share = job, out_format, share
        self._format = job.source.block_format
        self._mixes = job.channels != job.source.channels
        self._direct = self._format in DIRECT_FORMATS and not self._mixes
        in_format = FLOAT_FORMATS["c" if self._format.iq else "f"]
        self._streams = [
            _core.Stream(
                job.plan,
                DIRECT_FORMATS[self._format] if self._direct else in_format,
                FLOAT_FORMATS["c" if job.iq else "f"],
                tunable=job.shift is not None,
            )
            for _ in range(job.channels)
        ]
        for stream in self._streams:
            stream.set_clock(job.plan, job.ppm, 0)
            if job.shift is not None:
                stream.tune_input(job.shift)
        self._piece_frames = max(_PIECE_SAMPLES // job.channels, LEAST_FRAMES)

    def overlap(self, first: int) -> int:
        """The inputs that are read before output `first` appears, after a seek."""
        self._streams[0].seek(first)
        return self._streams[0].input_count(1)

    def run(self, first: int = 0, count: int | None = None) -> Iterator[Piece]:
        """Yields `count` outputs from number `first` on, or all that there are.

        Every block of input yields a piece, empty or not, so the caller can soon stop.
        """
        for stream in self._streams:
            start = stream.seek(first)
        leader = self._streams[0]
        stop = sys.maxsize if count is None else start + leader.input_count(count)
        left = sys.maxsize if count is None else count
        for block in self._job.source.blocks(start, stop):
            frames = block.reshape(-1, self._job.source.channels, self._format.parts)
            while left and (len(frames) or leader.output_count(0)):
                ready = leader.output_count(len(frames))
                size = min(ready, left, self._piece_frames)
                needed = frames if size == ready else frames[: leader.input_count(size)]
                consumed, piece = self._convert(needed, size)
                frames, left = frames[consumed:], left - size
                yield piece
        while size := min(leader.flush_count(0), left, self._piece_frames):
            left -= size
            yield self._convert(None, size)[1]

    def _convert(self, frames: NDArray[Any] | None, size: int) -> tuple[int, Piece]:
        """Makes `size` outputs, by a flush for None. Also returns the frames consumed."""
        parts = self._out_format.parts

        def convert_group(first: int) -> tuple[int, NDArray[Any], int]:
            group = slice(first, first + _GROUP_CHANNELS)
            streams, consumed = self._streams[group], 0
            out = np.empty((len(streams), size, parts), np.float32)
            if frames is None:
                for stream, row in zip(streams, out):
                    stream.flush(row)
            else:
                for stream, lane, row in zip(streams, self._lanes(frames, group), out):
                    consumed, _ = stream.process(lane, row)
            return consumed, *self._out_format.encode(out)

        groups = range(0, len(self._streams), _GROUP_CHANNELS)
        consumed, codes, clipped = zip(*self._share(convert_group, groups))
        return consumed[0], (_transposed(*codes), sum(clipped))

    def _lanes(self, frames: NDArray[Any], group: slice) -> NDArray[Any]:
        """From (time, channel, part) to (channel, time, part), as the streams take it."""
        lanes = _transposed(frames if self._mixes else frames[:, group])
        if not self._direct:
            lanes = self._format.decode(lanes)
        if not self._mixes:
            return lanes
        # Added in the channels' order, so the bits do not depend on the block's length.
        with np.errstate(over="ignore", invalid="ignore"):
            mean: NDArray[Any] = sum(lanes[1:], lanes[0]) / np.float32(len(lanes))
        return mean[np.newaxis]


def _span_frames(job: Job, overlap: int, threads: int) -> int | None:
    """Outputs in each span; None where re-reading the overlap would eat the gain."""
    frames = job.frames or 0
    ratio = float(job.ratio)
    most = _PENDING_SAMPLES // (2 * threads * job.channels)
    wanted = max(_SPAN_INPUTS // job.source.channels, 32 * overlap) * ratio
    span = int(min(wanted, most, frames / threads + 1))
    return span if span >= max(2 * overlap * ratio, 1) else None


def _in_spans(
    job: Job, out_format: SampleFormat, span: int, threads: int
) -> Generator[Piece, None, None]:
    local = threading.local()
    stopping = threading.Event()
    frames = job.frames or 0

    def work(first: int) -> list[Piece]:
        if not hasattr(local, "converter"):
            local.converter = _Converter(job, out_format)
        pieces = []
        for piece in local.converter.run(first, min(span, frames - first)):
            if stopping.is_set():
                break
            pieces.append(piece)
        return pieces

    pending: deque[Future[list[Piece]]] = deque()
    with contextlib.ExitStack() as stack:
        pool = ThreadPoolExecutor(threads)
        stack.callback(pool.shutdown, cancel_futures=True)
        stack.callback(stopping.set)
        for first in range(0, frames, span):
            if len(pending) == 2 * threads:
                yield from pending.popleft().result()
            pending.append(pool.submit(work, first))
        while pending:
            yield from pending.popleft().result()


def convert(
    job: Job, out_format: SampleFormat, threads: int
) -> Generator[Piece, None, None]:
    """The output in order, as (time, channel, part); the same bits for any `threads`.

    Close the generator to stop the threads.
    """
    if threads > 1 and job.channels > 2 * _GROUP_CHANNELS:
        # Spans of so many channels would be too short, or take too much memory.
        with ThreadPoolExecutor(threads) as pool:
            yield from _Converter(job, out_format, pool.map).run()
        return
    converter = _Converter(job, out_format)
    threads = min(threads, _PENDING_CHANNELS // job.source.channels)
    span = None
    if threads > 1 and job.frames:
        span = _span_frames(job, converter.overlap(job.frames // 2), threads)
    if span is None:
        yield from converter.run()
    else:
        del converter
        yield from _in_spans(job, out_format, span, threads)
