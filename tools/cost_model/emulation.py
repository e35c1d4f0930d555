# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs measure.c for AArch64 under QEMU, and prices the blocks of code that it ran."""

import re
import subprocess
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy
from numpy.typing import NDArray
from pipelines import PROCESSORS, Block, block_cycles
from scipy.sparse import csr_matrix

Array = NDArray[numpy.float64]
STAGE, MEASURED, FIRST_TERM = 0, 9, 10  # columns of measure.c's output
BRANCH = re.compile(r"(bl?r?|ret|[ct]bn?z|svc)\b")


class Emulation(NamedTuple):
    program: Path
    rows: Array  # measure.c's output, a row for each layout
    blocks: list[Block]
    counts: csr_matrix  # by layout and block: runs for each input sample
    cycles: Array  # by block and processor


def disassemble(program: Path) -> dict[int, str]:
    listing = subprocess.check_output(
        ["aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", program], text=True)
    return {int(address, 16): text
            for address, text in re.findall(r"^ +([0-9a-f]+):\t(.*)", listing, re.M)}


def block_at(code: dict[int, str], address: int) -> Block:
    end = address
    while not BRANCH.match(code[end]):
        end += 4
    return {at: code[at] for at in range(address, end + 4, 4)}


def count_entries(code: dict[int, str], span: str) -> Counter[int]:
    """How often a branch led to each address, from a line of neon/block_counter.c's."""
    entries: Counter[int] = Counter()
    for first, length, count in numpy.array(span.split(), int).reshape(-1, 3).tolist():
        entries[first] += count
        # QEMU also cuts a block that is long or crosses a page, which would hide a loop.
        end = first + 4 * length
        if not BRANCH.match(code[end - 4]):
            entries[end] -= count
    return +entries


def emulate(folder: Path, stages: str) -> Emulation:
    """`folder` has what neon/Makefile builds."""
    program = folder / "measure"
    run = subprocess.run(
        ["qemu-aarch64", "-cpu", "cortex-a72", "-U", "MULTIRATE_ISA",
         "-plugin", "./block_counter.so", "./measure"],
        cwd=folder, input=stages, text=True, capture_output=True)
    log = run.stderr.splitlines()
    if run.returncode != 0:
        raise SystemExit(f"{program} ended with {run.returncode}: {run.stderr[-200:]}")
    rows = numpy.loadtxt(run.stdout.splitlines())

    code = disassemble(program)
    entries = [count_entries(code, line) for line in log[1:]]
    starts = sorted(set().union(*entries))
    counts = csr_matrix([[own[start] * scale for start in starts]
                         for own, scale in zip(entries, rows[:, MEASURED], strict=True)])
    blocks = [block_at(code, start) for start in starts]
    cycles = numpy.transpose([block_cycles(blocks, each) for each in PROCESSORS])
    return Emulation(program, rows, blocks, counts, cycles)
