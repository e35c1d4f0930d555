# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole programs in real time: their CPU time, wake-ups and delay."""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean
from typing import Callable, Iterable

import numpy as np

from .checks import WrongOutput
from .options import Options
from .programs.trial import COLUMNS, STOCK, Column, Result, Trial
from .report import Table, verdict

TARGETS = {COLUMNS["plain"]: (1.2, 0.95), COLUMNS["20ms"]: (2.3, 1.1),
           COLUMNS["100ms"]: (2.8, 1.2)}
"""Of the stock CPU time over ours: the geometric mean, and the least."""
LAG_TARGET = 5
"""Of the stock lag over ours at 20 ms."""

Row = dict[Column, Result]


def measure(trial: Trial, options: Options, folder: Path) -> Result:
    (folder / "trial").write_bytes(pickle.dumps(trial))
    # Compiled modules are kept, as they are once installed.
    environment = os.environ | {
        "HOME": str(folder), "PYTHONPYCACHEPREFIX": str(folder / "cache"),
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPATH": f"{os.environ['PYTHONPATH']}:{options.build / 'tools'}"}
    command = [sys.executable, "-m", "benchmark.programs.measure", str(folder)]
    name = f"{trial.program} ({trial.column.title})"
    try:
        subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True,
                       timeout=60)
    except subprocess.TimeoutExpired:
        sys.exit(f"tools/bench: {name} did not stop")
    except subprocess.CalledProcessError as failure:
        sys.exit(f"tools/bench: {name} failed with status {failure.returncode}")
    return pickle.loads((folder / "result").read_bytes())


def check(name: str, row: Row) -> None:
    """By the median, since a timing loop may turn rounding into a brief step."""
    openings = {column: np.frombuffer(result.opening, np.float32)[2000:6000]
                for column, result in row.items()}
    stock = openings.get(STOCK)
    for column, ours in openings.items():
        if len(ours) < 4000 or not ours.any() or stock is not None and \
                not np.median(np.abs(ours - stock)) <= 1e-4 * np.abs(stock).max():
            raise WrongOutput(f"{name} ({column.title})")


def measure_rows(names: Iterable[str], options: Options, seconds: float,
                 pauses: int = 0) -> dict[str, Row]:
    options.compile("python_package", "paced_devices")
    columns = [column for key, column in COLUMNS.items() if key in options.columns]
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in filter(options.selects, names):
            trials = [Trial(name, column, seconds, pauses) for column in columns]
            rows[name] = {trial.column: measure(trial, options, Path(folder))
                          for trial in trials}
            check(name, rows[name])
    return rows


def tabulate(title: str, rows: dict[str, Row], cell: Callable[[Result], str]) -> Table:
    columns = next(iter(rows.values()))
    table = Table(title, ["Program", *(column.title for column in columns)])
    for name, row in rows.items():
        table.rows.append([name, *(cell(result) + "!" * (not result.kept_up)
                                   for result in row.values())])
    if not all(result.kept_up for row in rows.values() for result in row.values()):
        table.notes.append("A run marked ! FELL BEHIND real time, and meets no target.")
    return table


def compared(rows: dict[str, Row]) -> list[Column]:
    """Our columns, if there is a stock one to hold them against."""
    columns = next(iter(rows.values()))
    return [column for column in columns if column != STOCK and STOCK in columns]


def valid(rows: dict[str, Row], column: Column) -> bool:
    return all(row[column].kept_up and row[STOCK].kept_up for row in rows.values())


def cpu_table(rows: dict[str, Row]) -> Table:
    table = tabulate("P. Paced programs: CPU time, in % of a core", rows,
                     lambda result: f"{100 * result.cpu:.2f}")
    for column in compared(rows):
        ratios = [row[STOCK].cpu / row[column].cpu for row in rows.values()]
        table.columns.append(f"Ratio, {column.title.lower()}")
        for cells, ratio in zip(table.rows, ratios):
            cells.append(f"{ratio:.2f}")
        mean, least, sound = geometric_mean(ratios), min(ratios), valid(rows, column)
        mean_target, least_target = TARGETS[column]
        table.notes.append(
            f"{column.title}: geometric mean {mean:.2f}× (target {mean_target}×: "
            f"{verdict(sound and mean >= mean_target)}); least {least:.2f}× (target "
            f"{least_target}×: {verdict(sound and least >= least_target)}).")
    return table


def run(options: Options) -> list[Table]:
    from .programs.radios import GROUP

    if not (rows := measure_rows(GROUP, options, 1 if options.quick else 2)):
        return []
    return [cpu_table(rows),
            tabulate("P. Wake-ups a second", rows,
                     lambda result: f"{result.wakeups:,.0f}"),
            tabulate("P. Mean delay from end to end, in ms", rows,
                     lambda result: f"{1e3 * result.delay:,.1f}")]


def growth_table(title: str, rows: dict[str, Row], figure: Callable[[Result], float],
                 allowed: Callable[[float], float]) -> Table:
    """`allowed` gives the seconds by which the figure may grow, for a buffer_time."""
    table = tabulate(f"{title}, in ms", rows,
                     lambda result: f"{1e3 * figure(result):.1f}")
    for column in compared(rows):
        if column.buffer_time:
            most = max(figure(row[column]) - figure(row[STOCK]) for row in rows.values())
            limit = allowed(column.buffer_time)
            table.notes.append(
                f"{column.title}: at most {1e3 * most:+.1f} ms (target {1e3 * limit:+g} "
                f"ms: {verdict(valid(rows, column) and most <= limit)}).")
    return table


def lag_table(rows: dict[str, Row]) -> Table:
    table = tabulate("A transmitter's mean lag, in ms", rows,
                     lambda result: f"{1e3 * result.delay:,.0f}")
    if (column := COLUMNS["20ms"]) in compared(rows):
        ratio = min(row[STOCK].delay / row[column].delay for row in rows.values())
        table.notes.append(
            f"{column.title}: {ratio:.1f}× shorter (target {LAG_TARGET}×: "
            f"{verdict(valid(rows, column) and ratio >= LAG_TARGET)}).")
    return table


def run_delay(options: Options) -> list[Table]:
    from .programs.radios import LAGGING, PAUSED

    def half(buffer_time: float) -> float:
        return buffer_time / 2

    tables = []
    if rows := measure_rows(PAUSED, options, 1, pauses=3):
        tables += [
            growth_table("A receiver's mean delay", rows, lambda r: r.delay, half),
            growth_table("Its 99th percentile", rows, lambda r: r.long_delay, half),
            growth_table("From a pause to its last output", rows,
                         lambda r: r.drain, half),
            # Where a stock resampler stops varies by some samples from run to run.
            growth_table("Signal still inside when the pause ends", rows,
                         lambda r: r.left, lambda _: 0.001)]
    if rows := measure_rows(LAGGING, options, 1):
        tables.append(lag_table(rows))
    return tables
