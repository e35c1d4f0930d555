# SPDX-License-Identifier: GPL-3.0-or-later
"""A group's streams against the peers' kernels, in one thread's CPU time."""

import ctypes

import numpy as np

from . import volk_kernels
from .cases import Case, Group
from .checks import WrongOutput, check_taps, check_tones
from .library import Converter, Plan, load, shared_taps
from .options import Options
from .report import Table, verdict
from .timing import Workload, best_rates
from .versus import Result, tabulate

PEAK_SHARE = 0.6
"""The target for direct kernels that have at least 16 taps a phase."""


def stock_taps(case: Case) -> np.ndarray:
    """What GNU Radio's resampler designs when it is given no taps."""
    from gnuradio.filter import rational_resampler_ccf

    return np.array(rational_resampler_ccf(*case.factors).taps(), np.float32)


def firdes_taps(case: Case) -> np.ndarray:
    """What a user of the stock filters gets by asking for the case's specification."""
    from gnuradio.fft import window
    from gnuradio.filter import firdes

    edges = (case.passband + case.stopband) / 2, case.stopband - case.passband
    beta = 0.1102 * (case.attenuation - 8.7)
    taps = firdes.low_pass_2(1, 1, *edges, case.attenuation, window.WIN_KAISER, beta)
    return np.array(taps, np.float32)


def filter_peers(library: ctypes.CDLL, case: Case, taps: np.ndarray,
                 is_complex: bool) -> dict[str, Converter]:
    def make(name: str) -> Converter:
        pointer = getattr(library, name)(
            is_complex, *case.factors, taps.ctypes.data, len(taps))
        return Converter(library, pointer, case, is_complex)

    peers = {"Stock FIR": make("bench_stock_fir")}
    volk_kernels.tune(peers["Stock FIR"])
    if case.factors[0] == 1:
        peers["Stock FFT"] = make("bench_stock_fft")
    peers["liquid FIR"] = make("bench_liquid_fir")
    return peers


def make_peers(library: ctypes.CDLL, case: Case,
               is_complex: bool) -> dict[str, Converter]:
    if case.is_narrow or case.prompt:
        taps = firdes_taps(case) if case.is_narrow else shared_taps(case)
        pointer = library.bench_stock_fft(
            is_complex, *case.factors, taps.ctypes.data, len(taps))
        return {"Stock FFT": Converter(library, pointer, case, is_complex)}
    if case.tap_count:
        return filter_peers(library, case, shared_taps(case), is_complex)
    soxr = library.bench_soxr(is_complex, case.in_rate, case.out_rate, case.channels)
    peers = {"libsoxr": Converter(library, soxr, case, is_complex)}
    if is_complex:
        liquid = library.bench_liquid_multistage(case.out_rate / case.in_rate,
                                                 case.attenuation)
        peers["msresamp"] = Converter(library, liquid, case, is_complex)
        peers |= filter_peers(library, case, stock_taps(case), is_complex)
    return peers


def check(name: str, converter: Converter) -> None:
    case = converter.case
    if case.tap_count:
        check_taps(name, converter, shared_taps(case))
    else:
        check_tones(name, converter.convert, case, converter.is_complex,
                    least_input=converter.call_size)


def race(options: Options, cases: list[Case],
         is_complex: bool) -> tuple[list[tuple[Result, Plan]], float]:
    """Also returns the core's peak of multiply-adds a second, timed in the same turns.

    All cases take turns, so that a quiet spell on the machine serves each of them.
    """
    library = load(options)
    plans = [Plan.default(library, case, is_complex) for case in cases]
    workloads: dict[tuple[int, str], Workload] = {
        (-1, "peak"): library.bench_multiply_adds}
    faults: list[list[str]] = [[] for _ in cases]
    for index, (case, plan) in enumerate(zip(cases, plans)):
        converters = {"Ours": plan.stream()}
        if options.peers:
            converters |= make_peers(library, case, is_complex)
        for name, converter in converters.items():
            try:
                check(name, converter)
            except WrongOutput as fault:
                if name == "Ours":
                    raise
                faults[index].append(str(fault))
            else:
                workloads[index, name] = converter.workload()
    rates = best_rates(workloads, options.seconds, options.repeats)
    results = [Result(case, {name: rate for (i, name), rate in rates.items() if i == own},
                      faults=faults[own])
               for own, case in enumerate(cases)]
    return list(zip(results, plans)), rates[-1, "peak"]


def measure(options: Options, group: Group, sample_type: str, drawn: bool) -> Table:
    is_complex = sample_type == "ccf"
    raced, peak = race(options, list(group.cases(options, drawn)), is_complex)
    results, shares = [], []
    for result, plan in raced:
        case = result.case
        results.append(result)
        if not case.tap_count:
            result.remarks["Stages"] = plan.outline
        elif case.prompt:
            continue
        elif not plan.is_direct:
            result.remarks["Of peak"] = "FFT"
        else:
            inputs = result.rates["Ours"] / case.high_per_input
            share = inputs * plan.macs * (1 + is_complex) / peak
            result.remarks["Of peak"] = f"{share:.0%}"
            if case.tap_count > 15 * case.factors[0]:
                shares.append(share)
    table = tabulate(group, results, sample_type, drawn)
    if shares:
        table.notes.append(
            f"The peak is {peak / 1e9:.0f} G multiply-adds a second. Direct "
            f"kernels with 16 taps a phase or more reach at least {min(shares):.0%} of "
            f"it (target {PEAK_SHARE:.0%}: {verdict(min(shares) >= PEAK_SHARE)}).")
    return table


def run(group: Group, options: Options, drawn: bool = False) -> list[Table]:
    if not group.cases(options, drawn):
        return []
    types = [name for name in group.types if name in options.types] or group.types
    return [measure(options, group, name, drawn) for name in types]
