# SPDX-License-Identifier: GPL-3.0-or-later
"""A subclass of each covered class of gnuradio.filter, whose constructor is ours."""
import functools
from typing import Any

from gnuradio import filter as stock

from .. import _filter

CLASSES: dict[str, type] = {}


class _StandIn(type(stock.fir_filter_ccf)):  # type: ignore[misc]
    """Counts whatever is of the stock class as of ours, which may have taken its name."""

    def __instancecheck__(cls, instance: object) -> bool:
        return cls.__subclasscheck__(type(instance))

    def __subclasscheck__(cls, other: type) -> bool:
        ours = CLASSES.get(cls.__name__) is cls
        return type.__subclasscheck__(cls.__base__ if ours else cls, other)


def _subclass(name: str) -> type:
    base = getattr(stock, name)
    namespace = {"__module__": "gnuradio.multirate.filter", "__doc__": base.__doc__}
    CLASSES[name] = _StandIn(name, (base,), namespace)
    return CLASSES[name]


def _admit_older_subclasses(cls: Any) -> None:
    """A subclass of the stock class calls its base's constructor by a name now ours."""
    construct = cls.__init__

    @functools.wraps(construct)
    def __init__(self: object, *arguments: object, **keywords: object) -> None:
        chosen = construct if cls in type(self).__mro__ else cls.__base__.__init__
        chosen(self, *arguments, **keywords)

    cls.__init__ = __init__


_filter.define_constructors(_subclass)
for _class in CLASSES.values():
    _admit_older_subclasses(_class)
