# SPDX-License-Identifier: GPL-3.0-or-later
"""Write a recording for each of many channels of one, in a single pass."""

import contextlib
import itertools
import math
import os
import resource
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays.array_stream import FLOAT_FORMATS
from .._bank import MAX_CHANNELS, MAX_THREADS, Bank
from .._files import formats, writing
from .._files.outputs import Outputs
from .._files.problems import Failure, blame
from .._files.sink import Change, Layout, Sink
from .._files.source import Source
from .._plans.report import warn_of_open_sideband
from . import convert_plan, part, recordings, specification, units
from .messages import progress
from .workers import DIRECT_FORMATS

# Of all channels together, between two rounds of writing.
_PENDING_SAMPLES = 1 << 22
# Fewer for each file, where that leaves enough, so that a pipe's samples soon appear.
_MOST_PER_WRITE = 1 << 13


def _centers(text: str) -> list[Fraction]:
    return [units.frequency(part) for part in text.split(",")]


def add_options(parser: ArgumentParser) -> None:
    recordings.add_input_options(parser)
    part.add_options(parser)
    add = parser.add_argument
    add("folder", metavar="FOLDER", help="for the recordings; made if it is missing")
    add("--out-rate", type=units.rate, metavar="RATE", required=True, help="as 25k")
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("--centers", type=_centers, metavar="A,B,...", help="Hz from IN's centre")
    where("--grid", type=units.rate, metavar="SPACING", help="every multiple of SPACING")
    add("--extension", default="sigmf-meta", metavar="EXT",
        help="chooses the kind of file: sigmf-meta (the default), wav, cf32, cs16...")
    add("--out-format", metavar="FORMAT", help="cf32, unless the extension names another")
    add("--no-checksum", action="store_true", help="do not verify SigMF's sha512")
    add("-j", "--jobs", type=units.count, default=1, metavar="N", help="threads (1)")
    add("-f", "--force", action="store_true", help="replace existing outputs")
    add("-q", "--quiet", action="store_true", help="show no progress bar")
    specification.add_options(parser)


def _choose_centers(options: Namespace, source: Source) -> list[Fraction]:
    if options.centers:
        for center in options.centers:
            recordings.check_center(source, center, "one of --centers")
        option, count = "--centers", len(options.centers)
    else:
        # The two ends of a complex band are one frequency. Half a real one is a mirror.
        steps = Fraction(recordings.rate_of(source)) / 2 / options.grid
        first, end = -math.floor(steps) * source.format.iq, math.ceil(steps)
        option, count = "--grid", end - first
    if count > MAX_CHANNELS:
        cause = f"{option} gives {count} channels; there may be at most {MAX_CHANNELS}"
        raise Failure(source.name, cause)
    return options.centers or [k * options.grid for k in range(first, end)]


def _file_name(number: int, count: int, center: Fraction, tuned: float | None,
               rate: float) -> str:
    """In a form that is read back: a centre only where the true one is known."""
    known = tuned is not None and tuned + center > 0
    place = (f"{float(Fraction(tuned or 0) + center):.15g}Hz" if known
             else f"offset{float(center):+.15g}")
    return f"ch{number:0{len(str(count - 1))}}_{place}_{rate:.15g}sps"


def _allow_open_files(count: int) -> None:
    """A sink may hold two, and the usual soft limit is 1,024."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2 * count + 64
    if 0 <= soft < wanted:
        resource.setrlimit(resource.RLIMIT_NOFILE,
                           (wanted if hard < 0 else min(wanted, hard), hard))


@contextlib.contextmanager
def _folder(path: str) -> Iterator[None]:
    """One that was made for the purpose is removed again if the command fails."""
    missing = not os.path.isdir(path)
    with blame(path):
        os.makedirs(path, exist_ok=True)
    try:
        yield
    except BaseException:
        with contextlib.suppress(OSError):
            if missing:
                os.rmdir(path)
        raise


def _blocks(source: Source, start: int) -> Iterator[NDArray[Any]]:
    """As the bank takes them."""
    if source.block_format in DIRECT_FORMATS:
        return (block.reshape(-1, 2) for block in source.blocks(start, sys.maxsize))
    return (block[:, 0] for block in source.samples(start, sys.maxsize))


def _first_input(bank: Bank, in_format: _core.Format, output: int) -> int:
    """Twice as far back as the filters reach, since a shared split pads its taps."""
    plan = bank.plan(0)
    stream = _core.Stream(plan, in_format, FLOAT_FORMATS["c"], (), tunable=True)
    own_time = output * plan.decimation // plan.interpolation
    return max(2 * stream.seek(output) - own_time, 0)


def _channels(bank: Bank, change: Change, start: int) -> Iterator[NDArray[np.complex64]]:
    """The span, with a row for each channel, in pieces that are worth a write each.

    The input is needed from `start` on. Each piece is valid until the next.
    """
    width = min(_PENDING_SAMPLES // len(bank), _MOST_PER_WRITE)
    most = _PENDING_SAMPLES // len(bank) // change.ratio + 1
    pieces = (np.require(block[at:at + most], requirements=["C", "A"])
              for block in _blocks(change.source, start)
              for at in range(0, len(block), most))
    rows = np.empty((len(bank), 0), np.complex64)
    # The rows hold the outputs from `first` until `end`.
    span = change.span
    first = end = bank.skip(start)
    for x in itertools.chain(pieces, [None]):
        due = bank.flush_count(0, 0) if x is None else bank.output_count(0, len(x))
        if end + due - first > rows.shape[1]:
            yield rows[:, max(span.start - first, 0):end - first]
            first = end
            if due > rows.shape[1]:
                rows = np.empty((len(bank), max(due, width)), np.complex64)
        bank.split(x, rows, append=end > first)
        end += due
        if end >= span.stop:
            break
    yield rows[:, max(span.start - first, 0):min(end, span.stop) - first]


def _finish(sinks: list[Sink]) -> None:
    """Most annotations lie outside most channels, which is no news."""
    with warnings.catch_warnings(record=True) as caught:
        for sink in sinks:
            sink.finish()
    for warning in caught:
        if "outside the new band" not in str(warning.message):
            warnings.warn(warning.message)


def _transfer(options: Namespace, change: Change, pieces: Iterator[NDArray[np.complex64]],
              sinks: list[Sink], format: formats.SampleFormat) -> None:
    values = clipped = 0
    with progress("splitting", change.length, "S", options.quiet) as advance:
        for rows in pieces:
            for sink, row in zip(sinks, rows):
                block, lost = format.encode(row.view(np.float32).reshape(-1, 1, 2))
                sink.write(block)
                values, clipped = values + block.size, clipped + lost
            advance(rows.shape[1])
    _finish(sinks)
    part.warn_if_short(change)
    recordings.warn_of_losses(change.source, options.folder, values, clipped, iq=True)


def run(options: Namespace, parser: ArgumentParser) -> None:
    if options.jobs > MAX_THREADS:
        parser.error(f"--jobs is {options.jobs}; it must be from 1 to {MAX_THREADS}")
    extension = options.extension.lstrip(".")
    if not extension or os.sep in extension:
        parser.error(f"--extension is {options.extension!r}; write it as wav or cf32")
    with contextlib.ExitStack() as stack:
        source = recordings.open_input(options, stack)
        if source.channels > 1:
            advice = "pass `iq` if they are I and Q" if source.channels == 2 else ""
            cause = f"it has {source.channels} channels, and split takes one"
            raise Failure(source.name, cause, advice)
        centers, in_rate = _choose_centers(options, source), recordings.rate_of(source)
        in_format = DIRECT_FORMATS.get(source.block_format,
                                       FLOAT_FORMATS["c" if source.format.iq else "f"])
        spec = specification.given(options)
        with blame(source.name):
            bank = Bank(False, in_rate, options.out_rate, centers, int(in_format),
                        options.jobs, **spec)
        plan = bank.plan(0)
        warn_of_open_sideband(plan, spec.get("stopband"))
        change = part.choose(
            options, source, Fraction(plan.interpolation, plan.decimation))
        pieces = _channels(bank, change, _first_input(bank, in_format, change.span.start))
        pieces = part.reach(change, (rows for rows in pieces if rows.size))
        rate = convert_plan.out_rate_of(plan, in_rate)
        tuned = change.facts.center
        stems = [_file_name(k, len(centers), center, tuned, rate)
                 for k, center in enumerate(centers)]
        paths = [os.path.join(options.folder, f"{stem}.{extension}") for stem in stems]
        # A narrow channel holds far less noise than the input's least step.
        named = options.out_format or (None if formats.find(extension) else "cf32")
        format = writing.output_format(paths[0], named, source, iq=True)
        layout = Layout(format, 1, rate, change.length)
        _allow_open_files(len(paths))
        stack.enter_context(_folder(options.folder))
        outputs = stack.enter_context(Outputs(options.force, source.paths))
        sinks = []
        for path, center in zip(paths, centers):
            own = replace(change, center=float(center))
            sinks.append(writing.open_sink(path, layout, own, outputs))
            stack.callback(sinks[-1].close)
        recordings.verify(change, options)
        _transfer(options, change, pieces, sinks, format)
