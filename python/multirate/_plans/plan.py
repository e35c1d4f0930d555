# SPDX-License-Identifier: GPL-3.0-or-later
"""Plans: the stages of one conversion, with their cost."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Sequence, SupportsFloat

from numpy.typing import ArrayLike, NDArray

from .. import _core, _keywords
from .._files.text import decode, parse_json
from . import store
from .fields import CHOICES, KINDS, single_precision
from .report import describe, warn_of_open_sideband

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Edges = SupportsFloat | Sequence[SupportsFloat]


@dataclass(frozen=True, eq=False)
class Stage:
    """One filter of a plan: y[m] = sum of taps[mM - rL] x[r], equation (46).

    An "interpolated" stage's taps sample a continuous filter `phases` times per input
    sample, joined by polynomials of `order`. `fft_size` is 0 if no block is held. `macs`,
    `multiplies` and `delay` are this stage's share of the plan's figures.
    """

    kind: str
    interpolation: int
    decimation: int
    taps: NDArray[Any]
    phases: int
    order: int
    fft_size: int
    macs: float
    multiplies: float
    delay: float


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plan:
    """The stages of one conversion. Immutable, so threads and streams may share it.

    Make one with plan(), Plan.from_taps() or Plan.from_json(). Rates and edges are in Hz,
    ripple and attenuation in dB; they and `latency` are None where the taps were given.
    `macs` and `multiplies` count per input sample, `storage` counts coefficients, `delay`
    and `buffering` are in input samples, and `latency` is their sum in seconds.

    A band's `passband` and `stopband` are pairs of edges. `far_attenuation` and
    `noise_rejection` are what the plan promises, the default depth included.
    `achieved_far_attenuation` is infinite where neither rate holds a far line.
    """

    # Pickles name the class by its public home.
    __module__ = "gnuradio.multirate"

    interpolation: int
    decimation: int
    stages: tuple[Stage, ...]
    in_rate: float | None
    out_rate: float | None
    passband: float | tuple[float, float] | None
    stopband: float | tuple[float, float] | None
    attenuation: float | None
    ripple: float | None
    far_attenuation: float | None
    noise_rejection: float | None
    gain: float | None
    quality: str
    phase: str
    achieved_attenuation: float | None
    achieved_ripple: float | None
    achieved_far_attenuation: float | None
    achieved_noise_rejection: float | None
    macs: float
    multiplies: float
    storage: int
    delay: float
    buffering: float
    latency: float | None
    signal: str
    input_shift: int
    output_shift: int
    shift_period: int
    max_ppm: float

    def __init__(self, *args: object, **kwargs: object) -> None:
        raise TypeError("make a Plan with multirate.plan() or Plan.from_taps()")

    @classmethod
    def _adopt(cls, handle: object) -> Plan:
        """Wraps the capsule of an mr_plan; the extension modules call this."""
        self = object.__new__(cls)
        vars(self)["_handle"] = handle
        fields = _core.describe(self)
        stages = [Stage(kind=KINDS[s.pop("kind")], **s) for s in fields["stages"]]
        fields.update({name: names[fields[name]] for name, names in CHOICES.items()})
        # As C has them, which is how a plan is stored.
        vars(self)["_fields"] = fields
        for name in ("passband", "stopband"):
            vars(self)[name] = fields[f"{name}_edges"] or fields[name]
        vars(self).update(
            {name: value for name, value in fields.items() if "band" not in name},
            stages=tuple(stages),
        )
        return self

    @staticmethod
    def from_taps(
        interpolation: SupportsFloat,
        decimation: SupportsFloat,
        taps: ArrayLike,
        *,
        max_buffering: SupportsFloat | None = None,
    ) -> Plan:
        """One stage of real or complex taps, with no gain added and L/M not reduced.

        Fast convolution may hold back `max_buffering` input samples, by default eight
        times the filter's length.
        """
        return _core.plan_taps(
            interpolation, decimation, single_precision(taps), max_buffering
        )

    @staticmethod
    def from_json(text: str | bytes) -> Plan:
        """Restores exactly what to_json() or `gr_multirate plan --json` wrote."""
        return store.from_state(parse_json(decode(text)))

    def to_json(self) -> str:
        """The plan, taps included, in a versioned form that later releases will read."""
        return store.to_json(self)

    def response(self, freqs: ArrayLike) -> NDArray[Any]:
        """The whole chain's complex gain at each frequency, with its delay taken out.

        Frequencies are in Hz, or in cycles per input sample where no rate is known. Past
        half the lowest rate they are the tones that alias, or the images that are made.
        """
        from .response import response

        return response(self, freqs)

    def plot(self) -> Figure:
        """Draws each stage's response, and the whole one against the specification.

        Returns a new pyplot figure, to be shown or saved.
        """
        from .plot import plot

        return plot(self)

    def __str__(self) -> str:
        return describe(self)

    def __repr__(self) -> str:
        chain = ", ".join(f"{s.interpolation}/{s.decimation}" for s in self.stages)
        return f"<Plan {self.interpolation}/{self.decimation}, stages [{chain}]>"

    def __getstate__(self) -> dict[str, Any]:
        return store.to_state(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(store.from_state(state)))


def plan(
    in_rate: SupportsFloat,
    out_rate: SupportsFloat,
    *,
    passband: Edges | None = None,
    stopband: Edges | None = None,
    attenuation: SupportsFloat | None = None,
    ripple: SupportsFloat | None = None,
    far_attenuation: SupportsFloat | None = None,
    quality: str = "radio",
    phase: str = "linear",
    gain: SupportsFloat = 1,
    signal: str = "any",
    objective: str = "speed",
    method: str = "auto",
    max_stages: int | None = None,
    max_latency: SupportsFloat | None = None,
    max_buffering: SupportsFloat | None = None,
    tolerance: SupportsFloat = 0,
    max_ppm: SupportsFloat = 0,
) -> Plan:
    """Plans a conversion, and measures that it meets the specification.

    Args:
        in_rate, out_rate: Hz, as ints, floats or Fractions.
    {keywords}
    Raises:
        ValueError: An argument is out of range, or the specification cannot be met.
            The message then gives the nearest value that can.

    Warns:
        UserWarning: A band is too near 0 Hz for the default to stop its mirror.
    """
    given = locals()
    keywords = {name: given[name] for name in _keywords.KEYWORDS}
    made = _core.plan_rates(in_rate, out_rate, **keywords)
    warn_of_open_sideband(made, stopband)
    return made


plan.__doc__ = (inspect.getdoc(plan) or "").format(keywords=_keywords.docstring(False))
