# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a plan over a source, whose spans of time, or whose channels, threads share."""

from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays.array_stream import FLOAT_FORMATS, makes_complex
from .._arrays.spans import in_threads
from .._files.formats import SampleFormat
from .._files.sink import Change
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
    change: Change
    plan: Plan
    shift: float | None  # Cycles per input sample.
    mono: bool
    ppm: float = 0

    @property
    def source(self) -> Source:
        return self.change.source

    @property
    def channels(self) -> int:
        return 1 if self.mono else self.source.channels

    @property
    def iq(self) -> bool:
        """Whether the output is complex."""
        return self.source.format.iq or self.shift is not None or makes_complex(self.plan)


class _Converter:
    """A stream for each group of channels. `share` maps a function over the groups."""

    def __init__(
        self, job: Job, out_format: SampleFormat, share: Callable[..., Any] = map
    ) -> None:
        self._job, self._out_format, self._share = job, out_format, share
        self._format = job.source.block_format
        self._mixes = job.channels != job.source.channels
        self._direct = self._format in DIRECT_FORMATS and not self._mixes
        self._groups = [range(first, min(first + _GROUP_CHANNELS, job.channels))
                        for first in range(0, job.channels, _GROUP_CHANNELS)]
        self._streams = [self._make_stream(len(group)) for group in self._groups]
        self._piece_frames = max(_PIECE_SAMPLES // job.channels, LEAST_FRAMES)

    def _make_stream(self, channels: int) -> _core.Stream:
        job, decoded = self._job, FLOAT_FORMATS["c" if self._format.iq else "f"]
        stream = _core.Stream(
            job.plan,
            DIRECT_FORMATS[self._format] if self._direct else decoded,
            FLOAT_FORMATS["c" if job.iq else "f"],
            (channels,),
            tunable=job.shift is not None,
            interleaved=True,
        )
        stream.set_clock(job.plan, job.ppm, 0)
        if job.shift is not None:
            stream.tune_input(job.shift)
        return stream

    def overlap(self, first: int) -> int:
        """The inputs that are read before output `first` appears, after a seek."""
        self._streams[0].seek(first)
        return self._streams[0].input_count(1)

    def run(self, span: range) -> Iterator[Piece]:
        """Yields those outputs, as far as they exist.

        Every block of input yields a piece, empty or not, so the caller can soon stop.
        """
        for stream in self._streams:
            start = stream.seek(span.start)
        leader, left = self._streams[0], len(span)
        stop = start + leader.input_count(left)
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

        def convert_group(group: range, stream: _core.Stream) -> tuple[int, Any, int]:
            out = np.empty((size, len(group), self._out_format.parts), np.float32)
            consumed = 0
            if frames is None:
                stream.flush(out)
            else:
                consumed, _ = stream.process(self._input(frames, group), out)
            return consumed, *self._out_format.encode(out)

        results = self._share(convert_group, self._groups, self._streams)
        consumed, codes, clipped = zip(*results)
        joined = np.concatenate(codes, 1, dtype=codes[0].dtype) if codes[1:] else codes[0]
        return consumed[0], (joined, sum(clipped))

    def _input(self, frames: NDArray[Any], group: range) -> NDArray[Any]:
        """A group's share of (time, channel, part), as its stream takes it."""
        if not self._mixes:
            own = frames[:, group.start:group.stop]
            return np.ascontiguousarray(own if self._direct else self._format.decode(own))
        values = self._format.decode(frames)
        channels = values.view(np.complex64 if self._format.iq else np.float32)[..., 0].T
        # Added in the channels' order, so the bits do not depend on the block's length.
        with np.errstate(over="ignore", invalid="ignore"):
            total: NDArray[Any] = sum(channels[1:], channels[0])
            return total.view(np.float32) / np.float32(len(channels))


def _span_frames(job: Job, overlap: int, threads: int) -> int | None:
    """Outputs in each span; None where re-reading the overlap would eat the gain."""
    frames, ratio = job.change.count, float(job.change.ratio)
    most = _PENDING_SAMPLES // (2 * threads * job.channels)
    wanted = max(_SPAN_INPUTS // job.source.channels, 32 * overlap) * ratio
    span = int(min(wanted, most, frames / threads + 1))
    return span if span >= max(2 * overlap * ratio, 1) else None


def convert(
    job: Job, out_format: SampleFormat, threads: int
) -> Generator[Piece, None, None]:
    """The output in order, as (time, channel, part); the same bits for any `threads`.

    Close the generator to stop the threads.
    """
    wanted = job.change.span
    if threads > 1 and job.channels > 2 * _GROUP_CHANNELS:
        # Spans of so many channels would be too short, or take too much memory.
        with ThreadPoolExecutor(threads) as pool:
            yield from _Converter(job, out_format, pool.map).run(wanted)
        return
    converter = _Converter(job, out_format)
    threads = min(threads, _PENDING_CHANNELS // job.source.channels)
    span, frames = None, job.change.length or 0
    if threads > 1 and frames:
        span = _span_frames(job, converter.overlap(wanted.start + frames // 2), threads)
    if span is None:
        yield from converter.run(wanted)
    else:
        del converter
        spans = (methodcaller("run", wanted[:frames][at:at + span])
                 for at in range(0, frames, span))
        yield from in_threads(spans, lambda: _Converter(job, out_format), threads)
