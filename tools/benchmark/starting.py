# SPDX-License-Identifier: GPL-3.0-or-later
"""Group J: the time to get a plan, against the time that libsoxr takes to convert."""

import statistics
import time

from .cases import GROUPS, Case
from .library import Converter, load, make_default_plan
from .options import Options
from .report import Table, titled, verdict
from .timing import best_rates

YARDSTICK = Case(2_400_000, 48_000)
AGAIN_SHARE = 0.01


def plan_times(options: Options, case: Case) -> tuple[float, float]:
    """The least seconds for a plan that the cache lacks, and for the same plan again."""
    library, is_complex = load(options), case.quality != "audio"

    def once() -> float:
        start = time.thread_time()
        library.mr_plan_destroy(make_default_plan(library, case, is_complex))
        return time.thread_time() - start

    pairs = []
    for _ in range(min(options.repeats, 10)):
        library.bench_forget_plans()
        pairs.append((once(), once()))
    firsts, agains = zip(*pairs)
    return min(firsts), min(agains)


def run(options: Options, drawn: bool = False) -> list[Table]:
    cases = [case for letter in "CD" for case in GROUPS[letter].cases(options, drawn)
             if case.channels == 1]
    if not cases:
        return []
    library = load(options)
    pointer = library.bench_soxr(True, YARDSTICK.in_rate, YARDSTICK.out_rate, 1)
    soxr = {"libsoxr": Converter(library, pointer, YARDSTICK, True).workload()}
    rates = best_rates(soxr, options.seconds, options.repeats)
    limit = YARDSTICK.in_rate / rates["libsoxr"]

    times = [plan_times(options, case) for case in cases]
    table = Table(titled("J. Starting", drawn), ["Case", "First plan, ms", "Again, µs"])
    for case, (first, again) in zip(cases, times):
        table.rows.append([case.name, f"{first * 1e3:.1f}", f"{again * 1e6:.1f}"])
    first, again = (statistics.median(column) / limit for column in zip(*times))
    table.notes.append(
        f"libsoxr converts a second of {YARDSTICK.name} in {limit * 1e3:.1f} ms. At the "
        f"median, a first plan takes {first:.2f} of that (target 1: {verdict(first <= 1)}"
        f"), and the same plan again {again:.5f} (target {AGAIN_SHARE}: "
        f"{verdict(again <= AGAIN_SHARE)}).")
    return [table]
