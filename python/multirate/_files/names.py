# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name, or a text file beside it, says of the recording."""

import os
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction

from . import formats
from .facts import from_calendar
from .formats import SampleFormat
from .problems import warn
from .text import decode

NAME = "its name"

_NUMBER = r"\d{1,12}(?:\.\d{1,15})?"
_HERTZ = rf"{_NUMBER}[kmg]?hz"
# Before a small m, a short or a round number is in metres, as the 40m band is.
_CENTER = rf"{_HERTZ}|{_NUMBER}(?-i:M)|(?:\d\d\d?[1-9]|\d{{3,4}}\.\d{{1,9}})m"
_RATE = rf"{_NUMBER}(?:k|[kmg]?sps)"
# What may be the start of the next word's number, as in 433_92M; but not a date's end.
_WHOLE_PART = r"(?<!-\d\d-)[1-9]\d{0,3}[-_ ](?=\d{1,3}[kmg])"
_URH_NUMBER = r"\d{1,3}(?:_\d{1,3})?[KMG]?"
_STAMP = r"\d{8}[_T]\d{6}"

_GQRX = rf"gqrx_(?P<utc>{_STAMP})_(?P<center>\d{{1,12}})_(?P<rate>\d{{1,10}})_fc"
_SATDUMP = (
    r"(?P<utc>\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d(?:-\d{3})?)(?:-\d+\.\d+)?"
    r"_(?P<rate>\d{1,10})SPS_(?P<center>\d{1,12})Hz"
)
# What each writer calls a recording, without the extensions. A name must fit one whole.
_PATTERNS = (
    _GQRX,
    _SATDUMP,
    # Universal Radio Hacker, which writes a decimal point as "_".
    rf".+?-(?:(?P<local>{_STAMP})-)?(?P<center>{_URH_NUMBER})Hz"
    rf"-(?P<rate>{_URH_NUMBER})Sps(?:-{_URH_NUMBER}Hz)?",
    rf"(?:SDRSharp|HDSDR|SDRuno|SDRconnect_IQ)_(?:(?P<utc>{_STAMP})Z|{_STAMP})"
    rf"_(?P<center>{_HERTZ})(?:_IQ|_RF|_AF)?",
    # SDR++.
    rf"baseband_(?P<center>{_HERTZ})_\d\d-\d\d-\d\d_\d\d-\d\d-\d{{4}}",
)
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
_SIDE_ENTRY = re.compile(
    r'^[ \t"]*(center_frequency|sample_rate)[ \t]*=(.*)', re.MULTILINE | re.IGNORECASE
)
_SIDE_NUMBER = re.compile(r"\+?\d{1,15}(?:\.\d{1,20})?(?:[eE]\+?\d\d?)?", re.ASCII)
_SIDE_BYTES = 1 << 16


@dataclass(frozen=True)
class Clue:
    """`path` is the file that gave it, if one did.

    `unclear` has words that may state the "rate" or the "center", and are not taken.
    """

    origin: str
    rate: Fraction | None = None
    center: Fraction | None = None
    start: Fraction | None = None
    path: str | None = None
    unclear: dict[str, list[str]] = field(default_factory=dict)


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
    is_satdump = re.match(_SATDUMP, os.path.basename(path), re.ASCII | re.I)
    return replace(format, iq=True) if format and is_satdump else format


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


def _quantities(pattern: str, base: str) -> tuple[Fraction | None, list[str]]:
    """The words of that kind; and their value, if they leave no doubt of it."""
    word = rf"(?<![^-_ ])(?:{_WHOLE_PART})?(?:{pattern})(?![^-_ .(])"
    words = re.findall(word, base, re.ASCII | re.I)
    values = {None if re.search("[-_ ]", each) else _hertz(each) for each in words}
    return values.pop() if len(values) == 1 else None, words


def _from_words(base: str, known_rate: Fraction | float | None) -> Clue:
    """As rtl_433 reads a name: one rate and one centre, among any other words."""
    rate, rates = _quantities(_RATE, base)
    center, centers = _quantities(_CENTER, base)
    # Alone, 4MHz may be the rate or a bandwidth, unless the rate is known to be less.
    if center and not rate and not (known_rate and center > known_rate):
        center, centers = None, [] if center == known_rate else centers
    utc = re.search(rf"(?<!\d){_STAMP}Z", base, re.ASCII)
    unclear = {"rate": [] if rate else rates, "center": [] if center else centers}
    return Clue(NAME, rate, center, _time(utc[0] if utc else None), unclear=unclear)


def _from_name(path: str, known_rate: Fraction | float | None) -> Iterator[Clue]:
    fit = next(filter(None, (_fit(pattern, path) for pattern in _PATTERNS)), None)
    if fit is None:
        yield _from_words(os.path.basename(path), known_rate)
        return
    part = fit.groupdict().get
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


def clues(path: str, known_rate: Fraction | float | None = None) -> Iterator[Clue]:
    """The most trusted first."""
    stem = os.path.splitext(path)[0]
    for side in (f"{stem}.TXT", f"{stem}.txt"):
        if side != path and os.path.isfile(side) and os.access(side, os.R_OK):
            yield (clue := _from_side_file(side))
            known_rate = known_rate or clue.rate
            break
    yield from _from_name(path, known_rate)
