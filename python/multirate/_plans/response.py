# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan's frequency response, from the taps that its streams run."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    from .plan import Plan


def rates(plan: Plan) -> list[float]:
    """The rate into each stage, then the output's: in Hz, or else per input sample."""
    found = [plan.in_rate or 1.0]
    for stage in plan.stages:
        found.append(found[-1] * stage.interpolation / stage.decimation)
    return found


def _unit(plan: Plan) -> float:
    """Where no rate is known, edges are shares of the lower one."""
    return 1.0 if plan.in_rate else min(1.0, plan.interpolation / plan.decimation)


def edges(plan: Plan) -> tuple[float, float] | None:
    """The passband and stopband edges in the unit of rates(), if the plan has them.

    For a band they are distances from its centre.
    """
    passband, stopband = (vars(plan)["_fields"][e] for e in ("passband", "stopband"))
    if passband is None or stopband is None:
        return None
    return passband * _unit(plan), stopband * _unit(plan)


def far_edge(plan: Plan) -> float | None:
    """The same for where the far lines begin, if the higher rate holds any."""
    band = edges(plan)
    if band is None or plan.achieved_far_attenuation in (None, math.inf):
        return None
    return band[0] + 10 * min(rates(plan)[0], rates(plan)[-1])


def is_two_sided(plan: Plan) -> bool:
    """Whether a real plan runs complex inside, with twice the gain to make up for it."""
    shifts = (plan.input_shift, plan.output_shift)
    return plan.signal == "real" and any(s and 2 * s % plan.shift_period for s in shifts)


def _transform(taps: NDArray[Any], centre: float, cycles: NDArray[Any]) -> NDArray[Any]:
    """The taps' transform about a place in them, at frequencies in cycles per tap."""
    # As a square of taps, this takes two short tables of phasors and a matrix product.
    side = math.isqrt(len(taps) - 1) + 1
    square = np.zeros(side * side, np.complex128)
    square[: len(taps)] = taps
    steps = np.arange(side)
    starts = side * steps - centre
    result = np.empty(len(cycles), np.complex128)
    batch = 2**18 // side
    for first in range(0, len(cycles), batch):
        turn = -2j * np.pi * cycles[first:][:batch, np.newaxis]
        rows = np.exp(turn * steps) @ square.reshape(side, side).T
        result[first:][:batch] = (rows * np.exp(turn * starts)).sum(axis=1)
    return result


def stage_response(plan: Plan, index: int, freqs: NDArray[Any]) -> NDArray[Any]:
    """One stage's gain at a row of frequencies, without its delay."""
    stage, found = plan.stages[index], rates(plan)
    per_sample = stage.phases or stage.interpolation
    tap_rate = found[index] * per_sample
    centre = stage.delay * tap_rate / found[0] - (stage.order + 1) // 2
    cycles = freqs / tap_rate
    gain = _transform(stage.taps, centre, cycles) / per_sample
    if stage.order:
        gain *= np.sinc(cycles) ** (stage.order + 1)
    if stage.order == 3:
        gain *= 1 + (2 * np.pi * cycles) ** 2 / 6
    return gain


def _folded(freqs: NDArray[Any], rate: float) -> NDArray[Any]:
    return np.asarray(freqs - rate * np.round(freqs / rate))


def chain_response(plan: Plan, freqs: NDArray[Any]) -> NDArray[Any]:
    """The stages' gain along the strongest path, from the higher rate to the lower.

    Each stage sees a tone where the rate on its higher side has folded it. Past half the
    plan's higher rate lie an L/M stage's images, which it sees where they are.
    """
    found = rates(plan)
    order = range(len(plan.stages))
    rising = plan.interpolation > plan.decimation
    is_tone = np.abs(freqs) <= max(found[0], found[-1]) / 2
    gain = np.ones(len(freqs), np.complex128)
    for i in reversed(order) if rising else order:
        freqs = np.where(is_tone, _folded(freqs, found[i + rising]), freqs)
        gain *= stage_response(plan, i, freqs)
    return gain


def band_centre(plan: Plan) -> float:
    """The frequency at the higher rate that the plan's shift takes to 0."""
    if not plan.shift_period:
        return 0.0
    found = rates(plan)
    if plan.interpolation > plan.decimation:
        return found[-1] * plan.output_shift / plan.shift_period
    return -found[0] * plan.input_shift / plan.shift_period


def _checked(freqs: ArrayLike) -> NDArray[Any]:
    values = np.asarray(freqs)
    if values.dtype.kind == "O":
        try:
            values = values.astype(np.float64)
        except (TypeError, ValueError):
            pass
    if values.dtype.kind not in "iuf":
        raise TypeError(f"freqs holds {values.dtype}; it must hold real numbers")
    finite = np.isfinite(values)
    if not finite.all():
        raise ValueError(f"freqs holds {values[~finite][0]}; all must be finite")
    return values.astype(np.float64)


def response(plan: Plan, freqs: ArrayLike) -> NDArray[Any]:
    """Plan.response()."""
    values = _checked(freqs)
    row = values.ravel()
    centre = band_centre(plan)
    if not centre:
        return chain_response(plan, row).reshape(values.shape)
    high = max(rates(plan)[0], rates(plan)[-1])
    offsets = (-centre, centre) if is_two_sided(plan) else (-centre,)
    gains = [chain_response(plan, _folded(row + offset, high)) for offset in offsets]
    return np.asarray(np.mean(gains, axis=0)).reshape(values.shape)
