# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of file that we know but do not read. As raw samples they are nonsense."""

import re
import struct

from ..input import Input
from ..names import extension
from ..problems import Failure

_CURE = "use raw samples, WAV, FLAC or SigMF"

_EXTENSIONS = set(
    "7z aac bw64 bz2 csv gz h5 hdf5 json lz4 m4a mat mka mp4 npz sigmf-collection tar "
    "tgz txt wma wv xz zip zst".split()
)
# There is no overriding these, so none may be a likely start of quiet samples.
_MARKS = {
    "a MIDAS Blue file": rb"BLUE(EEEI|IEEE)",
    "a stream of VITA 49 frames": rb"VRLP",
    "a capture of network packets": rb"\xd4\xc3\xb2\xa1\x02\0|\n\r\r\n.{4}M<\+\x1a",
    "a RIFF file other than WAV": rb"RIFF.{4}[\w ]{4}",
    "an HDF5 file": rb"\x89HDF\r\n",
    "a MATLAB file": rb"MATLAB",
    "a bzip2 file": rb"BZh[1-9]1AY&SY",
    "a Zstandard file": rb"\x28\xb5\x2f\xfd",
}

# A packet's kind and flags, its count modulo 16, its length in words, and its stream.
_VITA_HEADER = struct.Struct(">BBH4s")
_VITA_PACKETS, _VITA_BYTES = 32, 1 << 18


def _is_vita_49(data: bytes) -> bool:
    """Its packets have no mark, but each leads to the next, and a stream's count up."""
    counts: dict[object, int] = {}
    position = packets = in_order = 0
    while packets < _VITA_PACKETS and position + _VITA_HEADER.size <= len(data):
        kind, count, words, name = _VITA_HEADER.unpack_from(data, position)
        if kind >> 4 > 7 or words < 4:
            break
        # Only two kinds of data packet have no name for their stream.
        stream = kind, count >> 4, words, kind >> 4 in (0, 2) or name
        in_order += counts.get(stream) == (count - 1) % 16
        counts[stream] = count % 16
        position, packets = position + 4 * words, packets + 1
    return in_order >= max(2, packets / 3)


def refuse_content(input: Input) -> None:
    head = input.glance(_VITA_BYTES)
    kinds = [kind for kind, mark in _MARKS.items() if re.match(mark, head, re.DOTALL)]
    if _is_vita_49(head):
        kinds.append("a stream of VITA 49 packets")
    if kinds:
        raise Failure(input.name, f"it is {kinds[0]}, which is not read; {_CURE}")


def refuse_name(path: str) -> None:
    if extension(path) in _EXTENSIONS:
        raise Failure(path, f"unknown format .{extension(path)}; {_CURE}")
