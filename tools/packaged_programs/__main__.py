# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Debian's Gqrx and GNSS-SDR on made-up files, stock and under gr_multirate run."""

import argparse
import signal
import socket
import sys
import tempfile
from pathlib import Path

from benchmark.programs.trial import COLUMNS, STOCK
from benchmark.report import markdown

from . import gnss_sdr, gqrx
from .launch import Failure, Launcher

PROGRAMS = {"gqrx": gqrx.run, "gnss-sdr": gnss_sdr.run}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("tools/try-programs", description=__doc__)
    add = parser.add_argument
    add("programs", nargs="*", metavar="PROGRAM", default=list(PROGRAMS),
        help="gqrx or gnss-sdr (default: both)")
    add("--columns", nargs="+", choices=COLUMNS, default=["20ms", "100ms"],
        help="the ways to run them, besides stock (default: 20ms 100ms)")
    add("--build", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.programs if name not in PROGRAMS]:
        parser.error(f"no program '{unknown[0]}'; see --help")
    return arguments


def main() -> None:
    arguments = parse()
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        raise Failure("these programs must have no network but a loopback")
    # So that the programs and servers are stopped on the way out.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    columns = dict.fromkeys([STOCK, *(COLUMNS[key] for key in arguments.columns)])
    launchers = [Launcher(column, arguments.build) for column in columns]
    for name in arguments.programs:
        with tempfile.TemporaryDirectory() as folder:
            print(markdown(PROGRAMS[name](launchers, Path(folder))), flush=True)


if __name__ == "__main__":
    try:
        main()
    except Failure as failure:
        sys.exit(f"tools/try-programs: {failure}")
