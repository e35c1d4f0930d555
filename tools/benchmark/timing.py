# SPDX-License-Identifier: GPL-3.0-or-later
"""Times rivals in turn, so that a busy spell on the machine falls on all of them."""

import math
import time
from typing import Callable, Mapping, TypeVar

Workload = Callable[[int], float]
"""Does its job so many times, and returns the amount of work done."""
Clock = Callable[[], float]
Key = TypeVar("Key")


def timed(workload: Workload, count: int, clock: Clock) -> tuple[float, float]:
    start = clock()
    work = workload(count)
    return work, max(clock() - start, 1e-9)


def calibrate(workload: Workload, seconds: float, clock: Clock) -> int:
    """The count that takes about `seconds`. Finding it warms the caches too."""
    workload(1)
    count = 1
    while (elapsed := timed(workload, count, clock)[1]) < seconds / 4:
        count *= 4
    return math.ceil(count * seconds / elapsed)


def best_rates(workloads: Mapping[Key, Workload], seconds: float, repeats: int,
               clock: Clock = time.thread_time) -> dict[Key, float]:
    """Each workload's best work per second over interleaved runs of `seconds` each."""
    counts = {key: calibrate(run, seconds, clock) for key, run in workloads.items()}
    best = dict.fromkeys(workloads, 0.0)
    for _ in range(repeats):
        for key, run in workloads.items():
            work, elapsed = timed(run, counts[key], clock)
            best[key] = max(best[key], work / elapsed)
    return best
