# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts our classes in the stock ones' places, and tells what came of it.

The classes are imported late, since few programs need gnuradio.filter from us.
"""
import atexit
import sys
from types import ModuleType
from typing import NamedTuple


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


def accelerate(*, report: bool = False) -> None:
    """From here on, gnuradio.filter's constructors give our blocks.

    They behave as the stock blocks do. Blocks that exist already stay as they are, and a
    second call changes nothing. With `report`, what `accelerated()` lists is printed to
    standard error when the program ends.
    """
    from .classes import CLASSES

    # Every module, because `from gnuradio.filter import NAME` copies the name.
    for module in list(sys.modules.values()):
        if issubclass(type(module), ModuleType):
            names = object.__getattribute__(module, "__dict__")  # Wakes no lazy module.
            for name, ours in CLASSES.items():
                if names.get(name) is ours.__base__:
                    names[name] = ours
    if report:
        atexit.unregister(_report)
        atexit.register(_report)


def accelerated() -> list[Choice]:
    """The covered blocks made so far: which were replaced, and which were left and why.

    It holds the latest 10,000, oldest first.
    """
    from .. import _filter

    return [Choice(block, arguments, not reason, reason)
            for block, arguments, reason in _filter.choices()]


def _report() -> None:
    lines = [str(choice) for choice in accelerated()]
    for line in lines or ["the program made no block that can be replaced"]:
        print(f"multirate: {line}", file=sys.stderr)
