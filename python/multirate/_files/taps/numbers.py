# SPDX-License-Identifier: GPL-3.0-or-later
"""The words of a text as decimal numbers, and how a reader voices a doubt."""

import cmath
import contextlib
import re
import reprlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(rf"[-+]?{UNSIGNED}(?:[fF]|[ij]|[-+]{UNSIGNED}[ij])?", re.ASCII)
WORD = re.compile(r"[^\s,;]+")
# Whatever marks a file's form lies within this many characters of its start.
HEAD = 1 << 16

_SEPARATOR = re.compile(r"[ \t\n,;]")
_FLOAT_SUFFIX = re.compile(rb"f(?<=[\d.]f)(?!\S)")
_LONE_J = re.compile(rb"j(?<![\d.]j)")
_SPACES = bytes.maketrans(b"\t\v\f\r,;", b"      ")

# Is told why a reading that may be right may also be wrong.
Doubt = Callable[[str], None]
Numbers = NDArray[Any]


def _pieces(text: str, line: int) -> Iterator[tuple[bytes, int]]:
    """Whole words, a few thousand at a time to save memory, and the line of the first."""
    start = 0
    while start < len(text):
        cut = _SEPARATOR.search(text, start + HEAD)
        end = cut.start() if cut else len(text)
        piece = text[start:end].encode(errors="replace").translate(_SPACES)
        yield piece, line
        start, line = end, line + piece.count(b"\n")


def _words(piece: bytes, first_line: int) -> Iterator[tuple[str, int]]:
    for line, row in enumerate(piece.split(b"\n"), first_line):
        yield from ((word.decode(), line) for word in row.split())


def words(text: str, first_line: int) -> Iterator[tuple[str, int]]:
    """Each with the number of its line."""
    return (word for piece in _pieces(text, first_line) for word in _words(*piece))


def word_lines(text: str, first_line: int) -> NDArray[np.int32]:
    """The line that each word is on."""
    lines = [np.zeros(0, np.int32)]
    for piece, line in _pieces(text, first_line):
        codes = np.frombuffer(b" " + piece, np.uint8)
        is_end = codes == ord("\n")
        is_gap = is_end | (codes == ord(" "))
        starts = np.flatnonzero(is_gap[:-1] > is_gap[1:])
        ends = np.flatnonzero(is_end).searchsorted(starts, "right")
        lines.append((line + ends).astype(np.int32))
    return np.concatenate(lines)


def _decimal(word: str, line: int) -> complex:
    if _NUMBER.fullmatch(word):
        value = complex(word.rstrip("fF").replace("i", "j"))
        if cmath.isfinite(value):
            return value
    hint = "; the list was shortened when it was printed" if word == "..." else ""
    if re.fullmatch(r"(?:0x)?[0-9a-f]{2,}", word, re.IGNORECASE):
        hint = "; if the taps are hexadecimal, write 0x before each"
    raise ValueError(f"line {line}: {reprlib.repr(word)} is not a finite number{hint}")


def _decimals(piece: bytes, line: int) -> Numbers:
    # Of such words, float() and complex() take no more than _decimal() does.
    bare = _FLOAT_SUFFIX.sub(b"", piece)
    if not bare.translate(None, b"0123456789+-.eEj \n") and not _LONE_J.search(bare):
        kind = complex if b"j" in bare else float
        with contextlib.suppress(ValueError):
            values: Numbers = np.fromiter(map(kind, bare.decode().split()), kind)
            if np.isfinite(values).all():
                return values
    return np.fromiter((_decimal(*word) for word in _words(piece, line)), complex)


def decimals(text: str, first_line: int) -> Numbers:
    """Words are parted by white space, commas and semicolons."""
    pieces = (_decimals(*piece) for piece in _pieces(text, first_line))
    return np.concatenate([np.zeros(0), *pieces])
