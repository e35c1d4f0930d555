# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq: a header of 32 bytes, then I/Q samples."""

import struct
import zlib
from fractions import Fraction

from ..facts import HEADER, Facts
from ..formats import SampleFormat
from ..input import Input
from ..problems import Failure
from ..source import LOW_24_BITS, Source, plain_source

# The rate, the centre, the start in ms since 1970, the bits, and a CRC of all before it.
_HEADER = struct.Struct("<IQQI4xI")
# Older versions count seconds. This many ms end in 1973, and as many seconds in 5138.
_LEAST_MILLISECONDS = 10**11


def _is_header(head: bytes) -> bool:
    if len(head) < _HEADER.size:
        return False
    *_, bits, crc = _HEADER.unpack(head)
    return bits in (16, 24) and crc == zlib.crc32(head[:-4])


def recognise(input: Input) -> str | None:
    if _is_header(input.glance(_HEADER.size)):
        return "its first 32 bytes have the checksum of such a header"
    return None


def read(input: Input) -> Source:
    head = input.read(_HEADER.size)
    if not _is_header(head):
        raise Failure(
            input.name,
            "its SDRangel header is damaged or incomplete",
            "to read it as raw samples, pass `format`",
        )
    # Some recordings have the header twice.
    while _is_header(input.peek(_HEADER.size)):
        head = input.read(_HEADER.size)
    rate, center, start, bits, _ = _HEADER.unpack(head)
    seconds = Fraction(start, 1000 if start >= _LEAST_MILLISECONDS else 1)
    facts = Facts()
    facts.learn(HEADER, Fraction(rate), center or None, seconds or None)
    if bits == 16:
        return plain_source(input, SampleFormat("s", 16, iq=True), 1, facts)
    format = SampleFormat("s", 32, iq=True)
    return plain_source(input, format, 1, facts, packing=LOW_24_BITS)
