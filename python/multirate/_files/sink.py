# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go: the interface, and plain files and pipes."""

import math
import sys
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .facts import HEADER, Capture, Facts
from .formats import SampleFormat
from .problems import Failure, blame
from .source import Source

EVERYTHING = range(sys.maxsize)


@dataclass(frozen=True)
class Layout:
    """What is to be written. `frames` is None where the input's length is unknown."""

    format: SampleFormat
    channels: int
    rate: float
    frames: int | None


@dataclass(frozen=True)
class Change:
    """How the output comes from the input, so that its metadata can be kept true.

    `center` is the offset, in Hz, that is moved to 0 Hz. Of a whole pass, which gives
    `rate` samples a second, the outputs in `span` are written. A pipe's length and later
    captures are known only as it is read, so a sink asks for them when it finishes.
    """

    source: Source
    ratio: Fraction
    center: float = 0
    span: range = EVERYTHING
    rate: Fraction = Fraction(1)

    @property
    def frames(self) -> int:
        return self.source.frames or self.source.frames_seen

    @property
    def out_frames(self) -> int:
        """Of a whole pass: ceil(nL/M)."""
        return -(-self.frames * self.ratio.numerator // self.ratio.denominator)

    @property
    def count(self) -> int:
        """The outputs that are written; of a pipe, so far."""
        return max(min(self.span.stop, self.out_frames) - self.span.start, 0)

    @property
    def length(self) -> int | None:
        """The same, where it is known beforehand."""
        return None if self.source.frames is None else self.count

    @property
    def facts(self) -> Facts:
        """The input's, or a span's own, whose captures count its outputs."""
        whole = self.source.facts
        if self.span == EVERYTHING:
            return whole
        own = [Capture(0)]
        for old in whole.captures:
            place = self.start(old.first) - self.span.start
            if place <= 0:
                # Time runs on through a capture that states none.
                since = -place / self.rate
                time = own[0].start if old.start is None else old.start + since
                own[0] = Capture(0, old.center, time)
            elif place < len(self.span):
                own.append(replace(old, first=place))
        stated = {"rate": whole.rate, "center": own[0].center, "start": own[0].start}
        origins = {key: whole.origins.get(key, HEADER)
                   for key, value in stated.items() if value is not None}
        return Facts(whole.rate, own, origins)

    def scale(self, index: int) -> int:
        """The nearest output sample, halves up, as the blocks place tags."""
        up, down = self.ratio.as_integer_ratio()
        return (2 * index * up + down) // (2 * down)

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
