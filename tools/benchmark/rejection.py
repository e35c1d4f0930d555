# SPDX-License-Identifier: GPL-3.0-or-later
"""How far each converter holds aliases and images down, from its running output."""

import math

import numpy as np

from .cases import Case, audio
from .library import Converter, Plan, load
from .options import Options
from .report import Table
from .streams import filter_peers, make_peers, stock_taps

CASES = [Case(2_400_000, 48_000), Case(48_000, 2_400_000), Case(2_000_000, 1_000_000),
         audio(44_100, 48_000)]
REACH = 400
"""Periods of the lower rate on either side of an impulse that hold its response."""
COLUMNS = ["Case", "Converter", "Ripple", "Lines from 0.5", "Lines from 0.6", "Far lines",
           "Sum from 0.5", "Sum from 0.6"]


def impulse_response(converter: Converter) -> np.ndarray:
    """At L times the input rate. An impulse at each of M places shows each Mth tap."""
    case = converter.case
    L, M = case.factors
    reach = REACH * max(L, M)
    spacing = M * math.ceil(2 * reach / L / M) + 1
    places = spacing * np.arange(1, M + 1)
    x = np.zeros(spacing * (M + 2) + 2 * converter.call_size)
    x[places] = 1
    y = converter.convert(x)
    taps = np.zeros(2 * reach)
    for place in places:
        ticks = M * np.arange(len(y)) - L * place + reach
        near = (ticks >= 0) & (ticks < len(taps))
        taps[ticks[near]] = y[near]
    return taps / L


def figures(converter: Converter) -> list[str]:
    case = converter.case
    taps = impulse_response(converter)
    power = np.abs(np.fft.rfft(taps, 8 * len(taps))) ** 2
    shares = np.linspace(0, max(case.factors) / 2, len(power))
    ripple = np.abs(10 * np.log10(power[shares <= case.passband])).max()
    lines = [power[shares >= edge].max() for edge in (0.5, 0.6)]
    sums = [power[shares >= e].sum() / power[shares < e].sum() for e in (0.5, 0.6)]
    far_edge = case.passband + 10
    has_far = max(case.in_rate, case.out_rate) / 2 > far_edge * case.low
    far = power[shares > far_edge].max() if has_far else 0
    levels = [f"{-10 * np.log10(p):.1f}" if p else "" for p in (*lines, far, *sums)]
    return [f"{ripple:.2g}", *levels]


def run(options: Options) -> list[Table]:
    library = load(options)
    table = Table("Rejection, dB; edges are shares of the lower rate", COLUMNS)
    for case in (case for case in CASES if options.selects(case.name)):
        converters = {"Ours": Plan.default(library, case, False).stream()}
        if options.peers:
            stock = filter_peers(library, case, stock_taps(case), False)
            converters["Stock"] = stock["Stock FIR"]
            converters["libsoxr HQ"] = make_peers(library, case, False)["libsoxr"]
        table.rows += [[case.name, name, *figures(converter)]
                       for name, converter in converters.items()]
    return [table] if table.rows else []
