# SPDX-License-Identifier: GPL-3.0-or-later
"""Cycles of AArch64 code on the Raspberry Pi's processors, as llvm-mca estimates them."""

import re
import subprocess
from typing import NamedTuple

Block = dict[int, str]  # straight-line code: instructions by their addresses
TURNS = 24


class Processor(NamedTuple):
    name: str
    model: str
    decodes: int  # instructions in a cycle, a limit that llvm-mca lacks
    dispatches: int  # micro-operations in a cycle
    peak: int  # vectors of arithmetic in a cycle


# Debian 12's LLVM 14, 15, 16, 19 and 22 all give both processors the Cortex-A57's model.
# That suits the A72, its revision, but has half the A76's vector units. From LLVM 19 on
# there is a model of the Neoverse N1, the A76's sibling for servers.
PROCESSORS = [Processor("Cortex-A72", "cortex-a72", decodes=3, dispatches=5, peak=1),
              Processor("Cortex-A76", "neoverse-n1", decodes=4, dispatches=8, peak=2)]


def assembly(instruction: str) -> str:
    """objdump's text for llvm-mca, which wants labels, and no calls or returns."""
    labelled = re.sub(r"\b[0-9a-f]+ <.*", ".", instruction)
    return re.sub(r"^bl(r?)\b", r"b\1", labelled).replace("ret", "br x30")


def analyse(blocks: list[Block], processor: Processor, iterations: int,
            figure: str) -> list[float]:
    """One figure of llvm-mca's summary, for each block."""
    source = "".join("# LLVM-MCA-BEGIN\n"
                     + "".join(f"{assembly(text)}\n" for text in block.values())
                     + "# LLVM-MCA-END\n" for block in blocks)
    report = subprocess.check_output(
        ["llvm-mca-19", "-mtriple=aarch64", f"-mcpu={processor.model}",
         f"-dispatch={processor.dispatches}", f"-iterations={iterations}",
         "-instruction-info=0", "-resource-pressure=0"], input=source, text=True)
    return [float(value) for value in re.findall(figure + r": +([\d.]+)", report)]


def is_loop(block: Block) -> bool:
    return re.search(rf"\b{min(block):x} <", block[max(block)]) is not None


def block_cycles(blocks: list[Block], processor: Processor) -> list[float]:
    """A loop's turn takes the cycles of its steady state, stalls included. Any other
    block overlaps its neighbours, and takes those of its busiest unit."""
    cycles = analyse(blocks, processor, 1, "Block RThroughput")
    looping = [i for i, block in enumerate(blocks) if is_loop(block)]
    # The difference leaves out the filling and draining of the pipeline.
    short, long = (analyse([blocks[i] for i in looping], processor, turns, "Total Cycles")
                   for turns in (TURNS, 2 * TURNS))
    for i, first, both in zip(looping, short, long, strict=True):
        cycles[i] = (both - first) / TURNS
    return [max(own, len(block) / processor.decodes)
            for own, block in zip(cycles, blocks, strict=True)]
