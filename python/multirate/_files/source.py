# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples come from: the interface, plain files and pipes."""

import bisect
import itertools
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from .formats import SampleFormat
from .problems import Failure, blame, warn

# libsndfile's limit, taken for every format. Each channel has a stream in each thread.
MAX_CHANNELS = 1024

# Small enough to stay in the cache, large enough that Python's share is slight.
BLOCK_BYTES = 1 << 20


class Source(ABC):
    """A recording. A frame is one sample, real or I/Q, of every channel."""

    name: str
    format: SampleFormat
    channels: int
    rate: Fraction | float | None = None
    # None where it is not known beforehand, and the input can only be read in order.
    frames: int | None = None

    @property
    def block_format(self) -> SampleFormat:
        """The format of the numbers that blocks() yields."""
        return self.format

    @abstractmethod
    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        """Those frames, as far as they exist. Each block is valid until the next.

        Where `frames` is known, several threads may be reading at once.
        """

    def pair_channels(self) -> None:
        """Takes two real channels as I and Q."""
        if self.format.iq:
            return
        if self.channels != 2:
            raise Failure(self.name, f"--iq needs 2 channels, and it has {self.channels}")
        self.format, self.channels = replace(self.format, iq=True), 1


def _warn_of_leftover(name: str, size: int) -> None:
    if size:
        bytes_ = "byte" if size == 1 else f"{size} bytes"
        warn(name, f"it ends in a partial sample; ignoring the last {bytes_}")


class FileSource(Source):
    """Plain samples in a file. `extents` lists their runs, as (first byte, bytes)."""

    def __init__(
        self,
        name: str,
        file: BinaryIO,
        format: SampleFormat,
        channels: int,
        extents: list[tuple[int, int]],
    ) -> None:
        self.name, self.format, self.channels = name, format, channels
        self._file = file
        self._frame_bytes = format.sample_bytes * channels
        self._offsets = [offset for offset, _ in extents]
        counts = (size // self._frame_bytes for _, size in extents)
        self._edges = [0, *itertools.accumulate(counts)]
        self.frames = self._edges[-1]
        self.leftover = sum(size % self._frame_bytes for _, size in extents)
        _warn_of_leftover(name, self.leftover)

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        # Not a memory map, whose pages would count as our memory.
        step = max(BLOCK_BYTES // self._frame_bytes, 1)
        buffer = np.empty(step * self._frame_bytes, np.uint8)
        while start < min(stop, self._edges[-1]):
            run = bisect.bisect_right(self._edges, start) - 1
            count = min(step, stop - start, self._edges[run + 1] - start)
            block = buffer[: count * self._frame_bytes]
            skipped = (start - self._edges[run]) * self._frame_bytes
            self._fill(block.data, self._offsets[run] + skipped)
            yield block.view(self.format.dtype)
            start += count

    def _fill(self, space: memoryview, offset: int) -> None:
        with blame(self.name):
            while space:
                size = os.preadv(self._file.fileno(), [space], offset)
                if size == 0:
                    raise ValueError("it became shorter while it was being read")
                space, offset = space[size:], offset + size


class PipeSource(Source):
    """Plain samples from a pipe, passed on as soon as they arrive."""

    def __init__(
        self, name: str, file: BinaryIO, format: SampleFormat, channels: int
    ) -> None:
        self.name, self.format, self.channels = name, format, channels
        self._file = file

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        frame_bytes = self.format.sample_bytes * self.channels
        buffer = np.empty(BLOCK_BYTES + frame_bytes, np.uint8)
        held = 0
        while size := self._read(buffer[held:].data):
            whole = (held + size) // frame_bytes * frame_bytes
            held += size - whole
            yield buffer[:whole].view(self.format.dtype)
            buffer[:held] = buffer[whole:whole + held]
        _warn_of_leftover(self.name, held)

    def _read(self, space: memoryview) -> int:
        with blame(self.name):
            return os.readv(self._file.fileno(), [space])
