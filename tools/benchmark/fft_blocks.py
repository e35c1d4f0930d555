# SPDX-License-Identifier: GPL-3.0-or-later
"""Group N: the accelerated fft_filter against the stock one, by their work functions."""

from dataclasses import replace
from random import Random

import numpy as np

from .cases import Case, Group, given, near
from .checks import check_taps
from .library import Converter, load, shared_taps
from .options import Options
from .report import Table
from .timing import best_rates
from .versus import Result, tabulate


def neighbour(case: Case, rng: Random) -> Case:
    return replace(case, tap_count=near(case.tap_count, rng))


GROUP = Group("N. The accelerated FFT filter", ("ccf", "ccc", "fff"), 2, 1.6, [
    given(1, M, N) for M in (1, 2) for N in (100, 500, 2000, 20_000)
], neighbour, avx2_targets=(1.5, 1.2), judges_all=True)


def contender(options: Options, name: str, case: Case, sample_type: str) -> Converter:
    library, taps = load(options), shared_taps(case)
    if sample_type == "ccc":
        taps = (taps * np.exp(0.3j * np.arange(len(taps)))).astype(np.complex64)
    pointer = library.bench_fft_block(name == "Ours", sample_type.encode(),
                                      case.factors[1], taps.ctypes.data, len(taps))
    converter = Converter(library, pointer, case, sample_type != "fff")
    check_taps(name, converter, taps)
    return converter


def measure(options: Options, sample_type: str, drawn: bool) -> Table:
    cases = GROUP.cases(options, drawn)
    names = ["Ours", "Stock"] if options.peers else ["Ours"]
    rates = best_rates(
        {(case, name): contender(options, name, case, sample_type).workload()
         for case in cases for name in names}, options.seconds, options.repeats)
    results = [Result(case, {name: rates[case, name] for name in names})
               for case in cases]
    return tabulate(GROUP, results, sample_type, drawn)


def run(options: Options, drawn: bool = False) -> list[Table]:
    return [measure(options, name, drawn) for name in GROUP.types
            if name in options.types and GROUP.cases(options, drawn)]
