# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs measure.c for AArch64 under QEMU, and prices the blocks of code that it ran."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy
from numpy.typing import NDArray
from pipelines import PROCESSORS, Block, block_cycles
from scipy.sparse import csr_matrix

Array = NDArray[numpy.float64]
STAGE, MEASURED, FIRST_TERM = 0, 9, 10  # columns of measure.c's output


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

    spans = [numpy.array(line.split(), numpy.int64).reshape(-1, 3) for line in log[1:]]
    layouts = numpy.repeat(numpy.arange(len(rows)), [len(span) for span in spans])
    triples = numpy.concatenate(spans)
    extents, columns = numpy.unique(triples[:, :2], axis=0, return_inverse=True)
    counts = csr_matrix((triples[:, 2] * rows[layouts, MEASURED], (layouts, columns)))

    code = disassemble(program)
    blocks = [{address: code[address] for address in range(first, first + 4 * length, 4)}
              for first, length in extents]
    cycles = numpy.transpose([block_cycles(blocks, each) for each in PROCESSORS])
    return Emulation(program, rows, blocks, counts, cycles)
