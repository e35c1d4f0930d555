# SPDX-License-Identifier: GPL-3.0-or-later
"""Group H: calls so small that their fixed cost decides."""

import random

from .cases import Case, Group, audio, given, near_audio, near_given, near_rates
from .library import Converter, Plan, load
from .options import Options, is_capped
from .report import Table, titled, verdict
from .streams import check, make_peers
from .timing import best_rates

PEERS = ("Stock FIR", "libsoxr")
TARGETS = {64: 1 if is_capped() else 1.2, 256: 2}
"""The least ratio, for calls of so many inputs."""


def neighbour(case: Case, rng: random.Random) -> Case:
    if case.tap_count:
        return near_given(case, rng)
    return (near_audio if case.quality == "audio" else near_rates)(case, rng)


GROUP = Group("H. Small calls", (), 1, 1, [
    given(1, 4, 63), given(1, 10, 201), Case(2_400_000, 48_000), audio(44_100, 48_000),
], neighbour)


def contenders(options: Options, case: Case) -> dict[str, Converter]:
    library, is_complex = load(options), case.quality != "audio"
    converters = {"Ours": Plan.default(library, case, is_complex).stream()}
    if options.peers:
        peers = make_peers(library, case, is_complex)
        converters |= {name: peers[name] for name in PEERS if name in peers}
    for name, converter in converters.items():
        check(name, converter)
    return converters


def run(options: Options, drawn: bool = False) -> list[Table]:
    cases = GROUP.cases(options, drawn)
    workloads = {}
    for case in cases:
        for name, converter in contenders(options, case).items():
            for size in TARGETS:
                converter.aim_at(size)
                workloads[size, case, name] = converter.workload()
    rates = best_rates(workloads, options.seconds, options.repeats)

    table = Table(titled(GROUP.title, drawn), ["Case", "Inputs", "Ours", *PEERS, "Ratio"])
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
