# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading filter taps from text, as people and programs save them."""

import cmath
import os
import re
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .text import check_version, decode, parse_json, read_file

FORMAT = "gr-multirate taps"

_UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(
    rf"[-+]?{_UNSIGNED}(?:[fF]|[ij]|[-+]{_UNSIGNED}[ij])?", flags=re.ASCII
)
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?:#|//|%)[^\n]*", flags=re.DOTALL)
_VERSION = re.compile(rf"{FORMAT}, version (\d{{1,9}})")
_OUR_COUNT = re.compile(r"^# (\d{1,9}) taps$", flags=re.MULTILINE)
_CSV_COUNT = re.compile(r"^ntaps,(\d{1,9})\b", flags=re.MULTILINE)
# "taps =" or a C declaration, and the calls that NumPy prints around numbers.
_ASSIGNMENT = re.compile(r"\A\s*[A-Za-z_][^={(]{0,200}=")
_WRAPPER = re.compile(
    r"\b(?:(?:np|numpy)\.)?(?:array|(?:float|complex)\d+)(?=\()|\bdtype *= *[\w.]+"
)
# The spaces inside "1 + 2i" and "1 +2j", but not those between "1+2j -3j".
_SPACED_COMPLEX = re.compile(
    rf"(?<=[\d.]) +([-+]) *(?={_UNSIGNED}[ij])|(?<=[\d.][-+]) +(?={_UNSIGNED}[ij])"
)
# NumPy pads "1.5 -2j" so, but only among other taps, and gives them all both parts.
_PADDED_COMPLEX = re.compile(rf"(?<=[\d.]) +[-+]{_UNSIGNED}[ij]")
_WITH_COMMAS = re.compile(
    r"[-+]?(?:\d+(?:\.\d{3})*,\d+(?:[eE][-+]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+\.\d+)"
)
# A spreadsheet's errors and empty cells, which would pass for comments or titles.
_NO_VALUE = re.compile(
    r'(?<![^\n,;\t"])'
    r'(?:#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|(?i:n/?a|null|none)$|""$)',
    flags=re.MULTILINE,
)
_ACCOUNTING = re.compile(rf"(?<!\w)\({_UNSIGNED}\)")
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-", '"': " ", "'": " ", "\x1a": " "})
_BRACKETS = str.maketrans("[]{}()", "      ")

Line = tuple[int, str]


def _keep_lines(match: re.Match[str]) -> str:
    """Replaces a match without moving the lines after it."""
    return " " + "\n" * match[0].count("\n")


def _number(word: str, line: int) -> complex:
    if _NUMBER.fullmatch(word):
        value = complex(word.rstrip("fF").replace("i", "j"))
        if cmath.isfinite(value):
            return value
    hint = "; the list was shortened when it was printed" if word == "..." else ""
    raise ValueError(f"line {line}: {reprlib.repr(word)} is not a finite number{hint}")


def _words(line: Line) -> list[str]:
    number, text = line
    text = text.strip(",; \t")
    if re.search(r"[,;]\s*[,;]", text):
        raise ValueError(f"line {number}: a value is missing between two separators")
    return text.replace(",", " ").replace(";", " ").split()


def _filter_design_row(lines: list[Line]) -> list[Line]:
    """gr_filter_design's CSV has a row for each setting, and one for the taps."""
    rows = [(number, re.split(r"[,;\s]+", text, maxsplit=1)) for number, text in lines]
    if "iir" in rows[0][1][-1].lower():
        raise ValueError("the filter is IIR; only FIR taps can be used")
    found = [(number, row[-1]) for number, row in rows if row[0].lower() == "taps"]
    if len(found) != 1:
        raise ValueError(f'there are {len(found)} rows named "taps"; there must be one')
    return found


def _refuse_inner_commas(lines: list[Line], bracketed: bool) -> None:
    """A decimal or thousands comma would turn one tap into two."""
    if bracketed and any("." in text for _, text in lines):
        return
    for number, text in lines:
        fields = re.split(r"[;\s]+", text)
        # [1,2] can only be two taps, but [1,2 3,4] need not be four.
        one_list = bracketed and len(lines) == len(fields) == 1
        for field in fields:
            one_number = _WITH_COMMAS.fullmatch(field) and not one_list
            if one_number or re.search(r"\d,0\d", field):
                raise ValueError(
                    f"line {number}: {reprlib.repr(field)} may hold a decimal comma; "
                    "use commas only between taps, with a space after each"
                )


def _refuse(pattern: re.Pattern[str], text: str, cause: str) -> None:
    match = pattern.search(text)
    if match:
        line = text.count("\n", 0, match.start()) + 1
        raise ValueError(f"line {line}: {reprlib.repr(match[0])} {cause}")


def _refuse_tables(lines: list[Line], rows: list[list[str]]) -> None:
    """Columns may be an index and a tap, or two parts of one, so they are not guessed.

    A list that is only wrapped has longer rows, or a comma at the end of each.
    """
    if len(rows) < 2 or lines[0][1].endswith(",") or len(set(map(len, rows))) > 1:
        return
    if len(rows[0]) in (2, 3):
        raise ValueError(
            f"line {lines[0][0]}: a table of {len(rows[0])} columns; keep only the "
            "taps, and write complex ones as 1+2j"
        )


def _refuse_several_lists(text: str) -> None:
    depth = 0
    closed = False
    # A complex number, or one of a column, may have brackets of its own.
    for match in re.finditer(r"[([] *[^][(){},;\s]+ *[])]|[][(){}]|[^][(){}\s,;]+", text):
        token = match[0]
        if closed and token not in ")]}":
            line = text.count("\n", 0, match.start()) + 1
            raise ValueError(f"line {line}: more follows the list; give one list of taps")
        depth += (token in "([{") - (token in ")]}")
        closed = closed or token in ")]}"
    if depth:
        raise ValueError("the brackets do not match; is the file complete?")


def _is_title(text: str) -> bool:
    """Words with no number in them. A spoilt first tap is an error, not a title."""
    return not re.search(r"\d|\b(?:nan|inf|infinity)\b", text, flags=re.IGNORECASE)


def _drop_comment(match: re.Match[str]) -> str:
    if match[0].startswith("/*") and not match[0].endswith("*/"):
        raise ValueError("a /* comment is never closed")
    return _keep_lines(match)


def _from_list(text: str) -> list[complex]:
    _refuse(_NO_VALUE, text, "stands for a missing tap")
    text = _COMMENT.sub(_drop_comment, text).translate(_PLAIN)
    _refuse(_ACCOUNTING, text, "may be negative; write it without brackets")
    text = _WRAPPER.sub(" ", _ASSIGNMENT.sub(_keep_lines, text))
    spaced, text = text, _SPACED_COMPLEX.sub(r"\1", text)
    bare = text.translate(_BRACKETS)
    numbered = enumerate((line.strip() for line in bare.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line.strip(",; \t")]
    starts = [k for k, (_, line) in enumerate(lines) if "restype" in line.lower()]
    if starts:
        lines = _filter_design_row(lines[starts[0]:])
    else:
        _refuse_several_lists(text)
        first = next((k for k, (_, line) in enumerate(lines) if not _is_title(line)), 0)
        lines = lines[first:]
    if len(lines) == 1 and lines[0][1][0] in ",;":
        raise ValueError(f"line {lines[0][0]}: the first value is missing")
    rows = [_words(line) for line in lines]
    _refuse_inner_commas(lines, bracketed=bare != text)
    taps = [_number(word, line[0]) for line, row in zip(lines, rows) for word in row]
    if len(taps) == 1 or any(word[-1] not in "ij" for row in rows for word in row):
        cause = "may be a tap, or part of the one before; put commas between taps"
        _refuse(_PADDED_COMPLEX, spaced, cause + " and no space inside one")
    if bare == text:
        _refuse_tables(lines, rows)
    return taps


def _from_text(text: str) -> list[complex]:
    """A stated length is checked, since a list without brackets can be cut unseen."""
    version = _VERSION.search(text)
    if version:
        check_version(int(version[1]), "taps")
    taps = _from_list(text)
    stated = (_OUR_COUNT if version else _CSV_COUNT).search(text)
    if stated and len(taps) < int(stated[1]):
        raise ValueError(f"it holds {len(taps)} taps, but says that it has {stated[1]}")
    return taps


def _from_json(fields: dict[str, Any]) -> list[complex]:
    if fields.get("format") == FORMAT:
        check_version(fields.get("version"), "taps")
    taps = fields.get("taps")
    if not isinstance(taps, list):
        raise ValueError('the JSON has no list named "taps"')
    for index, tap in enumerate(taps):
        if type(tap) not in (int, float) or not abs(tap) <= 1e308:
            raise ValueError(f"taps[{index}] is {reprlib.repr(tap)}, not a finite number")
    return [complex(tap) for tap in taps]


def parse_taps(data: bytes) -> NDArray[Any]:
    """Raises a ValueError of one line for whatever is not clearly one list of taps."""
    text = decode(data, errors="replace")
    is_json = re.match(r'\s*\{\s*"[A-Za-z_]', text)
    values = _from_json(parse_json(text)) if is_json else _from_text(text)
    if not 1 <= len(values) <= _core.MAX_TAPS:
        raise ValueError(
            f"it holds {len(values)} taps; there must be 1 to {_core.MAX_TAPS}"
        )
    taps = np.array(values, np.complex128)
    return taps if taps.imag.any() else taps.real.copy()


def load_taps(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Reads taps from a text file, as float64 or, if any is complex, complex128.

    Numbers may be parted by commas, semicolons, spaces or lines, with or without
    brackets and comments. It also reads gr_filter_design's CSV, and all that
    `gr_multirate design` writes.

    Raises:
        ValueError: The text is not clearly one list of taps. The message names the line.
        OSError: The file cannot be read.
    """
    try:
        return parse_taps(read_file(path))
    except ValueError as error:
        raise ValueError(f"{os.fsdecode(path)}: {error}") from None
