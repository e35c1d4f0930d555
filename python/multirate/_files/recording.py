# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as an array that is read only where it is indexed."""

import contextlib
import math
import numbers
import operator
import os
import weakref
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .facts import to_calendar
from .problems import builtin_errors
from .reading import open_source
from .source import MAX_CHANNELS, Source


class Recording:
    """What read() returns. Index it as an array of samples, with full scale at 1.

    Its shape is (samples,), or (samples, channels) if there are several. Threads may
    share it. The file stays open until close(), the end of a `with`, or its deletion.
    """

    __module__ = "gnuradio.multirate"

    def __init__(self, source: Source, stack: contextlib.ExitStack) -> None:
        self._source = source
        self._close = weakref.finalize(self, stack.close)

    @property
    def rate(self) -> float | None:
        """Samples a second, if anything states it."""
        rate = self._source.facts.rate
        return None if rate is None else float(rate)

    @property
    def center(self) -> float | None:
        """The frequency in Hz that the radio was tuned to at the first sample."""
        center = self._source.facts.center
        return None if center is None else float(center)

    @property
    def start(self) -> datetime | None:
        """The time of the first sample, in UTC."""
        start = self._source.facts.start
        return None if start is None else to_calendar(start)

    @property
    def origins(self) -> dict[str, str]:
        """For each of "rate", "center" and "start" that is known, where it was found."""
        return dict(self._source.facts.origins)

    @property
    def container(self) -> str:
        """The kind of file, such as "WAV"."""
        return self._source.container

    @property
    def format(self) -> str:
        """How a sample is stored, such as "cs16"."""
        return str(self._source.format)

    @property
    def channels(self) -> int:
        """I and Q count as one."""
        return self._source.channels

    @property
    def dtype(self) -> "np.dtype[Any]":
        """complex64 for I/Q, and otherwise float32."""
        return np.dtype(np.complex64 if self._source.format.iq else np.float32)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self),) if self.channels == 1 else (len(self), self.channels)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    def blocks(self, size: int = 1 << 16) -> Iterator[NDArray[Any]]:
        """The samples in order, in arrays of that length; the last may be shorter."""
        if operator.index(size) < 1:
            raise ValueError(f"size is {size}; it must be 1 or more")
        return (self[first:first + size] for first in range(0, len(self), size))

    def close(self) -> None:
        """Closes the file, and removes whatever was unpacked."""
        self._close()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __len__(self) -> int:
        return self._source.frames or 0

    def __repr__(self) -> str:
        rate = "an unknown rate" if self.rate is None else f"{self.rate:.15g} Hz"
        return f"<Recording {self._source.name!r}: {self.shape} {self.format} at {rate}>"

    def __iter__(self) -> Iterator[Any]:
        return (sample for block in self.blocks() for sample in block)

    def __array__(self, dtype: DTypeLike = None, copy: object = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def __getitem__(self, key: Any) -> Any:
        time, *others = key if isinstance(key, tuple) and key else (key,)
        if isinstance(time, slice):
            return self._read(range(len(self))[time])[(slice(None), *others)]
        if not isinstance(time, numbers.Integral):
            raise TypeError("the first index must be a whole number or a slice")
        if not -len(self) <= int(time) < len(self):
            raise IndexError(f"there is no sample {time} among {len(self)}")
        index = int(time) % len(self)
        return self._read(range(index, index + 1))[(0, *others)]

    def _read(self, wanted: range) -> NDArray[Any]:
        if not self._close.alive:
            raise ValueError(f"{self._source.name}: the recording is closed")
        if wanted.step < 0:
            return self._read(wanted[::-1])[::-1]
        samples = np.empty((len(wanted), self.channels), self.dtype)
        first, done = wanted.start, 0
        with builtin_errors():
            for block in self._source.samples(first, wanted[-1] + 1) if wanted else ():
                taken = block[(wanted.start - first) % wanted.step::wanted.step]
                samples[done:done + len(taken)] = taken
                first, done = first + len(block), done + len(taken)
        return samples.reshape(len(wanted), *self.shape[1:])


def _check_arguments(format: object, rate: Any, channels: int | None) -> None:
    if not isinstance(format, str | None):
        raise TypeError(f"format is {format!r}; it must be a name, such as 'cs16'")
    if not isinstance(rate, numbers.Real | None):
        raise TypeError(f"rate is {rate!r}; it must be a number of Hz")
    if rate is not None and not 0 < float(rate) < math.inf:
        raise ValueError(f"rate is {rate}; it must be finite, and above 0")
    if channels is not None and not 1 <= operator.index(channels) <= MAX_CHANNELS:
        raise ValueError(f"channels is {channels}; it must be from 1 to {MAX_CHANNELS}")


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    rate: float | None = None,
    channels: int | None = None,
    iq: bool = False,
) -> Recording:
    """Opens any recording that `gr_multirate convert` reads, without loading it.

    Args:
        format: Of raw samples, such as "cu8", where the file's name does not say.
        rate: Samples a second. It wins over what the file or its name states.
        channels: How many are interleaved in a raw file.
        iq: Take two real channels as I and Q.

    Raises:
        ValueError: The file is not understood. The message names it, and the cause.
        OSError: The file cannot be read.

    Warns:
        UserWarning: The file is truncated or unfinished, or some of it is left unread.
    """
    _check_arguments(format, rate, channels)
    name = os.fsdecode(path)
    name = "./-" if name == "-" else name
    if os.path.exists(name) and not (os.path.isfile(name) or os.path.isdir(name)):
        raise ValueError(f"{name}: it is a pipe or a device, which cannot be indexed")
    with builtin_errors(), contextlib.ExitStack() as stack:
        source = open_source(name, stack, format, channels, iq, rate)
        if rate is not None:
            source.facts.rate, source.facts.origins["rate"] = rate, "the argument"
        recording = Recording(source, stack.pop_all())
    return recording
