# SPDX-License-Identifier: GPL-3.0-or-later
"""What Plan.plot() draws."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, FormatStrFormatter, NullFormatter
from numpy.typing import NDArray

from .plan import Plan
from .report import title, traits
from .response import (
    band_centre, chain_response, edges, far_edge, is_two_sided, rates, stage_response,
)

_POINTS = 24000
_WHOLE = {"color": "#1b2a41", "linewidth": 0.9}
_FORBIDDEN = {"facecolor": "#f6d5d0", "edgecolor": "#c0392b", "linewidth": 0.8}


def _decibels(gain: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(20 * np.log10(np.maximum(np.abs(gain), 1e-15)))


def _stage_level(plan: Plan, index: int, freqs: NDArray[Any]) -> NDArray[Any]:
    """In dB from its level at 0 Hz, since one stage carries the plan's gain."""
    levels = _decibels(stage_response(plan, index, np.append(0, freqs)))
    return np.asarray(levels[1:] - levels[0])


def _whole_level(plan: Plan, freqs: NDArray[Any]) -> NDArray[Any]:
    """In dB from the plan's gain, without the factor that makes up for a real part."""
    gain = (plan.gain or 1) * (2 if is_two_sided(plan) else 1)
    return _decibels(chain_response(plan, freqs) / gain)


def _label(axes: Axes, plan: Plan, heading: str) -> None:
    axes.set_title(heading, loc="left", fontsize="medium", fontweight="bold")
    axes.set_ylabel("Gain (dB)")
    axes.grid(color="0.85", linewidth=0.6)
    axes.set_axisbelow(True)
    name = "Offset from the band's centre" if band_centre(plan) else "Frequency"
    axes.set_xlabel(name if plan.in_rate else f"{name} (cycles per input sample)")
    ticks = EngFormatter("Hz") if plan.in_rate else FormatStrFormatter("%g")
    axes.xaxis.set_major_formatter(ticks)
    axes.xaxis.set_minor_formatter(NullFormatter())


def _span(axes: Axes, freqs: NDArray[Any], floor: float) -> None:
    """A wide range of frequencies is drawn on a logarithmic scale."""
    axes.set_xscale("log" if freqs[0] > 0 else "linear")
    axes.set_xlim(freqs[0], freqs[-1])
    axes.set_ylim(floor, 10)


def _frequencies(plan: Plan, passband: float) -> NDArray[Any]:
    """Up to the highest tone that can come in or go out, and on to the first images."""
    found = rates(plan)
    fractional = any(min(s.interpolation, s.decimation) > 1 for s in plan.stages)
    near = fractional and max(found) < 4 * min(found)
    top = max(found) * (1.5 if near else 0.5)
    if top > 30 * passband:
        return np.geomspace(passband / 4, top, _POINTS)
    return np.linspace(0, top, _POINTS)


def _draw_stages(axes: Axes, plan: Plan, freqs: NDArray[Any]) -> None:
    """Each only until its response repeats, or the others have taken over."""
    found = rates(plan)
    for i, stage in enumerate(plan.stages):
        images = min(stage.interpolation, stage.decimation, 3)
        shown = freqs[freqs <= max(found[i], found[i + 1]) * images / 2]
        name = f"{stage.interpolation}/{stage.decimation} {stage.kind}"
        label = f"{i + 1}: {name}, {len(stage.taps)} taps"
        axes.plot(shown, _stage_level(plan, i, shown), linewidth=1, label=label)
    if plan.stages:
        axes.legend(loc="lower left", fontsize="small", ncol=1 + len(plan.stages) // 7)


def _draw_passband(axes: Axes, plan: Plan, band: tuple[float, float]) -> None:
    deviation = 10 ** ((plan.ripple or 0) / 20) - 1
    upper, lower = _decibels(np.array([1 + deviation, 1 - deviation]))
    freqs = np.linspace(0, min(band[1], 1.1 * band[0]), _POINTS // 6)
    axes.fill_between([0, freqs[-1]], upper, 2 * upper, **_FORBIDDEN)
    axes.fill_between([0, band[0]], 2 * lower, lower, **_FORBIDDEN)
    axes.plot(freqs, _whole_level(plan, freqs), **_WHOLE)
    axes.set_xlim(0, freqs[-1])
    axes.set_ylim(1.6 * lower, 1.6 * upper)
    axes.locator_params(axis="x", nbins=4)
    _label(axes, plan, f"Passband: {plan.achieved_ripple or 0:.2g} dB of ripple")


def _draw_specified(figure: Figure, plan: Plan, band: tuple[float, float]) -> None:
    grid = figure.add_gridspec(2, 2, width_ratios=(2, 1))
    stages = figure.add_subplot(grid[0, :])
    whole = figure.add_subplot(grid[1, 0])
    freqs = _frequencies(plan, band[0])
    far = far_edge(plan)
    limit = -(plan.attenuation or 0)
    far_limit = -(plan.far_attenuation or 0) if far else limit
    floor = min(limit - 40, far_limit - 20)

    _draw_stages(stages, plan, freqs)
    _span(stages, freqs, floor)
    _label(stages, plan, "Each stage")

    corners = [band[1], far or freqs[-1], far or freqs[-1], freqs[-1]]
    limits = [limit, limit, far_limit, far_limit]
    whole.fill_between(corners, limits, 20, label="Forbidden", **_FORBIDDEN)
    whole.plot(freqs, _whole_level(plan, freqs), label="Response", **_WHOLE)
    whole.legend(loc="upper right", fontsize="small")
    _span(whole, freqs, floor)
    reached = f": {plan.achieved_attenuation or 0:.1f} dB down" if plan.stages else ""
    if far:
        reached += f", far lines {plan.achieved_far_attenuation:.1f}"
    if plan.stages and plan.achieved_noise_rejection:
        reached += f", noise {plan.achieved_noise_rejection:.1f}"
    _label(whole, plan, f"Whole chain{reached}")

    _draw_passband(figure.add_subplot(grid[1, 1]), plan, band)


def _draw_given(axes: Axes, plan: Plan) -> None:
    top = rates(plan)[0] * plan.interpolation / 2
    freqs = np.linspace(-top if plan.signal == "complex" else 0, top, _POINTS)
    level = _whole_level(plan, freqs)
    axes.plot(freqs, level, **_WHOLE)
    axes.set_xlim(freqs[0], top)
    axes.set_ylim(max(level.min(), level.max() - 160) - 5, level.max() + 5)
    _label(axes, plan, "Response")


def plot(plan: Plan) -> Figure:
    """Plan.plot()."""
    band = edges(plan)
    figure = pyplot.figure(figsize=(10, 6.5 if band else 4), layout="constrained")
    figure.suptitle("\n".join([title(plan), *traits(plan)]))
    if band:
        _draw_specified(figure, plan, band)
    else:
        _draw_given(figure.add_subplot(), plan)
    return figure
