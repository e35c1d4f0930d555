# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling a list of taps that is only wrapped from a table, and from a counted list.

Most filters are symmetric or antisymmetric. Numbers that are so when they are read row
by row are one list, since neither a table nor a stray number leaves them so.
"""

import re
from dataclasses import dataclass

import numpy as np

from .numbers import Doubt, Numbers


@dataclass
class Table:
    """All the numbers in order; and of each row, how many it has and its line."""

    values: Numbers
    widths: Numbers
    lines: Numbers
    # The text of the first row.
    top: str

    def without(self, rows: int) -> "Table":
        values = self.values[self.widths[:rows].sum():]
        return Table(values, self.widths[rows:], self.lines[rows:], self.top)

    @property
    def columns(self) -> int | None:
        is_even = len(self.widths) > 1 and self.widths.min() == self.widths.max()
        return int(self.widths[0]) if is_even else None

    @property
    def firsts(self) -> Numbers:
        return self.values[self.widths.cumsum() - self.widths]

    def error(self) -> ValueError:
        row = self.widths.argmax()
        return ValueError(
            f"line {self.lines[row]}: a table of {self.widths[row]} columns, and not one "
            "list; keep only the taps, and write complex ones as 1+2j"
        )


def _is_symmetric(taps: Numbers) -> bool:
    # Quartered, so that no difference overflows.
    half = (len(taps) + 1) // 2
    front, back = taps[:half] / 4, taps[::-1][:half] / 4
    near = 1e-6 * max(abs(front).max(), abs(back).max())
    images = (sign * each for each in (back, back.conj()) for sign in (1, -1))
    return any((abs(front - image) <= near).all() for image in images)


def _counts_up(column: Numbers) -> bool:
    first, last = column[0].real, column[-1]
    if first % 1 or abs(first) > 2**32 or last != first + len(column) - 1:
        return False
    return bool((column == np.arange(first, first + len(column))).all())


def _is_one(column: Numbers) -> bool:
    """Whether it is the denominator of an FIR filter."""
    return bool(column[0] == 1 and not column[1:].any())


def _has_pandas_head(table: Table) -> bool:
    """pandas numbers its columns from 0, and gives the index no name."""
    if len(table.widths) < 2 or table.widths[0] != table.widths[1] - 1:
        return False
    is_numbered = table.values[0] == 0 and _counts_up(table.values[: table.widths[0]])
    return is_numbered and (table.top[0] in ",;" or table.top[-1] not in ",;")


def column_of_taps(table: Table, has_heads: bool, doubt: Doubt) -> Numbers | None:
    """One of two columns, if the other is beyond doubt an index or a denominator of 1."""
    least = 3 if has_heads else 4
    if _has_pandas_head(table):
        table, least = table.without(1), 2
    if table.widths.max() == 1 or len(table.widths) < least:
        return None
    if _counts_up(table.firsts):
        if table.widths.max() > 2:
            raise table.error()
        if table.widths.min() == 1:
            line = table.lines[table.widths.argmin()]
            raise ValueError(f"line {line}: an index has no tap beside it")
    # Single numbers above the columns are a head.
    head = table.values[: int((table.widths > 1).argmax())]
    body = table.without(len(head))
    if body.columns != 2 or len(body.widths) < max(least, len(head)):
        return None
    left, right = body.values.reshape(-1, 2).T
    is_first = len(left) >= 4 and (_counts_up(right) or _is_one(right))
    if not (is_first or _counts_up(left)):
        return None
    if len(head) and len(left) not in head:
        doubt(f"line {table.lines[0]}: the numbers above the columns are passed over")
    return right if _counts_up(left) else left


def _is_recursive(table: Table) -> bool:
    """A numerator over a denominator, or second-order sections, with a[0] = 1."""
    if len(table.widths) == 2 and table.widths.max() > 1 and table.firsts[1] == 1:
        return True
    return table.columns == 6 and bool((table.values[3::6] == 1).all())


def _stray_number(table: Table) -> str | None:
    """A whole number on a line of its own, at either end, may be no tap."""
    taps = table.values
    for row, others in ((0, taps[1:]), (-1, taps[:-1])):
        end, is_alone = taps[row], table.widths[row] == 1
        if end.imag or end.real % 1 or len(others) < 2:
            continue
        said = f"line {table.lines[row]}: {end.real:.15g} is read as a tap, but may be"
        if row == 0 and end == len(others) >= 3 and re.match(r"\d+(?![\d.])", table.top):
            return f"{said} a count"
        if is_alone and end.real >= 3 and 0 < abs(others).max() < 1:
            return f"{said} a count or a rate"
        # A 0 at the end is padding, and so is 0.0 at the start.
        is_odd = end != 0 or (row == 0 and table.top.strip(",; \t") == "0")
        is_telling = (len(others) >= 5 and others.any()) or (others.real % 1).any()
        if is_alone and is_odd and is_telling and _is_symmetric(others):
            return f"{said} the column's name, a setting or a denominator"
    return None


def listed_taps(table: Table, doubt: Doubt) -> Numbers:
    """Row by row, where no brackets or marks join the rows."""
    taps, widths, rest = table.values, table.widths, table.values[1:]
    is_wrapped = table.top.endswith(",")
    columns = None if is_wrapped else table.columns
    # Two or three columns may be the parts of a complex tap, with or without an index.
    if columns in (2, 3):
        raise table.error()
    if len(widths) == len(taps) >= 4 and taps[0] in (0, 1) and _counts_up(taps):
        doubt(f"line {table.lines[0]}: the taps count up, so they may be only an index")
        return taps
    if len(taps) < 2 or _is_symmetric(taps):
        return taps
    is_count = table.top.rstrip(",; \t").isdigit() and taps[0] == len(rest) >= 3
    if is_count and _is_symmetric(rest) and (len(rest) >= 5 or (rest.real % 1).any()):
        return rest
    where = f"line {table.lines[0]}: {len(widths)} rows are read as one list of taps, but"
    if not is_wrapped and _is_recursive(table):
        doubt(f"{where} may be the numerator and denominator of an IIR filter")
    elif columns and columns > 1:
        doubt(f"{where} may be a table of {columns} columns that holds more than one")
    elif stray := _stray_number(table):
        doubt(stray)
    elif len(widths) > 1 and 3 * widths[:-1].min() <= 2 * widths.max():
        doubt(f"{where} their lengths suggest more than one list")
    return taps
