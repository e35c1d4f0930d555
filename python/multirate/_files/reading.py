# SPDX-License-Identifier: GPL-3.0-or-later
"""Opening a recording. What the user says wins over a header, and that over a name."""

import contextlib
from dataclasses import replace
from fractions import Fraction

from . import containers, formats, names
from .containers import Container, foreign, sigmf
from .facts import Facts
from .formats import USUAL_NAMES, SampleFormat
from .input import Input
from .problems import Failure, blame, warn
from .source import PlainSource, Source, plain_source


def _recognise(input: Input) -> tuple[Container | None, str]:
    for container in containers.TABLE:
        if evidence := container.recognise(input):
            return container, evidence
    return None, ""


def _refuse_24_bits(name: str, format: SampleFormat) -> None:
    if format.bits == 24:
        raise Failure(name, "24-bit samples can be read only from WAV and FLAC")


def _read_raw(input: Input, format: SampleFormat | None, channels: int) -> Source:
    if format is None:
        advice = f"pass `format`, such as {USUAL_NAMES}"
        raise Failure(input.name, "unknown format", advice)
    _refuse_24_bits(input.name, format)
    return plain_source(input, format, channels, Facts())


def _agrees(source: Source, format: SampleFormat) -> bool:
    """Whether the source holds that format, if need be once its channels are paired."""
    if source.channels == 2 and str(format) == str(replace(source.format, iq=True)):
        source.pair_channels()
    return str(source.format) == str(format)


def _impose(
    source: Source, format: SampleFormat | None, channels: int | None, is_named: bool
) -> None:
    """Overrides a header. If the name bears the header out, the user is mistaken."""
    stored = source.format
    counts = {None, source.channels}
    format_agrees = format is None or _agrees(source, format)
    if format_agrees and channels in {*counts, source.channels}:
        return
    if is_named or format is None or not isinstance(source, PlainSource):
        if format_agrees:
            cause = f"it has {source.channels} channels, not {channels}"
            raise Failure(source.name, cause, "drop `channels`")
        raise Failure(source.name, f"it holds {stored}, not {format}", "drop `format`")
    _refuse_24_bits(source.name, format)
    warn(
        source.name,
        f"its header says {source.channels} x {source.format}; "
        f"reading what follows the header as {channels or 1} x {format}",
    )
    source.format, source.channels, source.packing = format, channels or 1, None


def _read(input: Input, path: str, word: str | None, channels: int | None) -> Source:
    """`word` is the user's name for the sample format, or for the container."""
    called = containers.called(word) if word else None
    given = formats.require(input.name, word) if word and not called else None
    named = called or containers.named(path)
    container, evidence = _recognise(input)
    if container is None:
        foreign.refuse_content(input)
    unrecognised = "it has no header that is known, and " + (
        "the format was given" if word else "its name gives the format"
    )
    if container is None and named and given:
        warn(input.name, f"it is not {named.name}, so it is all taken for samples")
    else:
        container = container or named
    if container is None:
        if named is None:
            foreign.refuse_name(path)
        source = _read_raw(input, given or names.sample_format(path), channels or 1)
    else:
        source = container.read(input)
        _impose(source, given, channels, is_named=named is not None)
        if not (named or given) and (implied := names.sample_format(path)):
            if not _agrees(source, implied):
                cause = f"it is {container.name} and holds {source.format}"
                warn(source.name, f"{cause}, though its name says {implied}")
    source.container = container.name if container else "raw samples"
    source.evidence = evidence or unrecognised
    return source


def _follow_clues(source: Source, path: str, rate: Fraction | float | None) -> None:
    facts = source.facts
    for clue in names.clues(path, rate or facts.rate):
        source.paths += [clue.path] if clue.path else []
        facts.learn(clue.origin, rate=clue.rate)
        unclear = [] if rate or facts.rate else clue.unclear.get("rate", [])
        # SigMF's captures are kept as they are, so nothing is added to them.
        if not isinstance(source, sigmf.SigmfSource):
            facts.learn(clue.origin, start=clue.start)
            # In the name of a sound, 440Hz is a pitch.
            if facts.center is None and (source.format.iq or clue.path):
                facts.learn(clue.origin, center=float(clue.center or 0) or None)
                unclear = unclear + clue.unclear.get("center", [])
        if unclear:
            words = " or ".join(unclear)
            warn(source.name, f"its name is unclear, so nothing is taken from {words}")


def open_source(
    path: str,
    stack: contextlib.ExitStack,
    format: str | None = None,
    channels: int | None = None,
    iq: bool = False,
    rate: Fraction | float | None = None,
) -> Source:
    """Opens `path`, or standard input for "-", for as long as `stack` lasts.

    `rate` is the user's. It helps to read the name, but does not enter the facts.
    """
    path = sigmf.existing_name(path)
    input = Input.open(path, stack)
    with blame(input.name):
        source = _read(input, path, format, channels)
        source.paths.append(path)
        if iq:
            source.pair_channels()
        if input.path:
            _follow_clues(source, path, rate)
    if isinstance(source, PlainSource):
        source.warn_of_leftover()
    return source
