# SPDX-License-Identifier: GPL-3.0-or-later
"""Group E: null source, block, head and null sink, untuned, by the wall clock."""

import functools
import math
import time
from typing import Any, Callable

import numpy as np

from .cases import Case, Group
from .checks import check_tones
from .options import Options
from .report import Table
from .streams import stock_taps
from .timing import best_rates
from .versus import Result, tabulate

Maker = Callable[[], Any]


def makers(case: Case) -> dict[str, Maker]:
    from gnuradio import filter as stock, multirate

    L, M = case.factors
    if not case.center:
        return {"Ours": lambda: multirate.multistage_cc(case.in_rate, case.out_rate),
                "Stock": lambda: stock.rational_resampler_ccf(L, M)}
    taps = stock_taps(case)
    return {"Ours": lambda: multirate.downconverter_cc(case.in_rate, case.out_rate,
                                                       case.center),
            "Stock": lambda: stock.freq_xlating_fir_filter_ccf(M, taps, case.center,
                                                               case.in_rate)}


def convert(make: Maker, signal: np.ndarray) -> np.ndarray:
    from gnuradio import blocks, gr

    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(signal.astype(np.complex64)), make(), sink)
    graph.run()
    return np.array(sink.data())


class RunClock:
    """Counts only the time that flowgraphs run, and not the time taken to make them."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def run(self, make: Maker, case: Case, millions: int) -> float:
        """Passes so many million samples at the higher rate."""
        from gnuradio import blocks, gr

        outputs = math.ceil(millions * 1e6 * case.out_rate / max(case.in_rate,
                                                                 case.out_rate))
        size = gr.sizeof_gr_complex
        graph, head = gr.top_block(), blocks.head(size, outputs)
        graph.connect(blocks.null_source(size), make(), head, blocks.null_sink(size))
        start = time.perf_counter()
        graph.run()
        self.seconds += time.perf_counter() - start
        return millions * 1e6 * head.nitems_written(0) / outputs


def race(options: Options, case: Case) -> Result:
    clock, workloads = RunClock(), {}
    for name, make in makers(case).items():
        if name == "Ours" or options.peers:
            check_tones(name, functools.partial(convert, make), case, is_complex=True)
            workloads[name] = functools.partial(clock.run, make, case)
    return Result(case, best_rates(workloads, 75 * options.seconds,
                                   min(options.repeats, 5), lambda: clock.seconds))


def stock_can_run(case: Case) -> bool:
    """The stock downconverter takes whole factors alone, and the stock resampler stalls
    once a phase of its filter outgrows the default buffer."""
    L, M = case.factors
    return L == 1 if case.center else len(stock_taps(case)) / L < 4000


def run(group: Group, options: Options, drawn: bool = False) -> list[Table]:
    cases = [case for case in group.cases(options, drawn) if stock_can_run(case)]
    if not cases:
        return []
    options.compile("python_package")
    return [tabulate(group, [race(options, case) for case in cases], "ccf", drawn)]
