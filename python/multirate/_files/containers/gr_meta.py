# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of GNU Radio's file_meta_sink: segments of samples, each with a header.

The headers lie between the segments or, if they are detached, together in NAME.hdr.
"""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import pmt

from ..facts import HEADER, Capture, Facts, has_date
from ..formats import SampleFormat
from ..input import Input
from ..problems import warn
from ..source import (
    TO_THE_END,
    Source,
    plain_source,
    warn_of_truncation,
    warn_of_unfinished_header,
    warn_of_unread,
)

# A header is a serialised dictionary of this length, and then one of extras.
_FIXED_BYTES = 149
_MOST_BYTES = 1 << 24
_KEYS = ("strt", "bytes", "rx_rate", "rx_time", "size", "type", "cplx", "version")
# By gr_file_types. GNU Radio's own parser gives a long 32 bits; type 4 has 64.
_NUMBERS = {0: ("s", 8), 1: ("s", 16), 2: ("s", 32), 3: ("s", 32), 5: ("f", 32),
            6: ("f", 64)}
# The sink's default, in items.
_USUAL_SEGMENT = 1_000_000
# A sink without an rx_time tag counts from 0, and never for these three years.
_LONGEST_COUNT = 10**8

# The lengths of serialised numbers, by their first byte.
_NUMBER_BYTES = {b"\x03": 5, b"\x04": 9, b"\x0b": 9, b"\x0d": 9}
_TRUE = b"\x00"
_TUPLE_OF_TWO = b"\x0c\0\0\0\2"


def _symbol(key: str) -> bytes:
    return b"\x02" + len(key).to_bytes(2, "big") + key.encode()


# The keys come in any order. Before GNU Radio 3.9, a dictionary was a plain list.
_MAGICS = [start + _symbol(key) for start in (b"\x09\x07", b"\x07\x07") for key in _KEYS]


def _value(header: bytes, key: str) -> bytes:
    """What follows a key.

    pmt allocates whatever a damaged length asks for, and parse_file_metadata ends the
    process on a missing key. So entries are found here, and pmt sees only numbers.
    """
    return header.partition(b"\x07" + _symbol(key))[2][:32]


def _number(value: bytes) -> int | float | None:
    size = _NUMBER_BYTES.get(value[:1])
    if size is None or len(value) < size:
        return None
    number = pmt.deserialize_str(value[:size])
    if pmt.is_real(number):
        return real if math.isfinite(real := float(pmt.to_double(number))) else None
    return int(pmt.to_uint64(number) if pmt.is_uint64(number) else pmt.to_long(number))


def _time(value: bytes) -> Fraction | None:
    if not value.startswith(_TUPLE_OF_TWO):
        return None
    value = value.removeprefix(_TUPLE_OF_TWO)
    whole = _number(value)
    fraction = _number(value[_NUMBER_BYTES.get(value[:1], 0):])
    if whole is None or fraction is None:
        return None
    time = Fraction(whole) + Fraction(fraction)
    return time if has_date(time) else None


@dataclass(frozen=True)
class _Header:
    size: int  # Of the segment; 0 until the sink has finished it.
    item_bytes: int
    type: int
    iq: bool
    rate: float
    time: Fraction | None
    center: float | None

    @property
    def layout(self) -> tuple[int, int, bool]:
        return self.item_bytes, self.type, self.iq


def _is_next(input: Input) -> bool:
    """Whether a header comes next, whole or cut short."""
    head = input.peek(12)
    matches = (magic.startswith(head) or head.startswith(magic) for magic in _MAGICS)
    return bool(head) and any(matches)


def _read_header(input: Input) -> _Header | None:
    """None if the input ends in it."""
    where, fixed = input.position, input.read(_FIXED_BYTES)
    if len(fixed) < _FIXED_BYTES:
        return None
    keys = "strt", "bytes", "size", "type", "rx_rate"
    numbers = [_number(_value(fixed, key)) for key in keys]
    length, size, item_bytes, type, rate = (-1 if n is None else n for n in numbers)
    if not _FIXED_BYTES <= length <= _MOST_BYTES or min(size, item_bytes - 1, type) < 0:
        raise ValueError(f"the GNU Radio header at byte {where} is damaged")
    extras = input.read(int(length) - _FIXED_BYTES)
    if _FIXED_BYTES + len(extras) < int(length):
        return None
    iq = _value(fixed, "cplx").startswith(_TRUE)
    time, center = _time(_value(fixed, "rx_time")), _number(_value(extras, "rx_freq"))
    return _Header(int(size), int(item_bytes), int(type), iq, rate, time, center)


class _Timeline:
    """Follows the headers, and starts a capture at each retune or jump in time."""

    def __init__(self, name: str, first: _Header) -> None:
        self.facts = Facts()
        # A sink that has seen no rx_time tag counts from 0.
        self.facts.learn(HEADER, first.rate, first.center, first.time or None)
        self._name, self._last, self._frame = name, first, 0
        # The rate that the last jump in time implies, and whether that has been told.
        self._pace, self._has_warned = 0.0, False

    def add(self, header: _Header) -> None:
        last, capture = self._last, self.facts.captures[-1]
        frames = last.size // last.item_bytes
        self._last = header
        self._frame += frames
        where = f"at sample {self._frame}, so it cannot be read as one"
        if header.layout != last.layout:
            raise ValueError(f"its type of sample changes {where}")
        if header.rate != last.rate:
            rates = f"from {last.rate:.15g} to {header.rate:.15g} Hz"
            raise ValueError(f"its rate changes {rates} {where}")
        start = self._after(capture.start, self._frame - capture.first)
        # The sink repeats its last time when another tag starts a segment, and then
        # counts on from that false time.
        usual = [start, last.time, self._after(last.time, frames)]
        jumps = header.time is not None and not any(
            time is not None and abs(header.time - time) * abs(header.rate) < 0.5
            for time in usual
        )
        if jumps and header.time and last.time is not None:
            is_count = capture.start is None and header.time < _LONGEST_COUNT
            self._check_pace(frames, float(header.time - last.time), is_count)
            jumps = not is_count
        center = capture.center if header.center is None else header.center
        if jumps or center != capture.center:
            start = header.time if jumps else start
            self.facts.captures.append(Capture(self._frame, center, start))

    def _check_pace(self, frames: int, seconds: float, is_count: bool) -> None:
        """The sink counts time with its Relative Rate, but states the rate without it.

        Lost samples make time jump too, but not evenly, nor just as a segment is full.
        """
        pace = frames / seconds if seconds > 0 else 0
        is_even = frames == _USUAL_SEGMENT or math.isclose(pace, self._pace)
        if pace and (is_count or is_even) and not self._has_warned:
            self._has_warned = True
            warn(
                self._name,
                f"it states {self._last.rate:.15g} Hz, but its times advance as at "
                f"{pace:.10g} Hz; that is its true rate if the sink had a Relative Rate "
                "and no rx_rate tag",
            )
        self._pace = pace

    def _after(self, time: Fraction | None, frames: int) -> Fraction | None:
        if time is None or not self.facts.rate:
            return None
        time += frames / Fraction(self.facts.rate)
        return time if has_date(time) else None


def _runs(
    samples: Input, headers: Input, first: _Header, timeline: _Timeline
) -> Iterator[int]:
    header: _Header | None = first
    while header:
        end, is_unfinished = samples.position + header.size, header.size == 0
        yield header.size
        if samples.position < end:
            break
        if not _is_next(headers):
            if not samples.peek(1):
                if headers.peek(1):
                    warn_of_unread(headers, "there is no header")
            elif is_unfinished or headers is not samples:
                warn_of_unfinished_header(samples.name)
                yield TO_THE_END
            else:
                warn_of_unread(samples, "there is no header")
            return
        header = _read_header(headers)
        if header and samples.peek(1):
            timeline.add(header)
    if header is None and samples.peek(1):
        warn(headers.name, "it is truncated; reading all the samples as its start says")
        yield TO_THE_END
    else:
        warn_of_truncation(samples.name)


def _detached_headers(input: Input) -> Input | None:
    path = f"{input.path}.hdr"
    if input.path and os.path.isfile(path):
        headers = Input.open(path, input.stack)
        # Other programs use that extension too.
        return headers if _is_next(headers) else None
    return None


def recognise(input: Input) -> str | None:
    if input.starts_with(*_MAGICS):
        return "it begins with such a header"
    headers = _detached_headers(input)
    return f"{os.path.basename(headers.name)} holds its headers" if headers else None


def read(input: Input) -> Source:
    samples = headers = input
    if input.path and input.path.lower().endswith(".hdr") and _is_next(input):
        samples = Input.open(input.path[: -len(".hdr")], input.stack)
    elif not input.starts_with(*_MAGICS):
        headers = _detached_headers(input) or input
    first = _read_header(headers) if _is_next(headers) else None
    if first is None:
        raise ValueError(f"{headers.name} does not begin with a whole GNU Radio header")
    if first.type not in _NUMBERS:
        raise ValueError(f"its samples have the type {first.type}, which is not read")
    format = SampleFormat(*_NUMBERS[first.type], iq=first.iq)
    if first.item_bytes % format.sample_bytes:
        cause = f"its header says that {first.item_bytes} bytes hold {format} samples"
        # A sink that is told nothing else calls its samples complex.
        format = replace(format, iq=False)
        if first.item_bytes % format.sample_bytes:
            raise ValueError(f"{cause}; the sink was given the wrong type")
        warn(samples.name, f"{cause}; taking them for {format}")
    channels = first.item_bytes // format.sample_bytes
    timeline = _Timeline(samples.name, first)
    runs = _runs(samples, headers, first, timeline)
    source = plain_source(samples, format, channels, timeline.facts, runs)
    source.paths += [part.path for part in (samples, headers) if part.path]
    return source
