# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading SigMF metadata, and checking every field that a conversion relies on."""

import os
import re
import reprlib
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ... import formats
from ...facts import HEADER, Capture, Facts, from_timestamp, has_date
from ...formats import SampleFormat
from ...source import MAX_CHANNELS
from ...text import decode, parse_json

START = "core:sample_start"
COUNT = "core:sample_count"
EDGES = ("core:freq_lower_edge", "core:freq_upper_edge")
FREQUENCY = "core:frequency"
DATETIME = "core:datetime"

# SDRangel gives each capture a length and a rate, and its files have this global field.
LENGTH = "core:length"
CAPTURE_RATE = "sdrangel:sample_rate"
SDRANGEL = "sdrangel:version"

# The schema's limits.
MAX_INDEX = 2**63 - 1
MAX_HERTZ = 1e12

Fields = dict[str, Any]


@dataclass(frozen=True)
class Metadata:
    """Checked metadata. Both lists are sorted by their starts."""

    overall: Fields
    captures: list[Fields]
    annotations: list[Fields]

    @property
    def format(self) -> SampleFormat:
        return _format(self.overall.get("core:datatype"))

    @property
    def channels(self) -> int:
        return int(self.overall.get("core:num_channels", 1))

    @property
    def has_low_24_bits(self) -> bool:
        """SDRangel's own reader takes its ci32 so, whatever rx_bits says."""
        is_sdrangel = SDRANGEL in self.overall or "sdrangel:rx_bits" in self.overall
        return is_sdrangel and self.format == SampleFormat("s", 32, iq=True)

    @property
    def required_extensions(self) -> list[str]:
        """Those that a reader must know, and that we do not; quoted for a message."""
        listed = self.overall.get("core:extensions")
        return [
            reprlib.repr(extension.get("name"))
            for extension in (listed if isinstance(listed, list) else [])
            if isinstance(extension, dict)
            and extension.get("optional") is False
            and extension.get("name") != "sdrangel"
        ]

    @property
    def unreadable_times(self) -> list[str]:
        """Quoted for a message."""
        dated = (part for part in self.captures if part.get(DATETIME))
        return [reprlib.repr(part[DATETIME]) for part in dated if _time(part) is None]

    @property
    def base(self) -> int:
        """The index that the lists give to the first sample in the file.

        The specification counts from core:offset, but many writers count from 0, which
        shows in an index below the offset.
        """
        offset: int = self.overall.get("core:offset", 0)
        firsts = self.captures[:1] + self.annotations[:1]
        return offset if all(first[START] >= offset for first in firsts) else 0

    @property
    def frames_described(self) -> int:
        """The fewest samples that the file must hold for the lists to be true."""
        ends = [capture[START] + capture.get(LENGTH, 0) for capture in self.captures]
        ends += [note[START] + note.get(COUNT, 0) for note in self.annotations]
        return int(max(ends, default=self.base)) - self.base

    def facts(self) -> Facts:
        rates = [part[CAPTURE_RATE] for part in self.captures if part.get(CAPTURE_RATE)]
        if len(set(rates)) > 1:
            raise ValueError(
                f"its captures have rates from {min(rates):.15g} to {max(rates):.15g} "
                "Hz, so they cannot be read as one"
            )
        captures = [Capture(0)]
        for part in self.captures:
            if part[START] == self.base:
                captures.clear()
            place = part[START] - self.base
            captures.append(Capture(place, part.get(FREQUENCY), _time(part)))
        first, captures[0] = captures[0], Capture(0)
        facts = Facts(captures=captures[:1])
        rate = rates[0] if rates else self.overall.get("core:sample_rate")
        facts.learn(HEADER, rate, first.center, first.start)
        facts.captures += captures[1:]
        return facts

    def extents(self, size: int) -> list[tuple[int, int]]:
        """The runs of samples, as (first byte, bytes), in a dataset of `size` bytes."""
        end = max(size - self.overall.get("core:trailing_bytes", 0), 0)
        frame_bytes = self.format.sample_bytes * self.channels
        runs = []
        position, index = 0, self.base
        for number, capture in enumerate(self.captures):
            header = capture.get("core:header_bytes", 0)
            if header:
                if number:
                    runs.append((position, (capture[START] - index) * frame_bytes))
                    position, index = sum(runs[-1]), capture[START]
                position += header
        runs.append((position, end))
        return [(at, min(length, end - at)) for at, length in runs if at < end]


def _time(capture: Fields) -> Fraction | None:
    time = from_timestamp(capture.get(DATETIME))
    return time if time is not None and has_date(time) else None


def _wrong(where: str, value: object, expected: str) -> ValueError:
    return ValueError(f"{where} is {reprlib.repr(value)}; it must be {expected}")


def _format(datatype: object) -> SampleFormat:
    pattern = r"[cr](?:[iu]8(?:_[lb]e)?|(?:f32|f64|[iu]16|[iu]32)(?:_[lb]e)?)"
    if isinstance(datatype, str) and re.fullmatch(pattern, datatype.strip().lower()):
        found = formats.find(datatype.strip())
        if found:
            return found
    raise _wrong("core:datatype", datatype, "a SigMF datatype, such as cf32_le or cu8")


def datatype(format: SampleFormat) -> str:
    order = "" if format.bits == 8 else "_be" if format.big_endian else "_le"
    return f"{'rc'[format.iq]}{format.kind.replace('s', 'i')}{format.bits}{order}"


def _check_whole(
    fields: Fields, key: str, where: str = "", low: int = 0, high: int = MAX_INDEX
) -> None:
    """Also turns 6000.0 into 6000, which JSON counts as the same number."""
    if key in fields:
        value = fields[key]
        if type(value) not in (int, float) or not low <= value <= high or value % 1:
            raise _wrong(where + key, value, f"a whole number from {low} to {high}")
        fields[key] = int(value)


def _check_hertz(fields: Fields, key: str, where: str = "") -> None:
    value = fields.get(key, 0)
    if type(value) not in (int, float) or not abs(value) <= MAX_HERTZ:
        raise _wrong(where + key, value, "a number of Hz, at most 1e12")


def _check_text(fields: Fields, key: str, pattern: str, expected: str) -> None:
    if key in fields:
        value = fields[key]
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise _wrong(key, value, expected)


def _without_nulls(fields: Fields) -> Fields:
    """Some writers put null for a core field that they leave out."""
    return {k: v for k, v in fields.items() if v is not None or not k.startswith("core:")}


def _overall(document: Fields) -> Fields:
    if not isinstance(document.get("global"), dict):
        raise ValueError('it has no object named "global", so it is not SigMF metadata')
    fields = _without_nulls(document["global"])
    if "core:datatype" not in fields:
        raise ValueError("core:datatype is missing")
    _format(fields["core:datatype"])
    _check_hertz(fields, "core:sample_rate")
    if fields.get("core:sample_rate", 1) <= 0:
        raise _wrong("core:sample_rate", fields["core:sample_rate"], "above 0")
    _check_whole(fields, "core:num_channels", low=1, high=MAX_CHANNELS)
    _check_whole(fields, "core:offset")
    _check_whole(fields, "core:trailing_bytes")
    _check_text(fields, "core:sha512", r"[0-9a-fA-F]{128}", "128 hexadecimal digits")
    plain_name = r"(?!\.\.?\Z)[^/\\\0\ud800-\udfff]+"
    _check_text(fields, "core:dataset", plain_name, "a file's name, with no folder")
    return fields


def _segments(
    document: Fields,
    name: str,
    wholes: tuple[str, ...],
    hertz: tuple[str, ...],
    implied: range,
) -> list[Fields]:
    """Those whose numbers are in `implied` may leave out a start of 0."""
    given = document.get(name)
    if not isinstance(given, (list, type(None))):
        raise _wrong(f'"{name}"', given, "a list")
    segments = []
    for number, segment in enumerate(given or []):
        where = f"{name}[{number}]"
        if not isinstance(segment, dict):
            raise _wrong(where, segment, "an object")
        segment = _without_nulls(segment)
        if number in implied:
            segment = {START: 0, **segment}
        if START not in segment:
            raise ValueError(f"{where} has no {START}")
        for key in (START, *wholes):
            _check_whole(segment, key, f"{where}'s ")
        for key in hertz:
            _check_hertz(segment, key, f"{where}'s ")
        segments.append(segment)
    return sorted(segments, key=lambda segment: int(segment[START]))


def parse(data: bytes) -> Metadata:
    """Raises a ValueError of one line that names the broken field."""
    document = parse_json(decode(data))
    if not isinstance(document, dict):
        raise _wrong("the metadata", document, "a JSON object")
    overall = _overall(document)
    # SDRangel leaves out whatever is zero. Of another writer's, only a first capture
    # surely starts at 0, and only without an offset.
    every = range(MAX_INDEX if SDRANGEL in overall else 0)
    first = every or range(0 if overall.get("core:offset") else 1)
    wholes = ("core:global_index", "core:header_bytes", LENGTH)
    return Metadata(
        overall,
        _segments(document, "captures", wholes, (FREQUENCY, CAPTURE_RATE), first),
        _segments(document, "annotations", (COUNT,), EDGES, every),
    )


def dataset_path(metadata: Metadata, meta_path: str) -> str:
    """The file of samples beside `meta_path`."""
    if "core:dataset" in metadata.overall:
        return os.path.join(os.path.dirname(meta_path), metadata.overall["core:dataset"])
    return partner(meta_path, "data")


def partner(path: str, ending: str) -> str:
    """x.sigmf-data or x.sigmf-meta from either, in the same letter case."""
    return path[:-4] + (ending.upper() if path[-4:].isupper() else ending)
