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
from .fields import CHOICES, KINDS, choice, single_precision

if TYPE_CHECKING:
    from .plan import Plan

_FORMAT = "gr-multirate plan"
_VERSION = 3
# Each is above 0, or null.
_SPECIFICATION = (
    "in_rate",
    "out_rate",
    "passband",
    "stopband",
    "attenuation",
    "ripple",
    "far_attenuation",
    "noise_rejection",
)
_PAIRS = ("passband_edges", "stopband_edges")
_RESULTS = (
    "achieved_attenuation",
    "achieved_ripple",
    "achieved_far_attenuation",
    "achieved_noise_rejection",
)
_STRUCTURE = (
    "interpolation",
    "decimation",
    "signal",
    "input_shift",
    "output_shift",
    "shift_period",
    "max_ppm",
)
_FIELDS = (*_SPECIFICATION, *_PAIRS, "gain", "quality", "phase", *_RESULTS, *_STRUCTURE)
# Stored for people and other programs to read; restoring works them out anew.
_COSTS = ("macs", "multiplies", "storage", "delay", "buffering", "latency")
_STAGE = ("kind", "interpolation", "decimation", "phases", "order", "fft_size")


def _pairs(taps: NDArray[Any]) -> NDArray[Any]:
    return taps.view(np.float32).reshape(-1, 2) if taps.dtype.kind == "c" else taps


def _version_of(plan: Plan) -> int:
    """The earliest that can hold the plan, so that earlier releases open all they can.

    Version 3 has the fields of 2, and lets stages follow the trimmed one.
    """
    return 3 if plan.max_ppm > 0 and plan.stages[-1].kind != "interpolated" else 2


def to_state(plan: Plan) -> dict[str, Any]:
    """Complex taps become (real, imaginary) pairs, since JSON has no complex numbers."""
    fields = {name: vars(plan)["_fields"][name] for name in _FIELDS + _COSTS}
    stages = [
        {**{name: getattr(stage, name) for name in _STAGE}, "taps": _pairs(stage.taps)}
        for stage in plan.stages
    ]
    return {"format": _FORMAT, "version": _version_of(plan), **fields, "stages": stages}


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


def _is_finite(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < math.inf


def _check_specification(fields: dict[str, Any]) -> None:
    """C takes these on trust."""
    if (fields["in_rate"] is None) != (fields["out_rate"] is None):
        raise ValueError("one of in_rate and out_rate is null; give both or neither")
    for name in _SPECIFICATION:
        value = fields[name]
        if value is not None and not (_is_finite(value) and value > 0):
            raise ValueError(f"{name} is {reprlib.repr(value)}; it must be above 0")
    gain = fields["gain"]
    if gain is not None and not (_is_finite(gain) and gain != 0):
        raise ValueError(f"gain is {reprlib.repr(gain)}; it must be a number but 0")
    pairs = [fields[name] for name in _PAIRS]
    for name, pair in zip(_PAIRS, pairs):
        is_pair = isinstance(pair, (list, tuple)) and len(pair) == 2
        if pairs != [None, None] and not (
            is_pair and all(map(_is_finite, pair)) and pair[0] < pair[1]
        ):
            raise ValueError(f"{name} is {reprlib.repr(pair)}; it must be rising edges")


def _from_version_1(state: dict[str, Any]) -> dict[str, Any]:
    """Its plans were low-passes of linear phase, with one level for all their lines."""
    attenuation = state.get("attenuation")
    return {
        **state,
        **dict.fromkeys((*_PAIRS, "noise_rejection", *_RESULTS[2:])),
        "far_attenuation": attenuation,
        "gain": None if attenuation is None else 1,
        "quality": "radio",
        "phase": "linear",
        "max_ppm": 0,
    }


def from_state(state: object) -> Plan:
    """Raises ValueError for anything but a stored plan."""
    if not isinstance(state, dict) or state.get("format") != _FORMAT:
        raise ValueError(f'not a stored plan: it lacks "format": "{_FORMAT}"')
    check_version(state.get("version"), "plan", _VERSION)
    if state["version"] == 1:
        state = _from_version_1(state)
    fields = _pick(state, (*_FIELDS, "stages"), "the plan")
    if not isinstance(fields["stages"], list):
        raise ValueError(f"stages is {reprlib.repr(fields['stages'])}; it must be a list")
    _check_specification(fields)
    try:
        for name, names in CHOICES.items():
            fields[name] = choice(name, fields[name], names)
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
    # JSON has no infinity, which is the attenuation of lines that cannot occur.
    lines = [
        f'  "{name}": {"1e999" if value == math.inf else json.dumps(value)},'
        for name, value in state.items()
    ]
    chain = ",".join(f"\n    {stage}" for stage in stages)
    return "\n".join(["{", *lines, f'  "stages": [{chain}\n  ]', "}"])
