# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeping SigMF metadata true through a conversion."""

import bisect
import re
from dataclasses import dataclass
from fractions import Fraction

from .sigmf_metadata import (
    COUNT,
    EDGES,
    MAX_HERTZ,
    MAX_INDEX,
    START,
    Fields,
    Metadata,
    datatype,
)
from .sink import Layout

_VERSION = "1.2.0"

# These describe the original's bytes, or identify the original.
_DROPPED = {
    "core:dataset",
    "core:trailing_bytes",
    "core:header_bytes",
    "core:metadata_only",
    "core:sha512",
    "core:data_doi",
    "core:meta_doi",
}


@dataclass(frozen=True)
class Change:
    """What a conversion does to a recording of `frames` samples."""

    ratio: Fraction
    center: float
    frames: int

    def scale(self, index: int) -> int:
        """The nearest output sample, halves up, as the blocks place tags."""
        return (2 * index * self.ratio + 1) // 2

    @property
    def out_frames(self) -> int:
        return -(-self.frames * self.ratio // 1)

    def start(self, index: int) -> int:
        """The same, but a sample of the input lands on a sample of the output."""
        if index < self.frames:
            return min(self.scale(index), self.out_frames - 1)
        return self.scale(index)


def _kept(fields: Fields) -> Fields:
    return {key: value for key, value in fields.items() if key not in _DROPPED}


def _captures(metadata: Metadata, change: Change) -> list[Fields]:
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
        if change.center and "core:frequency" in old:
            new["core:frequency"] += change.center
        captures.append(new)
    return captures


def _annotations(metadata: Metadata, change: Change) -> list[Fields]:
    base = metadata.base
    starts = [capture[START] for capture in metadata.captures]
    annotations = []
    for old in metadata.annotations:
        first = old[START] - base
        if first + bool(old.get(COUNT)) > change.frames:
            continue
        new = dict(old)
        new[START] = change.scale(base) + change.start(first)
        if old.get(COUNT):
            end = change.scale(min(first + old[COUNT], change.frames))
            new[COUNT] = max(end - change.start(first), 1)
        # The edges are at RF if their capture has a frequency, and else at baseband.
        capture = bisect.bisect_right(starts, old[START]) - 1
        at_rf = bool(starts) and "core:frequency" in metadata.captures[max(capture, 0)]
        if change.center and not at_rf:
            new.update({key: old[key] - change.center for key in EDGES if key in old})
        annotations.append(new)
    return annotations


def _overall(metadata: Metadata, change: Change, layout: Layout) -> Fields:
    fields = _kept(metadata.overall)
    fields["core:datatype"] = datatype(layout.format)
    rate = layout.rate
    fields["core:sample_rate"] = int(rate) if rate.is_integer() else rate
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


def rescale(metadata: Metadata | None, change: Change, layout: Layout) -> Fields:
    """The output's metadata, less its checksum. Segments past the data's end go."""
    if not 1 <= layout.rate <= MAX_HERTZ:
        raise ValueError(f"the rate is {layout.rate:g} Hz; SigMF allows 1 to 1e12")
    metadata = metadata or Metadata({}, [], [])
    overall = _overall(metadata, change, layout)
    captures = _captures(metadata, change)
    annotations = _annotations(metadata, change)
    for fields in (overall, *captures, *annotations):
        _check_limits(fields)
    return {"global": overall, "captures": captures, "annotations": annotations}
