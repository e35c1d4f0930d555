# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, RF64 and FLAC, through libsndfile."""

import contextlib
import math
import os
import re
import threading
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, BinaryIO

import numpy as np
import soundfile
from numpy.typing import NDArray

from . import riff
from .formats import SampleFormat
from .problems import Failure, blame, warn
from .sink import Layout, Sink
from .source import BLOCK_BYTES, MAX_CHANNELS, FileSource, Source

_SUBTYPES = {
    ("u", 8): "PCM_U8",
    ("s", 8): "PCM_S8",
    ("s", 16): "PCM_16",
    ("s", 24): "PCM_24",
    ("s", 32): "PCM_32",
    ("f", 32): "FLOAT",
    ("f", 64): "DOUBLE",
}
_NUMBERS = {subtype: number for number, subtype in _SUBTYPES.items()}

# The highest rate, and the most channels.
_WAV_LIMITS = 2**31 - 1, MAX_CHANNELS
_FLAC_LIMITS = 655350, 8
# The most that RIFF's sizes can count, less room for the header.
_WAV_BYTES = 2**32 - 2**16


class _SoundFile(soundfile.SoundFile):
    """Seeks only when told to.

    The base class seeks after each read, which is slow in FLAC and fails near damage.
    """

    def seekable(self) -> bool:
        return False

    @property
    def can_seek(self) -> bool:
        return bool(super().seekable())


@contextlib.contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        cause = getattr(error, "error_string", str(error)).removeprefix("Error : ")
        raise Failure(name, f"cannot read it as WAV, RF64 or FLAC: {cause}") from None


class AudioSource(Source):
    """A file `on_disk` is opened again, by its name, in each thread."""

    def __init__(self, name: str, file: BinaryIO, on_disk: bool) -> None:
        self.name = name
        self._local = threading.local()
        with _reading(name):
            sound = _SoundFile(os.dup(file.fileno()))
        # Companded and ADPCM codes stand for 16-bit samples.
        self.format = SampleFormat(*_NUMBERS.get(sound.subtype, ("s", 16)))
        self.channels, self.rate = sound.channels, Fraction(sound.samplerate)
        self.is_plain = sound.subtype in _NUMBERS and self.format.bits != 24
        self._local.sound = sound
        if on_disk and sound.can_seek:
            self.frames = self._readable_frames(sound)
            del self._local.sound
            sound.close()

    @property
    def block_format(self) -> SampleFormat:
        if self.format.bits > 16:
            return SampleFormat("f", 32, self.format.iq)
        if self.format == SampleFormat("u", 8, iq=True):
            return self.format
        return SampleFormat("s", 16, self.format.iq)

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        with _reading(self.name):
            if not hasattr(self._local, "sound"):
                self._local.sound = _SoundFile(os.fsencode(self.name))
            sound = self._local.sound
            if self.frames is not None:
                stop = min(stop, self.frames)
                if start < stop and start != sound.tell():
                    sound.seek(start)
            yield from self._read(sound, stop - start)

    def _read(self, sound: _SoundFile, count: int) -> Iterator[NDArray[Any]]:
        step = BLOCK_BYTES // (4 * sound.channels)
        kind = self.block_format.kind
        while count > 0:
            block = sound.read(min(step, count), "float32" if kind == "f" else "int16")
            if len(block) == 0:
                if self.frames is not None:
                    raise Failure(self.name, "its samples end early; it is damaged")
                return
            count -= len(block)
            yield ((block >> 8) + 128).astype(np.uint8) if kind == "u" else block

    def _readable_frames(self, sound: _SoundFile) -> int:
        frames = int(sound.frames)
        if sound.format == "FLAC" and not self._reaches(frames):
            frames = self._count_by_decoding()
            # A FLAC file that was written to a pipe does not state its length.
            truncated = frames < sound.frames < 2**62
        else:
            truncated = _header_promises_more(sound)
        if truncated:
            warn(self.name, f"it is truncated; converting the {frames} samples there are")
        return frames

    def _reaches(self, frames: int) -> bool:
        with contextlib.suppress(RuntimeError):
            with _SoundFile(os.fsencode(self.name)) as sound:
                sound.seek(frames - 1)
                return len(sound.read(1)) == 1
        return False

    def _count_by_decoding(self) -> int:
        with _reading(self.name), _SoundFile(os.fsencode(self.name)) as sound:
            with contextlib.suppress(RuntimeError):
                while len(sound.read(1 << 14, "int32")):
                    pass
            return int(sound.tell())


def _header_promises_more(sound: _SoundFile) -> bool:
    """libsndfile trims a short file's length, and says so only in its log."""
    log = sound.extra_info
    sizes = re.search(r"^data : (\d+) \(should be (\d+)\)", log, re.MULTILINE)
    if sizes:
        # A recorder that cannot seek back leaves the largest size in the header.
        return int(sizes[2]) < int(sizes[1]) < 2**32 - 1
    frames = re.search(r"^ *Frames *: (\d+)", log, re.MULTILINE)
    return sound.format == "RF64" and bool(frames and int(frames[1]) > sound.frames)


def open_audio(name: str, file: BinaryIO, on_disk: bool) -> Source:
    """Also recovers a WAV that holds more than its header says."""
    source = AudioSource(name, file, on_disk)
    extent = riff.unfinished_data(file) if on_disk else None
    if extent is None:
        return source
    if not source.is_plain:
        raise Failure(name, "its header is unfinished; mend it with sox --ignore-length")
    warn(name, "its header is unfinished; converting all up to the end of the file")
    whole = FileSource(name, file, source.format, source.channels, [extent])
    whole.rate = source.rate
    return whole


def holds(container: str, format: SampleFormat) -> bool:
    subtype = _SUBTYPES.get((format.kind, format.bits))
    return bool(subtype and soundfile.check_format(container, subtype))


def nearest_format(container: str, format: SampleFormat) -> SampleFormat:
    """The input's format, or else the narrowest that keeps all its bits."""
    format = replace(format, big_endian=False)
    wider = [replace(format, kind="s", bits=bits) for bits in (16, 32)]
    if format.kind == "f":
        return format
    candidates = (f for f in [format, *wider] if f.bits >= format.bits)
    return next((f for f in candidates if holds(container, f)), format)


def check_layout(container: str, layout: Layout) -> None:
    """Raises ValueError for what the container cannot hold."""
    if not holds(container, layout.format) or layout.format.big_endian:
        names = [f"{k}{b}" for k, b in _SUBTYPES if holds(container, SampleFormat(k, b))]
        raise ValueError(
            f"{container} cannot hold {layout.format} samples; "
            f"choose an --out-format from {', '.join(names)}"
        )
    highest, most = _FLAC_LIMITS if container == "FLAC" else _WAV_LIMITS
    whole = math.isclose(layout.rate, round(layout.rate), rel_tol=1e-15)
    if not (whole and 1 <= layout.rate <= highest):
        raise ValueError(
            f"the rate is {layout.rate:.15g} Hz, and {container} needs a whole number "
            f"from 1 to {highest}; SigMF takes any rate"
        )
    channels = layout.channels * layout.format.parts
    if channels > most:
        raise ValueError(f"{container} holds 1 to {most} channels, not {channels}")


class AudioSink(Sink):
    """A WAV that may pass 4 GiB is written as RF64, and stays so only if it does."""

    def __init__(self, name: str, file: BinaryIO, container: str, layout: Layout) -> None:
        super().__init__(name, file)
        if not (file.seekable() and file.readable()):
            raise Failure(name, f"{container} can be written only to an ordinary file")
        self._format = layout.format
        self._frames = 0
        frame_bytes = layout.format.sample_bytes * layout.channels
        fits = layout.frames is not None and layout.frames * frame_bytes <= _WAV_BYTES
        self._provisional = container == "WAV" and not fits
        with self._writing():
            self._sound = _SoundFile(
                os.dup(file.fileno()),
                "w",
                samplerate=round(layout.rate),
                channels=layout.channels * layout.format.parts,
                subtype=_SUBTYPES[layout.format.kind, layout.format.bits],
                format="RF64" if self._provisional else container,
            )

    def write(self, block: NDArray[Any]) -> None:
        if self._format.kind != "f":
            # libsndfile takes integers at the top of an int32, and changes no bit.
            block = block.astype(np.int32) - (128 if self._format.kind == "u" else 0)
            block <<= 32 - self._format.bits
        with self._writing():
            self._sound.write(block.reshape(len(block), self._sound.channels))
        self._frames += len(block)

    def finish(self) -> None:
        with self._writing():
            self._sound.close()
            self._check_written()
        with blame(self.name):
            size = self._file.seek(0, os.SEEK_END)
            if self._provisional and size < 2**32:
                riff.from_rf64(self._file, size)

    def close(self) -> None:
        with contextlib.suppress(RuntimeError):
            self._sound.close()

    def _check_written(self) -> None:
        """libsndfile does not report a failure to write the last FLAC frame."""
        if self._frames:
            os.lseek(self._file.fileno(), 0, os.SEEK_SET)
            with _SoundFile(os.dup(self._file.fileno())) as written:
                written.seek(self._frames - 1)
                if len(written.read(1)) != 1:
                    raise RuntimeError("the last sample is missing")

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        # soundfile asserts that a write was whole.
        except (RuntimeError, AssertionError) as error:
            # libsndfile hides the system's reason, so provoke it again.
            with blame(self.name):
                self._file.seek(0, os.SEEK_END)
                self._file.write(bytes(1 << 16))
                self._file.flush()
            cause = getattr(error, "error_string", "the file is incomplete")
            raise Failure(self.name, f"cannot write it: {cause}") from None
