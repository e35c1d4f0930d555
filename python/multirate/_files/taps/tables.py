# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling a list of taps that is only wrapped from a table, and from a counted list.

Most filters are symmetric or antisymmetric. Numbers that are so when they are read row
by row are one list, since neither a table nor a stray number leaves them so.
"""

import re
from dataclasses import dataclass

import numpy as np

from .numbers import NUMBER, Doubt, number


@dataclass(slots=True)
class Row:
    line: int
    text: str
    words: list[str]

    def values(self) -> list[complex]:
        return [number(word, self.line) for word in self.words]


def _is_symmetric(taps: list[complex]) -> bool:
    # Quartered, so that no difference overflows.
    values = np.array(taps) / 4
    near, mirrored = 1e-6 * abs(values).max(initial=0), values[::-1]
    images = mirrored, -mirrored, mirrored.conj(), -mirrored.conj()
    return any((abs(values - image) <= near).all() for image in images)


def _columns(rows: list[Row]) -> int | None:
    widths = {len(row.words) for row in rows}
    return widths.pop() if len(widths) == 1 and len(rows) > 1 else None


def _counts_up(rows: list[Row]) -> bool:
    if not all(NUMBER.fullmatch(row.words[0]) for row in rows):
        return False
    first = number(rows[0].words[0], rows[0].line)
    return first.real.is_integer() and all(
        number(row.words[0], row.line) == first.real + k for k, row in enumerate(rows)
    )


def _table_error(row: Row) -> ValueError:
    return ValueError(
        f"line {row.line}: a table of {len(row.words)} columns, and not one list; "
        "keep only the taps, and write complex ones as 1+2j"
    )


def _is_pandas_head(row: Row, below: Row) -> bool:
    """pandas numbers its columns from 0, and gives the index no name."""
    numbers = list(map(str, range(len(row.words))))
    is_head = row.text[0] in ",;" or (row.words == numbers and row.text[-1] not in ",;")
    return is_head and len(row.words) == len(below.words) - 1


def indexed_taps(rows: list[Row], title: str) -> list[complex] | None:
    """The second column, if the first is beyond doubt an index."""
    has_heads = bool(re.search(r"[,;\t]", title))
    least = 3 if has_heads else 4
    if len(rows) > 1 and _is_pandas_head(*rows[:2]):
        rows, has_heads, least = rows[1:], True, 2
    columns = max(len(row.words) for row in rows)
    if columns == 1 or len(rows) < least or not _counts_up(rows):
        return None
    if columns == 2 and (short := [row for row in rows if len(row.words) == 1]):
        raise ValueError(f"line {short[0].line}: an index has no tap beside it")
    if columns > 2:
        # The commas of 0;0,25 are refused later, for the true reason.
        widest = max(rows, key=lambda row: len(row.words))
        if re.search(r"[;\s]-?\d+,\d", widest.text):
            return None
        raise _table_error(widest)
    if not has_heads and all(re.fullmatch(r"-?\d+,\d+", row.text) for row in rows):
        return None
    return [row.values()[1] for row in rows]


def _without_count(rows: list[Row], taps: list[complex], doubt: Doubt) -> list[complex]:
    """A whole number on a line of its own, at either end, may be no tap."""
    first, rest = taps[0], taps[1:]
    has_fractions = any(not tap.real.is_integer() for tap in rest)
    is_count = rows[0].words[0].isdigit() and first == len(rest) >= 3
    if is_count and len(rows[0].words) == 1 and _is_symmetric(rest):
        if has_fractions or len(rest) >= 5:
            return rest
    if is_count:
        doubt(f"line {rows[0].line}: {len(rest)} is read as a tap, but may be a count")
    elif rows[0].words == ["0"] and has_fractions and _is_symmetric(rest) and rest[1:]:
        doubt(f"line {rows[0].line}: 0 is read as a tap, but may be the column's name")
    else:
        for row, end, others in ((rows[0], first, rest), (rows[-1], taps[-1], taps[:-1])):
            is_whole = len(row.words) == 1 and end.real.is_integer() and end.real >= 3
            if is_whole and len(others) > 1 and 0 < np.abs(others).max() < 1:
                what = "is read as a tap, but may be a count or a rate"
                doubt(f"line {row.line}: {end.real:.15g} {what}")
    return taps


def _is_recursive(rows: list[Row]) -> bool:
    """A numerator over a denominator, or second-order sections, with a[0] = 1."""
    if len(rows) == 2 and len(rows[1].words) > 1 and rows[1].values()[0] == 1:
        return True
    return _columns(rows) == 6 and all(row.values()[3] == 1 for row in rows)


def listed_taps(rows: list[Row], is_one_list: bool, doubt: Doubt) -> list[complex]:
    """Row by row. `is_one_list` is set where brackets or marks join the rows."""
    taps = [value for row in rows for value in row.values()]
    if is_one_list:
        return taps
    is_wrapped = rows[0].text.endswith(",")
    columns = None if is_wrapped else _columns(rows)
    # Two or three columns may be the parts of a complex tap, with or without an index.
    if columns in (2, 3):
        raise _table_error(rows[0])
    if len(rows) == len(taps) >= 4 and taps[0] in (0, 1) and _counts_up(rows):
        doubt(f"line {rows[0].line}: the taps count up, so they may be only an index")
        return taps
    if len(taps) < 2 or _is_symmetric(taps):
        return taps
    where = f"line {rows[0].line}: {len(rows)} rows are read as one list of taps, but"
    if not is_wrapped and _is_recursive(rows):
        doubt(f"{where} may be the numerator and denominator of an IIR filter")
    elif columns and columns > 1:
        doubt(f"{where} may be a table of {columns} columns that holds more than one")
    elif not is_wrapped and rows[1:] and 1 < len(rows[0].words) <= len(rows[1].words) / 2:
        doubt(f"{where} their lengths suggest more than one list")
    else:
        return _without_count(rows, taps, doubt)
    return taps
