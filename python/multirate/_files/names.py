# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name, or a text file beside it, says of the recording."""

import os
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from . import formats
from .facts import from_calendar
from .formats import SampleFormat
from .problems import warn
from .text import decode

NAME = "its name"

_GQRX = re.compile(r"gqrx_(\d{8})_(\d{6})_(\d{1,12})_(\d{1,10})_fc\.raw", re.ASCII | re.I)
# As rtl_433, HDSDR and SDR# write them: 433.92M, 250k, 2.4Msps, 7100kHz.
_QUANTITY = re.compile(r"(\d{1,12}(?:\.\d{1,9})?)([kKMG]?)((?i:hz|sps)?)", re.ASCII)
_PREFIXES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9}
_UTC = re.compile(r"(?<!\d)(\d{8})[_T](\d{6})Z", re.ASCII)
_SIDE_ENTRY = re.compile(
    r'^[ \t"]*(center_frequency|sample_rate)[ \t]*=(.*)', re.MULTILINE | re.IGNORECASE
)
_SIDE_NUMBER = re.compile(r"\+?\d{1,15}(?:\.\d{1,20})?(?:[eE]\+?\d\d?)?", re.ASCII)
_SIDE_BYTES = 1 << 16


@dataclass(frozen=True)
class Clue:
    """`path` is the file that gave it, if one did."""

    origin: str
    rate: Fraction | None = None
    center: Fraction | None = None
    start: Fraction | None = None
    path: str | None = None


def extension(path: str) -> str:
    base = os.path.basename(path)
    return base.rpartition(".")[2].lower() if "." in base else ""


def sample_format(path: str) -> SampleFormat | None:
    """That of the raw samples in a file of this name."""
    is_gqrx = _GQRX.fullmatch(os.path.basename(path))
    return formats.find("cf32" if is_gqrx else extension(path))


def _time(day: str, clock: str) -> Fraction | None:
    pairs = re.findall("..", day[4:] + clock)
    return from_calendar(int(day[:4]), *map(int, pairs))


def _from_name(base: str) -> Clue:
    if gqrx := _GQRX.fullmatch(base):
        start = _time(gqrx[1], gqrx[2])
        return Clue(NAME, Fraction(gqrx[4]), Fraction(gqrx[3]) or None, start)
    rates, centers = set(), set()
    stem = re.sub(r"\.[A-Za-z][^.]*$", "", base)
    for quantity in filter(None, map(_QUANTITY.fullmatch, re.split("[-_ ]", stem))):
        number, prefix, unit = quantity[1], quantity[2], quantity[3].lower()
        if unit == "sps" or (not unit and prefix in ("k", "K")):
            rates.add(Fraction(number) * _PREFIXES[prefix])
        elif unit or prefix == "M":
            centers.add(Fraction(number) * _PREFIXES[prefix])
    utc = _UTC.search(stem)
    # Of two candidates, either may be a bandwidth, a count or an earlier rate.
    return Clue(
        NAME,
        rates.pop() if len(rates) == 1 else None,
        centers.pop() if len(centers) == 1 else None,
        _time(utc[1], utc[2]) if utc else None,
    )


def _from_side_file(path: str) -> Clue:
    """PortaPack's lines of key=value. Other notes beside a recording give nothing."""
    with open(path, "rb") as file:
        text = decode(file.read(_SIDE_BYTES), errors="replace")
    words: dict[str, set[str]] = {}
    for key, word in _SIDE_ENTRY.findall(text):
        words.setdefault(key.lower(), set()).add(word.strip(' \t"\x1a\xa0'))
    if _SIDE_ENTRY.match(text.rpartition("\n")[2]):
        warn(path, "its last line has no end, so the value there may be cut short")
    values = {}
    for key, (word, *others) in words.items():
        if others:
            warn(path, f"{key} has two different values, so neither is used")
        elif not _SIDE_NUMBER.fullmatch(word) or re.fullmatch(r"\d{1,3}\.\d{3}", word):
            shown = reprlib.repr(word)
            warn(path, f"{key} is {shown}, not a plain number of Hz, so it is not used")
        else:
            values[key] = Fraction(word) or None
    rate, center = values.get("sample_rate"), values.get("center_frequency")
    return Clue(os.path.basename(path), rate, center, path=path if words else None)


def clues(path: str) -> Iterator[Clue]:
    """The most trusted first."""
    stem = os.path.splitext(path)[0]
    for side in (f"{stem}.TXT", f"{stem}.txt"):
        if side != path and os.path.isfile(side) and os.access(side, os.R_OK):
            yield _from_side_file(side)
            break
    yield _from_name(os.path.basename(path))
