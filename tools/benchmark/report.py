# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as Markdown tables, which also read well on a terminal, and as a chart."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    bars: dict[str, float] = field(default_factory=dict)
    """Our speed over the fastest peer's, for the cases that the chart shows."""
    avx2_bars: dict[str, float] = field(default_factory=dict)


def titled(title: str, drawn: bool) -> str:
    return title + (", neighbours" if drawn else "")


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def markdown(table: Table) -> str:
    """Columns of figures are set to the right, and others to the left."""
    columns = [list(map(str, cells)) for cells in zip(table.columns, *table.rows)]
    for index, cells in enumerate(columns):
        width = max(3, *map(len, cells))
        if index > 0 and not any(" " in cell for cell in cells[1:]):
            cells[:] = [cell.rjust(width) for cell in cells]
            cells.insert(1, "-" * (width - 1) + ":")
        else:
            cells[:] = [cell.ljust(width) for cell in cells]
            cells.insert(1, "-" * width)
    grid = "\n".join(f"| {' | '.join(row)} |" for row in zip(*columns))
    return "\n\n".join([f"### {table.title}", grid, *table.notes]) + "\n"


def draw_chart(tables: list[Table], caption: str, path: Path) -> None:
    from matplotlib.figure import Figure

    tables = [table for table in tables if table.bars]
    figure = Figure(figsize=(8, 1.2 + 0.23 * sum(len(t.bars) + 1 for t in tables)),
                    layout="constrained")
    axes = figure.subplots()
    names: list[str] = []
    for table in tables:
        places = range(len(names) + 1, len(names) + 1 + len(table.bars))
        bars = axes.barh(places, list(table.bars.values()))
        axes.bar_label(bars, fmt="%.1f×", padding=3, fontsize=8)
        axes.scatter(list(table.avx2_bars.values()), places[:len(table.avx2_bars)],
                     color="black", marker="|", zorder=2)
        axes.annotate(table.title, (0, len(names)), (4, 0), textcoords="offset points",
                      va="center", fontsize=9, fontweight="bold", backgroundcolor="white")
        names += ["", *table.bars]
    axes.set_yticks(range(len(names)), names, fontsize=8)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names), -0.4)
    axes.axvline(1, color="black", linewidth=0.8, zorder=1)
    axes.margins(x=0.08)
    axes.spines[["top", "right"]].set_visible(False)
    marks = "; the marks are AVX2's" if any(t.avx2_bars for t in tables) else ""
    axes.set_xlabel("Times the speed of the fastest peer" + marks)
    axes.set_title(caption, fontsize=9)
    figure.savefig(path, dpi=110)
