# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64: their sample formats, and writing them. `riff` walks their chunks."""

import struct
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..facts import HEADER, Facts
from ..formats import SampleFormat
from ..input import Input
from ..outputs import Outputs
from ..problems import blame, warn
from ..sink import AudioLimits, Change, Layout, Sink
from ..source import MAX_CHANNELS, Packing, Source, plain_source
from . import auxi, riff, sndfile

LIMITS = AudioLimits(
    "WAV", ("u8", "s16", "s24", "s32", "f32", "f64"), 2**31 - 1, MAX_CHANNELS
)

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_COMPANDED = {6: "ALAW", 7: "ULAW"}
# The code, channels, rate, bytes a second, bytes in a block, and bits.
_FMT = "HHIIHH"
# The sizes of the file and of its samples, the frames, and the length of a table.
_DS64 = struct.Struct("<QQQI")
# The most that RIFF's sizes can count, less room for the header.
_MOST_BYTES = 2**32 - 2**16
_SURVEY_BYTES = 1 << 16


def _evidence(input: Input, *magics: bytes) -> str | None:
    if input.starts_with(*magics) and b"WAVE".startswith(input.peek(12)[8:]):
        return f"it begins with {input.peek(4).decode()}"
    return None


def is_wav(input: Input) -> str | None:
    return _evidence(input, b"RIFF", b"RIFX")


def is_rf64(input: Input) -> str | None:
    return _evidence(input, b"RF64", b"BW64")


def _packing_24(size: int, big_endian: bool) -> Packing:
    """For the first three of every `size` bytes."""

    def unpack(data: NDArray[np.uint8]) -> NDArray[np.float32]:
        words = np.zeros((len(data) // size, 4), np.uint8)
        for k in range(3):
            words[:, 3 - k if big_endian else 1 + k] = data[k::size]
        return np.multiply(words.view("<i4")[:, 0], 2.0**-31, dtype=np.float32)

    return Packing(size, unpack)


def _padded_24(input: Input, walk: riff.Walk) -> Packing | None:
    """WAV puts 24 bits at the top of 4 bytes, and arecord at the bottom.

    Only the samples tell which. None stands for the top, which reads as 32 bits do.
    """
    data = input.peek(min(walk.size or _SURVEY_BYTES, _SURVEY_BYTES))
    words = np.frombuffer(data, "<i4", len(data) // 4)
    may_be_top = not (words & 0xFF).any()
    may_be_bottom = ((words >> 24 == 0) | (words >> 23 == -1)).all()
    if not (may_be_top or may_be_bottom):
        raise ValueError("its header says 24 bits in 4 bytes, but the samples fill all 4")
    if may_be_top and may_be_bottom:
        doubt = "its first samples do not show which 3 of their 4 bytes count"
        warn(input.name, f"{doubt}; taking the low ones, as arecord writes them")
    return _packing_24(4, False) if may_be_bottom else None


def _chunk(name: bytes, body: bytes, order: str = "<") -> bytes:
    return struct.pack(f"{order}4sI", name, len(body)) + body + bytes(len(body) % 2)


def _read_coded(input: Input, walk: riff.Walk, fmt: bytes, block: int) -> Source:
    """ADPCM and the like go to libsndfile, in a copy whose sizes are true."""
    order, magic = (">", b"RIFX") if walk.big_endian else ("<", b"RIFF")
    head = b"WAVE" + _chunk(b"fmt ", fmt, order)
    copy = input.scratch_file()
    start = copy.write(bytes(8 + len(head) + 8))
    for size in walk.runs():
        input.copy_to(copy, size)
    size = copy.tell() - start
    if len(head) + size > _MOST_BYTES:
        raise ValueError("it is compressed, and longer than the 4 GiB that WAV can count")
    if walk.is_truncated:
        size -= size % max(block, 1)
        copy.truncate(start + size)
    copy.seek(0)
    copy.write(struct.pack(f"{order}4sI", magic, start + size - 8) + head)
    copy.write(struct.pack(f"{order}4sI", b"data", size))
    return sndfile.read(input.reopened(copy))


def read(input: Input) -> Source:
    if not (is_wav(input) or is_rf64(input)):
        return sndfile.read(input)
    facts, fmt = Facts(), bytearray()

    def visit(name: bytes, body: bytes) -> None:
        if name == b"fmt " and not fmt:
            fmt.extend(body)
        elif name == b"auxi":
            auxi.read(body, facts)

    walk = riff.Walk(input, visit)
    order = "<>"[walk.big_endian]
    if len(fmt) < 16:
        raise ValueError("it has no fmt chunk before its samples, to give their format")
    code, channels, rate, pace, block, bits = struct.unpack_from(order + _FMT, fmt)
    if code == _EXTENSIBLE and len(fmt) >= 28:
        (code,) = struct.unpack_from(f"{order}I", fmt, 24)
    facts.learn(HEADER, rate=Fraction(rate))
    width = -(-bits // 8)
    kind = {_PCM: "u" if width == 1 else "s", _FLOAT: "f"}.get(code, "")
    packing = None
    # Where the bytes a second bear the bits out, it is the frame's size that is wrong.
    is_padded = width * channels < block and pace != rate * width * channels
    if block == width * channels and f"{kind}{8 * width}" in LIMITS.numbers:
        swapped = walk.big_endian and width not in (1, 3)
        format = SampleFormat(kind, 8 * width, False, swapped, zero_at_128=width == 1)
        if width == 3:
            packing = _packing_24(3, walk.big_endian)
    elif kind and is_padded and block <= 4 * channels:
        if (kind, width, block) != ("s", 3, 4 * channels) or walk.big_endian:
            cause = f"its header gives {channels} x {bits} bits a frame of {block} bytes"
            raise ValueError(f"{cause}, and does not say which bytes count")
        packing = _padded_24(input, walk)
        format = SampleFormat("s", 24 if packing else 32)
    elif block == channels and code in _COMPANDED:
        format = SampleFormat("s", 16)
        packing = Packing(1, sndfile.companded_values(_COMPANDED[code]).take)
    else:
        source = _read_coded(input, walk, bytes(fmt), block)
        source.facts = facts
        return source
    return plain_source(input, format, channels, facts, walk.runs(), packing)


class WavSink(Sink):
    """Writes the plain form, which the most programs read; and RF64 past 4 GiB."""

    _always_rf64 = False

    def __init__(
        self, path: str, layout: Layout, change: Change, outputs: Outputs
    ) -> None:
        LIMITS.check(path, layout)
        super().__init__(path, outputs.create(path))
        self._need_ordinary_file("WAV")
        self._layout, self._change = layout, change
        self._frame_bytes = layout.format.sample_bytes * layout.channels
        frames = layout.frames
        fits = frames is not None and frames * self._frame_bytes <= _MOST_BYTES
        self._has_room_for_ds64 = self._always_rf64 or not fits
        self._center, self._start = self._held_center(), change.facts.start
        self._file.write(self._header(0))
        self._frames = 0

    def write(self, block: NDArray[Any]) -> None:
        self._frames += len(block)
        if self._layout.format.bits == 24:
            block = block.view(np.uint8).reshape(-1, 4)[:, :3].copy()
        super().write(block)

    def finish(self) -> None:
        with blame(self.name):
            self._file.write(bytes(self._frames * self._frame_bytes % 2))
            self._file.seek(0)
            self._file.write(self._header(self._frames))
        later = len(self._change.facts.captures) - 1
        if later and (self._center or self._start is not None):
            warn(
                self.name,
                f"WAV holds only the first centre and time, and not the {later} later "
                "ones; SigMF holds all",
            )

    def _held_center(self) -> int:
        """0 if there is none."""
        center = self._change.facts.center
        center = 0 if center is None else round(center + self._change.center)
        if 0 <= center <= auxi.MAX_CENTER:
            return center
        warn(self.name, f"WAV cannot hold the centre, {center} Hz; SigMF can")
        return 0

    def _description(self, frames: int) -> bytes:
        """The chunks between the sizes and the samples."""
        format, rate = self._layout.format, round(self._layout.rate)
        fmt = struct.pack(
            f"<{_FMT}",
            _FLOAT if format.kind == "f" else _PCM,
            self._layout.channels * format.parts,
            rate,
            min(rate * self._frame_bytes, riff.LONG_SIZE),
            self._frame_bytes,
            format.bits,
        )
        if format.kind == "f":
            count = struct.pack("<I", min(frames, riff.LONG_SIZE))
            chunks = _chunk(b"fmt ", fmt + bytes(2)) + _chunk(b"fact", count)
        else:
            chunks = _chunk(b"fmt ", fmt)
        if self._center or self._start is not None:
            duration = Fraction(frames, rate)
            chunks += _chunk(b"auxi", auxi.write(self._center, self._start, duration))
        return chunks

    def _header(self, frames: int) -> bytes:
        """Of one length for any count, to be rewritten in place."""
        magic, size = b"RIFF", frames * self._frame_bytes
        sizes = _chunk(b"JUNK", bytes(_DS64.size)) if self._has_room_for_ds64 else b""
        description = self._description(frames)
        total = 4 + len(sizes) + len(description) + 8 + size + size % 2
        if self._always_rf64 or size > _MOST_BYTES:
            sizes = _chunk(b"ds64", _DS64.pack(total, size, frames, 0))
            magic, total, size = b"RF64", riff.LONG_SIZE, riff.LONG_SIZE
        head = struct.pack("<4sI4s", magic, total, b"WAVE")
        return head + sizes + description + struct.pack("<4sI", b"data", size)


class Rf64Sink(WavSink):
    _always_rf64 = True
