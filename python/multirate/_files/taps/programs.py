# SPDX-License-Identifier: GPL-3.0-or-later
"""The forms of taps that a program marks as its own. A new one is a row of FORMS."""

import re
import reprlib
from collections.abc import Callable

from .numbers import Doubt, number

_FLAGS = re.MULTILINE | re.IGNORECASE | re.ASCII

_OCTAVE_VARIABLE = re.compile(r"^[ \t]*# name: *(.*)\n+[ \t]*# type: *(.*)", _FLAGS)
_OCTAVE_MATRIX = re.compile(r"(global )?(float )?(complex |u?int\d+ )?matrix", _FLAGS)
_OCTAVE_SIZE = re.compile(r"[ \t]*# (rows|columns|ndims): *(\d{1,9})\s*", _FLAGS)
_OCTAVE_PAIR = re.compile(r"\(([^,]*),([^,]*)\)")

_COE_START = re.compile(r"^[ \t]*(?:memory_initialization_)?radix[ \t]*=", _FLAGS)
_COE_STATEMENT = re.compile(r"\s*(\w+)\s*=([^;=]*)(;?)", re.ASCII)
_COE_COMMENTS = re.compile(r"(?:\s*;[^\n]*)*\s*")
_COE_LISTS = ("coefdata", "memory_initialization_vector")

_FTR_START = re.compile(r"^[ \t]*[RT]X[ \t]+\d[ \t]+GAIN\b", _FLAGS)

# A word, and the number of its line.
Word = tuple[str, int]


def _octave_value(word: str, line: int) -> complex:
    if pair := _OCTAVE_PAIR.fullmatch(word):
        return number(pair[1], line) + 1j * number(pair[2], line)
    return number(word, line)


def _octave_matrix(text: str, first_line: int) -> tuple[list[int], list[Word]]:
    """Its shape and its elements."""
    sizes, words = {}, []
    for line, row in enumerate(text.split("\n"), first_line):
        if size := _OCTAVE_SIZE.fullmatch(row):
            sizes[size[1].lower()] = int(size[2])
        else:
            words += [(word, line) for word in row.partition("#")[0].split()]
    count = sizes.get("ndims", 0)
    lengths = [word for word, _ in words[:count] if re.fullmatch("[0-9]{1,9}", word)]
    shape = list(map(int, lengths)) if count else list(sizes.values())
    if len(shape) != max(count, 2):
        raise ValueError(f"line {first_line}: the matrix has no size; is it complete?")
    return shape, words[count:]


def _from_octave(text: str, doubt: Doubt) -> list[complex]:
    """What `save` writes. Scalars and strings beside the one matrix are passed over."""
    heads = list(_OCTAVE_VARIABLE.finditer(text))
    ends = [head.start() for head in heads[1:]] + [len(text)]
    found = [pair for pair in zip(heads, ends) if _OCTAVE_MATRIX.match(pair[0][2])]
    if len(found) != 1:
        names = reprlib.repr([head[1].strip() for head, _ in found]) if found else "none"
        raise ValueError(f"it must hold one list, the taps, and it holds {names}")
    head, end = found[0]
    line = text.count("\n", 0, head.end()) + 1
    shape, words = _octave_matrix(text[head.end():end], line)
    if sum(length != 1 for length in shape) > 1:
        size = reprlib.repr(shape)
        raise ValueError(f"line {line}: the matrix has the size {size}; save one list")
    taps = [_octave_value(*word) for word in words]
    stated = next((length for length in shape if length != 1), 1)
    if len(taps) != stated:
        raise ValueError(f"it holds {len(taps)} taps, but says that it has {stated}")
    if end == len(text) and not text[-1].isspace():
        doubt("its last line has no end, so the last of the taps may be cut short")
    return taps


def _coe_statements(text: str) -> dict[str, list[Word]]:
    """A semicolon ends a statement, and what follows it on its line is a comment."""
    statements: dict[str, list[Word]] = {}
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
        if re.search(r"(?:\A|,)\s*,", statement[2]):
            raise ValueError(f"line {line}: a value is missing between two separators")
        rows = statement[0].partition("=")
        line += rows[0].count("\n")
        words = statements[statement[1].lower()] = []
        for line, row in enumerate(rows[2].rstrip(";").split("\n"), line):
            words += [(word, line) for word in row.replace(",", " ").split()]
        # Another statement may follow on the same line.
        follows = re.compile(r"[ \t]*\w+[ \t]*=").match(text, statement.end())
        position = statement.end() - (not follows)
    return statements


def _twos_complement(words: list[Word], radix: int, width: int | None) -> list[complex]:
    digit_bits = radix.bit_length() - 1
    for word, line in words:
        digits = "[01]" if radix == 2 else "[0-9a-fA-F]"
        if not re.fullmatch(digits + "{1,64}", word):
            raise ValueError(f"line {line}: {reprlib.repr(word)} is not in radix {radix}")
    codes = [int(word, radix) for word, _ in words]
    used = max(codes, default=0).bit_length()
    if width is None:
        # The sign is certain if the first digits are all 0, or if one uses its top bit.
        width = digit_bits * max((len(word) for word, _ in words), default=1)
        is_padded = len({len(word) for word, _ in words}) <= 1
        if not is_padded or width - digit_bits < used < width:
            raise ValueError("the signs of the taps are unclear; add coefficient_width")
    if not max(used, 1) <= width <= 256:
        raise ValueError(f"the taps have {used} bits, and coefficient_width is {width}")
    return [complex(code - (code >> (width - 1) << width)) for code in codes]


def _from_coe(text: str, doubt: Doubt) -> list[complex]:
    """Xilinx's coefficient file."""
    statements = _coe_statements(text)

    def setting(*names: str) -> int | None:
        for words in filter(None, map(statements.get, names)):
            word, line = words[0]
            if len(words) > 1 or not re.fullmatch("[0-9]{1,3}", word):
                raise ValueError(f"line {line}: {names[0]} must be one whole number")
            return int(word)
        return None

    lists = [statements[name] for name in _COE_LISTS if name in statements]
    if len(lists) != 1:
        raise ValueError("it must hold one list of taps, named coefdata")
    radix = setting("radix", "memory_initialization_radix")
    if radix in (2, 16):
        return _twos_complement(lists[0], radix, setting("coefficient_width"))
    if radix != 10:
        raise ValueError(f"the taps' radix is {radix}; it must be 2, 10 or 16")
    return [number(*word) for word in lists[0]]


def _refuse_ftr(text: str, doubt: Doubt) -> list[complex]:
    raise ValueError(
        "it is an AD936x filter file, which holds more than one list: a column of taps "
        "for transmitting and one for receiving; keep only the column that you want"
    )


# What marks each form, and its reader.
FORMS: tuple[tuple[re.Pattern[str], Callable[[str, Doubt], list[complex]]], ...] = (
    (_OCTAVE_VARIABLE, _from_octave),
    (_COE_START, _from_coe),
    (_FTR_START, _refuse_ftr),
)
