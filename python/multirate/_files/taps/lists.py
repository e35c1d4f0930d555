# SPDX-License-Identifier: GPL-3.0-or-later
"""A list of taps as people type, print or export it."""

import re
import reprlib

from .numbers import UNSIGNED, Doubt
from .tables import Row, indexed_taps, listed_taps

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?:#|//|%)[^\n]*", flags=re.DOTALL)
# A length or a rate that is set beside the list, as in MATLAB's C headers.
_SCALAR = re.compile(
    rf"^[ \t]*[A-Za-z_][\w \t]{{0,80}}=[ \t]*[-+]?{UNSIGNED}[fFuU]?[ \t]*(?:;|$)",
    flags=re.MULTILINE,
)
_NAMED_LIST = re.compile(r"=\s*[\w.]{0,20}\s?[\[{(]")
# MATLAB's mark that a line goes on. NumPy prints it too, for all but six numbers.
_CONTINUATION = re.compile(r"\.\.\.(?=[ \t]*\n)")
_PRINTED = r"[-+]?\d[^][\s]*"
_SHORTENED = re.compile(
    rf"\[\s*(?:{_PRINTED}\s+){{3}}\.\.\.(?:\s+{_PRINTED}){{3}}\s*\](?!;)"
)
# "taps =" or a C declaration, and the calls that NumPy prints around numbers.
_ASSIGNMENT = re.compile(r"\A\s*[A-Za-z_][^={(]{0,200}=")
_WRAPPER = re.compile(
    r"\b(?:(?:np|numpy)\.)?(?:array|(?:float|complex)\d+)(?=\()|\bdtype *= *[\w.]+"
)
# The spaces inside "1 + 2i" and "1 +2j", but not those between "1+2j -3j".
_SPACED_COMPLEX = re.compile(
    rf"(?<=[\d.]) +([-+]) *(?={UNSIGNED}[ij])|(?<=[\d.][-+]) +(?={UNSIGNED}[ij])"
)
# NumPy pads "1.5 -2j" so, but only among other taps, and gives them all both parts.
_PADDED_COMPLEX = re.compile(rf"(?<=[\d.]) +[-+]{UNSIGNED}[ij]")
_WITH_COMMAS = re.compile(
    r"[-+]?(?:\d+(?:\.\d{3})*,\d+(?:[eE][-+]?\d+)?|[1-9]\d{0,2}(?:,\d{3})+\.\d+)"
)
# A spreadsheet's errors and empty cells, which would pass for comments or titles.
_NO_VALUE = re.compile(
    r'(?<![^\n,;\t"])'
    r'(?:#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|(?i:n/?a|null|none)$|""$)',
    flags=re.MULTILINE,
)
_ACCOUNTING = re.compile(rf"(?<!\w)\({UNSIGNED}\)")
_PLAIN = str.maketrans("\u2212\u2013\"'\x1a\xa0", "--    ")
_BRACKETS = str.maketrans("[]{}()", "      ")

Line = tuple[int, str]


def _keep_lines(match: re.Match[str]) -> str:
    """Replaces a match without moving the lines after it."""
    return " " + "\n" * match[0].count("\n")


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


def _only_the_list(text: str) -> str:
    """Without comments, names and calls. Every line keeps its number."""
    _refuse(_NO_VALUE, text, "stands for a missing tap")
    text = _COMMENT.sub(_drop_comment, text).translate(_PLAIN)
    _refuse(_ACCOUNTING, text, "may be negative; write it without brackets")
    if not _SHORTENED.search(text):
        text = _CONTINUATION.sub(" ", text)
    if _NAMED_LIST.search(text):
        text = _SCALAR.sub(" ", text)
    return _WRAPPER.sub(" ", _ASSIGNMENT.sub(_keep_lines, text))


def _rows(lines: list[Line], is_matrix: bool) -> list[Row]:
    """In a matrix, a semicolon ends a row as a line does."""
    rows = [Row(line[0], line[1], _words(line)) for line in lines]
    if is_matrix:
        parts = ((row.line, part) for row in rows for part in row.text.split(";"))
        rows = [Row(*part, _words(part)) for part in parts]
    return [row for row in rows if row.words]


def from_list(text: str, doubt: Doubt) -> list[complex]:
    is_continued, is_scalar = bool(_CONTINUATION.search(text)), _SCALAR.search(text)
    spaced = _only_the_list(text)
    text = _SPACED_COMPLEX.sub(r"\1", spaced)
    bare = text.translate(_BRACKETS)
    numbered = enumerate((line.strip() for line in bare.split("\n")), 1)
    lines = [(number, line) for number, line in numbered if line.strip(",; \t")]
    starts = [k for k, (_, line) in enumerate(lines) if "restype" in line.lower()]
    title = ""
    if starts:
        lines = _filter_design_row(lines[starts[0]:])
    else:
        _refuse_several_lists(text)
        first = next((k for k, (_, line) in enumerate(lines) if not _is_title(line)), 0)
        title, lines = lines[first - 1][1] if first else "", lines[first:]
    if not lines:
        return []
    if len(lines) == 1 and lines[0][1][0] in ",;":
        raise ValueError(f"line {lines[0][0]}: the first value is missing")
    is_matrix = ";" in text.partition("[")[2].rpartition("]")[0].rstrip("; \t\n")
    rows = _rows(lines, is_matrix)
    if not is_continued and (indexed := indexed_taps(rows, title)):
        return indexed
    _refuse_inner_commas(lines, bracketed=bare != text)
    taps = listed_taps(rows, (bare != text or is_continued) and not is_matrix, doubt)
    if len(taps) == 1 and is_scalar and bare == text:
        doubt(f"line {lines[0][0]}: one number is read as the taps; is the list missing?")
    if len(taps) == 1 or any(word[-1] not in "ij" for row in rows for word in row.words):
        cause = "may be a tap, or part of the one before; put commas between taps"
        _refuse(_PADDED_COMPLEX, spaced, cause + " and no space inside one")
    return taps
