# SPDX-License-Identifier: GPL-3.0-or-later
"""Group I: what the Python package adds to a call, and to each row of an array."""

import os
import time
import timeit
from typing import Any, Callable

import numpy as np

from .checks import WrongOutput
from .options import Options
from .report import Table, verdict
from .timing import Workload, best_rates

CALL_FLOOR, ROWS_FLOOR = 4, 10


def repeating(call: Callable[[], Any]) -> Workload:
    def run(count: int) -> float:
        for _ in range(count):
            call()
        return count

    return run


def call_cost(multirate: Any, options: Options) -> Table:
    """A plan that copies leaves nothing but the call, the C library's share included."""
    x, a = np.ones(8, np.complex64), np.ones(8)
    stream = multirate.Stream(multirate.plan(48e3, 48e3))
    if not np.array_equal(stream.process(x), x):
        raise WrongOutput("Stream.process")

    def statement(text: str) -> Workload:
        timer = timeit.Timer(text, globals=dict(add=np.add, a=a, stream=stream, x=x))

        def run(count: int) -> float:
            timer.timeit(count)
            return count

        return run

    rates = best_rates({"add": statement("add(a, a)"),
                        "ours": statement("stream.process(x)")},
                       options.seconds, options.repeats)
    calls = rates["add"] / rates["ours"]
    return Table(
        "I. From Python: a call", ["Call on 8 numbers", "µs"],
        [["`Stream.process`, with nothing to filter", f"{1e6 / rates['ours']:.2f}"],
         ["`numpy.add`", f"{1e6 / rates['add']:.2f}"]],
        [f"As much as {calls:.1f} calls (target at most {CALL_FLOOR}: "
         f"{verdict(calls <= CALL_FLOOR)})."])


def rows(multirate: Any, options: Options) -> Table:
    """SciPy runs a single stage that is measured to meet the same specification."""
    from scipy.signal import resample_poly

    rng = np.random.default_rng(options.seed)
    x = rng.standard_normal((10_000 if options.quick else 100_000, 270), np.float32)
    table = Table(f"I. From Python: {len(x):,} rows of 270 samples",
                  ["L/M", "Ours, MS/s", "`resample_poly`, MS/s", "Ratio",
                   "Against its default filter", f"Gain from {os.cpu_count()} workers"])
    ratios = []
    for up, down in (1, 2), (2, 3), (3, 1):
        plan = multirate.plan(down, up)
        taps = multirate.design.equiripple(0.4, 0.5, samp_rate=max(up, down), odd=True)
        taps = taps.astype(np.float32)
        slow = np.sin(np.arange(270, dtype=np.float32) / 9) * np.hanning(270)
        if not np.allclose(multirate.resample([slow, slow], plan),
                           resample_poly(slow, up, down, window=taps), atol=5e-3):
            raise WrongOutput(f"resample by {up}/{down}")

        few = x[:len(x) // 10]  # SciPy's time is the same for each row.
        rates = best_rates({
            "ours": repeating(lambda: multirate.resample(x, plan)),
            "all": repeating(lambda: multirate.resample(x, plan, workers=-1)),
            "same": repeating(lambda: resample_poly(few, up, down, 1, taps)),
            "default": repeating(lambda: resample_poly(few, up, down, 1)),
        }, options.seconds, 3, time.perf_counter)
        ours, same, default = rates["ours"], rates["same"] / 10, rates["default"] / 10
        samples = x.size * max(up / down, 1) / 1e6
        ratios.append(ours / same)
        table.rows.append([f"{up}/{down}", f"{ours * samples:.0f}",
                           f"{same * samples:.1f}", f"{ours / same:.1f}",
                           f"{ours / default:.1f}", f"{rates['all'] / ours:.1f}"])
    table.notes = [f"Least {min(ratios):.1f}× (target {ROWS_FLOOR}×: "
                   f"{verdict(min(ratios) >= ROWS_FLOOR)})."]
    return table


def run(options: Options) -> list[Table]:
    options.compile("python_package")
    from gnuradio import multirate

    return [call_cost(multirate, options), rows(multirate, options)]
