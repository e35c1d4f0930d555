# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's rate, centre frequency and start time, and where each was found."""

import contextlib
import math
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from fractions import Fraction

# The origin that goes without saying.
HEADER = "its header"

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
# The last second that has a date.
_LATEST = 253402300799
_TIMESTAMP = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d)(\.\d{1,30})?"
    r"(?:[Zz]?|([-+])(\d\d):?(\d\d))",
    re.ASCII,
)


@dataclass
class Capture:
    """What holds from the frame `first` on, until the next retune or gap in time."""

    first: int
    center: float | None = None  # Hz
    start: Fraction | None = None  # Seconds since 1970, in UTC.


@dataclass
class Facts:
    """`origins` says, for "rate", "center" and "start", what gave each that is known."""

    rate: Fraction | float | None = None
    captures: list[Capture] = field(default_factory=lambda: [Capture(0)])
    origins: dict[str, str] = field(default_factory=dict)

    @property
    def center(self) -> float | None:
        return self.captures[0].center

    @property
    def start(self) -> Fraction | None:
        return self.captures[0].start

    def learn(
        self,
        origin: str,
        rate: Fraction | float | None = None,
        center: float | None = None,
        start: Fraction | None = None,
    ) -> None:
        """Takes what is not known yet, so the most trusted origin must come first."""
        if self.rate is None and rate and 0 < rate < math.inf:
            self.rate, self.origins["rate"] = rate, origin
        if self.center is None and center is not None:
            self.origins["center"] = origin
            for capture in self.captures:
                if capture.center is not None:
                    break
                capture.center = center
        if self.start is None and start is not None and has_date(start):
            self.captures[0].start, self.origins["start"] = start, origin


def has_date(seconds: Fraction) -> bool:
    return 0 <= seconds < _LATEST


def from_calendar(*fields: int) -> Fraction | None:
    """From year, month, day, hour, minute and second; None if there is no such time."""
    with contextlib.suppress(ValueError):
        year, month, day, hour, minute, second = fields
        moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
        return Fraction((moment - _EPOCH) // timedelta(seconds=1))
    return None


def to_calendar(seconds: Fraction) -> datetime:
    """To the nearest microsecond."""
    return _EPOCH + timedelta(microseconds=round(seconds * 10**6))


def from_timestamp(text: object) -> Fraction | None:
    """From RFC 3339, with all its digits. A time with no zone is in UTC."""
    match = _TIMESTAMP.fullmatch(text.strip()) if isinstance(text, str) else None
    whole = from_calendar(*map(int, match.groups()[:6])) if match else None
    if match is None or whole is None:
        return None
    if match[8]:
        whole -= int(f"{match[8]}60") * (60 * int(match[9]) + int(match[10]))
    return whole + Fraction(match[7] or 0)


def to_timestamp(seconds: Fraction) -> str:
    """RFC 3339, to the nearest nanosecond."""
    whole, nanoseconds = divmod(round(seconds * 10**9), 10**9)
    fraction = f".{nanoseconds:09}".rstrip("0").rstrip(".")
    return f"{to_calendar(Fraction(whole)):%Y-%m-%dT%H:%M:%S}{fraction}Z"
