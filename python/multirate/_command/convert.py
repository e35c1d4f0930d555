# SPDX-License-Identifier: GPL-3.0-or-later
"""Convert a recording to another sample rate."""

import contextlib
import os
from argparse import ArgumentParser, Namespace
from fractions import Fraction

from .._files import containers, sigmf_rescale
from .._files.formats import USUAL_NAMES
from .._files.outputs import Outputs, shown_name
from .._files.problems import Failure, blame, warn
from .._files.sigmf_sink import ArchiveSink, PairSink
from .._files.sigmf_source import SigmfSource
from .._files.sink import Layout, Sink
from .._files.source import MAX_CHANNELS, Source
from . import convert_plan, specification, units, workers
from .messages import progress

_MAX_JOBS = 256


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="IN", help="raw samples, WAV, FLAC or SigMF; - for a pipe")
    add("output", metavar="OUT", help="the same; the extension picks the format")
    add("--out-rate", type=units.rate, metavar="RATE", help="as 48k, 2.4M or 13e6/48")
    add("--in-rate", type=units.rate, metavar="RATE", help="where IN does not state it")
    add("--in-format", metavar="FORMAT", help=f"{USUAL_NAMES} and others, or wav")
    add("--out-format", metavar="FORMAT", help="by default, the input's sample format")
    add("--center", type=units.frequency, metavar="HZ", help="first move HZ to 0 Hz")
    add("--iq", action="store_true", help="take two channels as I and Q")
    add("--channels", type=units.count, metavar="N", help="interleaved in a raw input")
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
    for name, most in (("channels", MAX_CHANNELS), ("jobs", _MAX_JOBS)):
        value = getattr(options, name)
        if value is not None and value > most:
            parser.error(f"--{name} is {value}; it must be from 1 to {most}")
    if options.output == "-" and os.isatty(1):
        parser.error("standard output is a terminal; pipe the samples, or name a file")


def _shift(source: Source, center: Fraction | None, in_rate: float) -> float | None:
    if center is None or (center == 0 and source.format.iq):
        return None
    if abs(center) > in_rate / 2:
        raise Failure(
            source.name,
            f"--center is {float(center):.15g} Hz; it is an offset from the recording's "
            f"centre, so it must be within {in_rate / 2:.15g} Hz of 0",
        )
    return -float(center) / in_rate


def _open_sink(
    options: Namespace, job: workers.Job, layout: Layout, outputs: Outputs
) -> Sink:
    path = options.output
    container = containers.container_of(path)
    if container == containers.RAW:
        return Sink(shown_name(path), outputs.create(path))
    if container in containers.AUDIO:
        from .._files import audio

        with blame(path):
            audio.check_layout(container, layout)
        return audio.AudioSink(path, outputs.create(path), container, layout)
    source = job.source
    ratio = Fraction(job.plan.interpolation, job.plan.decimation)
    change = sigmf_rescale.Change(ratio, float(options.center or 0), source.frames or 0)
    metadata = source.metadata if isinstance(source, SigmfSource) else None
    with blame(path):
        document = sigmf_rescale.rescale(metadata, change, layout)
    sink = PairSink if container == containers.PAIR else ArchiveSink
    return sink(path, outputs, document)


def _transfer(options: Namespace, job: workers.Job, layout: Layout, sink: Sink) -> None:
    threads = options.jobs or min(len(os.sched_getaffinity(0)), _MAX_JOBS)
    values = clipped = 0
    with (
        contextlib.closing(workers.convert(job, layout.format, threads)) as pieces,
        progress("converting", layout.frames, "S", options.quiet) as advance,
    ):
        for block, block_clipped in pieces:
            if block.size:
                sink.write(block)
            values, clipped = values + block.size, clipped + block_clipped
            advance(len(block))
    sink.finish()
    if values == 0:
        warn(job.source.name, "it holds no samples")
    if clipped:
        warn(
            sink.name,
            f"{clipped} of {values} values were clipped; "
            f"--out-format {'c' * job.iq}f32 would keep them",
        )


def run(options: Namespace, parser: ArgumentParser) -> None:
    _check_options(options, parser)
    with contextlib.ExitStack() as stack:
        source = containers.open_source(
            options.input, options.in_format, options.channels, options.iq, stack
        )
        plan, in_rate = convert_plan.choose(options, source)
        shift = _shift(source, options.center, float(in_rate))
        job = workers.Job(source, plan, shift, options.mono)
        layout = Layout(
            containers.output_format(options.output, options.out_format, source, job.iq),
            job.channels,
            convert_plan.out_rate_of(plan, in_rate),
            job.frames,
        )
        inputs = source.paths if isinstance(source, SigmfSource) else [options.input]
        inputs = inputs + [path for path in (options.taps, options.plan) if path]
        outputs = stack.enter_context(Outputs(options.force, inputs))
        sink = _open_sink(options, job, layout, outputs)
        stack.callback(sink.close)
        if isinstance(source, SigmfSource) and not options.no_checksum:
            source.verify(lambda size: progress("checking", size, "B", options.quiet))
        _transfer(options, job, layout, sink)
