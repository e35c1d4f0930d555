# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `convert` and `plan` share, and the plan that they ask for."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from fractions import Fraction
from typing import Any, Callable

from .._keywords import KEYWORDS
from .._plans.plan import Plan, plan
from . import units

# By a keyword's unit. Any other is a plain number.
_READERS: dict[str, Callable[[str], Any]] = {
    "DB": units.decibels,
    "SECONDS": units.seconds,
    "N": units.count,
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("specification")
    for name, keyword in KEYWORDS.items():
        if keyword.choices:
            how: Any = dict(choices=keyword.choices, type=lambda s: s.replace("-", "_"))
        else:
            reader = _READERS.get(keyword.unit, units.number)
            how = dict(type=reader, metavar=keyword.unit)
        if keyword.pair:
            how = dict(type=units.edges, metavar="HZ|LOW:HIGH")
        group.add_argument(flag(name), default=SUPPRESS, help=keyword.explain(), **how)


def given(options: Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(options).items() if name in KEYWORDS}


def make_plan(options: Namespace, in_rate: Fraction | float, signal: str = "any") -> Plan:
    """`signal` is what the samples are, unless the options say."""
    spec: dict[str, Any] = {"signal": signal, **given(options)}
    return plan(in_rate, options.out_rate, **spec)
