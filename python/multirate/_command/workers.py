# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a plan over a source, in one pass or in spans that threads share."""

import contextlib
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays.lane import FLOAT_FORMATS, makes_complex
from .._files.formats import SampleFormat
from .._files.source import Source
from .._plans.plan import Plan

# The formats that the C stream converts as it filters.
_DIRECT = {
    SampleFormat("s", 16, iq=True): _core.Format.SC16,
    SampleFormat("s", 8, iq=True): _core.Format.SC8,
    SampleFormat("u", 8, iq=True): _core.Format.CU8,
}

# Output samples, of all channels, in one piece and in all the spans under way.
_PIECE_SAMPLES = 1 << 16
_PENDING_SAMPLES = 1 << 22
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
        return -(-self.source.frames * self.plan.interpolation // self.plan.decimation)


class _Converter:
    """One thread's streams, one for each channel."""

    def __init__(self, job: Job, out_format: SampleFormat) -> None:
        self._job, self._out_format = job, out_format
        self._format = job.source.block_format
        mixes = job.channels != job.source.channels
        self._direct = self._format in _DIRECT and not mixes
        in_format = FLOAT_FORMATS["c" if self._format.iq else "f"]
        self._streams = [
            _core.Stream(
                job.plan,
                _DIRECT[self._format] if self._direct else in_format,
                FLOAT_FORMATS["c" if job.iq else "f"],
                tunable=job.shift is not None,
            )
            for _ in range(job.channels)
        ]
        if job.shift is not None:
            for stream in self._streams:
                stream.tune_input(job.shift)
        self._piece_frames = _PIECE_SAMPLES // job.channels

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
            lanes = self._split(block)
            while left and (lanes.shape[1] or leader.output_count(0)):
                out = self._allocate(min(leader.output_count(lanes.shape[1]), left))
                for stream, lane, row in zip(self._streams, lanes, out):
                    consumed, _ = stream.process(lane, row)
                lanes, left = lanes[:, consumed:], left - out.shape[1]
                yield self._encode(out)
        while left and leader.flush_count(0):
            out = self._allocate(min(leader.flush_count(0), left))
            for stream, row in zip(self._streams, out):
                stream.flush(row)
            left -= out.shape[1]
            yield self._encode(out)

    def _split(self, block: NDArray[Any]) -> NDArray[Any]:
        """From interleaved numbers to (channel, time, part), as the streams take them."""
        if not self._direct:
            block = self._format.decode(block)
        frames = block.reshape(-1, self._job.source.channels, self._format.parts)
        lanes = np.ascontiguousarray(frames.transpose(1, 0, 2))
        if len(lanes) == self._job.channels:
            return lanes
        # Added in the channels' order, so the bits do not depend on the block's length.
        with np.errstate(over="ignore", invalid="ignore"):
            mean: NDArray[Any] = sum(lanes[1:], lanes[0]) / np.float32(len(lanes))
        return mean[np.newaxis]

    def _allocate(self, frames: int) -> NDArray[np.float32]:
        parts = self._out_format.parts
        shape = len(self._streams), min(frames, self._piece_frames), parts
        return np.empty(shape, np.float32)

    def _encode(self, out: NDArray[np.float32]) -> Piece:
        return self._out_format.encode(np.ascontiguousarray(out.transpose(1, 0, 2)))


def _span_frames(job: Job, overlap: int, threads: int) -> int | None:
    """Outputs in each span; None where re-reading the overlap would eat the gain."""
    frames = job.frames or 0
    ratio = job.plan.interpolation / job.plan.decimation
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
    converter = _Converter(job, out_format)
    span = None
    if threads > 1 and job.frames:
        span = _span_frames(job, converter.overlap(job.frames // 2), threads)
    if span is None:
        yield from converter.run()
    else:
        del converter
        yield from _in_spans(job, out_format, span, threads)
