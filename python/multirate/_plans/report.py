# SPDX-License-Identifier: GPL-3.0-or-later
"""What print(plan) shows."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING

from .. import design
from .response import band_centre, edges, far_edge, rates

if TYPE_CHECKING:
    from .plan import Plan, Stage

_PREFIXES = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
_HEADINGS = "stage from to L/M kind taps MACs multiplies delay".split()
_LEFT_ALIGNED = {"stage", "kind"}


def _quantity(value: float, unit: str) -> str:
    scale, prefix = next((p for p in _PREFIXES if abs(value) >= p[0]), (1.0, ""))
    return f"{value / scale:.7g} {prefix}{unit}"


def _rate(plan: Plan, value: float) -> str:
    return _quantity(value, "S/s") if plan.in_rate else f"{value:.7g}"


def _frequency(plan: Plan, value: float) -> str:
    return _quantity(value, "Hz") if plan.in_rate else f"{value:.7g} cycles/sample"


def duration(seconds: float) -> str:
    for scale, unit in ((1.0, "s"), (1e-3, "ms"), (1e-6, "us")):
        if seconds >= scale:
            return f"{seconds / scale:.4g} {unit}"
    return f"{seconds / 1e-9:.4g} ns"


def _kind(stage: Stage) -> str:
    if stage.order:
        return f"interpolated ({'linear' if stage.order == 1 else 'cubic'})"
    return stage.kind + (f" (FFT {stage.fft_size})" if stage.fft_size else "")


def title(plan: Plan) -> str:
    """The conversion in one line."""
    ratio = f"{plan.interpolation}/{plan.decimation}"
    if plan.in_rate and plan.out_rate:
        ratio = f"{_rate(plan, plan.in_rate)} to {_rate(plan, plan.out_rate)} ({ratio})"
    count = len(plan.stages)
    if count == 0:
        return f"{ratio}: copies its input"
    return f"{ratio} in {count} stage{'s' if count > 1 else ''}"


def traits(plan: Plan) -> list[str]:
    """A line for what sets the plan apart from a plain low-pass, if anything does."""
    found = []
    if centre := band_centre(plan):
        found.append(f"{plan.signal} band about {_frequency(plan, centre)}")
    if plan.quality != "radio":
        found.append(f"{plan.quality} quality")
    if plan.phase != "linear":
        found.append(f"{plan.phase} phase")
    if plan.gain not in (None, 1):
        found.append(f"gain {plan.gain:g}")
    if plan.max_ppm:
        found.append(f"at any ratio within {plan.max_ppm:,g} ppm")
    return [", ".join(found)] if found else []


def open_sideband(plan: Plan) -> str | None:
    """What a band on one side of 0 leaves unstopped of its mirror, if anything."""
    passband, stopband = plan.passband, plan.stopband
    if isinstance(passband, tuple) and isinstance(stopband, tuple):
        for side, sign in enumerate((1, -1)):
            if 0 <= sign * passband[side] < -sign * stopband[side]:
                edge = _frequency(plan, stopband[side])
                return f"the other sideband is stopped only beyond {edge}"
    return None


def warn_of_open_sideband(plan: Plan, stopband: object) -> None:
    """Warns at the caller's caller, unless the user gave a `stopband`."""
    if stopband is None and (leak := open_sideband(plan)):
        warnings.warn(
            f"{leak}, since a passband that reaches so near to 0 leaves no room for a "
            "transition: move its edge away from 0, or give stopband", stacklevel=3)


def _down(name: str, achieved: float | None, required: float | None) -> list[str]:
    if achieved is None:
        return []
    promise = f" ({required:g} required)" if required else ""
    return [f"{name}: {achieved:.1f} dB down{promise}"]


def _specification(plan: Plan) -> list[str]:
    band = edges(plan)
    if band is None or plan.ripple is None or plan.achieved_ripple is None:
        return []
    passband, stopband = (_frequency(plan, edge) for edge in band)
    passed, stopped = f"passband to {passband}", f"stopband from {stopband}"
    if isinstance(plan.passband, tuple) and isinstance(plan.stopband, tuple):
        shown = [_frequency(plan, edge) for edge in plan.passband + plan.stopband]
        passed = f"passband from {shown[0]} to {shown[1]}"
        stopped = f"stopband outside {shown[2]} to {shown[3]}"
    lines = [f"{passed}: ripple {plan.achieved_ripple:.3g} dB ({plan.ripple:g} allowed)"]
    lines += _down(stopped, plan.achieved_attenuation, plan.attenuation)
    if leak := open_sideband(plan):
        lines.append(leak)
    if far := far_edge(plan):
        place = f"far lines, {_frequency(plan, far)} out and more"
        lines += _down(place, plan.achieved_far_attenuation, plan.far_attenuation)
    lines += _down("summed noise", plan.achieved_noise_rejection, plan.noise_rejection)
    return traits(plan) + lines


def _figures(taps: int, costs: Plan | Stage) -> list[str]:
    counts = (costs.macs, costs.multiplies)
    shown = [f"{count:.2f}" if count >= 0.1 else f"{count:.2g}" for count in counts]
    return [str(taps), *shown, f"{costs.delay:.1f}"]


def _table(plan: Plan) -> list[str]:
    between = [_rate(plan, rate) for rate in rates(plan)]
    rows = [_HEADINGS]
    for i, stage in enumerate(plan.stages):
        ratio = f"{stage.interpolation}/{stage.decimation}"
        names = [str(i + 1), between[i], between[i + 1], ratio, _kind(stage)]
        rows.append(names + _figures(len(stage.taps), stage))
    if len(plan.stages) > 1:
        rows.append(["all", "", "", "", ""] + _figures(plan.storage, plan))
    columns = []
    for column in zip(*rows):
        pad = str.ljust if column[0] in _LEFT_ALIGNED else str.rjust
        columns.append([pad(cell, max(map(len, column))) for cell in column])
    return ["  ".join(row) for row in zip(*columns)]


def _saving(plan: Plan) -> list[str]:
    """Against one equiripple stage, whose length is estimated by equation (97)."""
    band = edges(plan)
    if plan.max_ppm:  # No one stage could be trimmed.
        return []
    if len(plan.stages) < 2 or not (band and plan.attenuation and plan.ripple):
        return []
    transition = (band[1] - band[0]) / rates(plan)[0]
    # The length is in inverse proportion to the transition, so a sample of it will do.
    span = design.estimate_taps(0.1, 0.1001, plan.attenuation, plan.ripple) * 1e-4
    taps = math.ceil(span * plan.interpolation / transition)
    macs = taps / plan.decimation
    return [
        f"One stage would take about {taps:,} taps and {macs:,.1f} MACs, "
        f"{macs / plan.macs:,.1f} times as many."
    ]


def _latency(plan: Plan) -> list[str]:
    if plan.latency is None or not plan.in_rate:
        return []
    held = duration(plan.buffering / plan.in_rate)
    note = f", of which {held} is buffering" if plan.buffering else ""
    return [f"Latency is {duration(plan.latency)}{note}."]


def describe(plan: Plan) -> str:
    """The specification and what was achieved, then a table of the stages."""
    if not plan.stages:
        return title(plan)
    key = "MACs and multiplies are per input sample; delay is in input samples."
    lines = [title(plan), *_specification(plan), "", *_table(plan), "", key]
    return "\n".join(lines + _latency(plan) + _saving(plan))
