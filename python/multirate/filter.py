# SPDX-License-Identifier: GPL-3.0-or-later
"""gnuradio.filter, with our faster blocks in place of those that we cover.

They take the stock arguments and behave as the stock blocks do. All other names are the
stock ones.
"""
from typing import Any as _Any

from gnuradio import filter as _stock

from ._stock.classes import CLASSES as _CLASSES

__all__ = [name for name in dir(_stock) if not name.startswith("_")]


def __getattr__(name: str) -> _Any:
    if name.startswith("__"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return _CLASSES.get(name) or getattr(_stock, name)


def __dir__() -> list[str]:
    return __all__
