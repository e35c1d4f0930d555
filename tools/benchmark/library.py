# SPDX-License-Identifier: GPL-3.0-or-later
"""The plans and converters in native/, through ctypes."""

import ctypes
import functools
import math
from ctypes import c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from typing import Any, Callable

import numpy as np

from .cases import Case
from .options import Options

CALL_SIZE = 32768
"""Samples in one call, at the higher rate."""
SLACK = 1 << 18
"""Samples of history before an input, and of spare room after an output."""

FROM_TAPS = (c_void_p, c_bool, c_int, c_int, c_void_p, c_size_t)
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "mr_isa": (c_char_p,),
    "mr_plan_destroy": (None, c_void_p),
    "bench_error": (c_char_p,),
    "bench_destroy": (None, c_void_p),
    "bench_granule": (c_size_t, c_void_p),
    "bench_process": (c_size_t, c_void_p, c_void_p, c_size_t, c_void_p, c_size_t,
                      c_size_t),
    "bench_heap_bytes": (c_size_t,),
    "bench_multiply_adds": (c_double, c_size_t),
    "bench_plan_from_taps": (c_void_p, c_int, c_int, c_void_p, c_size_t, c_bool),
    "bench_plan_from_rates": (c_void_p, c_double, c_double, c_double, c_double, c_bool,
                              c_bool),
    "bench_forget_plans": (None,),
    "bench_candidates": (c_size_t, c_double, c_double, c_bool, c_bool, c_void_p,
                         c_size_t),
    "bench_plan_macs": (c_double, c_void_p),
    "bench_plan_outline": (c_char_p, c_void_p),
    "bench_stream": (c_void_p, c_void_p, c_bool, c_bool, c_int),
    "bench_stock_fir": FROM_TAPS,
    "bench_stock_fft": FROM_TAPS,
    "bench_fft_block": (c_void_p, c_bool, c_char_p, c_int, c_void_p, c_size_t),
    "bench_liquid_fir": FROM_TAPS,
    "bench_liquid_multistage": (c_void_p, c_double, c_double),
    "bench_soxr": (c_void_p, c_bool, c_double, c_double, c_int),
}


@functools.cache
def load(options: Options) -> ctypes.CDLL:
    options.compile("benchmark")
    library = ctypes.CDLL(str(options.build / "tools" / "libbenchmark.so"))
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def aligned_zeros(count: int, dtype: Any) -> np.ndarray:
    """Starts on a cache line, and has SLACK zeros before it."""
    memory = np.zeros(SLACK + count + 16, dtype)
    start = SLACK + -memory.ctypes.data % 64 // memory.itemsize
    return memory[start:start + count]


def noise(count: int, is_complex: bool) -> np.ndarray:
    rng = np.random.default_rng(0)
    values = rng.standard_normal(count * (1 + is_complex), np.float32)
    return values.view(np.complex64) if is_complex else values


class Handle:
    """Owns a native object."""

    def __init__(self, library: ctypes.CDLL, pointer: int | None,
                 destroy: Callable[[int], None]) -> None:
        self.library, self.pointer, self._destroy = library, pointer, destroy
        if not pointer:
            raise RuntimeError(library.bench_error().decode())

    def __del__(self) -> None:
        if self.pointer:
            self._destroy(self.pointer)


class Converter(Handle):
    def __init__(self, library: ctypes.CDLL, pointer: int | None, case: Case,
                 is_complex: bool) -> None:
        super().__init__(library, pointer, library.bench_destroy)
        self.case, self.is_complex = case, is_complex
        self.aim_at(CALL_SIZE / case.high_per_input)
        self.prepare: Callable[[], None] = lambda: None
        """Called before each run."""

    def aim_at(self, inputs: float) -> None:
        """Makes calls as near to this size as the converter allows."""
        granule = self.library.bench_granule(self.pointer)
        self.call_size: int = granule * max(1, round(inputs / granule))

    def _process(self, x: np.ndarray, y: np.ndarray, calls: int) -> int:
        self.prepare()
        produced = self.library.bench_process(
            self.pointer, x.ctypes.data, len(x), y.ctypes.data, len(y), calls)
        if message := self.library.bench_error():
            raise RuntimeError(message.decode())
        return produced

    def _buffers(self, signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x = aligned_zeros(len(signal), np.complex64 if self.is_complex else np.float32)
        x[:] = signal
        outputs = math.ceil(len(x) * self.case.out_rate / self.case.in_rate)
        return x, aligned_zeros(outputs + SLACK, x.dtype)

    def convert(self, signal: np.ndarray) -> np.ndarray:
        """Converts as many whole calls as the signal holds. Each channel gets it at a
        level of its own, and must give the same in proportion."""
        levels = 0.5 ** np.arange(self.case.channels)
        x, y = self._buffers(np.outer(signal, levels).ravel())
        produced = 0
        for end in range(self.call_size, len(x) + 1, self.call_size):
            produced += self._process(x[end - self.call_size:end], y[produced:], 1)
        frames = y[:produced].reshape(-1, len(levels))
        if not np.allclose(frames / levels, frames[:, :1], atol=1e-5):
            raise RuntimeError(f"{self.case.name}: the channels differ")
        return frames[:, 0]

    def workload(self, signal: np.ndarray | None = None) -> Callable[[int], float]:
        """A function that makes so many calls, and returns the samples at the higher
        rate that they cover. `signal` is one call's input, or noise by default."""
        x, y = self._buffers(
            noise(self.call_size, self.is_complex) if signal is None else signal)

        def run(calls: int) -> float:
            self._process(x, y, calls)
            return calls * len(x) * self.case.high_per_input

        return run


def make_default_plan(library: ctypes.CDLL, case: Case, is_complex: bool) -> int | None:
    edges = case.passband * case.low, case.stopband * case.low
    return library.bench_plan_from_rates(
        case.in_rate, case.out_rate, *edges, case.quality == "audio", is_complex)


class Plan(Handle):
    def __init__(self, library: ctypes.CDLL, pointer: int | None, case: Case,
                 is_complex: bool) -> None:
        super().__init__(library, pointer, library.mr_plan_destroy)
        self.case, self.is_complex = case, is_complex
        self.outline: str = library.bench_plan_outline(pointer).decode()
        self.macs: float = library.bench_plan_macs(pointer)

    @classmethod
    def default(cls, library: ctypes.CDLL, case: Case, is_complex: bool) -> "Plan":
        if case.tap_count:
            taps = shared_taps(case)
            pointer = library.bench_plan_from_taps(
                *case.factors, taps.ctypes.data, len(taps), case.prompt)
        else:
            pointer = make_default_plan(library, case, is_complex)
        return cls(library, pointer, case, is_complex)

    @classmethod
    def candidates(cls, library: ctypes.CDLL, case: Case, is_complex: bool,
                   most: int) -> list["Plan"]:
        """For the default edges of the case's quality."""
        pointers = (c_void_p * most)()
        count = library.bench_candidates(
            case.in_rate, case.out_rate, case.quality == "audio", is_complex, pointers,
            most)
        return [cls(library, pointer, case, is_complex)
                for pointer in pointers[:max(count, 1)]]

    @property
    def is_direct(self) -> bool:
        return "f" not in self.outline

    def stream(self) -> Converter:
        """Causal for given taps, as the peers are, and otherwise aligned."""
        align = not self.case.tap_count
        pointer = self.library.bench_stream(
            self.pointer, self.is_complex, align, self.case.channels)
        return Converter(self.library, pointer, self.case, self.is_complex)


def shared_taps(case: Case) -> np.ndarray:
    """A symmetric low-pass filter with no zeros to skip."""
    L, M = case.factors
    offsets = np.abs(np.arange(case.tap_count) - (case.tap_count - 1) / 2)
    taps = np.sinc(0.9137 * offsets / max(L, M)) * np.kaiser(case.tap_count, 7)
    return ((taps + taps[::-1]) * L / (2 * taps.sum())).astype(np.float32)
