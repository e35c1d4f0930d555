# SPDX-License-Identifier: GPL-3.0-or-later
"""Lazy conversion of a Dask array: each chunk of output is one seek and one run."""

import bisect
import itertools
import math
from dataclasses import astuple
from typing import Any

import dask.array as da
import numpy as np
from dask.base import tokenize
from dask.highlevelgraph import HighLevelGraph
from numpy.typing import NDArray

from .._plans.plan import Plan
from .array_stream import ArrayStream, Clock, working_type
from .spans import convert_span

# Interpolation splits a chunk whose output would pass this size, Dask's own default.
_CHUNK_BYTES = 128 << 20


def _convert_chunk(
    plan: Plan, clock: Clock, pieces: list[NDArray[Any]], axis: int, span: range
) -> NDArray[Any]:
    x = np.concatenate(pieces, axis) if len(pieces) > 1 else np.asarray(pieces[0])
    stream = ArrayStream(plan, working_type(x.dtype, "x's dtype"))
    stream.adjust(clock)
    return convert_span(stream, x, axis, span)


def _cut(chunk: NDArray[Any], axis: int, start: int, stop: int) -> NDArray[Any]:
    piece: NDArray[Any] = chunk[(slice(None),) * axis + (slice(start, stop),)]
    return piece


def _output_spans(
    stream: ArrayStream, x: da.Array, axis: int, edges: list[int], outputs: range
) -> list[range]:
    """The input's chunks at the new rate, less the empty ones."""
    shape = [int(size) for size in x.chunksize]
    rows = math.prod(shape[:axis] + shape[axis + 1:])
    longest = max(_CHUNK_BYTES // (stream.out_type.itemsize * max(rows, 1)), 1)
    longest = max(longest, shape[axis])
    ends = [stream.flush_count(edge) for edge in edges]
    ends = [outputs.start, *(min(max(end, outputs.start), outputs.stop) for end in ends)]
    spans = [
        range(first, min(first + longest, stop))
        for start, stop in itertools.pairwise(ends)
        for first in range(start, stop, longest)
    ]
    return spans or [range(0)]


def _input_cuts(
    stream: ArrayStream, span: range, edges: list[int]
) -> list[tuple[int, int, int]]:
    """What `span` needs of the input, as (chunk, start in it, stop in it)."""
    start = stream.seek(span.start)
    stop = start + stream.input_count(len(span))
    chunks = len(edges) - 1
    first = min(bisect.bisect_right(edges, start), chunks) - 1
    last = max(min(bisect.bisect_left(edges, stop), chunks), first + 1)
    return [(k, max(start - edges[k], 0), stop - edges[k]) for k in range(first, last)]


def resample_lazily(
    x: da.Array, stream: ArrayStream, axis: int, outputs: range
) -> da.Array:
    """`x` starts where a seek to the first of `outputs` asks."""
    start = stream.seek(outputs.start)
    edges = list(itertools.accumulate(x.chunks[axis], initial=start))
    stream.seek(0)
    spans = _output_spans(stream, x, axis, edges, outputs)
    cuts = [_input_cuts(stream, span, edges) for span in spans]
    chunks = (*x.chunks[:axis], tuple(map(len, spans)), *x.chunks[axis + 1:])

    plan, clock = stream.plan, stream.clock
    token = tokenize(x, axis, outputs.stop, astuple(clock), plan.__getstate__())
    name, plan_key = f"resample-{token}", f"plan-{token}"
    tasks: dict[Any, Any] = {plan_key: plan}
    for index in np.ndindex(*map(len, chunks)):
        pieces = []
        for chunk, start, stop in cuts[index[axis]]:
            source = (*index[:axis], chunk, *index[axis + 1:])
            # A task of its own, so that only the overlap travels between workers.
            key = (f"overlap-{token}", *source, start, stop)
            tasks[key] = _cut, (x.name, *source), axis, start, stop
            pieces.append(key)
        span = spans[index[axis]]
        tasks[(name, *index)] = _convert_chunk, plan_key, clock, pieces, axis, span
    graph = HighLevelGraph.from_collections(name, tasks, dependencies=[x])
    return da.Array(graph, name, chunks, meta=np.empty((0,) * x.ndim, stream.out_type))
