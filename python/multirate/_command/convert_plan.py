# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan for `convert`: from the specification, from taps, or from a stored plan."""

import math
from argparse import Namespace
from fractions import Fraction

from .._files.facts import HEADER
from .._files.problems import Failure, blame, warn
from .._files.source import Source
from .._files.taps import load_taps
from .._files.text import read_file
from .._plans.plan import Plan
from . import recordings, specification

Rate = Fraction | float


def _same(one: Rate, other: Rate) -> bool:
    return math.isclose(one, other, rel_tol=1e-15)


def _from_taps(path: str, in_rate: Rate, out_rate: Fraction) -> Plan:
    try:
        taps = load_taps(path)
    except OSError as error:
        raise Failure(path, error.strerror) from None
    ratio = out_rate / recordings.exact(in_rate)
    with blame(path):
        plan = Plan.from_taps(ratio.numerator, ratio.denominator, taps)
    if ratio.numerator > 1 and abs(taps.sum() - 1) < 0.1:
        warn(
            path,
            f"the taps have gain 1, so the signal shrinks; the ratio {ratio} "
            f"needs gain {ratio.numerator}",
        )
    return plan


def _take_rate(plan: Plan, source: Source) -> None:
    """A plan's rate counts for less than a header's or the user's, but for more than one
    from a name or a side file."""
    facts = source.facts
    stated = facts.origins.get("rate") in (HEADER, recordings.flag("rate"))
    if plan.in_rate and facts.rate and not stated and not _same(plan.in_rate, facts.rate):
        old = f"{float(facts.rate):.15g} Hz from {facts.origins['rate']}"
        warn(source.name, f"the plan overrides its rate, {old}")
        facts.rate = None
    facts.learn("the plan", rate=plan.in_rate)


def _check_stored(plan: Plan, in_rate: Rate, out_rate: Fraction | None) -> None:
    if plan.in_rate and not _same(plan.in_rate, in_rate):
        raise ValueError(
            f"it converts from {plan.in_rate:.15g} Hz, not {float(in_rate):.15g} Hz"
        )
    reached = out_rate_of(plan, in_rate)
    if out_rate and not _same(reached, out_rate):
        raise ValueError(f"it converts to {reached:.15g} Hz; drop --out-rate")


def out_rate_of(plan: Plan, in_rate: Rate) -> float:
    """The true output rate, which --tolerance may move from the one asked for."""
    return float(recordings.exact(in_rate) * plan.interpolation / plan.decimation)


def choose(options: Namespace, source: Source) -> tuple[Plan, Rate]:
    """The plan, and the input's rate."""
    if options.plan:
        with blame(options.plan):
            stored = Plan.from_json(read_file(options.plan))
            _take_rate(stored, source)
            in_rate = recordings.rate_of(source)
            _check_stored(stored, in_rate, options.out_rate)
        return stored, in_rate
    in_rate = recordings.rate_of(source)
    if options.taps:
        return _from_taps(options.taps, in_rate, options.out_rate), in_rate
    with blame(source.name):
        iq = source.format.iq or options.center is not None
        plan = specification.make_plan(options, in_rate, "complex" if iq else "real")
    reached = out_rate_of(plan, in_rate)
    if not _same(reached, options.out_rate):
        warn(source.name, f"within --tolerance, the output rate is {reached:.15g} Hz")
    return plan, in_rate
