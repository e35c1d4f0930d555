# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates, frequencies and times as people type them, read exactly."""

import re
from argparse import ArgumentTypeError
from fractions import Fraction

_DECIMAL = r"(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][-+]?\d{1,2})?"
_HERTZ = re.compile(
    rf"([-+]?{_DECIMAL}) ?([kKMGmg]?) ?(?i:hz|s/s|sps)?(?: ?/ ?({_DECIMAL}))?", re.ASCII
)
_SECONDS = re.compile(rf"({_DECIMAL}) ?(|s|ms|us)", re.ASCII)
_CLOCK = re.compile(
    r"(?:(\d{1,9}):(?=[0-5]\d:))?(\d{1,9}):([0-5]\d(?:\.\d{1,40})?)", re.ASCII
)
_PREFIXES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "g": 10**9}
_IN_A_SECOND = {"": 1, "s": 1, "ms": 10**3, "us": 10**6}


def _unreadable(text: str) -> ArgumentTypeError:
    if "," not in text:
        return ArgumentTypeError(
            f"cannot read {text!r}; write it as 2400000, 2.4e6, 2.4M, 48kHz or 13e6/48"
        )
    if re.search(r"\d,\d{3}(?!\d)", text):
        fix = text.replace(",", "")
        if text.count(",") == 1 and "." not in text:
            fix += f" or {text.replace(',', '.')}"
    else:
        fix = text.replace(",", ".")
    return ArgumentTypeError(f"the comma in {text!r} is ambiguous; write {fix}")


def frequency(text: str) -> Fraction:
    """Hz, of either sign."""
    text = text.strip().replace("\u2212", "-")
    match = _HERTZ.fullmatch(text)
    if not match:
        raise _unreadable(text)
    number, prefix, divisor = match.groups()
    if prefix == "m":
        raise ArgumentTypeError(
            f"the m in {text!r} is ambiguous; write {number}M for mega, "
            f"or {number}e-3 for milli"
        )
    if divisor and Fraction(divisor) == 0:
        raise ArgumentTypeError(f"{text!r} divides by zero")
    return Fraction(number) * _PREFIXES[prefix] / Fraction(divisor or 1)


def rate(text: str) -> Fraction:
    """Hz, above 0."""
    value = frequency(text)
    if value <= 0:
        raise ArgumentTypeError(f"{text!r} must be above 0")
    return value


def edges(text: str) -> Fraction | tuple[Fraction, ...]:
    """One edge in Hz, or a band's two as 300:2.7k or 300,2.7k."""
    parts = text.split(":")
    # 2,700 may be one number, and so may 2,4M.
    if len(parts) == 1 and not re.search(r"^\d{1,3},(\d{3}(?!\d)|\d{1,2}\D*$)", text):
        parts = text.split(",")
    return tuple(map(frequency, parts)) if len(parts) == 2 else rate(text)


def _time(text: str) -> Fraction | None:
    if match := _SECONDS.fullmatch(text.strip()):
        return Fraction(match[1]) / _IN_A_SECOND[match[2]]
    if match := _CLOCK.fullmatch(text.strip()):
        return 3600 * int(match[1] or 0) + 60 * int(match[2]) + Fraction(match[3])
    return None


def instant(text: str) -> Fraction:
    """Seconds, from 0 up."""
    if (value := _time(text)) is None:
        raise ArgumentTypeError(f"{text!r} must be a time from 0 up, such as 2.5 or 1:30")
    return value


def duration(text: str) -> Fraction:
    """Seconds, above 0."""
    if not (value := _time(text)):
        raise ArgumentTypeError(f"{text!r} must be a time above 0, such as 0.02 or 20ms")
    return value


def seconds(text: str) -> float:
    return float(duration(text))


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} must be a number, such as 0.5") from None


def decibels(text: str) -> float:
    return number(re.sub(r"(?i) ?db$", "", text))


def count(text: str) -> int:
    """A whole number from 1 up; 4.0 is 4."""
    value = number(text)
    if not (value >= 1 and value.is_integer()):
        raise ArgumentTypeError(f"{text!r} must be a whole number from 1 up")
    return int(value)
