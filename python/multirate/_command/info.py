# SPDX-License-Identifier: GPL-3.0-or-later
"""Say what a recording is taken to be, and why; and draw its spectrum."""

import contextlib
from argparse import ArgumentParser, Namespace
from fractions import Fraction

from .._files.containers.sigmf import SigmfSource
from .._files.containers.sigmf.cut import count_annotations
from .._files.outputs import Outputs
from .._files.problems import Failure
from .._files.sink import Change
from .._files.source import Source
from . import part, recordings
from .messages import one_line, progress
from .spectrum import Spectrogram

Rows = dict[str, str]


def add_options(parser: ArgumentParser) -> None:
    recordings.add_input_options(parser)
    part.add_options(parser)
    add = parser.add_argument
    add("--plot", metavar="FILE", help="spectrum and waterfall, as .png, .svg or .pdf")
    add("-f", "--force", action="store_true", help="replace an existing plot")
    add("-q", "--quiet", action="store_true", help="show no progress bar")


def _read_through(change: Change, spectrogram: Spectrogram | None, quiet: bool) -> None:
    blocks = change.source.samples(change.span.start, change.span.stop)
    with progress("reading", change.length, "S", quiet) as advance:
        for block in part.reach(change, blocks):
            if spectrogram:
                spectrogram.add(block)
            advance(len(block))


def _describe(change: Change) -> Rows:
    source, facts, frames = change.source, change.facts, change.count
    channels = f", {source.channels} channels" if source.channels > 1 else ""
    samples = f"{source.format}, {'I/Q' if source.format.iq else 'real'}{channels}"
    if source.channels == 2 and not source.format.iq:
        samples += " (if they are I and Q, pass --iq)"
    duration = f", {float(frames / facts.rate):.6g} s" if facts.rate else ""
    rows = {
        "File": source.name,
        "Kind": f"{source.container}, since {source.evidence}",
        "Samples": samples,
        "Length": f"{frames} samples{duration}",
    }
    if first := change.span.start:
        rows["Length"] += f", from sample {first}"
    known = recordings.known_facts(facts)
    for label, key in (("Rate", "rate"), ("Centre", "center"), ("Start", "start")):
        origin = facts.origins.get(key)
        rows[label] = f"{known[key]}, from {origin}" if origin else "unknown"
    if len(facts.captures) > 1:
        second = facts.captures[1].first
        rows["Captures"] = f"{len(facts.captures)}; the second begins at sample {second}"
    if isinstance(source, SigmfSource) and (count := count_annotations(source, change)):
        rows["Annotations"] = str(count)
    return rows


def _strongest(source: Source, spectrogram: Spectrogram) -> str:
    if not source.facts.rate:
        return f"{spectrogram.strongest:.4g} cycles a sample"
    return f"at --center {spectrogram.strongest_hertz(float(source.facts.rate)):.15g}"


def _plot(change: Change, options: Namespace, outputs: Outputs) -> Spectrogram:
    from . import figures, spectrum_figure

    spectrogram = Spectrogram(change.length)

    # Called only once the plot's name has been found good.
    def draw() -> figures.Figure:
        _read_through(change, spectrogram, options.quiet)
        if not spectrogram.frames:
            raise Failure(change.source.name, "it has too few samples to draw")
        return spectrum_figure.draw(spectrogram, change.source, change.facts)

    figures.save(draw, options.plot, outputs)
    return spectrogram


def run(options: Namespace, parser: ArgumentParser) -> None:
    with contextlib.ExitStack() as stack:
        source = recordings.open_input(options, stack, announce=False)
        outputs = stack.enter_context(Outputs(options.force, source.paths))
        change = part.choose(options, source, Fraction(1))
        spectrogram = _plot(change, options, outputs) if options.plot else None
        if source.frames is None and not spectrogram:
            _read_through(change, None, options.quiet)
        part.warn_if_short(change)
        rows = _describe(change)
        if spectrogram:
            rows["Strongest"] = _strongest(source, spectrogram)
        lines = (f"{label:13}{one_line(text)}\n" for label, text in rows.items())
        outputs.write_text("-", "".join(lines))
