# SPDX-License-Identifier: GPL-3.0-or-later
"""A span of a whole pass along every lane of an array, in one thread or several."""

from __future__ import annotations

import functools
import math
import operator
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from .lane import BLOCK, Lane

# Samples in a thread's job. It repays the handover, and Ctrl-C waits only for its end.
_JOB = 1 << 20

Job = Callable[[Lane], None]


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


def _convert_rows(
    x: NDArray[Any], y: NDArray[Any], rows: range, first: int, lane: Lane
) -> None:
    """`y` has two axes, and `x` any from two up."""
    step = BLOCK // max(x.shape[-1], y.shape[-1])
    for start in rows[::step]:
        stop = min(start + step, rows.stop)
        which: Any = slice(start, stop)
        if x.ndim > 2:
            which = np.unravel_index(range(start, stop), x.shape[:-1])
        lane.stream.convert_rows(lane.pack(x[which]), y[start:stop], first)


def _convert_piece(
    x: NDArray[Any], y: NDArray[Any], first: int, offset: int, lane: Lane
) -> None:
    """`y` starts at output `first + offset`, and `x` where output `first` needs it."""
    origin = lane.stream.seek(first)
    start = lane.stream.seek(first + offset) - origin
    produced = lane.feed(x[start:start + lane.stream.input_count(len(y))], y)
    lane.stream.flush(y[produced:])


def _jobs(x: NDArray[Any], y: NDArray[Any], first: int, pieces: int) -> Iterator[Job]:
    """Short lanes go several to a job, and a long one in so many pieces."""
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


def _share(jobs: list[Job], lane: Lane, workers: int) -> None:
    own = threading.local()

    def run(job: Job) -> None:
        if not hasattr(own, "lane"):
            own.lane = lane.another()
        job(own.lane)

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(run, jobs))


def convert_span(
    lane: Lane, x: NDArray[Any], axis: int, first: int, count: int, workers: int = 1
) -> NDArray[Any]:
    """Outputs `first` to `first + count` of a whole pass, along every lane of `x`.

    `x` starts where a seek to `first` asks, and stops early only at the signal's end.
    """
    x = np.moveaxis(x, axis, -1)
    y = np.empty((*x.shape[:-1], count), lane.out_type)
    if y.size:
        pieces = 1
        if workers > 1:
            # Each piece runs through the filters' history again, so keep it far longer.
            history = lane.plan.delay + lane.plan.buffering + 1
            pieces = int(max(min(max(x.shape[-1], count) / _JOB,
                                 x.shape[-1] / (32 * history)), 1))
        jobs = list(_jobs(x, y, first, pieces))
        if workers > 1 and len(jobs) > 1:
            _share(jobs, lane, workers)
        else:
            for job in jobs:
                job(lane)
    return np.moveaxis(y, -1, axis)
