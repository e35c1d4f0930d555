# SPDX-License-Identifier: GPL-3.0-or-later
"""The forms of taps that a program marks as its own. A new one is a row of FORMS."""

import re
import reprlib
from collections.abc import Callable

from .numbers import Doubt, Numbers, decimals
from .radix import coded, refuse_float_bits

_FLAGS = re.MULTILINE | re.IGNORECASE | re.ASCII

_OCTAVE_VARIABLE = re.compile(r"# name: *(.*)\n+[ \t]*# type: *(.*)", _FLAGS)
_OCTAVE_MATRIX = re.compile(r"(global )?(float )?(complex |u?int\d+ )?matrix", _FLAGS)
_OCTAVE_SIZE = re.compile(r"# (rows|columns|ndims): *(\d{1,9})\b", _FLAGS)

_COE_START = re.compile(r"^[ \t]*(?:memory_initialization_)?radix[ \t]*=", _FLAGS)
_COE_STATEMENT = re.compile(r"\s*(\w+)\s*=([^;=]*)(;?)", re.ASCII)
_COE_COMMENTS = re.compile(r"(?:\s*;[^\n]*)*\s*")
_COE_LISTS = ("coefdata", "memory_initialization_vector")

_FTR_START = re.compile(r"^[ \t]*[RT]X[ \t]+\d[ \t]+GAIN\b", _FLAGS)


def _octave_matrix(text: str, line: int, is_complex: bool) -> tuple[list[int], Numbers]:
    """Its shape and its elements."""
    sizes = {key.lower(): int(size) for key, size in _OCTAVE_SIZE.findall(text)}
    values = decimals(re.sub(r"#.*|\(|\)", " ", text), line)
    count = sizes.get("ndims", 0)
    shape = [int(size.real) for size in values[:count]] if count else [*sizes.values()]
    if len(shape) != max(count, 2):
        raise ValueError(f"line {line}: the matrix has no size; is it complete?")
    values = values[count:]
    return shape, values[:-1:2] + 1j * values[1::2] if is_complex else values


def _from_octave(text: str, doubt: Doubt) -> Numbers:
    """What `save` writes. Scalars and strings beside the one matrix are passed over."""
    heads = list(_OCTAVE_VARIABLE.finditer(text))
    ends = [head.start() for head in heads[1:]] + [len(text)]
    found = [pair for pair in zip(heads, ends) if _OCTAVE_MATRIX.match(pair[0][2])]
    if len(found) != 1:
        names = reprlib.repr([head[1].strip() for head, _ in found]) if found else "none"
        raise ValueError(f"it must hold one list, the taps, and it holds {names}")
    head, end = found[0]
    line = text.count("\n", 0, head.end()) + 1
    shape, taps = _octave_matrix(text[head.end():end], line, "complex" in head[2].lower())
    if sum(length != 1 for length in shape) > 1:
        size = reprlib.repr(shape)
        raise ValueError(f"line {line}: the matrix has the size {size}; save one list")
    stated = next((length for length in shape if length != 1), 1)
    if len(taps) != stated:
        raise ValueError(f"it holds {len(taps)} taps, but says that it has {stated}")
    if end == len(text) and not text[-1].isspace():
        doubt("its last line has no end, so the last of the taps may be cut short")
    return taps


def _coe_statements(text: str) -> dict[str, tuple[str, int]]:
    """The values of each, and the line that they start on.

    A semicolon ends a statement, and what follows it on its line is a comment.
    """
    statements: dict[str, tuple[str, int]] = {}
    position, line = 0, 1
    while comments := _COE_COMMENTS.match(text, position):
        if comments.end() == len(text):
            break
        line += comments[0].count("\n")
        statement = _COE_STATEMENT.match(text, comments.end())
        if not (statement and statement[3]):
            raise ValueError(f"line {line}: this is no NAME = VALUES; is it complete?")
        if statement[1].lower() in statements:
            raise ValueError(f"line {line}: {reprlib.repr(statement[1])} is given twice")
        if re.search(r",\s*,", "," + statement[2]):
            raise ValueError(f"line {line}: a value is missing between two separators")
        before = text.count("\n", statement.start(), statement.start(2))
        statements[statement[1].lower()] = statement[2], line + before
        line += text.count("\n", *statement.span())
        # Another statement may follow on the same line.
        follows = re.compile(r"[ \t]*\w+[ \t]*=").match(text, statement.end())
        position = statement.end() - (not follows)
    return statements


def _from_coe(text: str, doubt: Doubt) -> Numbers:
    """Xilinx's coefficient file."""
    statements = _coe_statements(text)

    def setting(*names: str) -> int | None:
        for value, line in filter(None, map(statements.get, names)):
            if not re.fullmatch("[0-9]{1,3}", value.strip()):
                raise ValueError(f"line {line}: {names[0]} must be one whole number")
            return int(value)
        return None

    lists = [statements[name] for name in _COE_LISTS if name in statements]
    if len(lists) != 1:
        raise ValueError("it must hold one list of taps, named coefdata")
    radix = setting("radix", "memory_initialization_radix")
    if radix in (2, 16):
        width = setting("coefficient_width")
        return coded(*lists[0], radix, width, "add coefficient_width")
    if radix != 10:
        raise ValueError(f"the taps' radix is {radix}; it must be 2, 10 or 16")
    taps = decimals(*lists[0])
    refuse_float_bits(taps, 32)
    return taps


def _refuse_ftr(text: str, doubt: Doubt) -> Numbers:
    raise ValueError(
        "it is an AD936x filter file, which holds more than one list: a column of taps "
        "for transmitting and one for receiving; keep only the column that you want"
    )


# What marks each form, and its reader.
FORMS: tuple[tuple[re.Pattern[str], Callable[[str, Doubt], Numbers]], ...] = (
    (_OCTAVE_VARIABLE, _from_octave),
    (_COE_START, _from_coe),
    (_FTR_START, _refuse_ftr),
)
