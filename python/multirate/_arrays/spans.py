# SPDX-License-Identifier: GPL-3.0-or-later
"""A span of a whole pass along every row of an array, in one thread or several."""

from __future__ import annotations

import functools
import itertools
import math
import operator
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._core import BLOCK
from .array_stream import ArrayStream

# Samples in a thread's job. It repays the handover, and Ctrl-C waits only for its end.
_JOB = 1 << 20

Job = Callable[[ArrayStream], Iterator[None]]
Own = TypeVar("Own")
Result = TypeVar("Result")


def count_workers(workers: int | None) -> int:
    """As in scipy.fft, -1 is for all processors, -2 for all but one, and so on."""
    if workers is None:
        return 1
    try:
        count, processors = operator.index(workers), os.cpu_count() or 1
    except TypeError:
        raise TypeError(f"workers is {workers!r}; it must be a whole number") from None
    if count == 0 or count < -processors:
        raise ValueError(f"workers is {count}; it must be 1 or more, or from -1 to "
                         f"-{processors} to count back from all processors")
    return count if count > 0 else processors + 1 + count


def in_threads(
    jobs: Iterable[Callable[[Own], Iterable[Result]]],
    make: Callable[[], Own],
    threads: int,
) -> Generator[Result, None, None]:
    """What the jobs yield, in order. Each thread passes its jobs one thing from `make`.

    At most two jobs for each thread are under way. Closing the generator stops them
    where they next yield.
    """
    local, stopping = threading.local(), threading.Event()

    def run(job: Callable[[Own], Iterable[Result]]) -> list[Result]:
        if not hasattr(local, "own"):
            local.own = make()
        return list(itertools.takewhile(lambda _: not stopping.is_set(), job(local.own)))

    pool = ThreadPoolExecutor(threads)
    pending: deque[Future[list[Result]]] = deque()
    try:
        for job in jobs:
            if len(pending) == 2 * threads:
                yield from pending.popleft().result()
            pending.append(pool.submit(run, job))
        while pending:
            yield from pending.popleft().result()
    finally:
        stopping.set()
        pool.shutdown(cancel_futures=True)


def _convert_rows(
    x: NDArray[Any], y: NDArray[Any], rows: range, first: int, stream: ArrayStream
) -> Iterator[None]:
    """`y` has two axes, and `x` any from two up."""
    step = BLOCK // max(x.shape[-1], y.shape[-1])
    for start in rows[::step]:
        stop = min(start + step, rows.stop)
        which: Any = slice(start, stop)
        if x.ndim > 2:
            which = np.unravel_index(range(start, stop), x.shape[:-1])
        stream.convert_rows(stream.pack(x[which]), y[start:stop], first)
        yield


def _convert_piece(
    x: NDArray[Any], y: NDArray[Any], first: int, offset: int, stream: ArrayStream
) -> Iterator[None]:
    """`y` starts at output `first + offset`, and `x` where output `first` needs it."""
    origin = stream.seek(first)
    start = stream.seek(first + offset) - origin
    produced = stream.feed(x[start:start + stream.input_count(len(y))], y)
    stream.flush(y[produced:])
    yield


def _jobs(x: NDArray[Any], y: NDArray[Any], first: int, pieces: int) -> Iterator[Job]:
    """Short rows go several to a job, and a long one in so many pieces."""
    count, longest = y.shape[-1], max(x.shape[-1], y.shape[-1])
    if longest <= BLOCK:
        y = y.reshape(-1, count)
        x = x.reshape(len(y), -1) if x.flags.c_contiguous or x.ndim == 1 else x
        step = _JOB // longest
        for start in range(0, len(y), step):
            rows = range(start, min(start + step, len(y)))
            yield functools.partial(_convert_rows, x, y, rows, first)
        return
    step = math.ceil(count / pieces)
    for index in np.ndindex(x.shape[:-1]):
        for at in range(0, count, step):
            piece = y[index][at:at + step]
            yield functools.partial(_convert_piece, x[index], piece, first, at)


def convert_span(
    stream: ArrayStream, x: NDArray[Any], axis: int, span: range, workers: int = 1
) -> NDArray[Any]:
    """Those outputs of a whole pass, along every row of `x`. `axis` is not negative.

    `x` starts where a seek to the first asks, and stops early only at the signal's end.
    """
    x = x.transpose(*range(axis), *range(axis + 1, x.ndim), axis)
    y = np.empty((*x.shape[:-1], len(span)), stream.out_type)
    pieces = 1
    if workers > 1:
        # Each piece runs through the filters' history again, so keep it far longer.
        history = stream.plan.delay + stream.plan.buffering + 1
        pieces = int(max(min(max(x.shape[-1], len(span)) / _JOB,
                             x.shape[-1] / (32 * history)), 1))
    jobs = list(_jobs(x, y, span.start, pieces)) if y.size else []
    if workers > 1 and len(jobs) > 1:
        list(in_threads(jobs, stream.another, workers))
    else:
        for job in jobs:
            list(job(stream))
    return np.moveaxis(y, -1, axis)
