# SPDX-License-Identifier: GPL-3.0-or-later
"""Unmodified programs under python3 and under `gr_multirate run`, by CPU time."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from .checks import WrongOutput
from .options import Options
from .report import Table, verdict

PROGRAMS = Path(__file__).with_name("programs")
# Each radio's input, and how many samples keep the stock blocks busy for a second or two.
RADIOS = {"fm_receiver": ("station", 2e6), "stereo_receiver": ("centred", 1.2e6),
          "voice_receiver": ("station", 3e6), "fm_transmitter": ("sound", 1.5e6),
          "sideband_transmitter": ("sound", 2e6), "qpsk_transmitter": ("sound", 4e6),
          "television_shaper": ("centred", 250e6), "qpsk_receiver": ("symbols", 5e6)}


def write_inputs(folder: Path) -> None:
    rng, time = np.random.default_rng(1), np.arange(240_000) / 2.4e6
    tone, pilot = (np.sin(2 * np.pi * hertz * time) for hertz in (1e3, 19e3))
    centred = np.exp(1j * (20 * tone + 0.4 * pilot))
    symbols = np.exp(0.5j * np.pi * (rng.integers(0, 4, 60_000) + 0.5)).repeat(4)
    for name, signal in {"centred": centred, "symbols": symbols,
                         "station": centred * np.exp(2j * np.pi * 300e3 * time)}.items():
        signal.astype(np.complex64).tofile(folder / name)
    (0.1 * rng.standard_normal(20_000_000, np.float32)).tofile(folder / "sound")


class Runner:
    def __init__(self, options: Options, folder: Path) -> None:
        self.stock = [sys.executable]
        self.ours = [str(options.build / "apps/gr_multirate"), "run"]
        # Compiled modules are kept, as they are once installed. No telemetry is sent.
        self.environment = {
            **os.environ, "HOME": str(folder), "GR_SATELLITES_SUBMIT_TLM": "0",
            "PYTHONPYCACHEPREFIX": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": ""}

    def run(self, command: list[str], **variables: str) -> str:
        return subprocess.run(command, env={**self.environment, **variables}, check=True,
                              text=True, stdout=subprocess.PIPE, timeout=600).stdout

    def cpu_time(self, command: list[str]) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.run(command)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def filter_time(self, program: list[str]) -> float:
        text = self.run([*self.stock, str(PROGRAMS / "filter_time.py"), *program],
                        GR_CONF_PERFCOUNTERS_ON="True",
                        GR_CONF_PERFCOUNTERS_CLOCK="thread")
        return float(text.split()[-1])

    def check(self, name: str, program: list[str], output: Path) -> None:
        """By the median, since a timing loop may turn rounding into a brief step."""
        both = []
        for launcher in self.stock, self.ours:
            self.run([*launcher, *program, str(output)])
            both.append(np.fromfile(output, np.float32)[2000:6000])
        stock, ours = both
        if not len(stock) == len(ours) == 4000 or \
                not np.median(np.abs(ours - stock)) <= 1e-4 * np.abs(stock).max():
            raise WrongOutput(f"the accelerated {name}")


def programs(options: Options, runner: Runner, folder: Path) -> dict[str, list[str]]:
    found = {}
    for name, (source, samples) in RADIOS.items():
        if options.selects(name):
            start = [str(PROGRAMS / "radios.py"), name, str(folder / source)]
            runner.check(name, [*start, str(int(samples / 100))], folder / "output")
            found[name] = [*start, str(int(samples / (4 if options.quick else 1)))]
    if (decoder := shutil.which("gr_satellites")) and options.selects("gr_satellites"):
        found["gr_satellites"] = [decoder, "US01", "--samp_rate", "48000",
                                  "--rawfile", str(folder / "sound")]
    return found


def run(options: Options) -> list[Table]:
    options.compile("python_package")
    table = Table("Whole programs, accelerated",
                  ["Program", "In filters", "Stock, s", "Accelerated, s", "Ratio"])
    ratios, filter_bound = [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        runner = Runner(options, folder)
        for name, program in programs(options, runner, folder).items():
            stock, ours = np.min([[runner.cpu_time([*launcher, *program])
                                   for launcher in (runner.stock, runner.ours)]
                                  for _ in range(1 if options.quick else 2)], axis=0)
            share = runner.filter_time(program) / stock
            ratios.append(stock / ours)
            filter_bound += ratios[-1:] * (share > 0.5)
            table.rows.append([name, f"{share:.0%}", f"{stock:.2f}", f"{ours:.2f}",
                               f"{ratios[-1]:.2f}"])
    if not ratios:
        return []
    table.notes.append(f"Least {min(ratios):.2f}× (target 0.95×: "
                       f"{verdict(min(ratios) >= 1 / 1.05)}).")
    if filter_bound:
        mean = geometric_mean(filter_bound)
        table.notes[0] += (f" Geometric mean of those mostly in filters {mean:.2f}× "
                           f"(target 2×: {verdict(mean >= 2)}).")
    return [table]
