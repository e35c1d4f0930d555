# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts our classes in the stock ones' places, and tells what came of it.

The classes are imported late, since few programs need gnuradio.filter from us.
"""
from __future__ import annotations

import sys
from types import ModuleType
from typing import NamedTuple

from .buffers import checked_number, hold_starts


class Choice(NamedTuple):
    """What one call of a covered constructor gave."""

    block: str
    """The class's name, as "fir_filter_ccf"."""
    arguments: str
    """As "decimation 5, 121 taps"."""
    replaced: bool
    reason: str
    """Why it is the stock block; empty if it was replaced."""

    def __str__(self) -> str:
        outcome = "replaced" if self.replaced else f"left as it is: {self.reason}"
        return f"{self.block} ({self.arguments}): {outcome}"


def accelerate(
    buffer_time: float | None = None, samp_rate: float | None = None, *,
    report: bool = False,
) -> None:
    """From here on, gnuradio.filter's constructors give our blocks.

    They behave as the stock blocks do. Blocks that exist already stay as they are, and a
    second call keeps what it does not set.

    Args:
        buffer_time, samp_rate: As size_buffers() takes them, for every flowgraph that
            starts or restarts. Without a buffer_time, the buffers stay as they are.
        report: When the program ends, print to standard error what was replaced, where
            its time and delay went, and what to try next.
    """
    from .. import _filter
    from .classes import CLASSES

    seconds = None if buffer_time is None else checked_number("buffer_time", buffer_time)
    rate = None if samp_rate is None else checked_number("samp_rate", samp_rate)
    _filter.configure(seconds, rate, bool(report))
    if seconds or report:
        hold_starts()

    # Every module, because `from gnuradio.filter import NAME` copies the name.
    for module in list(sys.modules.values()):
        if issubclass(type(module), ModuleType):
            names = object.__getattribute__(module, "__dict__")  # Wakes no lazy module.
            for name, ours in CLASSES.items():
                if names.get(name) is ours.__base__:
                    names[name] = ours


def accelerated() -> list[Choice]:
    """The covered blocks made so far: which were replaced, and which were left and why.

    It holds the latest 10,000, oldest first.
    """
    from .. import _filter

    return [Choice(block, arguments, not reason, reason)
            for block, arguments, reason in _filter.choices()]
