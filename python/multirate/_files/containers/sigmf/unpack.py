# SPDX-License-Identifier: GPL-3.0-or-later
"""Decompressing into a scratch file, in bounded memory and up to a limit.

No name from an archive is ever used for a file.
"""

import gzip
import lzma
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from typing import IO

from ...input import BLOCK_BYTES, Input
from ...problems import Failure, blame

MAX_UNPACKED = 16 << 30
# Twice what xz -9 needs.
_XZ_MEMORY = 128 << 20

GZIP, XZ, ZIP = b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"PK\3\4"


def _from_gzip(input: Input) -> Iterator[bytes]:
    file = gzip.GzipFile(fileobj=input, mode="rb")  # type: ignore[call-overload]
    return iter(lambda: file.read1(BLOCK_BYTES), b"")


def _from_xz(input: Input) -> Iterator[bytes]:
    """lzma.open would allocate as much as the file asks for."""
    data = b""
    while data := data or input.read(1 << 16):
        # Zeros may pad a stream.
        if not (data := data.lstrip(b"\0")):
            continue
        decoder = lzma.LZMADecompressor(lzma.FORMAT_XZ, _XZ_MEMORY)
        while not decoder.eof:
            if decoder.needs_input and not (data := data or input.read(1 << 16)):
                raise EOFError
            yield decoder.decompress(data, BLOCK_BYTES)
            data = b""
        data = decoder.unused_data


def decompressed(input: Input) -> Iterator[bytes]:
    """The bytes of gzip or xz, or of a plain pipe. EOFError if they are cut short."""
    if input.starts_with(GZIP):
        return _from_gzip(input)
    if input.starts_with(XZ):
        return _from_xz(input)
    return iter(lambda: input.read(1 << 16), b"")


def _check_room(name: str, scratch: IO[bytes], size: int) -> None:
    """Refuses to let a scratch file grow to `size` bytes, if it cannot or may not."""
    if size > MAX_UNPACKED:
        cause = f"it unpacks to more than the limit of {MAX_UNPACKED >> 30} GiB"
        raise Failure(name, f"{cause}; unpack it first")
    folder = tempfile.gettempdir()
    if size - scratch.tell() > shutil.disk_usage(folder).free:
        cause = f"{folder} has no room for its {size} unpacked bytes"
        raise Failure(name, f"{cause}; set TMPDIR to a folder that has")


class Unpacker:
    """Unpacks only as far as it is asked to, so a stated size is refused unread."""

    def __init__(self, input: Input, pieces: Iterator[bytes]) -> None:
        self._name, self._pieces = input.name, pieces
        self.file = input.scratch_file()
        self.is_cut = False

    def reach(self, size: int) -> None:
        """Makes the scratch file at least that long, or as long as it can be."""
        if size <= self.file.tell():
            return
        _check_room(self._name, self.file, size)
        while self.file.tell() < size and (piece := self._next()) is not None:
            with blame(tempfile.gettempdir()):
                self.file.write(piece)
                self.file.flush()

    def _next(self) -> bytes | None:
        try:
            return None if self.is_cut else next(self._pieces, None)
        except EOFError:
            self.is_cut = True
            return None
        except (gzip.BadGzipFile, lzma.LZMAError, zlib.error) as error:
            raise Failure(self._name, f"it cannot be unpacked: {error}") from None
