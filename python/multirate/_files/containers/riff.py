# SPDX-License-Identifier: GPL-3.0-or-later
"""The walk through a WAV's or an RF64's chunks, the same for a file and for a pipe.

A recorder that is killed, that writes to a pipe or that passes 4 GiB leaves a false size
for its samples. So a size is believed only if the end, a chunk or a tag follows it.
"""

import re
import struct
from collections.abc import Callable, Iterator

from ..input import Input
from ..source import (
    TO_THE_END,
    warn_of_truncation,
    warn_of_unfinished_header,
    warn_of_unread,
)

# The 32-bit size that defers to the ds64 chunk.
LONG_SIZE = 0xFFFFFFFF

# These are believed even outside the size that the header gives the whole.
_KNOWN = {
    name.ljust(4).encode()
    for name in "data fmt kiwi auxi LIST list JUNK junk PAD fact PEAK bext cue smpl inst "
    "acid cart iXML axml id3 ID3 DISP levl _PMX".split()
}
_NAME = re.compile(rb"[\w ]{4}")
_ID3V2 = re.compile(rb"ID3[\2-\4]\0.([\0-\x7f]{4})", re.DOTALL)
_ID3V1_BYTES = 128
# The most of a chunk that is looked at.
_BODY_BYTES = 1 << 16


def _is_placeholder(size: int) -> bool:
    """Writers that cannot seek back put about 2 or 4 GiB, cut to whole frames."""
    return 2**31 - 2**16 <= size <= 2**31 + 2**8 or 2**32 - 2**16 <= size < 2**32


class Walk:
    """Stops at the first sample; runs() goes on from there.

    `visit` is given the name and the start of the body of every other whole chunk.
    """

    def __init__(self, input: Input, visit: Callable[[bytes, bytes], None]) -> None:
        self._input, self._visit = input, visit
        head = self._read_header(12)
        self.big_endian = head[:4] == b"RIFX"
        self._chunk_header = struct.Struct(">4sI" if self.big_endian else "<4sI")
        self._total = self._chunk_header.unpack_from(head)[1]
        self._long_size: int | None = None
        # KiwiSDR alternates time stamps and short chunks of samples.
        self._is_interleaved = False
        self.is_truncated = False
        while True:
            name, size = self._chunk_header.unpack(self._read_header(8))
            if name == b"data":
                break
            self._pass_chunk(name, size)
        # Of the first run of samples, as the header states it.
        self.size: int = size
        # Whether the writer never meant to state the size.
        self._is_open: bool = _is_placeholder(size) or (size == 0 and input.size is None)
        if self._long_size is not None and size in (0, LONG_SIZE):
            self.size, self._is_open = self._long_size, False

    def runs(self) -> Iterator[int]:
        input, size = self._input, self.size
        end = input.position + size
        yield size
        if input.position < end:
            self.is_truncated = not self._is_open
        elif self._is_interleaved or self._ends_well(size):
            self._pass_padding(size)
            yield from self._later_runs()
        else:
            if not self._is_open:
                warn_of_unfinished_header(input.name)
            yield TO_THE_END
        if self.is_truncated:
            warn_of_truncation(input.name)

    def _later_runs(self) -> Iterator[int]:
        input = self._input
        while input.peek(1) and not self.is_truncated:
            if tag := self._tag_bytes(0):
                input.skip(tag)
            elif self._is_chunk(0) and len(header := input.read(8)) == 8:
                name, size = self._chunk_header.unpack(header)
                if name == b"data":
                    self._is_interleaved, end = True, input.position + size
                    yield size
                    self.is_truncated = input.position < end
                    self._pass_padding(size)
                else:
                    self._pass_chunk(name, size)
            elif input.peek(1):
                another = input.starts_with(b"RIFF", b"RF64")
                what = "another recording begins" if another else "there is no chunk"
                warn_of_unread(input, what)
                return
            else:
                self.is_truncated = True
        if self._is_interleaved and input.position < self._stated_end:
            self.is_truncated = True

    @property
    def _stated_end(self) -> int:
        is_stated = self._total < 2**62 and not _is_placeholder(self._total)
        return 8 + self._total if is_stated else 0

    def _read_header(self, count: int) -> bytes:
        header = self._input.read(count)
        if len(header) < count:
            raise ValueError("it ends before its first sample; is it complete?")
        return header

    def _pass_chunk(self, name: bytes, size: int) -> None:
        body = self._input.peek(min(size, _BODY_BYTES))
        if self._input.skip(size) < size:
            self.is_truncated = True
            return
        self._pass_padding(size)
        self._is_interleaved |= name == b"kiwi"
        if name == b"ds64" and size >= 16:
            self._total, samples = struct.unpack_from("<QQ", body)
            self._long_size = samples if samples < 2**62 else 0
        else:
            self._visit(name, body)

    def _pass_padding(self, size: int) -> None:
        """Some writers leave out the byte that pads an odd size."""
        if size % 2 and not (self._input.peek(4) in _KNOWN or self._tag_bytes(0)):
            self._input.skip(1)

    def _ends_well(self, size: int) -> bool:
        """Whether anything but samples follows a chunk of that size."""
        return any(
            len(self._input.peek(pad + 1)) == pad
            or self._is_chunk(pad)
            or self._tag_bytes(pad)
            or self._input.peek(pad + 12)[pad + 8:] == b"WAVE"
            for pad in {0, size % 2}
        )

    def _is_chunk(self, ahead: int) -> bool:
        """Whether a chunk's header, whole or cut short, lies that many bytes ahead."""
        header = self._input.peek(ahead + 8)[ahead:]
        room = self._stated_end - (self._input.position + ahead + 8)
        if len(header) < 8:
            return room >= 0 or self._is_interleaved or header[:4] in _KNOWN
        name, size = self._chunk_header.unpack(header)
        if name in _KNOWN:
            return True
        if not _NAME.fullmatch(name) or name in (b"RIFF", b"RF64"):
            return False
        if size <= room:
            return True
        # A tagging program may have added it, and left the header alone.
        end = ahead + 8 + size
        return size < _BODY_BYTES and end <= len(self._input.peek(end + 2)) <= end + 1

    def _tag_bytes(self, ahead: int) -> int:
        """The length of an ID3 tag that lies that many bytes ahead, or 0."""
        start = self._input.peek(ahead + 10)[ahead:]
        if start.startswith(b"TAG"):
            left = len(self._input.peek(ahead + _ID3V1_BYTES + 1)) - ahead
            return left if left <= _ID3V1_BYTES else 0
        tag = _ID3V2.fullmatch(start)
        return 10 + sum(b << 7 * k for k, b in enumerate(tag[1][::-1])) if tag else 0
