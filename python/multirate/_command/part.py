# SPDX-License-Identifier: GPL-3.0-or-later
"""--start and --duration: the span of a whole pass's outputs that is wanted."""

import itertools
import math
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from fractions import Fraction
from typing import TypeVar

from .._files.containers.sigmf import SigmfSource
from .._files.containers.sigmf.cut import date_gaps
from .._files.problems import Failure, warn
from .._files.sink import EVERYTHING, Change
from .._files.source import Source
from . import recordings, units

# No recording has so many samples, and a stream can still count them.
_FARTHEST = 1 << 60

Piece = TypeVar("Piece")


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--start", type=units.instant, default=0, metavar="SECONDS",
        help="begin so long after the first sample, as 2.5, 20ms or 1:30")
    add("--duration", type=units.duration, metavar="SECONDS", help="take only so much")


def _seconds(outputs: int, change: Change) -> str:
    return f"{float(outputs / change.rate):.12g} s"


def _refuse_late_start(change: Change) -> None:
    if change.span.start and not change.count:
        last = f"its last sample is at {_seconds(change.out_frames - 1, change)}"
        cause = f"--start is too late; {last}" if change.frames else "it holds no samples"
        raise Failure(change.source.name, cause)


def choose(
    options: Namespace, source: Source, ratio: Fraction, ppm_ratio: Fraction = Fraction(1)
) -> Change:
    """The outputs whose times lie in the part. `ppm_ratio` adds samples, but no rate."""
    if not options.start and options.duration is None:
        return Change(source, ratio * ppm_ratio)
    in_rate = recordings.exact(recordings.rate_of(source))
    rate = in_rate * ratio
    if options.start * max(in_rate, rate) > _FARTHEST:
        raise Failure(source.name, "--start is too late; no recording is so long")
    first, stop = math.ceil(options.start * rate), EVERYTHING.stop
    if options.duration is not None:
        stop = min(math.ceil((options.start + options.duration) * rate), stop)
    if first == stop:
        cause = f"--duration is too short; samples are {float(1 / rate):.6g} s apart"
        raise Failure(source.name, cause)
    if isinstance(source, SigmfSource):
        date_gaps(source)
    change = Change(source, ratio * ppm_ratio, span=range(first, stop), rate=rate)
    if source.frames is not None:
        _refuse_late_start(change)
    return change


def reach(change: Change, pieces: Iterator[Piece]) -> Iterator[Piece]:
    """Takes a pipe as far as the part, whose centre and time are known only then.

    `pieces` are the part's outputs, and none is empty.
    """
    if change.source.frames is not None or not change.span.start:
        return pieces
    first = list(itertools.islice(pieces, 1))
    _refuse_late_start(change)
    return itertools.chain(first, pieces)


def warn_if_short(change: Change) -> None:
    """Once the part has been read."""
    if change.out_frames < change.span.stop < EVERYTHING.stop:
        cause = f"it ends at {_seconds(change.out_frames, change)}"
        warn(change.source.name,
             f"{cause}, so the part lasts only {_seconds(change.count, change)}")
