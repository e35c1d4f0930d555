# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a section again with our kernels capped to AVX2, for columns beside AVX-512's."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from typing import Callable
from unittest import mock

from .options import Options
from .report import Table

Section = Callable[[Options], list[Table]]
PEERS = ("Stock", "lib", "liquid", "msresamp", "zita", "Tuned streams", "Transform of",
         "Target")
"""How the headings begin whose columns do not depend on our kernels."""


def widen(table: Table, capped: Table) -> None:
    for index, heading in enumerate(capped.columns):
        cells = [row[index] for row in capped.rows]
        is_same = cells == [row[index] for row in table.rows]
        if is_same or heading.startswith(PEERS):
            continue
        table.columns.append(f"{heading}, AVX2".lstrip(", "))
        for row, cell in zip(table.rows, cells):
            row.append(cell)
    table.notes += [f"With AVX2: {note}" for note in capped.notes]
    table.avx2_bars = capped.bars


def run_both(section: Section, options: Options) -> list[Table]:
    """The instruction set is chosen once in a process, so this takes another."""
    tables = section(options)
    with mock.patch.dict(os.environ, MULTIRATE_ISA="avx2"), \
            ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for table, capped in zip(tables, pool.submit(section, options).result()):
            widen(table, capped)
    return tables
