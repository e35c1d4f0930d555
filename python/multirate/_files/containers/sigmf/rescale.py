# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping SigMF metadata true through a conversion."""

import bisect
import functools
import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...facts import Facts, to_timestamp
from ...sink import EVERYTHING, Change, Layout
from .cut import GLOBAL_INDEX, OFFSET, Cut
from .metadata import (
    CAPTURE_RATE,
    COUNT,
    DATETIME,
    EDGES,
    FREQUENCY,
    LENGTH,
    MAX_HERTZ,
    MAX_INDEX,
    SDRANGEL,
    START,
    Fields,
    Metadata,
    datatype,
)
from .source import SigmfSource

_VERSION = "1.2.0"

# These describe the original's bytes, or identify the original. SDRangel's two would
# have a reader take 32 bits for 24.
_DROPPED = {
    "core:dataset",
    "core:trailing_bytes",
    "core:header_bytes",
    "core:metadata_only",
    "core:sha512",
    "core:data_doi",
    "core:meta_doi",
    "core:collection",
    SDRANGEL,
    "sdrangel:rx_bits",
}


def _kept(fields: Fields) -> Fields:
    return {key: value for key, value in fields.items() if key not in _DROPPED}


def _plain(number: float) -> int | float:
    return int(number) if float(number).is_integer() else number


def _length(change: Change, first: int, count: int) -> int:
    return change.scale(min(first + count, change.frames)) - change.start(first)


def _from_facts(facts: Facts) -> Metadata:
    """For an input that is not SigMF."""
    captures = []
    for capture in facts.captures:
        fields: Fields = {START: capture.first}
        if capture.center is not None and abs(capture.center) <= MAX_HERTZ:
            fields[FREQUENCY] = _plain(capture.center)
        if capture.start is not None:
            fields[DATETIME] = to_timestamp(capture.start)
        captures.append(fields)
    return Metadata({}, captures, [])


def _captures(metadata: Metadata, change: Change, rate: float) -> list[Fields]:
    base = metadata.base
    captures: list[Fields] = []
    present = [old for old in metadata.captures if old[START] - base <= change.frames]
    for old in present or [{START: base}]:
        new = _kept(old)
        new[START] = change.scale(base) + change.start(old[START] - base)
        if GLOBAL_INDEX in old:
            # Scaling the lead over the start, not the index, opens no gaps by rounding.
            lead = change.scale(old[GLOBAL_INDEX] - old[START])
            new[GLOBAL_INDEX] = max(new[START] + lead, 0)
        if LENGTH in old:
            new[LENGTH] = _length(change, old[START] - base, old[LENGTH])
        if CAPTURE_RATE in old:
            new[CAPTURE_RATE] = _plain(rate)
        captures.append(new)
    return captures


def _annotation(old: Fields, change: Change, base: int) -> Fields | None:
    first = old[START] - base
    if first + bool(old.get(COUNT)) > change.frames:
        return None
    new = {**old, START: change.scale(base) + change.start(first)}
    if old.get(COUNT):
        new[COUNT] = max(_length(change, first, old[COUNT]), 1)
    return new


def _overall(metadata: Metadata, change: Change, layout: Layout) -> Fields:
    fields = _kept(metadata.overall)
    fields["core:datatype"] = datatype(layout.format)
    fields["core:sample_rate"] = _plain(layout.rate)
    if layout.channels > 1 or "core:num_channels" in fields:
        fields["core:num_channels"] = layout.channels
    if OFFSET in fields:
        fields[OFFSET] = change.scale(fields[OFFSET])
    version = fields.get("core:version")
    if not (isinstance(version, str) and re.match(r"\d+\.\d+\.\d", version, re.ASCII)):
        fields["core:version"] = _VERSION
    return fields


def _check_limits(fields: Fields) -> None:
    for key in (START, COUNT, OFFSET, GLOBAL_INDEX):
        if type(fields.get(key)) is int and fields[key] > MAX_INDEX:
            raise ValueError(f"{key} would pass SigMF's limit of 2^63 - 1")


class _Retimed:
    """The metadata at the new rate, before any change of centre."""

    def __init__(self, metadata: Metadata, change: Change, layout: Layout) -> None:
        base = metadata.base
        self.overall = _overall(metadata, change, layout)
        self.captures = _captures(metadata, change, layout.rate)
        cut = None
        if change.span != EVERYTHING:
            cut = Cut(change, self.overall, self.captures, change.scale(base))
            self.overall, self.captures = cut.overall(), cut.captures()
        for fields in (self.overall, *self.captures):
            _check_limits(fields)

        # Each with whether its edges are at baseband: its capture has no frequency.
        self.annotations: list[tuple[Fields, bool]] = []
        starts, bands = [capture[START] for capture in metadata.captures], []
        for old in metadata.annotations:
            new = _annotation(old, change, base)
            if new := cut.annotation(new) if new and cut else new:
                number = max(bisect.bisect_right(starts, old[START]) - 1, 0)
                tuned = metadata.captures[number].get(FREQUENCY) if starts else None
                _check_limits(new)
                self.annotations.append((new, tuned is None))
                bands.append([old.get(key, math.nan) - (tuned or 0) for key in EDGES])
        edges = np.array(bands, float).reshape(-1, 2)
        self._lows, self._highs = edges.min(1), edges.max(1)
        # Edges that lay outside the old band too are not understood, and so are kept.
        self._kept = ~self._overlap(0, layout.rate / change.ratio)

    def _overlap(self, center: float, rate: float) -> NDArray[np.bool_]:
        return (self._lows <= center + rate / 2) & (self._highs >= center - rate / 2)

    def annotations_in(self, center: float, rate: float) -> Iterator[Fields]:
        """Those whose signal is not filtered out."""
        for number in np.flatnonzero(self._kept | self._overlap(center, rate)):
            new, is_baseband = self.annotations[number]
            if center and is_baseband:
                new = {**new, **{key: new[key] - center for key in EDGES if key in new}}
            yield new


@functools.lru_cache(maxsize=1)
def _retime_sigmf(change: Change, layout: Layout) -> _Retimed:
    """Once for all the channels of a split, each of which keeps few annotations."""
    assert isinstance(change.source, SigmfSource)
    return _Retimed(change.source.metadata, change, layout)


def rescale(change: Change, layout: Layout) -> tuple[Fields, int]:
    """The output's metadata, less its checksum; and the annotations outside its band.

    Segments past the data's end go.
    """
    if not 1 <= layout.rate <= MAX_HERTZ:
        raise ValueError(f"the rate is {layout.rate:g} Hz; SigMF allows 1 to 1e12")
    if isinstance(change.source, SigmfSource):
        retimed = _retime_sigmf(replace(change, center=0), layout)
    else:
        retimed = _Retimed(_from_facts(change.source.facts), change, layout)
    captures = [dict(capture) for capture in retimed.captures]
    for capture in captures:
        if change.center and FREQUENCY in capture:
            capture[FREQUENCY] += change.center
    kept = list(retimed.annotations_in(change.center, layout.rate))
    overall = dict(retimed.overall)
    document = {"global": overall, "captures": captures, "annotations": kept}
    return document, len(retimed.annotations) - len(kept)
