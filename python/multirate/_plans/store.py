# SPDX-License-Identifier: GPL-3.0-or-later
"""The versioned form in which pickles and JSON keep a plan."""

from __future__ import annotations

import json
import math
import reprlib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._files.text import check_version
from .fields import KINDS, SIGNALS, choice, single_precision

if TYPE_CHECKING:
    from .plan import Plan

_FORMAT = "gr-multirate plan"
_SPECIFICATION = (
    "in_rate",
    "out_rate",
    "passband",
    "stopband",
    "attenuation",
    "ripple",
    "achieved_attenuation",
    "achieved_ripple",
)
_STRUCTURE = (
    "interpolation",
    "decimation",
    "signal",
    "input_shift",
    "output_shift",
    "shift_period",
)
# Stored for people and other programs to read; restoring works them out anew.
_COSTS = ("macs", "multiplies", "storage", "delay", "buffering", "latency")
_STAGE = ("kind", "interpolation", "decimation", "phases", "order", "fft_size")


def _pairs(taps: NDArray[Any]) -> NDArray[Any]:
    return taps.view(np.float32).reshape(-1, 2) if taps.dtype.kind == "c" else taps


def to_state(plan: Plan) -> dict[str, Any]:
    """Complex taps become (real, imaginary) pairs, since JSON has no complex numbers."""
    fields = {name: getattr(plan, name) for name in _SPECIFICATION + _STRUCTURE + _COSTS}
    stages = [
        {**{name: getattr(stage, name) for name in _STAGE}, "taps": _pairs(stage.taps)}
        for stage in plan.stages
    ]
    return {"format": _FORMAT, "version": 1, **fields, "stages": stages}


def _pick(fields: object, names: tuple[str, ...], what: str) -> dict[str, Any]:
    if not isinstance(fields, dict):
        raise ValueError(f"{what} is {reprlib.repr(fields)}; it must be an object")
    for name in names:
        if name not in fields:
            raise ValueError(f'{what} has no "{name}"')
    return {name: fields[name] for name in names}


def _stage_fields(stored: object, number: int) -> dict[str, Any]:
    stage = _pick(stored, (*_STAGE, "taps"), f"stage {number}")
    try:
        taps = np.asarray(stage["taps"])
    except ValueError:
        raise ValueError(f"stage {number}'s taps must be numbers, or pairs") from None
    if taps.ndim == 2 and taps.shape[1] == 2:
        parts = [single_precision(part) for part in taps.T]
        taps = np.column_stack(parts).view(np.complex64)[:, 0]
    kind = choice("kind", stage["kind"], KINDS)
    return {**stage, "kind": kind, "taps": single_precision(taps)}


def _check_specification(fields: dict[str, Any]) -> None:
    """C takes these on trust."""
    if (fields["in_rate"] is None) != (fields["out_rate"] is None):
        raise ValueError("one of in_rate and out_rate is null; give both or neither")
    for name in _SPECIFICATION:
        value = fields[name]
        if name.startswith("achieved") or value is None:
            continue
        if type(value) not in (int, float) or not 0 < value < math.inf:
            raise ValueError(f"{name} is {reprlib.repr(value)}; it must be above 0")


def from_state(state: object) -> Plan:
    """Raises ValueError for anything but a stored plan."""
    if not isinstance(state, dict) or state.get("format") != _FORMAT:
        raise ValueError(f'not a stored plan: it lacks "format": "{_FORMAT}"')
    check_version(state.get("version"), "plan")
    fields = _pick(state, (*_SPECIFICATION, *_STRUCTURE, "stages"), "the plan")
    if not isinstance(fields["stages"], list):
        raise ValueError(f"stages is {reprlib.repr(fields['stages'])}; it must be a list")
    _check_specification(fields)
    try:
        fields["signal"] = choice("signal", fields["signal"], SIGNALS)
        fields["stages"] = [
            _stage_fields(stage, number)
            for number, stage in enumerate(fields["stages"], 1)
        ]
        return _core.restore(fields)
    except TypeError as error:
        raise ValueError(str(error)) from None


def _nine_digits(taps: NDArray[Any]) -> list[Any]:
    """Nine digits bring back every float32."""
    rounded = [float(f"{tap:.9g}") for tap in taps.ravel().tolist()]
    return list(np.reshape(rounded, taps.shape).tolist())


def to_json(plan: Plan) -> str:
    """One line for each field and each stage."""
    state = to_state(plan)
    stages = [json.dumps(stage, default=_nine_digits) for stage in state.pop("stages")]
    # JSON has no infinity, which is the attenuation of a plan that copies its input.
    lines = [
        f'  "{name}": {"1e999" if value == math.inf else json.dumps(value)},'
        for name, value in state.items()
    ]
    chain = ",".join(f"\n    {stage}" for stage in stages)
    return "\n".join(["{", *lines, f'  "stages": [{chain}\n  ]', "}"])
