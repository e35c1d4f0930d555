# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of one group: ours against the fastest peer of each case."""

from dataclasses import dataclass, field
from statistics import geometric_mean

from .cases import Case, Group
from .report import Table, titled, verdict


@dataclass
class Result:
    case: Case
    rates: dict[str, float]
    """Samples a second at the higher rate, for "Ours" and for each peer."""
    remarks: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    """Of the peers that were left out for their wrong output."""

    @property
    def ratio(self) -> float:
        peers = [rate for name, rate in self.rates.items() if name != "Ours"]
        return self.rates["Ours"] / max(peers)


def tabulate(group: Group, results: list[Result], sample_type: str, drawn: bool) -> Table:
    names = list(dict.fromkeys(name for result in results for name in result.rates))
    title = group.title + (f", {sample_type}" if len(group.types) > 1 else "")
    table = Table(titled(title, drawn), ["Case", *names])
    for result in results:
        rates = [f"{result.rates[name] / 1e6:,.0f}" if name in result.rates else ""
                 for name in names]
        table.rows.append([result.case.name, *rates])
    if len(names) > 1:
        add_ratios(table, group, results,
                   group.judges_all or sample_type == group.types[0])
    if drawn or sample_type != group.types[0]:
        table.bars.clear()
    table.columns += results[0].remarks
    for row, result in zip(table.rows, results):
        row += result.remarks.values()
        table.notes += [f"Left out: {fault}." for fault in result.faults]
    return table


def add_ratios(table: Table, group: Group, results: list[Result], judged: bool) -> None:
    ratios = {result.case.name: result.ratio for result in results}
    table.columns.append("Ratio")
    for row, ratio in zip(table.rows, ratios.values()):
        row.append(f"{ratio:.2f}")
    mean, least = geometric_mean(ratios.values()), min(ratios.values())
    if judged:
        mean_target, least_target = group.targets
        table.bars = ratios
        table.notes.append(
            f"Geometric mean {mean:.2f}× (target {mean_target}×: "
            f"{verdict(mean >= mean_target)}); least {least:.2f}× (target "
            f"{least_target}×: {verdict(least >= least_target)}).")
    else:
        table.notes.append(f"Geometric mean {mean:.2f}×; least {least:.2f}×.")
