# SPDX-License-Identifier: GPL-3.0-or-later
"""Where samples go: the interface, and plain files and pipes."""

from dataclasses import dataclass
from typing import Any, BinaryIO

from numpy.typing import NDArray

from .formats import SampleFormat
from .problems import blame


@dataclass(frozen=True)
class Layout:
    """What is to be written. `frames` is None where the input's length is unknown."""

    format: SampleFormat
    channels: int
    rate: float
    frames: int | None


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
