# SPDX-License-Identifier: GPL-3.0-or-later
"""A Stream over a long run, and on input that has decayed to denormal numbers."""

import ctypes
import math
import time

import numpy as np

from .cases import GROUPS, Case
from .library import Plan, load, noise
from .options import Options
from .report import Table, verdict
from .timing import best_rates, timed

MIB = 1 << 20


def long_run(library: ctypes.CDLL, case: Case, short: float) -> tuple[int, float, int]:
    """The bytes that a plan and its stream take; the time for ten times `short` samples
    over the time for `short`; and the bytes that the heap grew by in between."""
    Plan.default(library, case, is_complex=True).stream()  # FFTW sets itself up once.
    before = library.bench_heap_bytes()
    stream = Plan.default(library, case, is_complex=True).stream()
    size = library.bench_heap_bytes() - before

    workload = stream.workload()
    calls = math.ceil(short / workload(1))
    first = timed(workload, calls, time.thread_time)[1]
    before = library.bench_heap_bytes()
    rest = timed(workload, 9 * calls, time.thread_time)[1]
    return size, (first + rest) / first, library.bench_heap_bytes() - before


def run_memory(options: Options) -> list[Table]:
    power = 7 if options.quick else 8
    table = Table(f"One Stream from 10^{power} to 10^{power + 1} samples",
                  ["Case", "Memory, KiB", "Time grows by", "Memory grows by, bytes"])
    sizes = []
    for case in GROUPS["C"].cases(options):
        size, time_ratio, growth = long_run(load(options), case, 10 ** power)
        sizes.append(size)
        table.rows.append([case.name, f"{size / 1024:,.0f}", f"{time_ratio:.1f}×",
                           str(growth)])
    if not sizes:
        return []
    table.notes.append(f"With its plan, a Stream takes at most {max(sizes) / MIB:.2f} "
                       f"MiB (target 4 MiB: {verdict(max(sizes) < 4 * MIB)}).")
    return [table]


def run_denormals(options: Options) -> list[Table]:
    table = Table("Denormal input", ["Case", "Noise", "Decaying", "Ratio"])
    ratios = []
    for group in (GROUPS[letter] for letter in "ABCD"):
        is_complex = group.types[0] == "ccf"
        for case in group.cases(options):
            stream = Plan.default(load(options), case, is_complex).stream()
            decay = np.logspace(-35, -45, stream.call_size)
            decaying = noise(stream.call_size, is_complex) * decay
            plain, tiny = best_rates({0: stream.workload(), 1: stream.workload(decaying)},
                                     options.seconds, options.repeats).values()
            ratios.append(tiny / plain)
            table.rows.append([case.name, f"{plain / 1e6:,.0f}", f"{tiny / 1e6:,.0f}",
                               f"{ratios[-1]:.2f}"])
    if not ratios:
        return []
    table.notes.append(f"Least {min(ratios):.2f}× (target 0.5×: "
                       f"{verdict(min(ratios) >= 0.5)}).")
    return [table]
