# SPDX-License-Identifier: GPL-3.0-or-later
"""From the metadata of a whole pass to that of a span of it."""

import bisect
from fractions import Fraction

from ...facts import to_timestamp
from ...sink import Change
from .metadata import COUNT, DATETIME, LENGTH, START, Fields
from .source import SigmfSource

GLOBAL_INDEX, OFFSET = "core:global_index", "core:offset"


def date_gaps(source: SigmfSource) -> None:
    """Gives a time to each capture without one that follows a gap of known length."""
    metadata, rate = source.metadata, Fraction(source.facts.rate or 1)
    indices = {part[START] - metadata.base: part[GLOBAL_INDEX]
               for part in metadata.captures if GLOBAL_INDEX in part}
    lead, origin = metadata.base, None
    for capture in source.facts.captures:
        before = lead
        if capture.first in indices:
            lead = indices[capture.first] - capture.first
        elapsed = (capture.first + lead) / rate
        if capture.start is not None:
            origin = capture.start - elapsed
        elif origin is not None and lead != before:
            capture.start = origin + elapsed


class Cut:
    """`base` is the index that the whole pass gives its first sample."""

    def __init__(
        self, change: Change, overall: Fields, captures: list[Fields], base: int
    ) -> None:
        self._change, self._overall, self._captures = change, overall, captures
        self._first, self._stop = base + change.span.start, base + change.span.stop
        # Indices that count from an offset stay as they are, since the offset moves.
        self._shift = 0 if base else change.span.start
        starts = [capture[START] for capture in captures]
        self._begun = bisect.bisect_right(starts, self._first)
        self._capture_start = starts[self._begun - 1] if self._begun else base

    def overall(self) -> Fields:
        if offset := self._overall.get(OFFSET):
            return {**self._overall, OFFSET: offset + self._change.span.start}
        return self._overall

    def captures(self) -> list[Fields]:
        kept = self._captures[max(self._begun - 1, 0):]
        kept = [old for old in kept if old[START] < self._stop] or [{START: self._first}]
        captures = [self._clip(old, LENGTH) for old in kept]
        first, late = captures[0], self._first - kept[0][START]
        if late > 0:
            first.pop(DATETIME, None)
            if GLOBAL_INDEX in first:
                first[GLOBAL_INDEX] += late
        if late >= 0 and (time := self._change.facts.start) is not None:
            first.setdefault(DATETIME, to_timestamp(time))
        return captures

    def annotation(self, old: Fields) -> Fields | None:
        """None if it lies outside. One without a count lasts until its capture ends."""
        if COUNT in old:
            has_ended = old[START] + max(old[COUNT], 1) <= self._first
        else:
            has_ended = old[START] < self._capture_start
        return None if has_ended or old[START] >= self._stop else self._clip(old, COUNT)

    def _clip(self, old: Fields, count: str) -> Fields:
        start = max(old[START], self._first)
        new = {**old, START: start - self._shift}
        if count in old:
            new[count] = max(min(old[START] + old[count], self._stop) - start, 0)
        return new


def count_annotations(source: SigmfSource, change: Change) -> int:
    """Those in the span, for a change that keeps the rate."""
    metadata = source.metadata
    cut = Cut(change, metadata.overall, metadata.captures, metadata.base)
    return sum(cut.annotation(old) is not None for old in metadata.annotations)
