# SPDX-License-Identifier: GPL-3.0-or-later
"""What one run of a program is asked, and what it answers. Times are in seconds."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Column:
    title: str
    accelerated: bool = True
    buffer_time: float | None = None


STOCK = Column("Stock", accelerated=False)
COLUMNS = {"stock": STOCK, "plain": Column("Accelerated"),
           "20ms": Column("20 ms", buffer_time=0.02),
           "100ms": Column("100 ms", buffer_time=0.1)}


@dataclass(frozen=True)
class Trial:
    program: str
    column: Column
    seconds: float
    """The length of the steady window that is counted."""
    pauses: int = 0
    """How often a receiver's source pauses after that window."""


@dataclass(frozen=True)
class Result:
    cpu: float
    """As a share of one core."""
    wakeups: float
    """A second."""
    delay: float
    """The mean. A receiver's is from the antenna, and so includes the transfer."""
    long_delay: float
    """The 99th percentile."""
    kept_up: bool
    opening: bytes
    """The first of the output."""
    drain: float = 0
    """From the last transfer before a pause to the last output in it, at worst."""
    left: float = 0
    """The signal that had not come out when a pause ended, at worst."""
