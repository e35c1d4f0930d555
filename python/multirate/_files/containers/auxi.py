# SPDX-License-Identifier: GPL-3.0-or-later
"""The WAV chunk in which radio programs keep the centre frequency and the time."""

import re
import struct
from fractions import Fraction

from ..facts import Facts, from_calendar, has_date, to_calendar
from ..text import decode

_ORIGIN = "its auxi chunk"

# Windows' SYSTEMTIME: year, month, weekday, day, hour, minute, second, millisecond.
_TIME = struct.Struct("<8H")
# The start, the stop and the centre. Readers expect the chunk's full length.
_FIELDS = struct.Struct("<16s16sI")
_BYTES = 164

MAX_CENTER = 2**32 - 1


def _attribute(xml: str, name: str) -> Fraction | None:
    """SDR Console's XML may be padded or cut, so it is searched and not parsed."""
    found = re.search(rf"""\b{name}\s*=\s*["'](\d{{1,12}}(?:\.\d{{1,9}})?)["']""", xml)
    return Fraction(found[1]) if found else None


def read(body: bytes, facts: Facts) -> None:
    """A zero stands for what the writer did not know."""
    text = decode(body, errors="replace")
    if text.lstrip().startswith("<"):
        center = _attribute(text, "RadioCenterFreq")
        start = _attribute(text, "UTCSeconds")
    elif len(body) >= _FIELDS.size:
        time, _, center = _FIELDS.unpack_from(body)
        year, month, _, *rest, milliseconds = _TIME.unpack(time)
        start = from_calendar(year, month, *rest)
        start = start and start + Fraction(milliseconds, 1000)
    else:
        return
    facts.learn(_ORIGIN, center=float(center) if center else None, start=start or None)


def _time(seconds: Fraction | None) -> bytes:
    if seconds is None or not has_date(seconds):
        return bytes(_TIME.size)
    moment = to_calendar(round(seconds, 3))
    date = moment.year, moment.month, moment.isoweekday() % 7, moment.day
    clock = moment.hour, moment.minute, moment.second, moment.microsecond // 1000
    return _TIME.pack(*date, *clock)


def write(center: int, start: Fraction | None, duration: Fraction) -> bytes:
    stop = None if start is None else start + duration
    return _FIELDS.pack(_time(start), _time(stop), center).ljust(_BYTES, b"\0")
