# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a program on the stock blocks, and prints the covered ones' share of its CPU time.

Usage: filter_share.py SCRIPT [ARGUMENT...], with GNU Radio's performance counters on.
"""

import runpy
import sys
import time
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
    seconds = sum(block.pc_work_time_total() for block in made) / gr.high_res_timer_tps()
    print(seconds / time.process_time())


if __name__ == "__main__":
    main()
