# SPDX-License-Identifier: GPL-3.0-or-later
"""What libsndfile decodes or encodes for us: FLAC, compressed WAV, Ogg and the like."""

import contextlib
import functools
import io
import os
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..facts import HEADER, Facts
from ..formats import SampleFormat
from ..input import BLOCK_BYTES, Input
from ..outputs import Outputs
from ..problems import Failure, blame, warn
from ..sink import AudioLimits, Change, Layout, Sink
from ..source import Source, plain_source, warn_of_truncation

FLAC_LIMITS = AudioLimits("FLAC", ("s8", "s16", "s24"), 655350, 8)
# Above this, a FLAC frame's header counts the rate in tens of Hz.
_FLAC_ANY_RATE = 65535

_SUBTYPES = {
    ("s", 8): "PCM_S8",
    ("s", 16): "PCM_16",
    ("s", 24): "PCM_24",
    ("s", 32): "PCM_32",
    ("f", 32): "FLOAT",
    ("f", 64): "DOUBLE",
}
_NUMBERS = {subtype: number for number, subtype in _SUBTYPES.items()}
# These hold more than 16 bits, and a seek in Vorbis can miss its sample.
_WIDE_CODES = ("VORBIS", "OPUS", "MPEG", "ALAC", "DWVW")
# libsndfile reads what it can of a damaged file, and tells only its log.
_DAMAGE = re.compile(
    r"(?:FORM|riff|Data Size) *: \d+ \(should be|ended unexpectedly|a hole|truncated"
)
# An Ogg page's mark, and the number of the stream that it belongs to.
_OGG_PAGE = re.compile(rb"OggS\0[\0-\7].{8}(.{4})", re.DOTALL)
_OGG_PAGE_BYTES = 1 << 16


@functools.cache
def _sound_file() -> Any:
    """The class of open files. Only those who read such a file need the package."""
    import soundfile

    class SoundFile(soundfile.SoundFile):
        """The base class seeks after each read, which is slow and fails near damage."""

        can_seek = soundfile.SoundFile.seekable

        def seekable(self) -> bool:
            return False

    return SoundFile


def companded_values(subtype: str) -> NDArray[np.float32]:
    """What each of the 256 codes of "ALAW" or "ULAW" stands for."""
    codes = io.BytesIO(bytes(range(256)))
    with _sound_file()(codes, "r", 8000, 1, subtype, format="RAW") as sound:
        values: NDArray[np.float32] = sound.read(256, "float32")
    return values


@contextlib.contextmanager
def _decoding(input: Input) -> Iterator[Any]:
    try:
        with _sound_file()(os.fsencode(input.path or "")) as sound:
            yield sound
    except RuntimeError as error:
        cause = getattr(error, "error_string", str(error)).removeprefix("Error : ")
        cause = f"cannot read it as WAV, RF64, FLAC or other sound: {cause}"
        raise Failure(input.name, cause) from None


class _DecodedSource(Source):
    """Each reader opens the file anew, so that threads share nothing."""

    def __init__(self, input: Input, sound: Any, facts: Facts) -> None:
        # Codes other than these stand for 16-bit samples.
        format = SampleFormat(*_NUMBERS.get(sound.subtype, ("s", 16)))
        super().__init__(input.name, format, sound.channels, facts)
        self._input = input
        self._frames = stated = int(sound.frames)
        if sound.format == "FLAC" and not self._reaches(stated):
            self._frames = self._count_by_decoding()
            # A FLAC file that was written to a pipe does not state its length.
            if self._frames < stated < 2**62:
                warn_of_truncation(self.name)

    @property
    def frames(self) -> int:
        return self._frames

    @property
    def block_format(self) -> SampleFormat:
        kind, bits = ("f", 32) if self.format.bits > 16 else ("s", 16)
        return SampleFormat(kind, bits, self.format.iq)

    def blocks(self, start: int, stop: int) -> Iterator[NDArray[Any]]:
        left = min(stop, self._frames) - start
        dtype = "float32" if self.block_format.kind == "f" else "int16"
        with _decoding(self._input) as sound:
            if start and left > 0:
                sound.seek(start)
            while left > 0:
                block = sound.read(min(BLOCK_BYTES // (4 * sound.channels), left), dtype)
                if len(block) == 0:
                    raise Failure(self.name, "its samples end early; it is damaged")
                left -= len(block)
                yield block

    def _reaches(self, frames: int) -> bool:
        with contextlib.suppress(Failure), _decoding(self._input) as sound:
            sound.seek(frames - 1)
            return len(sound.read(1)) == 1
        return False

    def _count_by_decoding(self) -> int:
        with _decoding(self._input) as sound:
            with contextlib.suppress(RuntimeError):
                while len(sound.read(1 << 14, "int32")):
                    pass
            return int(sound.tell())


def _decode_whole(input: Input, sound: Any, facts: Facts) -> Source:
    """For the codes that can be decoded only from their start."""
    is_wide = sound.subtype.startswith(_WIDE_CODES)
    format = SampleFormat("f", 32) if is_wide else SampleFormat("s", 16)
    decoded, frames = input.scratch_file(), 0
    while len(block := sound.read(1 << 14, format.dtype.name)):
        decoded.write(block.astype(format.dtype).data)
        frames += len(block)
    # Other kinds tell the log. An MP3 with no index states only an estimate.
    if sound.format == "MP3" and frames < 0.99 * sound.frames:
        warn(input.name, f"it has {frames} samples of about {sound.frames}; is it whole?")
    return plain_source(input.reopened(decoded), format, sound.channels, facts)


def _warn_of_chain(input: Input) -> None:
    """libsndfile stops at the end of an Ogg file's first stream."""
    head = input.peek(_OGG_PAGE_BYTES)
    input.position = max((input.size or 0) - _OGG_PAGE_BYTES, 0)
    if len(set(_OGG_PAGE.findall(head + input.peek(_OGG_PAGE_BYTES)))) > 1:
        warn(input.name, "it holds more than one Ogg stream; reading only the first")


def read(input: Input) -> Source:
    input, facts = input.on_disk(), Facts()
    with _decoding(input) as sound:
        facts.learn(HEADER, rate=Fraction(sound.samplerate))
        if sound.can_seek() and not sound.subtype.startswith(_WIDE_CODES):
            source: Source = _DecodedSource(input, sound, facts)
        else:
            source = _decode_whole(input, sound, facts)
        if _DAMAGE.search(sound.extra_info.partition("\n")[2]):
            warn(input.name, "it is truncated or damaged; reading what can be decoded")
        if sound.format == "OGG":
            _warn_of_chain(input)
    return source


class FlacSink(Sink):
    def __init__(
        self, path: str, layout: Layout, change: Change, outputs: Outputs
    ) -> None:
        rate, highest = round(layout.rate), FLAC_LIMITS.highest_rate
        if rate > _FLAC_ANY_RATE and (rate % 10 or rate > highest):
            raise ValueError(
                f"the rate is {layout.rate:.15g} Hz, and FLAC takes a whole number up to "
                f"{_FLAC_ANY_RATE}, or a multiple of 10 up to {highest}; use WAV or SigMF"
            )
        FLAC_LIMITS.check(path, layout)
        super().__init__(path, outputs.create(path))
        self._need_ordinary_file("FLAC")
        self._bits = layout.format.bits
        self._frames = 0
        with self._writing():
            self._sound = _sound_file()(
                os.dup(self._file.fileno()),
                "w",
                samplerate=rate,
                channels=layout.channels * layout.format.parts,
                subtype=_SUBTYPES["s", self._bits],
                format="FLAC",
            )

    def write(self, block: NDArray[Any]) -> None:
        # libsndfile takes integers at the top of an int32, and changes no bit.
        block = block.astype(np.int32) << (32 - self._bits)
        with self._writing():
            self._sound.write(block.reshape(len(block), self._sound.channels))
        self._frames += len(block)

    def finish(self) -> None:
        with self._writing():
            self._sound.close()
            self._check_written()

    def close(self) -> None:
        with contextlib.suppress(RuntimeError):
            self._sound.close()

    def _check_written(self) -> None:
        """libsndfile does not report a failure to write the last FLAC frame."""
        if self._frames:
            os.lseek(self._file.fileno(), 0, os.SEEK_SET)
            with _sound_file()(os.dup(self._file.fileno())) as written:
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
