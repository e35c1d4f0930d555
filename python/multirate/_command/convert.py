# SPDX-License-Identifier: GPL-3.0-or-later
"""Convert a recording to another sample rate."""

import contextlib
import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from .. import _core
from .._arrays.array_stream import with_room_to_trim
from .._files import writing
from .._files.outputs import Outputs
from .._files.sink import Layout, Sink
from .._files.source import Source
from .._linux import usable_processors
from . import convert_plan, part, recordings, specification, units, workers
from .messages import progress

_MAX_JOBS = 256


def add_options(parser: ArgumentParser) -> None:
    recordings.add_input_options(parser)
    part.add_options(parser)
    add = parser.add_argument
    add("output", metavar="OUT", help="raw samples, WAV, FLAC or SigMF, by its extension")
    add("--out-rate", type=units.rate, metavar="RATE", help="as 48k, 2.4M or 13e6/48")
    add("--out-format", metavar="FORMAT", help="by default, the input's sample format")
    add("--center", type=units.frequency, metavar="HZ", help="first move HZ to 0 Hz")
    add("--ppm", type=units.number, default=0, metavar="PPM",
        help="make so many more samples in a million, for a clock that ran that slow")
    add("--mono", action="store_true", help="convert the mean of the channels")
    filters = parser.add_mutually_exclusive_group()
    filters.add_argument("--taps", metavar="FILE", help="use these taps, as they are")
    filters.add_argument("--plan", metavar="FILE", help="use a plan from `plan --json`")
    add("--no-checksum", action="store_true", help="do not verify SigMF's sha512")
    add("-j", "--jobs", type=units.count, metavar="N", help="threads (one for each core)")
    add("-f", "--force", action="store_true", help="replace an existing output")
    add("-q", "--quiet", action="store_true", help="show no progress bar")
    specification.add_options(parser)


def _check_options(options: Namespace, parser: ArgumentParser) -> None:
    if options.out_rate is None and not options.plan:
        parser.error("the output's rate is missing; pass --out-rate")
    for name in specification.given(options):
        if options.taps or options.plan:
            fixed = "--taps" if options.taps else "--plan"
            parser.error(f"{fixed} fixes the filter; drop {specification.flag(name)}")
    if not abs(options.ppm) <= _core.MAX_PPM:
        parser.error(f"--ppm is {options.ppm:g}; it must be within ±{_core.MAX_PPM}")
    if options.ppm and options.taps:
        parser.error("--taps fixes the ratio; drop --ppm")
    if options.jobs and options.jobs > _MAX_JOBS:
        parser.error(f"--jobs is {options.jobs}; it must be from 1 to {_MAX_JOBS}")
    if options.output == "-" and os.isatty(1):
        parser.error("standard output is a terminal; pipe the samples, or name a file")


def _shift(source: Source, options: Namespace) -> float | None:
    center = options.center
    if center is None or (center == 0 and source.format.iq):
        return None
    recordings.check_center(source, center, "--center")
    if not options.mono:
        recordings.warn_if_unpaired(source)
    return -float(center) / float(recordings.rate_of(source))


def _convert(
    options: Namespace, job: workers.Job, layout: Layout, stack: contextlib.ExitStack
) -> Iterator[workers.Piece]:
    threads = options.jobs or min(usable_processors(), _MAX_JOBS)
    pieces = workers.convert(job, layout.format, threads)
    stack.callback(pieces.close)
    return part.reach(job.change, (piece for piece in pieces if piece[0].size))


def _transfer(
    options: Namespace, job: workers.Job, pieces: Iterator[workers.Piece], sink: Sink
) -> None:
    values = clipped = 0
    with progress("converting", job.change.length, "S", options.quiet) as advance:
        for block, block_clipped in pieces:
            sink.write(block)
            values, clipped = values + block.size, clipped + block_clipped
            advance(len(block))
    sink.finish()
    part.warn_if_short(job.change)
    recordings.warn_of_losses(job.source, sink.name, values, clipped, job.iq)


def run(options: Namespace, parser: ArgumentParser) -> None:
    _check_options(options, parser)
    vars(options).update(with_room_to_trim(specification.given(options), options.ppm))
    with contextlib.ExitStack() as stack:
        source = recordings.open_input(options, stack)
        plan, in_rate = convert_plan.choose(options, source)
        if abs(options.ppm) > plan.max_ppm:
            parser.error(f"--ppm is {options.ppm:g}, but the plan's --max-ppm is "
                         f"{plan.max_ppm:g}")
        shift = _shift(source, options)
        # The trim is in parts of 10^15, as a stream's is.
        trim = 1 + Fraction(round(options.ppm * 1e9), 10**15)
        ratio = Fraction(plan.interpolation, plan.decimation)
        change = part.choose(options, source, ratio, trim)
        change = replace(change, center=float(options.center or 0))
        job = workers.Job(change, plan, shift, options.mono, options.ppm)
        layout = Layout(
            writing.output_format(options.output, options.out_format, source, job.iq),
            job.channels,
            convert_plan.out_rate_of(plan, in_rate),
            change.length,
        )
        inputs = source.paths + [path for path in (options.taps, options.plan) if path]
        outputs = stack.enter_context(Outputs(options.force, inputs))
        pieces = _convert(options, job, layout, stack)
        sink = writing.open_sink(options.output, layout, change, outputs)
        stack.callback(sink.close)
        recordings.verify(change, options)
        _transfer(options, job, pieces, sink)
