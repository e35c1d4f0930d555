# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name, or a text file beside it, says of the recording."""

import os
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from . import formats
from .facts import from_calendar
from .formats import SampleFormat
from .problems import warn
from .text import decode

NAME = "its name"

_NUMBER = r"(?:0|[1-9]\d{0,11})(?:\.\d{1,9})?"
_HERTZ = rf"{_NUMBER}[kmg]?hz"
# 40m and 160m are bands, in metres.
_CENTER = rf"{_HERTZ}|{_NUMBER}(?-i:M)|(?!\d\d?m|160m){_NUMBER}m"
_RATE = rf"{_NUMBER}(?:k|[kmg]?sps)"
# Words with no quantity among them. A short number at their end might be the start of
# the quantity that follows, as in 433_92M.
_LABEL = rf"(?:(?!(?:{_CENTER}|{_RATE})[-_ ]|\d{{1,4}}[-_ ]\d+[a-z])[^-_ ]*[-_ ])*"
_URH_NUMBER = r"\d{1,3}(?:_\d{1,3})?[KMG]?"
_STAMP = r"\d{8}[_T]\d{6}"

_GQRX = rf"gqrx_(?P<utc>{_STAMP})_(?P<center>\d{{1,12}})_(?P<rate>\d{{1,10}})_fc"
_SATDUMP = (
    r"(?P<utc>\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(?:-\d{3})?)(?:-\d+\.\d+)?"
    r"_(?P<rate>\d{1,10})SPS_(?P<center>\d{1,12})Hz"
)
# What each writer calls a recording, without the extensions. A name must fit one whole:
# in any other, 4MHz may be a centre, a rate or a bandwidth.
_PATTERNS = (
    _GQRX,
    _SATDUMP,
    # Universal Radio Hacker, which writes a decimal point as "_".
    rf".+?-(?:(?P<local>{_STAMP})-)?(?P<center>{_URH_NUMBER})Hz"
    rf"-(?P<rate>{_URH_NUMBER})Sps(?:-{_URH_NUMBER}Hz)?",
    rf"(?:SDRSharp|HDSDR|SDRuno|SDRconnect_IQ)_(?:(?P<utc>{_STAMP})Z|{_STAMP})"
    rf"_(?P<center>{_HERTZ})(?:_IQ|_RF|_AF)?",
    # KiwiSDR, SDR++, and our own `split` where it knows no centre.
    rf"(?P<utc>{_STAMP})Z_(?:(?P<center>{_HERTZ})|\d+_.+)",
    rf"baseband_(?P<center>{_HERTZ})_\d\d-\d\d-\d\d_\d\d-\d\d-\d{{4}}",
    rf"ch\d+_offset[^_]+_(?P<rate>{_RATE})",
    # rtl_433, which takes the two in either order.
    rf"{_LABEL}(?:(?P<center>{_CENTER})[-_ ])?(?P<rate>{_RATE})",
    rf"{_LABEL}(?P<rate>{_RATE})[-_ ](?P<center>{_CENTER})",
)
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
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


def _fit(pattern: str, path: str) -> re.Match[str] | None:
    extensions = r"(?:\.[a-z][a-z\d-]*)*"
    return re.fullmatch(pattern + extensions, os.path.basename(path), re.ASCII | re.I)


def sample_format(path: str) -> SampleFormat | None:
    """That of the raw samples in a file of this name."""
    is_gqrx = _fit(_GQRX, path) and extension(path) == "raw"
    format = formats.find("cf32" if is_gqrx else extension(path))
    # SatDump records only I/Q, and its older extensions name one of the two parts.
    return replace(format, iq=True) if format and _fit(_SATDUMP, path) else format


def _hertz(quantity: str | None) -> Fraction | None:
    parts = re.match(r"([\d.]+)([kmg]?)", (quantity or "").lower().replace("_", "."))
    return Fraction(parts[1]) * _PREFIXES[parts[2]] or None if parts else None


def _time(stamp: str | None) -> Fraction | None:
    """From the digits of the year down to the second, and then of any fraction."""
    if stamp is None:
        return None
    digits = re.sub(r"\D", "", stamp)
    whole = from_calendar(int(digits[:4]), *map(int, re.findall("..", digits[4:14])))
    return whole and whole + Fraction(f"0.{digits[14:]}")


def _from_name(path: str) -> Iterator[Clue]:
    fits = (fit.groupdict() for pattern in _PATTERNS if (fit := _fit(pattern, path)))
    part = next(fits, dict[str, str]()).get
    yield Clue(NAME, _hertz(part("rate")), _hertz(part("center")), _time(part("utc")))
    yield Clue(f"{NAME}, whose local time is taken for UTC", start=_time(part("local")))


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
    yield from _from_name(path)
