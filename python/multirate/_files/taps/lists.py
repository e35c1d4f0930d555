# SPDX-License-Identifier: GPL-3.0-or-later
"""A list of taps as people type, print or export it.

A pattern that begins with a fixed character passes over a million taps ten times faster
than another. So patterns look behind only after it, and the text is given a line end at
its start, which also makes the count of line ends before a place its line's number.
"""

import re
import reprlib

import numpy as np

from .numbers import HEAD, UNSIGNED, WORD, Doubt, Numbers, word_lines
from .radix import in_any_radix
from .tables import Table, column_of_taps, listed_taps

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*|#[^\n]*|%[^\n]*", flags=re.DOTALL)
# A length or a rate that is set beside the list, as in MATLAB's C headers.
_SCALAR = re.compile(
    rf"\n[ \t]*[A-Za-z_][\w \t]{{0,80}}=[ \t]*[-+]?{UNSIGNED}[fFuU]?[ \t]*(?:;|$)",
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
_ASSIGNMENT = re.compile(r"\s*[A-Za-z_][^={(]{0,200}=")
_WRAPPER = re.compile(
    r"\b(?:(?:np|numpy)\.)?(?:array|(?:float|complex)\d+)(?=\()|\bdtype *= *[\w.]+"
)
_IMAGINARY = re.compile(r"[ij](?<=[\d.].)")
# The spaces inside "1 + 2i" and "1 +2j", but not those between "1+2j -3j".
_SPACED_COMPLEX = re.compile(
    rf" (?<=[\d.] ) *([-+]) *(?={UNSIGNED}[ij])| (?<=[\d.][-+] ) *(?={UNSIGNED}[ij])"
)
# NumPy pads "1.5 -2j" so, but only among other taps, and gives them all both parts.
_PADDED_COMPLEX = re.compile(rf" (?<=[\d.] ) *[-+]{UNSIGNED}[ij]")
_WITH_COMMAS = re.compile(
    r"(?<![^;\s])[-+]?(?:\d+(?:\.\d{3})*,\d+(?:[eE][-+]?\d+)?"
    r"|[1-9]\d{0,2}(?:,\d{3})+\.\d+)(?![^;\s])"
)
_ZERO_AFTER_COMMA = re.compile(r",(?<=\d,)0\d+")
# Empty cells may stand at either end of a row, but not between its numbers.
_EMPTY_CELL = re.compile(r"[,;][ \t]*[,;]")
_GAP = re.compile(r"(?<=[^,;\s])[ \t]*[,;][ \t]*[,;][,; \t]*[^,;\s]")
# A spreadsheet's errors and empty cells, which would pass for comments or titles.
_NO_VALUE = re.compile(
    r'[#nN"](?<![^\n,;\t"].)(?:(?<=#)(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)'
    r'|(?i:(?<=n)(?:/?a|ull|one))$|(?<=")"$)',
    flags=re.MULTILINE,
)
_ACCOUNTING = re.compile(rf"\((?<!\w\(){UNSIGNED}\)")
# A bracket; or a complex number, or one of a column, in brackets of its own.
_BRACKET = re.compile(r"[][(){}](?:(?<=[([]) *[^][(){},;\s]+ *[])])?")
# Titles hold no number. A spoilt first tap is an error, and not a title; and so is a
# word such as "face", unless a point or a sign below shows that the taps are decimal.
_NO_TITLE = re.compile(
    r"\d|\b(?:nan|inf|infinity)\b|^ *[a-f]{2,}\W*$(?![^.-]{0,200}[.-]\d)", re.I | re.M
)
_BLANKS = "\"'\x1a" + "".join(filter(str.isspace, map(chr, range(0x1C, 0x3001))))
_PLAIN = str.maketrans("\u2212\u2013" + _BLANKS, "--" + " " * len(_BLANKS))
_BRACKETS = str.maketrans("[]{}()", "      ")


def _keep_lines(match: re.Match[str]) -> str:
    """Replaces a match without moving the lines after it."""
    return "\n" * match[0].count("\n") + " "


def _refuse(match: re.Match[str] | None, cause: str) -> None:
    """The cause has {} where it names the match."""
    if match:
        line = match.string.count("\n", 0, match.start())
        raise ValueError(f"line {line}: {cause.replace('{}', reprlib.repr(match[0]))}")


def _filter_design_row(text: str, start: int) -> str:
    """gr_filter_design's CSV has a row for each setting, and one for the taps."""
    if "iir" in text[start:start + HEAD].partition("\n")[0].lower():
        raise ValueError("the filter is IIR; only FIR taps can be used")
    rows = list(re.compile(r"\n[ \t]*(?i:taps)\b[,; \t]*(.*)").finditer(text, start))
    if len(rows) != 1:
        raise ValueError(f'there are {len(rows)} rows named "taps"; there must be one')
    return "\n" * text.count("\n", 0, rows[0].start(1)) + rows[0][1]


def _refuse_inner_commas(text: str, is_bracketed: bool) -> None:
    """A decimal or thousands comma would turn one tap into two."""
    if not re.search(r",\d", text) or (is_bracketed and "." in text):
        return
    cause = "{} may hold a decimal comma; use commas only between taps, with a space "
    # [1,2] can only be two taps, but [1,2 3,4] need not be four.
    if not is_bracketed or re.search(r"[;\s]", text.strip()):
        _refuse(_WITH_COMMAS.search(text), cause + "after each")
    _refuse(_ZERO_AFTER_COMMA.search(text), cause + "after each")


def _refuse_several_lists(text: str) -> None:
    depth = 0
    for bracket in _BRACKET.finditer(text):
        depth += bracket[0] in "([{"
        if bracket[0] in ")]}":
            more = re.compile(r"[^])}\s,;]").search(text, bracket.end())
            _refuse(more, "more follows the list; give one list of taps")
            depth -= sum(text.count(closer, bracket.start()) for closer in ")]}")
            break
    if depth:
        raise ValueError("the brackets do not match; is the file complete?")


def _drop_comment(match: re.Match[str]) -> str:
    if match[0].startswith("/*") and not match[0].endswith("*/"):
        raise ValueError("a /* comment is never closed")
    return _keep_lines(match)


def _only_the_list(text: str) -> str:
    """Without comments, names and calls. Every line keeps its number."""
    _refuse(_NO_VALUE.search(text), "{} stands for a missing tap")
    text = _COMMENT.sub(_drop_comment, text)
    text = text.translate(_PLAIN)
    _refuse(_ACCOUNTING.search(text), "{} may be negative; write it without brackets")
    if not _SHORTENED.search(text):
        text = _CONTINUATION.sub(" ", text)
    if _NAMED_LIST.search(text):
        text = _SCALAR.sub(_keep_lines, text)
    if name := _ASSIGNMENT.match(text):
        text = text.replace(name[0], _keep_lines(name), 1)
    return _WRAPPER.sub(" ", text) if "(" in text or "dtype" in text else text


def _without_titles(text: str) -> tuple[str, str]:
    """The text, and the last of its titles."""
    first = _NO_TITLE.search(text)
    titles = text[: text.rfind("\n", 0, first.start()) + 1 if first else 0]
    named = [line.strip() for line in titles.split("\n") if line.strip(",; \t")]
    if not named:
        return text, ""
    return text.replace(titles, "\n" * titles.count("\n"), 1), named[-1]


def _table(values: Numbers, text: str, is_matrix: bool) -> Table:
    """In a matrix, a semicolon ends a row as a line does."""
    lines = word_lines(text, 0)
    rows = word_lines(text.replace(";", "\n"), 0) if is_matrix else lines
    starts = np.flatnonzero(np.diff(rows, prepend=np.int32(-1))).astype(np.int32)
    first = next(WORD.finditer(text)).start()
    top = text[text.rfind("\n", 0, first) + 1:first + HEAD].partition("\n")[0]
    top = next(filter(WORD.search, top.split(";"))) if is_matrix else top
    widths = np.diff(starts, append=np.int32(len(values)))
    return Table(values, widths, lines[starts], top.strip())


def from_list(text: str, doubt: Doubt) -> Numbers:
    text = "\n" + text
    head, is_continued = text[:HEAD], bool(_CONTINUATION.search(text))
    text = _only_the_list(text)
    padded = None
    if "i" in text or "j" in text:
        padded = _PADDED_COMPLEX.search(text)
        text = _SPACED_COMPLEX.sub(r"\1", text)
    is_bracketed = any(bracket in text for bracket in "[]{}()")
    settings = text[:HEAD].lower().find("restype")
    if is_bracketed and settings < 0:
        _refuse_several_lists(text)
    is_matrix = ";" in text[text.find("["):text.rfind("]") + 1].rstrip("]; \t\n")
    text = text.translate(_BRACKETS)
    if settings < 0:
        text, title = _without_titles(text)
    else:
        text, title = _filter_design_row(text, settings), ""
    if ("," in text or ";" in text) and _EMPTY_CELL.search(text):
        _refuse(_GAP.search(text), "a value is missing between two separators")
    taps = in_any_radix(text, head, doubt)
    if len(taps) == 0:
        return taps
    table = _table(taps, text, is_matrix)
    if len(table.widths) == 1 and table.top[0] in ",;":
        raise ValueError(f"line {table.lines[0]}: the first value is missing")
    has_heads = bool(re.search(r"[,;\t]", title)) or table.top[0] in ",;"
    # 0,5 over 1,5 is no index; and the commas of 0;0,25 are refused for the true reason.
    if re.search(r"[; \t]-?\d+,\d", text[:HEAD]) or (
        not has_heads and re.fullmatch(r"(?:\s+-?\d+,\d*)*\s*-?", text[:HEAD])
    ):
        _refuse_inner_commas(text, is_bracketed)
    column = None if is_continued else column_of_taps(table, has_heads, doubt)
    if column is not None:
        return column
    _refuse_inner_commas(text, is_bracketed)
    if is_matrix or not (is_bracketed or is_continued):
        taps = listed_taps(table, doubt)
    if len(taps) == 1 and not is_bracketed and _SCALAR.search(head):
        doubt("one number is read as the taps; is the list missing?")
    if padded and (len(taps) == 1 or len(_IMAGINARY.findall(text)) < len(table.values)):
        cause = "{} may be a tap, or part of the one before; put commas between taps"
        _refuse(padded, cause + " and no space inside one")
    return taps
