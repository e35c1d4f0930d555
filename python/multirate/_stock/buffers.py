# SPDX-License-Identifier: GPL-3.0-or-later
"""Buffers by the time that they span, and the hold on a flowgraph's starts for that."""

from __future__ import annotations

import contextlib
import functools
import math
import weakref
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from gnuradio import gr

# By id, since a top block that is a dataclass has no hash.
_started: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()


class StreamBuffer(NamedTuple):
    """One stream. Where its rate is not known, the numbers are NaN."""

    writer: str
    port: int
    rate: float
    """Items a second."""
    before: float
    """The seconds that its buffer would have spanned."""
    after: float


class StreamBuffers(list[StreamBuffer]):
    """It prints as a table."""

    def __str__(self) -> str:
        def cell(value: float, form: str, unit: str) -> str:
            return "unknown" if math.isnan(value) else f"{value:{form}} {unit}"

        rows = [("writer", "rate", "before", "after")]
        rows += [(f"{row.writer}:{row.port}", cell(row.rate, ",.0f", "/s"),
                  cell(1e3 * row.before, ",.1f", "ms"),
                  cell(1e3 * row.after, ",.1f", "ms")) for row in self]
        width = max(len(row[0]) for row in rows)
        return "\n".join(f"{name:<{width}} {rate:>16} {before:>12} {after:>12}"
                         for name, rate, before, after in rows)


def checked_number(name: str, value: object) -> float:
    """The library checks its range."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} is {value!r}; it must be a number")
    return float(value)


def _radio_rate(radio: Any) -> float | None:
    """UHD's blocks have the first method, and Soapy's and osmosdr's the second."""
    calls = [("get_samp_rate", []), ("get_sample_rate", []), ("get_sample_rate", [0])]
    for name, channel in calls:
        with contextlib.suppress(AttributeError, TypeError, RuntimeError):
            return float(getattr(radio, name)(*channel))
    return None


def _note_radios(flowgraph: Any) -> None:
    """Those among its attributes, where Companion keeps every block."""
    from .. import _filter

    rates = {}
    for block in list(vars(flowgraph).values()):
        # A hierarchical block from Companion has a getter for each of its variables.
        if isinstance(block, (gr.hier_block2, gr.top_block)):
            continue
        if isinstance(block, (gr.gr_python.basic_block, gr.gateway.gateway_block)):
            if rate := _radio_rate(block):
                rates[block.to_basic_block().unique_id()] = rate
    _filter.note_radios(flowgraph._impl, rates)


def _around(call: Callable[..., Any], whole: bool) -> Callable[..., Any]:
    """Unless it is of a `whole` flowgraph, the call may restart any that has started."""
    from .. import _filter

    @functools.wraps(call)
    def hooked(self: Any, *arguments: Any, **keywords: Any) -> Any:
        flowgraphs = [self] if whole else list(_started.values())
        for each in flowgraphs:
            _note_radios(each)
            _filter.before_start(each._impl)
        result = call(self, *arguments, **keywords)
        for each in flowgraphs:
            _started[id(each)] = each
            _filter.after_start(each._impl)
        return result

    return hooked


@functools.cache
def hold_starts() -> None:
    """From here on, the library hears of every start and restart."""
    def unlock(self: Any) -> None:
        self._impl.unlock()

    gr.top_block.start = _around(gr.top_block.start, True)
    gr.top_block.unlock = _around(gr.top_block.unlock, True)
    gr.hier_block2.unlock = _around(unlock, False)


def size_buffers(
    top_block: Any, buffer_time: float = 0.02, samp_rate: float | None = None
) -> StreamBuffers:
    """Sizes one flowgraph's buffers by time. Call it once all is connected.

    It is done again whenever that flowgraph starts or restarts.

    Args:
        buffer_time: Seconds, from 0.001 to 1.
        samp_rate: That of the fastest source or sink, where no block states a rate.

    Returns:
        A row for each stream, with its `writer`, `port` and `rate`, and its buffer's span
        `before` and `after`, in seconds. It prints as a table.
    """
    from .. import _filter

    if not isinstance(top_block, gr.top_block):
        raise TypeError(f"top_block is a {type(top_block).__name__}; "
                        "it must be a gr.top_block")
    seconds = checked_number("buffer_time", buffer_time)
    rate = 0 if samp_rate is None else checked_number("samp_rate", samp_rate)
    if samp_rate == 0:
        raise ValueError("samp_rate is 0; it must be above 0, or None")
    _note_radios(top_block)
    rows = _filter.size_buffers(top_block._impl, seconds, rate)
    hold_starts()
    return StreamBuffers(StreamBuffer(*row) for row in rows)
