# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps that the commands share which read a recording."""

import contextlib
import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from fractions import Fraction

from .._files.facts import HEADER, Facts, to_timestamp
from .._files.formats import USUAL_NAMES
from .._files.problems import Failure, warn
from .._files.reading import open_source
from .._files.sink import EVERYTHING, Change
from .._files.source import MAX_CHANNELS, Source
from . import specification, units
from .messages import progress, say

_FLAGS = {"format": "--in-format", "rate": "--in-rate"}


def flag(setting: str) -> str:
    """The option for a setting that a Failure names."""
    return _FLAGS.get(setting, specification.flag(setting))


def _channels(text: str) -> int:
    if (count := units.count(text)) > MAX_CHANNELS:
        raise ArgumentTypeError(f"{text!r} must be from 1 to {MAX_CHANNELS}")
    return count


def add_input_options(parser: ArgumentParser) -> None:
    """IN, and what says how to read it."""
    add = parser.add_argument
    add("input", metavar="IN", help="raw samples, WAV, FLAC, SigMF...; - for a pipe")
    add("--in-rate", type=units.rate, metavar="RATE", help="where IN does not state it")
    add("--in-format", metavar="FORMAT", help=f"of raw samples: {USUAL_NAMES}...")
    add("--iq", action="store_true", help="take two channels as I and Q")
    add("--channels", type=_channels, metavar="N", help="interleaved in a raw input")


def known_facts(facts: Facts) -> dict[str, str]:
    """Those of "rate", "center" and "start" that are known, as a user reads them."""
    hertz = {"rate": facts.rate, "center": facts.center}
    known = {key: f"{float(hz):.15g} Hz" for key, hz in hertz.items() if hz is not None}
    return known if facts.start is None else {**known, "start": to_timestamp(facts.start)}


def _announce(source: Source, given: str) -> None:
    """Says what was taken from a name, a side file or any other unusual place."""
    taken: dict[str, list[str]] = {}
    for key, value in known_facts(source.facts).items():
        label = key.replace("center", "centre")
        taken.setdefault(source.facts.origins[key], []).append(f"{label} {value}")
    for origin, values in taken.items():
        if origin not in (HEADER, given):
            say(f"note: {source.name}: from {origin}: {', '.join(values)}")


def open_input(
    options: Namespace, stack: contextlib.ExitStack, announce: bool = True
) -> Source:
    """Opens IN for as long as `stack` lasts. Its facts include --in-rate."""
    rate, given = options.in_rate, flag("rate")
    source = open_source(
        options.input, stack, options.in_format, options.channels, options.iq, rate
    )
    facts = source.facts
    if rate:
        if facts.rate and not math.isclose(rate, facts.rate, rel_tol=1e-15):
            old = f"{float(facts.rate):.15g} Hz from {facts.origins['rate']}"
            warn(source.name, f"{given} overrides its rate, {old}")
        facts.rate, facts.origins["rate"] = rate, given
    if announce:
        _announce(source, given)
    return source


def rate_of(source: Source) -> Fraction | float:
    if not source.facts.rate:
        raise Failure(source.name, "its sample rate is unknown", "pass `rate`")
    return source.facts.rate


def exact(rate: Fraction | float) -> Fraction:
    """Metadata holds a rate such as 13e6/48 only as the nearest float."""
    simple = Fraction(rate).limit_denominator(10**6)
    return simple if isinstance(rate, float) and float(simple) == rate else Fraction(rate)


def check_center(source: Source, center: Fraction | float, option: str) -> None:
    """For an offset to tune to, which `option` gave."""
    center, half = float(center), float(rate_of(source)) / 2
    if abs(center) > half:
        cause = (
            f"{option} is {center:.15g} Hz; it is an offset from the recording's "
            f"centre, so it must be within {half:.15g} Hz of 0"
        )
        tuned = source.facts.center
        if tuned is not None and abs(center - tuned) <= half:
            cause += f"; that frequency is at {center - tuned:.15g}"
        raise Failure(source.name, cause)


def warn_if_unpaired(source: Source) -> None:
    """For a command that tunes: I and Q, tuned apart, give no error but no sense."""
    if source.channels == 2 and not source.format.iq:
        cause = "its 2 channels are tuned apart, and each becomes I/Q"
        warn(source.name, f"{cause}; if they are I and Q, pass --iq")


def warn_of_losses(source: Source, out: str, values: int, clipped: int, iq: bool) -> None:
    """For the output `out`, to which so many values were written."""
    if values == 0:
        warn(source.name, "it holds no samples")
    if clipped:
        advice = f"--out-format {'c' * iq}f32 would keep them"
        warn(out, f"{clipped} of {values} values were clipped; {advice}")


def verify(change: Change, options: Namespace) -> None:
    """Compares the input's checksum, unless only a part of it is to be read.

    The command has --no-checksum and --quiet.
    """
    if change.span == EVERYTHING and not options.no_checksum:
        change.source.verify(lambda size: progress("checking", size, "B", options.quiet))
