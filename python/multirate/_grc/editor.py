# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks a block's fields in Companion by making the block, and shows what came of it.

A definition's only hook is an assertion, which can just fail with its own source as the
message. So review() finds the editor's block among its callers, and reports there.

That uses Companion's insides. Where they are not as we know them, review() is a plain
assertion: a good block loses its summary, and a bad one is refused with no reason given.
"""

from __future__ import annotations

import re
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Callable, Hashable

import numpy as np

from .._plans.plan import Plan
from .._plans.report import duration

Maker = Callable[..., Any]


def _frozen(argument: Any) -> Any:
    """With the types, since a tuple is a band and a list has each channel's edge."""
    if isinstance(argument, np.ndarray):
        argument = argument.tolist()
    if isinstance(argument, dict):
        argument = list(argument.items())
    if isinstance(argument, (list, tuple)):
        return type(argument), *map(_frozen, argument)
    return argument if isinstance(argument, Hashable) else repr(argument)


@dataclass(frozen=True)
class _Call:
    make: Maker
    key: Any
    arguments: dict[str, Any] = field(compare=False)


# The editor evaluates every block several times after each click.
@lru_cache(maxsize=256)
def _make_once(call: _Call) -> Any:
    arguments = dict(call.arguments)
    later = arguments.pop("then", {})
    try:
        made = call.make(**arguments)
        if later:
            made.configure(**later)
    except (TypeError, ValueError, MemoryError) as refusal:
        return refusal.with_traceback(None)
    return made if isinstance(made, (Plan, np.ndarray)) else made.plan()


def _outcome(make: Maker, arguments: dict[str, Any]) -> Any:
    """A plan, a design's taps, or the refusal. A blank field is None, and is left out."""
    if "plan" in arguments and not isinstance(arguments["plan"], Plan):
        return ValueError("plan must be the ID of a valid Multirate Plan block")
    given = {name: each for name, each in arguments.items()
             if each is not None or name.endswith("_rate")}
    return _make_once(_Call(make, _frozen(given), given))


def value(make: Maker, **arguments: Any) -> Any:
    """A variable's value, or None if review() has a reason to give."""
    outcome = _outcome(make, arguments)
    if isinstance(outcome, np.ndarray):
        return outcome.tolist()
    return None if isinstance(outcome, Exception) else outcome


def _calling_block() -> Any:
    for frame, _ in traceback.walk_stack(sys._getframe(1)):
        if getattr(frame.f_locals.get("self"), "is_block", False):
            return frame.f_locals["self"]
    raise LookupError("no block of Companion's is among the callers")


def _mark(block: Any, reason: str) -> None:
    """On the first field in view that the reason names, or else on the whole block."""
    named = (block.params[word] for word in re.findall(r"\w+", reason)
             if word in block.params and block.params[word].hide != "all")
    next(named, block).add_error_message(reason)


def _keep_one_reason(param: Any) -> None:
    """Companion follows a failed evaluation with a complaint about None."""
    reasons = param.get_error_messages()
    reason = reasons[0] if param.get_value().strip() else "This field needs a value."
    getattr(param, "_error_messages", reasons)[:] = [reason]


def _show(param: Any, text: str) -> None:
    """On the canvas only: the dialog and the saved file keep the field's own value."""
    param.pretty_print = lambda: text


def _summary(outcome: Any, arguments: dict[str, Any]) -> str:
    if isinstance(outcome, Plan):
        count, held = len(outcome.stages), outcome.delay + outcome.buffering
        rate = outcome.in_rate or arguments.get("in_rate")
    else:
        count, held, rate = len(outcome), (len(outcome) - 1) / 2, arguments["samp_rate"]
    held += arguments.get("latency", 0) * (rate or 0)  # A clock bridge's queue.
    latency = f"{held:.0f} samples"
    if rate and held:
        latency = duration(float(f"{held / rate:.3g}"))
    if "center_freqs" in arguments:
        count = len(arguments["center_freqs"])
    return f"{count}, latency {latency}"


def _plot_requested(block: Any) -> bool:
    """The menu springs back. Only a window's fields have widgets: grcc never plots."""
    menu = block.params["response"]
    requested = menu.get_value() == "plot" and hasattr(menu, "get_input")
    if requested:
        menu.set_value(menu.default)
    return requested


def _name_cpp_type(block: Any) -> None:
    """The C++ generator knows no variables but numbers, strings and their containers."""
    if block.key == "variable_multirate_plan":
        block.vtype, block.format_expr = "gr::multirate::plan_sptr", lambda _: None


def _report(block: Any, make: Maker, arguments: dict[str, Any]) -> None:
    _name_cpp_type(block)
    # The words in brackets are for the search box, which reads nothing but labels.
    block.label = type(block).label.partition(" (")[0]
    if "plan" in block.params:
        _show(block.params["plan"], block.params["plan"].get_value())
    _show(block.params["summary"], "?")

    plot = _plot_requested(block)
    faulty = [param for param in block.params.values() if not param.is_valid()]
    for param in faulty:
        _keep_one_reason(param)
    if faulty or block.state != "enabled":
        return
    outcome = _outcome(make, arguments)
    if isinstance(outcome, Exception):
        _mark(block, str(outcome))
        return
    _show(block.params["summary"], _summary(outcome, arguments))
    if plot:
        from .response import open_window

        is_plan = isinstance(outcome, Plan)
        open_window(outcome if is_plan else Plan.from_taps(1, 1, outcome))


def review(make: Maker, **arguments: Any) -> bool:
    """Turns red the field that make(**arguments) refuses, or shows the plan it gives.

    The argument `then` is not the maker's: it holds settings for configure().
    """
    with suppress(AttributeError, LookupError, TypeError):
        _report(_calling_block(), make, arguments)
        return True
    return not isinstance(_outcome(make, arguments), Exception)
