# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing an output's container and sample format, and opening it."""

import math
from dataclasses import replace

from . import containers, formats, names
from .containers import Writer, foreign
from .formats import USUAL_NAMES, SampleFormat
from .outputs import Outputs, shown_name
from .problems import Failure, blame, warn
from .sink import Change, Layout, Sink
from .source import Source


def _writer(path: str) -> Writer | None:
    """None for raw samples."""
    container = containers.named(path)
    if container is None:
        foreign.refuse_name(path)
        return None
    if container.writer is None:
        cause = f"the {container.name} format is read, but not written"
        raise Failure(path, f"{cause}; use raw samples, WAV, FLAC or SigMF")
    return container.writer


def output_format(
    path: str, out_format: str | None, source: Source, iq: bool
) -> SampleFormat:
    """From `out_format`, else the name, else the input. `iq` is the result's."""
    writer = _writer(path)
    kept = replace(source.format, iq=iq)
    if out_format and containers.called(out_format):
        raise Failure(
            path,
            f"{out_format} is a kind of file, which the extension chooses",
            f"`out_format` names the samples, such as {USUAL_NAMES}",
        )
    if out_format:
        format = formats.require(path, out_format)
    elif writer:
        format = writer.nearest_format(kept)
    else:
        format = names.sample_format(path) or kept
    is_audio = writer is not None and writer.is_audio
    if is_audio and iq:
        format = replace(format, iq=True)
    if str(format) == "cu8":
        # Between cu8 and a WAV of 8 bits, the codes keep their meaning.
        is_same = str(source.format) == "cu8"
        zero_at_128 = source.format.zero_at_128 if is_same else is_audio
        format = replace(format, zero_at_128=zero_at_128)
    if format.bits == 24 and not is_audio:
        advice = f"pass `out_format` {replace(format, bits=32, iq=iq)}"
        raise Failure(path, "only WAV and FLAC hold 24 bits", advice)
    if format.iq != iq:
        advice = f"use {replace(format, iq=iq)}"
        if not iq:
            advice += ", or pass `iq`" if source.channels == 2 else ", or pass `center`"
        kinds = ("I/Q", "real") if iq else ("real", "I/Q")
        cause = f"the samples are {kinds[0]}, and {format} is {kinds[1]}"
        raise Failure(path, cause, advice)
    return format


def _warn_of_false_rate(path: str, rate: float) -> None:
    """Raw samples will be read at the rate that their name or side file gives."""
    clue = next((clue for clue in names.clues(path) if clue.rate), None)
    if clue and clue.rate and not math.isclose(clue.rate, rate, rel_tol=1e-9):
        stated = f"{clue.origin} gives a rate of {float(clue.rate):.15g} Hz"
        warn(path, f"{stated}, but its samples are at {rate:.15g} Hz")


def open_sink(path: str, layout: Layout, change: Change, outputs: Outputs) -> Sink:
    """The caller writes to the sink, finishes it, and in any case closes it."""
    writer = _writer(path)
    with blame(shown_name(path)):
        if writer:
            return writer.open(path, layout, change, outputs)
        sink = Sink(shown_name(path), outputs.create(path))
        if path != "-":
            _warn_of_false_rate(path, layout.rate)
        return sink
