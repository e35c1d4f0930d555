# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples come from: the interface, and runs of samples in a file or a pipe."""

import bisect
import os
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, ContextManager

import numpy as np
from numpy.typing import NDArray

from .facts import Facts
from .formats import SampleFormat
from .input import BLOCK_BYTES, Input
from .problems import Failure, blame, warn

# libsndfile's limit, taken for every format. Each channel has a stream in each thread.
MAX_CHANNELS = 1024
# Each channel of a block costs its reader a call, so a block is long however wide it is.
LEAST_FRAMES = 4096

# A container's reader lays out its samples as runs. It yields a count of bytes when the
# input stands at the first of them, and is resumed behind them, or at the input's end.
Runs = Iterable[int]
TO_THE_END = 2**63

# Given the bytes to go through, a context whose function is told of each step.
Progress = Callable[[int], ContextManager[Callable[[int], object]]]


class Source(ABC):
    """A recording. A frame is one sample, real or I/Q, of every channel."""

    # The container's name, and why the input was taken for one.
    container = evidence = ""

    def __init__(
        self, name: str, format: SampleFormat, channels: int, facts: Facts
    ) -> None:
        if not 1 <= channels <= MAX_CHANNELS:
            cause = f"it has {channels} channels; there must be 1 to {MAX_CHANNELS}"
            raise Failure(name, cause)
        self.name, self.format, self.channels, self.facts = name, format, channels, facts
        # The files that it is made of.
        self.paths: list[str] = []
        # How far a pipe has been read.
        self.frames_seen = 0

    @property
    @abstractmethod
    def frames(self) -> int | None:
        """None for a pipe until its end. A pipe can be read only once, and in order."""

    @property
    def block_format(self) -> SampleFormat:
        """The format of the numbers that blocks() yields."""
        return self.format

    @abstractmethod
    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        """Those frames, as far as they exist. Each block is valid until the next.

        Where `frames` is known, several threads may be reading at once.
        """

    def samples(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        """The same as float32 or complex64, of the shape (time, channel)."""
        dtype = np.complex64 if self.format.iq else np.float32
        for block in self.blocks(start, stop):
            values = self.block_format.decode(block).reshape(-1)
            yield values.view(dtype).reshape(-1, self.channels)

    def verify(self, progress: Progress) -> None:
        """Reads the recording through, if it has a checksum to compare."""

    def pair_channels(self) -> None:
        """Takes two real channels as I and Q."""
        if self.format.iq:
            return
        if self.channels != 2:
            cause = f"I and Q are 2 channels, and it has {self.channels}"
            raise Failure(self.name, cause, "drop `iq`")
        self.format, self.channels = replace(self.format, iq=True), 1


@dataclass(frozen=True)
class Packing:
    """Numbers that NumPy cannot view as they are: the bytes in one, and their values."""

    size: int
    unpack: Callable[[NDArray[np.uint8]], NDArray[np.float32]]


def _unpack_low_24(data: NDArray[np.uint8]) -> NDArray[np.float32]:
    return np.multiply(data.view("<i4"), 2.0**-23, dtype=np.float32)


# SDRangel's: 24 bits at the bottom of 32.
LOW_24_BITS = Packing(4, _unpack_low_24)


class PlainSource(Source):
    """Frames that lie uncompressed in the input."""

    packing: Packing | None = None
    # The bytes in all runs.
    size: int | None = None

    @property
    def frame_bytes(self) -> int:
        number = self.packing.size if self.packing else self.format.bits // 8
        return number * self.format.parts * self.channels

    @property
    def frames(self) -> int | None:
        return None if self.size is None else self.size // self.frame_bytes

    @property
    def block_format(self) -> SampleFormat:
        if self.format.zero_at_128:
            return SampleFormat("s", 8, self.format.iq)
        return SampleFormat("f", 32, self.format.iq) if self.packing else self.format

    def warn_of_leftover(self) -> None:
        if size := (self.size or 0) % self.frame_bytes:
            bytes_ = "byte" if size == 1 else f"{size} bytes"
            warn(self.name, f"it ends in a partial sample; ignoring the last {bytes_}")

    def _allocate(self, most_frames: int) -> NDArray[np.uint8]:
        frames = min(max(BLOCK_BYTES // self.frame_bytes, LEAST_FRAMES), most_frames)
        return np.empty(frames * self.frame_bytes, np.uint8)

    def _numbers(self, data: NDArray[np.uint8]) -> NDArray[Any]:
        if self.format.zero_at_128:
            # As cs8, which a stream converts as it filters.
            return (data ^ 0x80).view(np.int8)
        return self.packing.unpack(data) if self.packing else data.view(self.format.dtype)


class FileSource(PlainSource):
    def __init__(
        self, input: Input, format: SampleFormat, channels: int, facts: Facts, runs: Runs
    ) -> None:
        super().__init__(input.name, format, channels, facts)
        self._file = input.file
        # Where each run is in the file, and how many bytes of samples come before it.
        self._offsets, self._edges = array("q"), array("q", [0])
        for size in runs:
            self._offsets.append(input.position)
            self._edges.append(self._edges[-1] + input.skip(size))
        self.size = self._edges[-1]

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        # Not a memory map, whose pages would count as our memory.
        stop = min(stop, self.frames or 0)
        buffer = self._allocate(max(stop - start, 1))
        end = stop * self.frame_bytes
        for first in range(start * self.frame_bytes, end, len(buffer)):
            block = buffer[: end - first]
            with blame(self.name):
                self._fill(block.data, first)
            yield self._numbers(block)

    def _fill(self, space: memoryview, first: int) -> None:
        while space:
            run = bisect.bisect_right(self._edges, first) - 1
            offset = self._offsets[run] + first - self._edges[run]
            part = space[: self._edges[run + 1] - first]
            size = os.preadv(self._file.fileno(), [part], offset)
            if size == 0:
                raise ValueError("it became shorter while it was being read")
            space, first = space[size:], first + size


class PipeSource(PlainSource):
    """Passes samples on as soon as they arrive."""

    def __init__(
        self, input: Input, format: SampleFormat, channels: int, facts: Facts, runs: Runs
    ) -> None:
        super().__init__(input.name, format, channels, facts)
        self._input, self._runs = input, runs

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        buffer, frame = self._allocate(stop), self.frame_bytes
        held = total = 0
        with blame(self.name):
            for left in self._runs:
                while left and (size := self._receive(buffer[held:].data[:left])):
                    left, total = left - size, total + size
                    first, self.frames_seen = self.frames_seen, total // frame
                    whole = buffer[: (self.frames_seen - first) * frame]
                    if self.frames_seen > start:
                        begin, end = max(start - first, 0), stop - first
                        yield self._numbers(whole[begin * frame:end * frame])
                    if self.frames_seen >= stop:
                        return
                    held = total % frame
                    buffer[:held] = buffer[len(whole):len(whole) + held]
        self.size = total
        self.warn_of_leftover()

    def _receive(self, space: memoryview) -> int:
        """A pipe holds few wide frames, so more are taken while its writer keeps up."""
        size = more = self._input.receive(space)
        wanted = LEAST_FRAMES * self.frame_bytes if self.channels > 8 else 0
        while more and size < min(wanted, len(space)) and self._input.is_flowing():
            size += (more := self._input.receive(space[size:]))
        return size


def plain_source(
    input: Input,
    format: SampleFormat,
    channels: int,
    facts: Facts,
    runs: Runs = (TO_THE_END,),
    packing: Packing | None = None,
) -> PlainSource:
    """A file's runs are all found at once; a pipe's, as they come."""
    kind = PipeSource if input.size is None else FileSource
    source: PlainSource = kind(input, format, channels, facts, runs)
    source.packing = packing
    return source


def warn_of_truncation(name: str) -> None:
    warn(name, "it is truncated; reading the samples that are there")


def warn_of_unfinished_header(name: str) -> None:
    warn(name, "its header is unfinished; reading all up to its end as samples")


def warn_of_unread(input: Input, what: str) -> None:
    """For an input that goes on where its reader must stop."""
    rest = "rest" if input.size is None else f"last {input.size - input.position} bytes"
    warn(input.name, f"{what} at byte {input.position}; ignoring the {rest}")
