# SPDX-License-Identifier: GPL-3.0-or-later
"""A 2 GiB cu8 file from 2.4 MS/s to 48 kS/s: the command against SoX and SciPy.

Each contender is a whole program that writes cs16, timed by the clock from its start to
its end, with the input in the page cache. Run as a script, this is SciPy's program.
"""

import itertools
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .checks import WrongOutput
from .options import Options
from .report import Table, verdict

IN_RATE, OUT_RATE, FACTOR = 2_400_000, 48_000, 50
TONE, INTERFERER = 5_000, 301_000

# Linux counts a parent's pages in its child's peak, so a small process does the timing.
STOPWATCH = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.check_call(sys.argv[1:])
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    cpu_seconds: float
    mebibytes: float


def write_input(path: Path, size: int) -> None:
    """One second of a tone, an interferer and noise, over and over."""
    turns = 2j * np.pi * np.arange(IN_RATE) / IN_RATE
    tones = 0.4 * (np.exp(TONE * turns) + np.exp(INTERFERER * turns))
    values = tones.view(float) + np.random.default_rng(1).normal(0, 0.01, 2 * IN_RATE)
    second = np.rint(127.5 * values + 127.5).astype(np.uint8).tobytes()
    with path.open("wb") as file:
        for start in range(0, size, len(second)):
            file.write(second[: size - start])


def check_output(name: str, source: Path, result: Path) -> None:
    """The length, and the tone alone in the last whole second."""
    count = result.stat().st_size // 4
    if abs(count - source.stat().st_size / 2 / FACTOR) > 1:
        raise WrongOutput(f"{name}: {count} samples")
    first = ((count - 100) // OUT_RATE - 1) * OUT_RATE
    y = (np.fromfile(result, "<i2", 2 * OUT_RATE, offset=4 * first) / 32768).view(complex)
    # SoX puts zero at 128, not 127.5.
    y -= y.mean() + 0.4 * np.exp(2j * np.pi * TONE * np.arange(OUT_RATE) / OUT_RATE)
    if y.std() > 0.005:
        raise WrongOutput(f"{name}: an error of {y.std():.2g}")


def measure(name: str, command: list[str], source: Path, repeats: int) -> Run:
    """The fastest run. IN and OUT in the command stand for the files."""
    result = source.with_name("out.cs16")
    command = [{"IN": str(source), "OUT": str(result)}.get(w, w) for w in command]
    runs = []
    for _ in range(repeats):
        figures = subprocess.check_output([sys.executable, "-c", STOPWATCH, *command])
        runs.append(Run(*map(float, figures.split())))
        check_output(name, source, result)
        result.unlink()
    return min(runs)


def fastest_sox(trial: Path) -> tuple[str, list[str]]:
    """Of the settings that pass 19.2 kHz or less, and stop 24 kHz by 80 dB or more."""
    files = f"-t u8 -c 2 -r {IN_RATE} IN -t s16 OUT"
    commands = {
        f"SoX, {threads} rate {quality}": (
            f"sox -D --buffer 131072 {threads} {files} rate {quality} {OUT_RATE}".split()
        )
        for threads, quality in itertools.product(
            ["--single-threaded", "--multi-threaded"], ["-l", "-m -b 87"]
        )
    }
    return min(commands.items(), key=lambda item: measure(item[0], item[1], trial, 1))


def convert_with_scipy(design: str, source: str, result: str) -> None:
    """In overlapping blocks, since the whole file would take 8 GiB as floats."""
    from scipy import signal

    if design == "default":
        taps = signal.firwin(20 * FACTOR + 1, 1 / FACTOR, window=("kaiser", 5.0))
    else:
        length, beta = signal.kaiserord(80, 0.2 / FACTOR)
        taps = signal.firwin(length | 1, 0.9 / FACTOR, window=("kaiser", beta))
    step, margin = 20_000 * FACTOR, 30 * FACTOR
    with open(result, "wb") as file:
        for start in range(0, Path(source).stat().st_size // 2, step):
            lead = min(start, margin)
            count, offset = 2 * (lead + step + margin), 2 * (start - lead)
            x = np.fromfile(source, np.uint8, count, offset=offset).reshape(-1, 2)
            # I and Q as two real signals take half the multiplications of a complex one.
            rows = np.subtract(x.T, 127.5, dtype=np.float32, order="C")
            y = signal.resample_poly(rows, 1, FACTOR, 1, taps.astype(np.float32))
            y = y[:, lead // FACTOR:(lead + step) // FACTOR]
            file.write(np.rint(y.T * (32768 / 127.5)).astype("<i2").tobytes())


def peers(folder: Path) -> dict[str, list[str]]:
    trial = folder / "trial.cu8"
    write_input(trial, 32 << 20)
    scipy = [sys.executable, "-B", "-m", __name__]
    return dict(
        [
            fastest_sox(trial),
            ("SciPy resample_poly, 80 dB", [*scipy, "80", "IN", "OUT"]),
            ("SciPy resample_poly, its default filter", [*scipy, "default", "IN", "OUT"]),
        ]
    )


def run(options: Options) -> list[Table]:
    options.compile("_core", "_design", "_blocks")
    size = 128 << 20 if options.quick else 2 << 30
    command = [str(options.build / "apps" / "gr_multirate"), "convert", "IN", "OUT"]
    command += ["--in-rate", str(IN_RATE), "--out-rate", str(OUT_RATE), "--quiet"]
    ours = {"gr_multirate": command, "gr_multirate, one thread": [*command, "-j", "1"]}
    with tempfile.TemporaryDirectory(dir=options.build) as folder:
        source = Path(folder, "in.cu8")
        write_input(source, size)
        runs = {name: measure(name, line, source, 3) for name, line in ours.items()}
        others = peers(Path(folder)) if options.peers else {}
        runs |= {name: measure(name, line, source, 1) for name, line in others.items()}

    table = Table(
        f"A cu8 file of {size >> 20:,} MiB, 2.4M→48k",
        ["Program", "Seconds", "CPU seconds", "MS/s", "Peak MiB", "Ours faster by"],
    )
    best = runs["gr_multirate"]
    for name, done in runs.items():
        ratio = f"{done.seconds / best.seconds:.1f}×" if name in others else ""
        times = f"{done.seconds:.2f}", f"{done.cpu_seconds:.2f}"
        speed = f"{size / 2e6 / done.seconds:.0f}"
        table.rows.append([name, *times, speed, f"{done.mebibytes:.0f}", ratio])
    # Starting Python is too large a share of a quick run for the targets to apply.
    if not options.quick:
        table.notes.append(f"Memory: target 300 MiB, {verdict(best.mebibytes < 300)}.")
        if others:
            least = min(runs[name].seconds for name in others) / best.seconds
            table.notes.append(f"Least {least:.1f}× (target 5×: {verdict(least >= 5)}).")
    return [table]


if __name__ == "__main__":
    convert_with_scipy(*sys.argv[1:])
