# SPDX-License-Identifier: GPL-3.0-or-later
"""Group H: calls so small that their fixed cost decides."""

from .cases import Case, audio, given
from .library import Converter, Plan, load
from .options import Options
from .report import Table, verdict
from .streams import check, make_peers
from .timing import best_rates

CASES = {given(1, 4, 63): True, given(1, 10, 201): True, Case(2_400_000, 48_000): True,
         audio(44_100, 48_000): False}
"""And whether the samples are complex."""
PEERS = ("Stock FIR", "libsoxr")
TARGETS = {64: 1, 256: 2}
"""The least ratio, for calls of so many inputs."""


def contenders(options: Options, case: Case) -> dict[str, Converter]:
    library = load(options)
    converters = {"Ours": Plan.default(library, case).stream(CASES[case])}
    if options.peers:
        peers = make_peers(library, case, CASES[case])
        converters |= {name: peers[name] for name in PEERS if name in peers}
    for name, converter in converters.items():
        check(name, converter)
    return converters


def run(options: Options) -> list[Table]:
    cases = [case for case in CASES if options.selects(case.name)]
    workloads = {}
    for case in cases:
        for name, converter in contenders(options, case).items():
            for size in TARGETS:
                converter.aim_at(size)
                workloads[size, case, name] = converter.workload()
    rates = best_rates(workloads, options.seconds, options.repeats)

    table = Table("H. Small calls", ["Case", "Inputs", "Ours", *PEERS, "Ratio"])
    for size, target in TARGETS.items():
        ratios = []
        for case in cases:
            own = [rates.get((size, case, name), 0) for name in ("Ours", *PEERS)]
            ratios += [own[0] / max(own[1:])] if options.peers else []
            table.rows.append([case.name, str(size),
                               *(f"{rate / 1e6:,.0f}" if rate else "" for rate in own),
                               f"{ratios[-1]:.2f}" if ratios else ""])
        if ratios:
            table.notes.append(f"At {size}, least {min(ratios):.2f}× (target {target}×: "
                               f"{verdict(min(ratios) >= target)}).")
    return [table] if cases else []
