# SPDX-License-Identifier: GPL-3.0-or-later
"""Times gr-multirate against GNU Radio, liquid-dsp and libsoxr, and against its targets.

Speeds are millions of samples a second at the higher of the two rates. A ratio is ours
over the fastest peer's. Every output is checked before it is timed.
"""

import argparse
import functools
import os
import platform
import re
import sys
from pathlib import Path
from typing import Callable

from . import (
    big_file, channels, endurance, fft_blocks, flowgraphs, paced, planning, python_calls,
    rejection, sidebands, small_calls, starting, streams, trimmed,
)
from .capped import Section, run_both
from .cases import GROUPS
from .checks import WrongOutput
from .library import load
from .options import Options
from .programs.trial import COLUMNS
from .report import Table, draw_chart, markdown


DRAWN: dict[str, tuple[str, Callable[..., list[Table]]]] = {
    **{letter: (group.title[3:],
                functools.partial((flowgraphs if letter == "E" else streams).run, group))
       for letter, group in GROUPS.items()},
    "H": ("Calls of 64 and 256 samples", small_calls.run),
    "J": ("The time to get a plan, against libsoxr's to convert", starting.run),
    "L": ("A ratio that is trimmed at every call", trimmed.run),
    "N": ("The accelerated FFT filter, against the stock one", fft_blocks.run),
    "candidates": ("The default plan against the planner's ten best",
                   planning.run_candidates),
}
"""The sections that can run a draw of neighbours in place of their cases."""
SECTIONS: dict[str, tuple[str, Section]] = {
    **DRAWN,
    **{f"near-{letter}": (f"A seeded draw of cases near {letter}'s",
                          functools.partial(run, drawn=True))
       for letter, (_, run) in DRAWN.items()},
    "I": ("From Python: the cost of a call, and many short rows", python_calls.run),
    "K": ("Many channels of one stream", channels.run),
    "sidebands": ("Twelve sidebands from a direct-sampling radio", sidebands.run),
    "P": ("Whole programs of stock blocks, paced by the clock", paced.run),
    "delay": ("What buffer_time does to delay and lag", paced.run_delay),
    "rejection": ("Near, far and summed rejection, against the peers'", rejection.run),
    "file": ("The command on a 2 GiB file, against SoX and SciPy", big_file.run),
    "memory": ("A Stream's memory and time over a long run", endurance.run_memory),
    "denormals": ("Input that decays to denormal numbers", endurance.run_denormals),
    "planning": ("The time to make plans", planning.run_planning),
    "remez": ("The time to design long equiripple filters", planning.run_remez),
}
NOT_CAPPED = {"delay", "rejection", "file", "memory", "denormals", "planning", "remez"}
"""The sections that get no columns for AVX2."""
BUNDLES = {"near": [f"near-{letter}" for letter in DRAWN], "all": list(SECTIONS)}
TYPES = ("ccf", "ccc", "fff")


def parse() -> argparse.Namespace:
    listing = [f"  {name:<16}{text}" for name, (text, _) in SECTIONS.items()]
    listing += [f"  {'near':<16}Every near- section", f"  {'all':<16}Everything"]
    parser = argparse.ArgumentParser(
        "tools/bench", description=__doc__, epilog="\n".join(["sections:", *listing]),
        formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", default=["all"], help="default: all")
    add("--quick", action="store_true", help="fewer and shorter runs")
    add("--case", dest="pattern", default="", metavar="REGEX",
        help="only cases whose names match, as '1/2 N=31' or '^2.4M'")
    add("--type", choices=TYPES, help="only one sample type in A, B, G and N")
    add("--no-avx2", dest="avx2", action="store_false",
        help="on a processor with AVX-512, leave out the columns for AVX2")
    add("--columns", nargs="+", choices=COLUMNS, default=COLUMNS,
        help="only these ways to run the programs in P and delay")
    add("--no-peers", dest="peers", action="store_false", help="time only ours")
    add("--repeats", type=int, help="runs of each contender (default 100; 3 if quick)")
    add("--draws", type=int, default=1, help="neighbours of each case (default 1)")
    add("--seed", type=int, default=1, help="of the draws (default 1)")
    add("--markdown", type=Path, metavar="FILE", help="write the tables here too")
    add("--chart", type=Path, metavar="FILE", help="draw the groups as PNG or SVG")
    add("--build", type=Path, required=True, help=argparse.SUPPRESS)
    add("--jobs", type=int, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    arguments.sections = [name for given in arguments.sections
                          for name in BUNDLES.get(given, [given])]
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"no section '{unknown[0]}'; see --help")
    return arguments


def describe_machine(options: Options) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
            f"{load(options).mr_isa().decode()} kernels")


def main() -> None:
    arguments = parse()
    options = Options(
        build=arguments.build, jobs=arguments.jobs, quick=arguments.quick,
        repeats=arguments.repeats or (3 if arguments.quick else 100),
        pattern=arguments.pattern, draws=arguments.draws, seed=arguments.seed,
        types=(arguments.type,) if arguments.type else TYPES,
        peers=arguments.peers, columns=tuple(arguments.columns))
    machine = describe_machine(options)
    heading = f"{machine}. Speeds are in MS/s at the higher rate.\n"
    print(heading, flush=True)
    tables = []
    both = arguments.avx2 and load(options).mr_isa() == b"avx512"
    for name in arguments.sections:
        section, is_capped = SECTIONS[name][1], both and name not in NOT_CAPPED
        for table in run_both(section, options) if is_capped else section(options):
            print(markdown(table), flush=True)
            tables.append(table)
    if not tables:
        sys.exit("tools/bench: nothing to run in that selection")
    if arguments.markdown:
        arguments.markdown.write_text("\n".join([heading, *map(markdown, tables)]))
    if arguments.chart:
        draw_chart(tables, machine, arguments.chart)


if __name__ == "__main__":
    try:
        main()
    except WrongOutput as failure:
        sys.exit(f"tools/bench: wrong output from {failure}")
