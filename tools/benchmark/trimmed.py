# SPDX-License-Identifier: GPL-3.0-or-later
"""Group L: a ratio that is trimmed anew before every call, in one thread's CPU time.

Each peer runs at the cheapest of its settings that is measured to meet our default
specification, or at its best if none does.
"""

import ctypes
import functools
import itertools
import math
import random
import statistics
from ctypes import c_bool, c_double, c_int, c_size_t, c_void_p
from dataclasses import dataclass
from typing import Callable, Iterator

import numpy as np
from scipy import signal

from .cases import Case, Group, near_rates
from .checks import WrongOutput
from .library import Converter, Plan, load
from .options import Options
from .report import Table, titled, verdict
from .timing import best_rates
from .versus import Result, tabulate

GROUP = Group("L. Trimmed ratio", ("ccf", "fff"), 8, 6,
              [Case(48_000, 48_000), Case(2_400_000, 48_000)], near_rates)
LEAST_RISE = 50


def near_rise(case: Case, rng: random.Random) -> Case:
    while (other := near_rates(case, rng)).high_per_input < LEAST_RISE:
        pass
    return other


RISES = Group("L. Trimmed rise", ("ccf", "fff"), 0.5, 0.4,
              [Case(48_000, 2_400_000), Case(44_100, 2_560_000), Case(48_000, 8_000_000)],
              near_rise)
"""These are held against our own speed at a fixed ratio."""
SWING = 1000.0
"""The ppm of a timed converter goes round five values within this."""

Maker = Callable[[bool, float], int | None]
"""From whether the samples are complex, and the swing, to a native converter."""


@dataclass(frozen=True)
class Quality:
    ripple: float
    attenuation: float

    @property
    def suffices(self) -> bool:
        return self.ripple <= 0.01 and self.attenuation >= 80


def native(library: ctypes.CDLL, name: str, *arguments: object) -> Maker:
    function = getattr(library, f"bench_trimmed_{name}")
    function.restype = c_void_p
    return lambda is_complex, swing: function(
        c_bool(is_complex), c_double(swing), *arguments)


def stock_settings(library: ctypes.CDLL, case: Case) -> Iterator[Maker]:
    for phases, depth in itertools.product((32, 64), (80, 83)):
        rate = phases * case.in_rate
        count, beta = signal.kaiserord(depth, 0.1 * case.low / (rate / 2))
        taps = signal.firwin(count, 0.45 * case.low, window=("kaiser", beta), fs=rate)
        array = np.ctypeslib.as_ctypes((phases * taps).astype(np.float32))
        yield native(library, "stock", c_double(case.out_rate / case.in_rate), array,
                     c_size_t(count), c_int(phases))


def contenders(library: ctypes.CDLL, case: Case, peers: bool) -> dict[str, list[Maker]]:
    rates = c_double(case.in_rate), c_double(case.out_rate)
    ratio = c_double(case.out_rate / case.in_rate)
    settings = {"Ours": [native(library, "ours", *rates)]}
    if peers:
        settings["Stock PFB"] = list(stock_settings(library, case))
        settings["libsoxr VR"] = [native(library, "soxr", ratio)]
    if peers and ratio.value >= 1 / 16:  # It takes no lower one.
        settings["zita"] = [native(library, "zita", ratio, c_int(half_length))
                            for half_length in range(16, 49, 2)]
    return settings


def measure_quality(library: ctypes.CDLL, make: Maker, case: Case) -> Quality:
    """Of complex tones, one at a time, at a steady trim that parts their images."""
    size = 2048 * math.ceil(case.high_per_input)
    window = np.hanning(size)
    ripple, leak = 0.0, 0.0
    stopped = [0.501, 0.52, 0.77] if case.in_rate > case.out_rate else []
    for share in [0.11, 0.3, 0.4, *stopped]:
        converter = Converter(library, make(True, 2 * SWING), case, True)
        # One call, so that the trim stays at its first value.
        converter.call_size = 3 * size * case.in_rate // case.out_rate
        turns = share * case.low / case.in_rate * np.arange(converter.call_size)
        y = converter.convert(np.exp(2j * np.pi * turns))[size:2 * size]
        if len(y) < size:
            raise WrongOutput(f"{case.name}: too few outputs")
        y = y.astype(complex)
        if share <= 0.4:
            # The tone is the best fit near the frequency that its samples show.
            n = np.arange(size)
            tone = np.exp(1j * np.polyval(np.polyfit(n, np.unwrap(np.angle(y)), 1), n))
            gain = np.vdot(tone, y) / size
            ripple = max(ripple, abs(20 * np.log10(abs(gain))))
            y -= gain * tone
        leak = max(leak, np.abs(np.fft.fft(y * window, 4 * size)).max() / window.sum())
    return Quality(ripple, -20 * np.log10(leak))


@functools.cache
def choose(options: Options, case: Case) -> dict[str, tuple[Maker, Quality]]:
    library = load(options)
    chosen = {}
    for name, settings in contenders(library, case, options.peers).items():
        for make in settings:
            chosen[name] = make, measure_quality(library, make, case)
            if chosen[name][1].suffices:
                break
    if not chosen["Ours"][1].suffices:
        raise WrongOutput(f"Ours, {case.name}: {chosen['Ours'][1]}")
    return chosen


def race(options: Options, cases: list[Case], sample_type: str, drawn: bool) -> Table:
    library, is_complex = load(options), sample_type == "ccf"
    workloads = {
        (case, name):
            Converter(library, make(is_complex, SWING), case, is_complex).workload()
        for case in cases for name, (make, _) in choose(options, case).items()}
    rates = best_rates(workloads, options.seconds, options.repeats)
    results = [Result(case, {name: rates[case, name] for name in choose(options, case)})
               for case in cases]
    return tabulate(GROUP, results, sample_type, drawn)


def race_rises(options: Options, cases: list[Case], sample_type: str,
               drawn: bool) -> Table:
    library, is_complex = load(options), sample_type == "ccf"
    workloads = {}
    for case in cases:
        make = contenders(library, case, False)["Ours"][0]
        if not (quality := measure_quality(library, make, case)).suffices:
            raise WrongOutput(f"Ours, {case.name}: {quality}")
        trimmed = Converter(library, make(is_complex, SWING), case, is_complex)
        fixed = Plan.default(library, case, is_complex).stream()
        workloads[case, "trimmed"] = trimmed.workload()
        workloads[case, "fixed"] = fixed.workload()
    rates = best_rates(workloads, options.seconds, options.repeats)

    table = Table(titled(f"{RISES.title}, {sample_type}", drawn),
                  ["Case", "Trimmed", "Fixed", "Ratio"])
    ratios = [rates[case, "trimmed"] / rates[case, "fixed"] for case in cases]
    for case, ratio in zip(cases, ratios):
        speeds = [f"{rates[case, name] / 1e6:,.0f}" for name in ("trimmed", "fixed")]
        table.rows.append([case.name, *speeds, f"{ratio:.2f}"])
    mean, least = statistics.geometric_mean(ratios), min(ratios)
    met = mean >= RISES.mean_target and least >= RISES.least_target
    table.notes.append(f"The mean is {mean:.2f} and the least {least:.2f} (targets "
                       f"{RISES.mean_target} and {RISES.least_target}: {verdict(met)}).")
    return table


def against_peers(options: Options, drawn: bool) -> list[Table]:
    if not (cases := GROUP.cases(options, drawn)):
        return []
    tables = [race(options, cases, name, drawn)
              for name in GROUP.types if name in options.types]
    for case in cases:
        measured = [f"{name} {quality.ripple:.3f} and {quality.attenuation:.0f}"
                    for name, (_, quality) in choose(options, case).items()]
        tables[0].notes.append(
            f"Ripple and attenuation for {case.name}, in dB: {'; '.join(measured)}.")
    return tables


def run(options: Options, drawn: bool = False) -> list[Table]:
    rises = RISES.cases(options, drawn)
    return against_peers(options, drawn) + [
        race_rises(options, rises, name, drawn)
        for name in RISES.types if rises and name in options.types]
