# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping SigMF metadata true through a conversion."""

import bisect
import re

from ...facts import Facts, to_timestamp
from ...sink import Change, Layout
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
        if "core:global_index" in old:
            # Scaling the lead over the start, not the index, opens no gaps by rounding.
            lead = change.scale(old["core:global_index"] - old[START])
            new["core:global_index"] = max(new[START] + lead, 0)
        if change.center and FREQUENCY in old:
            new[FREQUENCY] += change.center
        if LENGTH in old:
            new[LENGTH] = _length(change, old[START] - base, old[LENGTH])
        if CAPTURE_RATE in old:
            new[CAPTURE_RATE] = _plain(rate)
        captures.append(new)
    return captures


def _overlaps(edges: list[float], center: float, rate: float) -> bool:
    return min(edges) <= center + rate / 2 and max(edges) >= center - rate / 2


def _annotations(
    metadata: Metadata, change: Change, rate: float
) -> tuple[list[Fields], int]:
    """Also counts those that are dropped, because their signal is filtered out."""
    base = metadata.base
    starts = [capture[START] for capture in metadata.captures]
    annotations, outside = [], 0
    for old in metadata.annotations:
        first = old[START] - base
        if first + bool(old.get(COUNT)) > change.frames:
            continue
        new = dict(old)
        new[START] = change.scale(base) + change.start(first)
        if old.get(COUNT):
            new[COUNT] = max(_length(change, first, old[COUNT]), 1)
        # The edges are at RF if their capture has a frequency, and else at baseband.
        number = max(bisect.bisect_right(starts, old[START]) - 1, 0)
        tuned = metadata.captures[number].get(FREQUENCY) if starts else None
        edges = [old[key] - (tuned or 0) for key in EDGES if key in old]
        # Edges that lay outside the old band too are not understood, and so are kept.
        if len(edges) == 2 and _overlaps(edges, 0, rate / change.ratio):
            if not _overlaps(edges, change.center, rate):
                outside += 1
                continue
        if change.center and tuned is None:
            new.update({key: old[key] - change.center for key in EDGES if key in old})
        annotations.append(new)
    return annotations, outside


def _overall(metadata: Metadata, change: Change, layout: Layout) -> Fields:
    fields = _kept(metadata.overall)
    fields["core:datatype"] = datatype(layout.format)
    fields["core:sample_rate"] = _plain(layout.rate)
    if layout.channels > 1 or "core:num_channels" in fields:
        fields["core:num_channels"] = layout.channels
    if "core:offset" in fields:
        fields["core:offset"] = change.scale(fields["core:offset"])
    version = fields.get("core:version")
    if not (isinstance(version, str) and re.match(r"\d+\.\d+\.\d", version, re.ASCII)):
        fields["core:version"] = _VERSION
    return fields


def _check_limits(fields: Fields) -> None:
    for key in (START, COUNT, "core:offset", "core:global_index"):
        if type(fields.get(key)) is int and fields[key] > MAX_INDEX:
            raise ValueError(f"{key} would pass SigMF's limit of 2^63 - 1")


def rescale(change: Change, layout: Layout) -> tuple[Fields, int]:
    """The output's metadata, less its checksum; and the annotations outside its band.

    Segments past the data's end go.
    """
    if not 1 <= layout.rate <= MAX_HERTZ:
        raise ValueError(f"the rate is {layout.rate:g} Hz; SigMF allows 1 to 1e12")
    source = change.source
    if isinstance(source, SigmfSource):
        metadata = source.metadata
    else:
        metadata = _from_facts(source.facts)
    overall = _overall(metadata, change, layout)
    captures = _captures(metadata, change, layout.rate)
    annotations, outside = _annotations(metadata, change, layout.rate)
    for fields in (overall, *captures, *annotations):
        _check_limits(fields)
    return {"global": overall, "captures": captures, "annotations": annotations}, outside
