# SPDX-License-Identifier: GPL-3.0-or-later
"""The two things about a WAV's header that libsndfile does not do for us."""

import os
import re
import struct
from typing import BinaryIO


def _find_data(file: BinaryIO) -> tuple[int, int] | None:
    """Where the samples start, and how many bytes the header gives them."""
    position = 12
    while len(chunk := os.pread(file.fileno(), 8, position)) == 8:
        name, size = struct.unpack("<4sI", chunk)
        if name == b"data":
            return position + 8, size
        position += 8 + size + size % 2
    return None


def _ends_well(file: BinaryIO, position: int, file_size: int) -> bool:
    """Whether what follows is nothing, an ID3 tag, or a chunk that fits in the file."""
    after = os.pread(file.fileno(), 8, position)
    if len(after) < 8 or after[:3] in (b"TAG", b"ID3"):
        return True
    name, size = struct.unpack("<4sI", after)
    return bool(re.fullmatch(rb"[\w ]{4}", name)) and position + size <= file_size


def unfinished_data(file: BinaryIO) -> tuple[int, int] | None:
    """The samples' true (first byte, bytes), if more follow than the header counts.

    A recorder that is killed, or that passes 4 GiB, leaves such a file.
    """
    data = _find_data(file) if os.pread(file.fileno(), 4, 0) == b"RIFF" else None
    if data is None:
        return None
    start, size = data
    file_size = os.fstat(file.fileno()).st_size
    # Some writers leave out the byte that pads an odd size.
    if any(_ends_well(file, start + size + pad, file_size) for pad in (0, size % 2)):
        return None
    return start, file_size - start


def from_rf64(file: BinaryIO, file_size: int) -> None:
    """Makes an RF64 file below 4 GiB a WAV. Its chunk of long sizes becomes padding."""
    data = _find_data(file)
    if data is None:
        raise ValueError("the file has no samples chunk")
    (data_size,) = struct.unpack("<Q", os.pread(file.fileno(), 8, 28))
    head = struct.pack("<4sI4s4s", b"RIFF", file_size - 8, b"WAVE", b"JUNK")
    os.pwrite(file.fileno(), head, 0)
    os.pwrite(file.fileno(), struct.pack("<I", data_size), data[0] - 4)
