# SPDX-License-Identifier: GPL-3.0-or-later
"""Group J: the time to get a plan, against the time that libsoxr takes to convert."""

import statistics
import time

from .cases import GROUPS, Case, Group, near_rates
from .library import Converter, load, make_default_plan
from .options import Options
from .report import Table, titled, verdict
from .timing import best_rates

YARDSTICK = Case(2_400_000, 48_000)
AGAIN_SHARE = 0.01
AWKWARD = Group("J. Starting, awkward rates", ("ccf",), 1, 1,
                [Case(6_000_000, 25_000), Case(12_000_000, 44_100)], near_rates)
"""Long falls by ratios that are not whole. Each is held to the target by itself."""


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


def yardstick_seconds(options: Options) -> float:
    library = load(options)
    pointer = library.bench_soxr(True, YARDSTICK.in_rate, YARDSTICK.out_rate, 1)
    soxr = {"libsoxr": Converter(library, pointer, YARDSTICK, True).workload()}
    rates = best_rates(soxr, options.seconds, options.repeats)
    return YARDSTICK.in_rate / rates["libsoxr"]


def usual_table(options: Options, cases: list[Case], limit: float, drawn: bool) -> Table:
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
    return table


def awkward_table(options: Options, cases: list[Case], limit: float,
                  drawn: bool) -> Table:
    table = Table(titled(AWKWARD.title, drawn),
                  ["Case", "First plan, ms", "Over libsoxr's second", "Target"])
    for case in cases:
        first, _ = plan_times(options, case)
        table.rows.append([case.name, f"{first * 1e3:.1f}", f"{first / limit:.2f}",
                           f"1 {verdict(first <= limit)}"])
    return table


def run(options: Options, drawn: bool = False) -> list[Table]:
    usual = [case for letter in "CD" for case in GROUPS[letter].cases(options, drawn)
             if case.channels == 1]
    awkward = AWKWARD.cases(options, drawn)
    if not usual and not awkward:
        return []
    limit = yardstick_seconds(options)
    return [tabulate(options, cases, limit, drawn)
            for tabulate, cases in [(usual_table, usual), (awkward_table, awkward)]
            if cases]
