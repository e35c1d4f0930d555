# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any, ClassVar, SupportsFloat

from numpy.typing import NDArray

from ._plans.plan import Plan

BLOCK: int
MAX_TAPS: int
MAX_PPM: int


def version() -> str: ...
def isa() -> str: ...


def plan_rates(
    in_rate: SupportsFloat, out_rate: SupportsFloat, **options: object
) -> Plan: ...


def plan_taps(
    interpolation: SupportsFloat,
    decimation: SupportsFloat,
    taps: NDArray[Any],
    max_buffering: SupportsFloat | None,
) -> Plan: ...


def describe(plan: Plan) -> dict[str, Any]: ...
def restore(fields: dict[str, Any]) -> Plan: ...


class Format:
    F32: ClassVar[Format]
    FC32: ClassVar[Format]
    SC16: ClassVar[Format]
    SC8: ClassVar[Format]
    CU8: ClassVar[Format]
    S16: ClassVar[Format]

    def __int__(self) -> int: ...


class Stream:
    def __init__(
        self,
        plan: Plan,
        in_format: Format,
        out_format: Format,
        channels: tuple[int, ...],
        align: bool = ...,
        tail: bool = ...,
        tunable: bool = ...,
        interleaved: bool = ...,
    ) -> None: ...
    def process(self, x: NDArray[Any], out: NDArray[Any], /) -> tuple[int, int]: ...
    def take(self, x: object, /) -> NDArray[Any] | None: ...
    def convert_rows(self, x: NDArray[Any], y: NDArray[Any], first: int, /) -> None: ...
    def flush(self, out: NDArray[Any], /) -> int: ...
    def seek(self, output_index: int, /) -> int: ...
    def tune_input(self, frequency: float, /) -> None: ...
    def set_clock(self, plan: Plan, ppm: float, time_offset: float, /) -> None: ...
    def output_count(self, in_count: int, /) -> int: ...
    def input_count(self, out_count: int, /) -> int: ...
    def flush_count(self, in_count: int, /) -> int: ...
