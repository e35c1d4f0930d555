# SPDX-License-Identifier: GPL-3.0-or-later
from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

from ._plans.plan import Plan

MAX_CHANNELS: int
MAX_THREADS: int


class Bank:
    def __init__(
        self,
        combines: bool,
        in_rate: object,
        out_rate: object,
        center_freqs: object,
        in_format: int,
        threads: int,
        /,
        **spec: object,
    ) -> None: ...
    def __len__(self) -> int: ...
    def plan(self, channel: int, /) -> Plan: ...
    def output_count(self, channel: int, in_count: int, /) -> int: ...
    def flush_count(self, channel: int, in_count: int, /) -> int: ...
    def skip(self, input_index: int, /) -> int: ...
    def split(self, x: NDArray[Any] | None, out: NDArray[Any], append: bool) -> None: ...
    def join(self, channels: list[NDArray[Any]], out: NDArray[Any]) -> None: ...
