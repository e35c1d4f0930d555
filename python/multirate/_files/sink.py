# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go: the interface, and plain files and pipes."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .formats import SampleFormat
from .problems import Failure, blame
from .source import Source


@dataclass(frozen=True)
class Layout:
    """What is to be written. `frames` is None where the input's length is unknown."""

    format: SampleFormat
    channels: int
    rate: float
    frames: int | None


@dataclass(frozen=True)
class Change:
    """How the output comes from `source`, so that its metadata can be kept true.

    `center` is the offset, in Hz, that is moved to 0 Hz. A pipe's length and later
    captures are known only at its end, so a sink asks for them when it finishes.
    """

    source: Source
    ratio: Fraction
    center: float = 0

    @property
    def frames(self) -> int:
        return self.source.frames or 0

    @property
    def out_frames(self) -> int:
        return -(-self.frames * self.ratio // 1)

    def scale(self, index: int) -> int:
        """The nearest output sample, halves up, as the blocks place tags."""
        return (2 * index * self.ratio + 1) // 2

    def start(self, index: int) -> int:
        """The same, but a sample of the input lands on a sample of the output."""
        if index < self.frames:
            return min(self.scale(index), self.out_frames - 1)
        return self.scale(index)


class Sink:
    """Writes plain samples. The containers' sinks derive from it."""

    def __init__(self, name: str, file: BinaryIO) -> None:
        self.name = name
        self._file = file

    def write(self, block: NDArray[Any]) -> None:
        """Takes contiguous, encoded frames."""
        with blame(self.name):
            self._file.write(block.data)
            self._file.flush()

    def finish(self) -> None:
        """Completes the output after its last block."""

    def close(self) -> None:
        """Lets go of resources, finished or not. The file itself stays open."""

    def _need_ordinary_file(self, container: str) -> None:
        if not (self._file.seekable() and self._file.readable()):
            cause = f"{container} can be written only to an ordinary file"
            raise Failure(self.name, cause)


@dataclass(frozen=True)
class AudioLimits:
    """What a container holds that has real channels, and a whole number for its rate."""

    container: str
    numbers: tuple[str, ...]
    highest_rate: int
    most_channels: int

    def _holds(self, format: SampleFormat) -> bool:
        return str(replace(format, iq=False)) in self.numbers

    def nearest_format(self, format: SampleFormat) -> SampleFormat:
        """That format, or else the narrowest that keeps all its bits."""
        format = replace(format, big_endian=False)
        if format.kind == "f":
            return format
        wider = [replace(format, kind="s", bits=bits) for bits in (16, 32)]
        candidates = (f for f in [format, *wider] if f.bits >= format.bits)
        return next(filter(self._holds, candidates), format)

    def check(self, name: str, layout: Layout) -> None:
        if not self._holds(layout.format):
            cause = f"{self.container} cannot hold {layout.format} samples"
            advice = f"choose an `out_format` from {', '.join(self.numbers)}"
            raise Failure(name, cause, advice)
        whole = math.isclose(layout.rate, round(layout.rate), rel_tol=1e-15)
        if not (whole and 1 <= layout.rate <= self.highest_rate):
            raise Failure(
                name,
                f"the rate is {layout.rate:.15g} Hz, and {self.container} needs a whole "
                f"number from 1 to {self.highest_rate}; SigMF takes any rate",
            )
        channels, most = layout.channels * layout.format.parts, self.most_channels
        if channels > most:
            cause = f"{self.container} holds 1 to {most} channels, not {channels}"
            raise Failure(name, cause)
