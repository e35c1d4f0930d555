# SPDX-License-Identifier: GPL-3.0-or-later
"""Fits the weights of lib/cost/cost.h to measured kernels; see tools/fit_cost."""

import argparse
import os
import random
import re
import subprocess
from math import gcd
from pathlib import Path

import numpy
from emulation import FIRST_TERM, MEASURED, Array, emulate
from loops import print_loops
from pipelines import PROCESSORS
from regression import fit, predict_unseen, report, worth_of_terms

ISAS = ["generic", "neon", "avx2", "avx512"]  # in the order of mr_isa_level
PASSES = 6
EMULATED_STAGES = 160  # at most, to stay within three minutes
LONG_STAGES = 40
CALL = 32768  # MR_USUAL_CALL
# The 512-bit additions, multiplications and shuffles in one of each term.
OPERATIONS = {"STEP": 1, "FOLDED_STEP": 2.125, "FOLDED_COLUMN": 0.875, "REDUCTION": 3,
              "DOWN_VECTOR": 6, "PAIR": 3.75, "COEFFICIENT": 1,
              "WINDOW": 1, "BUTTERFLY": 28 / 128, "POINT": 46 / 64, "PRODUCT": 4 / 16,
              "FUSED_POINT": 4 / 16, "FUSED_SPLIT": 2 / 16, "SPLIT": 1 / 16}
ESTIMATE_SHARE = 0.25  # an estimate counts for less than a timing
LEAST_WORTH = 0.0003  # of a term, in the rms error
BEST_PORT_USE = 0.9  # as in the longest banded loops

HEADER = """/* SPDX-License-Identifier: GPL-3.0-or-later */

/* Cycles for each term of the cost model, written by tools/fit_cost.{note} */
#ifndef MR_COST_WEIGHTS_H
#define MR_COST_WEIGHTS_H

#include "core/isa.h"
#include "cost/cost.h"

// clang-format off
static const double mr_cost_weights[MR_COST_TERMS][MR_ISA_COUNT] = {{
    /* {names} */
{rows}
}};
// clang-format on

#endif
"""
ESTIMATED = """
 * NEON's are not timings: they are llvm-mca's estimates for the Cortex-A72 and A76,
 * except that the terms for the caches have the weights of the generic kernels."""


def draw_stages() -> str:
    """Stages of the kinds that users and the planner make, as measure.c reads them."""
    rng = random.Random(1981)

    def spread(low: float, high: float) -> int:
        return round(low * (high / low) ** rng.random())

    stages = []
    for _ in range(150):
        up, down = rng.choice([(1, spread(2, 128)), (1, spread(1, 8)), (spread(2, 64), 1),
                               (spread(1, 12), spread(1, 25)),
                               (spread(8, 700), spread(8, 700))])
        per_phase = spread(2.5, 250 if up * down < 20 else 60)
        taps = min(per_phase * max(up, down) + rng.randrange(max(up, down)), 40000)
        common = gcd(up, down)
        stages.append((up // common, down // common, taps // common | 1,
                       rng.choice([1, 2, 2]), 0, 0, 0))

    for _ in range(100):  # the stages at a chain's higher rate, where most time goes
        factor = rng.choice([spread(2, 64), 4 * spread(1, 16)])
        up, down = rng.choice([(1, factor), (1, factor), (factor, 1)])
        stages.append((up, down, round(factor * rng.uniform(3, 7)) | 1,
                       rng.choice([1, 2, 2]), 0, 0, 0))
    for _ in range(130):  # the L/M stages further on, and users' own resamplers
        down = spread(3, 640)
        up = max(2, round(down / 8 ** rng.random() ** 2))
        common = gcd(up, down)
        up, down = rng.sample([up // common, down // common], 2)
        depth = rng.choice([rng.uniform(6, 12), rng.uniform(25, 50)])
        stages.append((up, down, round(max(up, down) * depth) | 1,
                       rng.choice([1, 2]), 0, 0, 0))
    for _ in range(30):  # the steep stages at its lower rate
        up, down = rng.choice([(1, 2), (1, 2), (2, 1), (1, 3), (1, 4)])
        stages.append((up, down, up * down * spread(35, 200) | 1,
                       rng.choice([1, 2]), 0, 0, 0))
    for _ in range(40):
        stages.append((*rng.choice([(1, 2), (2, 1)]), 4 * spread(1, 16) + 3,
                       rng.choice([1, 2, 2]), 1, 0, 0))
    for _ in range(40):
        order = rng.choice([1, 3])
        phases = spread(16, 2048) if order == 1 else spread(4, 128)
        stages.append((1000003, spread(5e5, 3e6), phases * spread(4, 150) | 1,
                       rng.choice([1, 2, 2]), 0, phases, order))
    for _ in range(3):
        stages.append((70001, spread(4e4, 2e5), 70001 * spread(1, 8), 2, 0, 0, 0))
    for _ in range(LONG_STAGES):  # for the two kinds of fast convolution
        up, down = rng.choice([(1, 1), (1, 2), (1, spread(2, 12)), (spread(2, 6), 1),
                               rng.choice([(2, 3), (3, 2), (2, 5)])])
        stages.append((up, down, min(up * down * spread(30, 12000), 30000) | 1,
                       rng.choice([1, 2, 2]), 0, 0, 0))
    lines = []
    for stage in stages:
        up, down, taps = stage[:3]
        is_first = taps < 8 * max(up, down) and min(up, down) == 1
        is_usual = is_first or taps > 2000 * min(up, down) or rng.random() < 0.5
        higher = CALL if is_usual else spread(400, 8000)
        call = max(1, min(higher, higher * down // up))
        lines.append(" ".join(map(str, [*stage, call])) + "\n")
    return "".join(lines)


def measure(program: str, isa: str) -> Array | None:
    """The best of a few passes over the stages, or None if the processor lacks `isa`."""
    def run(stages: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([program], input=stages, text=True, capture_output=True,
                              check=True, env={**os.environ, "MULTIRATE_ISA": isa})

    if run("").stderr.split()[0] != isa:
        return None
    stages = draw_stages()
    passes = [numpy.loadtxt(run(stages).stdout.splitlines()) for _ in range(PASSES)]
    best: Array = numpy.min(passes, axis=0)
    return best


def towards_intel(rows: Array, terms: dict[str, str]) -> Array:
    """AVX-512's rows with their cycles moved towards an estimate of Intel's.

    Zen 5 adds and shuffles beside its multipliers, but Intel's cores have just two ports
    for all three. A layout is taken to be as fast there as here, if those allow it.
    """
    operations = rows[:, FIRST_TERM:] @ [OPERATIONS.get(name[8:], 0) for name in terms]
    intel = numpy.maximum(rows[:, MEASURED], operations / 2 / BEST_PORT_USE)
    blended = rows.copy()
    blended[:, MEASURED] = intel**ESTIMATE_SHARE * rows[:, MEASURED]**(1 - ESTIMATE_SHARE)
    return blended


def estimate_neon(folder: Path, terms: dict[str, str], generic: Array) -> Array:
    """One column for all PROCESSORS, fitted to the geometric mean of their cycles."""
    stages = draw_stages().splitlines(keepends=True)
    count = min(EMULATED_STAGES, len(stages))
    run = emulate(folder, "".join(stages[i * len(stages) // count] for i in range(count)))
    print_loops(run)
    cycles = run.counts @ run.cycles
    rows = run.rows.copy()
    rows[:, MEASURED] = numpy.exp(numpy.log(cycles).mean(axis=1))

    # llvm-mca knows no caches. The generic kernels move vectors of the same size, and a
    # Raspberry Pi's slower memory is counted in slower cycles, so their weights stand in.
    cached = numpy.array([bool(re.search("_FAR_|_DISTANT_|cache|fetch", name + comment))
                          for name, comment in terms.items()])
    unused = ~rows[:, FIRST_TERM:].any(axis=0)
    for name in numpy.array(list(terms))[unused & ~cached]:
        print(f"neon: no emulated stage has {name}, so it takes the generic weight")
    rows[:, FIRST_TERM:] *= ~cached
    weights = fit(rows)
    unseen = predict_unseen(rows)
    report("neon, estimated", rows, unseen)
    mean = rows[:, MEASURED].copy()
    for processor, own in zip(PROCESSORS, cycles.T):
        rows[:, MEASURED] = own
        scale = numpy.median(own / mean)
        report(f"  {processor.name}, at {scale:.2f} times those", rows, scale * unseen)
    return numpy.where(cached | unused, generic, weights)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folder", type=Path, help="lib/cost")
    parser.add_argument("isas", nargs="*")
    meter = parser.add_mutually_exclusive_group(required=True)
    meter.add_argument("--time", help="measure.c, built for this processor")
    meter.add_argument("--emulate", type=Path, help="where neon/Makefile has built")
    asked = parser.parse_args()

    terms = dict(re.findall(r"^ +(MR_COST_\w+),(.*)",
                            (asked.folder / "cost.h").read_text(), re.M))
    target = asked.folder / "weights.h"
    text = target.read_text()
    old = dict(re.findall(r"\[(MR_COST_\w+)\] *= \{(.*)\}", text))
    table = numpy.array([old.get(name, "1,1,1,1").split(",") for name in terms], float)
    columns = dict(zip(ISAS, table.T))
    is_estimated = ESTIMATED in text
    if asked.emulate:
        columns["neon"][:] = estimate_neon(asked.emulate, terms, columns["generic"])
        is_estimated = True
    else:
        worths = []
        for isa in asked.isas or ISAS:
            rows = measure(asked.time, isa)
            if rows is not None:
                both = towards_intel(rows, terms) if isa == "avx512" else rows
                columns[isa][:] = fit(both)
                report(isa, rows, predict_unseen(both))
                worths.append(worth_of_terms(both))
                is_estimated &= isa != "neon"
        for name, *worth in zip(terms, *worths):
            if worth and max(worth) < LEAST_WORTH:
                print(f"{name} hardly lowers the error for any of these")
    lines = [f"    {f'[{name}]':26}= {{ {', '.join(f'{w:8.4f}'[:8] for w in row)} }},"
             for name, row in zip(terms, table)]
    heading = " " * 27 + "  ".join(f"{isa:>8}" for isa in ISAS)
    target.write_text(HEADER.format(note=ESTIMATED if is_estimated else "",
                                    names=heading, rows="\n".join(lines)))


if __name__ == "__main__":
    main()
