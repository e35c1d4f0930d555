# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `convert` and `plan` share, and the plan that they ask for."""

from argparse import SUPPRESS, ArgumentParser, Namespace
from fractions import Fraction
from typing import Any

from .._plans.fields import METHODS, OBJECTIVES
from .._plans.plan import Plan, plan
from . import units

_OPTIONS: dict[str, dict[str, Any]] = {
    "passband": dict(
        type=units.rate, metavar="HZ", help="one-sided edge (0.4 of the lower rate)"
    ),
    "stopband": dict(
        type=units.rate, metavar="HZ", help="one-sided edge (0.5 of the lower rate)"
    ),
    "attenuation": dict(type=units.decibels, metavar="DB", help="20 to 140 (80)"),
    "ripple": dict(type=units.decibels, metavar="DB", help="in the passband (0.01)"),
    "objective": dict(choices=OBJECTIVES, help="what to optimise (speed)"),
    "method": dict(
        choices=METHODS,
        type=lambda text: text.replace("-", "_"),
        help="how to split the conversion into stages (auto)",
    ),
    "max_stages": dict(type=units.count, metavar="N", help="the most stages to use"),
    "max_latency": dict(
        type=units.seconds, metavar="SECONDS", help="delay and buffering together"
    ),
    "tolerance": dict(
        type=units.number, metavar="SHARE", help="error allowed in the output rate (0)"
    ),
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("specification (defaults in brackets)")
    for name, settings in _OPTIONS.items():
        group.add_argument(flag(name), default=SUPPRESS, **settings)


def given(options: Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(options).items() if name in _OPTIONS}


def make_plan(options: Namespace, in_rate: Fraction | float) -> Plan:
    return plan(in_rate, options.out_rate, **given(options))
