# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a program on the stock blocks, and prints the CPU seconds of the covered ones.

Usage: filter_time.py SCRIPT [ARGUMENT...], with GNU Radio's performance counters on.
"""

import runpy
import sys
from typing import Any

from gnuradio import gr
from gnuradio.multirate._stock.classes import CLASSES


def watch(stock: Any, made: list[Any]) -> None:
    construct = stock.__init__

    def __init__(self: Any, *arguments: Any, **keywords: Any) -> None:
        construct(self, *arguments, **keywords)
        made.append(self)

    stock.__init__ = __init__


def main() -> None:
    made: list[Any] = []
    for ours in CLASSES.values():
        watch(ours.__base__, made)
    del sys.argv[0]
    runpy.run_path(sys.argv[0], run_name="__main__")
    print(sum(block.pc_work_time_total() for block in made) / gr.high_res_timer_tps())


if __name__ == "__main__":
    main()
