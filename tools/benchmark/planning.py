# SPDX-License-Identifier: GPL-3.0-or-later
"""How long plans and filters take to make, and how well the planner chooses."""

import math
import random
import statistics
import time
from fractions import Fraction
from typing import Any, Callable

from .cases import GROUPS, Case
from .checks import check_tones
from .library import Plan, load
from .options import Options
from .report import Table, verdict
from .timing import best_rates

MOST_EXCESS = 0.1
"""The time that the default plan may take over the fastest candidate's."""


def timed(job: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    start = time.process_time()
    result = job(*arguments, **keywords)
    return time.process_time() - start, result


def random_request(rng: random.Random) -> dict[str, Any]:
    """Up or down by as much as 10^5, with whole, prime and fractional rates."""
    low: Any = rng.choice([8000, 44100, 48000, 7919, 104729, Fraction(1488375, 2),
                           Fraction(13000000, 48), rng.randrange(1000, 200000)])
    ratio = 10 ** rng.uniform(0, rng.choice([1, 3, 5]))
    high = rng.choice([low * max(2, round(ratio)), math.ceil(low * ratio),
                       low * Fraction(math.ceil(ratio * 12), 12)])
    in_rate, out_rate = rng.sample([low, high], 2)
    passband = rng.uniform(0.1, 0.46)
    return dict(in_rate=in_rate, out_rate=out_rate, passband=passband * float(low),
                stopband=rng.choice([0.5, rng.uniform(0.5, 1 - passband)]) * float(low),
                attenuation=rng.uniform(40, 120), ripple=10 ** rng.uniform(-3, 0))


def run_planning(options: Options) -> list[Table]:
    options.compile("python_package")
    from gnuradio import multirate

    table = Table("Time to plan", ["Plans", "Median, s", "Longest, s", "Target, s", ""])

    def add(name: str, requests: list[dict[str, Any]], target: float) -> None:
        times = [timed(multirate.plan, **request)[0] for request in requests]
        table.rows.append([name, f"{statistics.median(times):.3f}", f"{max(times):.3f}",
                           f"{target:g}", verdict(max(times) < target)])
        if max(times) >= target:
            table.notes.append(f"Slowest: `{requests[times.index(max(times))]}`")

    rng = random.Random(options.seed)
    radio = [dict(in_rate=case.in_rate, out_rate=case.out_rate)
             for case in GROUPS["C"].listed]
    drawn = [random_request(rng) for _ in range(30 if options.quick else 300)]
    add("Group C", radio, 0.2)
    add(f"{len(drawn)} random rates and tolerances", drawn, 1)
    others = radio[:2] if options.quick else radio + drawn[:10]
    for objective in ("multiplies", "storage", "delay"):
        add(f"Least {objective}, {len(others)} of those",
            [{**request, "objective": objective} for request in others], 30)
    return [table]


def run_remez(options: Options) -> list[Table]:
    options.compile("python_package")
    from gnuradio.multirate import design

    jobs = [("Shortest for ÷100 in one stage (section V-A)", 10,
             lambda: design.equiripple(45, 50, 60, 20 * math.log10(1.01), 10000))]
    if not options.quick:
        jobs.append(("Low-pass at 100 dB", 60,
                     lambda: design.remez(15000, [0, 0.01, 0.010403, 0.5], [1, 0])))
    table = Table("Long equiripple designs",
                  ["Design", "Taps", "Time, s", "Target, s", ""])
    for name, target, job in jobs:
        seconds, taps = timed(job)
        table.rows.append([name, f"{len(taps):,}", f"{seconds:.2f}", str(target),
                           verdict(seconds < target)])
    return [table]


def race_candidates(options: Options, cases: list[Case], is_complex: bool) -> Table:
    library = load(options)
    table = Table("The default plan among the planner's ten best, "
                  + ("complex" if is_complex else "real"),
                  ["Case", "Default", "Fastest", "Time over fastest", "Default's stages",
                   "Fastest's stages"])
    defaults, workloads = {}, {}
    for case in cases:
        plans = [Plan.default(library, case, is_complex),
                 *Plan.candidates(library, case, is_complex, 10)]
        defaults[case] = plans[0].outline
        # The default is timed once, though it is a candidate too.
        for outline, plan in {plan.outline: plan for plan in plans}.items():
            stream = plan.stream()
            check_tones("Ours", stream.convert, case, is_complex, stream.call_size)
            workloads[case, outline] = stream.workload()
    all_rates = best_rates(workloads, options.seconds, options.repeats)
    excesses = []
    for case, default in defaults.items():
        rates = {name: rate for (own, name), rate in all_rates.items() if own == case}
        fastest = max(rates, key=rates.__getitem__)
        excesses.append(rates[fastest] / rates[default] - 1)
        table.rows.append([case.name, f"{rates[default] / 1e6:,.0f}",
                           f"{rates[fastest] / 1e6:,.0f}", f"{excesses[-1]:.0%}", default,
                           fastest])
    table.notes.append(f"At most {max(excesses):.0%} over (target {MOST_EXCESS:.0%}: "
                       f"{verdict(max(excesses) <= MOST_EXCESS)}).")
    return table


def run_candidates(options: Options, drawn: bool = False) -> list[Table]:
    radio = GROUPS["C"].cases(options, drawn) + GROUPS["F"].cases(options, drawn)
    mono = [case for case in GROUPS["D"].cases(options, drawn) if case.channels == 1]
    return [race_candidates(options, cases, is_complex)
            for cases, is_complex in [(radio, True), (radio + mono, False)] if cases]
