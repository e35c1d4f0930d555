# SPDX-License-Identifier: GPL-3.0-or-later
"""Tabulates how near NEON's inner loops come to each processor's peak, by estimate."""

import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy
from emulation import Emulation
from pipelines import PROCESSORS, Block

ARITHMETIC = re.compile(r"f(ml[as]|mul|addp?|sub)\tv")
VECTOR_ON_STACK = re.compile(r"(ld|st)\w+\t[qv].*\[sp")
PRIMITIVE = re.compile(r"/kernels/(isa/|vector\.h|butterflies\.h)|^/usr/")
LEAST_TIME = 0.001


def name_blocks(run: Emulation) -> list[str]:
    """For each block, the innermost function that most of its instructions come from."""
    addresses = sorted({address for block in run.blocks for address in block})
    listing = subprocess.check_output(
        ["aarch64-linux-gnu-addr2line", "-afi", "-e", run.program],
        input="".join(f"{address:x}\n" for address in addresses), text=True)
    callers = {}
    for address, entry in zip(addresses, re.split(r"^0x.*\n", listing, flags=re.M)[1:]):
        frames = re.findall(r"(.*)\n(.*):.*\n", entry)
        callers[address] = [f"{Path(file).name}: {function}"
                            for function, file in frames if not PRIMITIVE.search(file)]

    def name(block: Block) -> str:
        votes = Counter(caller for address in block for caller in callers[address])
        return next((caller for address in block for caller in callers[address]
                     if 3 * votes[caller] >= 2 * len(block)), "other")

    return [name(block) for block in run.blocks]


def print_loops(run: Emulation) -> None:
    """Every layout counts as if it ran for the same time."""
    cycles = run.cycles.mean(axis=1)
    turns = run.counts.T @ (1 / (run.counts @ cycles)) / len(run.rows)
    names = numpy.array(name_blocks(run))
    lengths = numpy.array([len(block) for block in run.blocks])
    arithmetic, on_stack = (
        numpy.array([sum(bool(kind.match(text)) for text in block.values())
                     for block in run.blocks]) for kind in (ARITHMETIC, VECTOR_ON_STACK))

    print("Estimates: each loop's share of the time, the share of its instructions that\n"
          "move vectors to or from the stack, and its share of the peak of arithmetic.")
    print(f"{'':40}  Time Stack", *(f"{each.name:>10}" for each in PROCESSORS))
    for name in sorted(set(names)):
        own = turns * (names == name)
        if own @ cycles >= LEAST_TIME:
            peaks = [own @ arithmetic / each.peak / (own @ run.cycles[:, i])
                     for i, each in enumerate(PROCESSORS)]
            stack = own @ on_stack / (own @ lengths)
            print(f"{name:40} {own @ cycles:5.1%} {stack:5.0%}",
                  *(f"{share:10.0%}" for share in peaks))
