# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one program in real time, in a process of its own.

Usage: python3 -m benchmark.programs.measure FOLDER, with a pickled Trial in FOLDER/trial.
The pickled Result is left in FOLDER/result.
"""

import pickle
import random
import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import paced_devices
from gnuradio import blocks, gr

from .radios import PROGRAMS, Program
from .trial import Result, Trial

START = 0.6
"""Seconds that are not counted, in which the buffers fill."""
RADIO_HOLDS, SOUND_CARD_HOLDS = 3, 32
"""Transfers, and periods of 10 ms as in GNU Radio's ALSA sink."""
PAUSE, BETWEEN_PAUSES = 0.3, 0.11
"""Seconds. A pause outlasts the 250 ms after which the scheduler wakes a block."""
PATIENCE = 0.1
"""Seconds that a transfer may take beyond its own length, before the run is too slow."""


class Moves:
    """When a device moved its items, in seconds since `origin`."""

    def __init__(self, device: Any, origin: float, end: float) -> None:
        times, self.counts = np.array(device.moves()).reshape(-1, 2).T
        self.times, self.end = times + device.origin() - origin, end - origin

    def time_of(self, counts: np.ndarray) -> np.ndarray:
        """The end of the run, for a count that was never reached."""
        return np.append(self.times, self.end)[np.searchsorted(self.counts, counts)]

    def count_at(self, times: np.ndarray) -> np.ndarray:
        return np.append(0, self.counts)[np.searchsorted(self.times, times)]


def usage() -> np.ndarray:
    """The time, and the CPU time and sleeps of all threads but this one."""
    everyone = resource.getrusage(resource.RUSAGE_SELF)
    own = resource.getrusage(resource.RUSAGE_THREAD)
    return np.array([time.monotonic(), time.process_time() - time.thread_time(),
                     everyone.ru_nvcsw - own.ru_nvcsw])


def make_sink(program: Program, whole_periods: bool) -> Any:
    if program.transmits:
        return paced_devices.sink(1, gr.sizeof_gr_complex, program.transfer,
                                  program.period, RADIO_HOLDS)
    if program.sink in ("symbols", "soft"):
        size = gr.sizeof_gr_complex if program.sink == "symbols" else gr.sizeof_float
        return paced_devices.sink(1, size, 1, 0, 0)
    period = round(program.out_rate / 100)
    sink = paced_devices.sink(2 if program.sink == "stereo" else 1, gr.sizeof_float,
                              period, 0.01, SOUND_CARD_HOLDS)
    if whole_periods:
        sink.take_multiples_of(period)
    return sink


def schedule(period: float, steady: float, pauses: int) -> tuple[np.ndarray, np.ndarray]:
    """When each transfer comes, and which are the last before a pause. The stretches
    differ in length, so that a pause meets a batch at different stages."""
    stretches = [steady, *(BETWEEN_PAUSES + 0.013 * k for k in range(pauses))]
    ends = np.cumsum(np.ceil(np.array(stretches) / period)).astype(int)
    index = np.arange(ends[-1])
    due = (index + 1) * period + PAUSE * np.searchsorted(ends, index, "right")
    return due, ends[:-1] - 1


def kept_up(moves: Moves, program: Program, due: np.ndarray, window: np.ndarray) -> bool:
    taken = moves.time_of(program.transfer * (np.arange(len(due)) + 1)) - due
    counted = (window[0] <= due) & (due <= window[1])
    return bool(taken[counted].max() <= program.period + PATIENCE)


def receive(program: Program, trial: Trial, seconds: float) -> Result:
    signal, top = program.signal(), gr.top_block()
    # The source goes on for a while, so that what the window took in comes out.
    due, lasts = schedule(program.period, START + seconds + 0.2, trial.pauses)
    source = paced_devices.source(signal.tobytes(), signal.itemsize, program.transfer,
                                  due)
    sink = make_sink(program, whole_periods=not trial.pauses)
    program.connect(top, lambda: source, sink)
    top.start()
    time.sleep(START)
    before = usage()
    time.sleep(seconds)
    after = usage()
    time.sleep(max(0, due[-1] - START - seconds))
    end = time.monotonic()
    top.stop()
    top.wait()

    origin = source.origin()
    window = np.array([before[0], after[0]]) - origin
    heard = Moves(sink, origin, end)
    # The instants at which the antenna took the samples whose delays are counted.
    received = np.linspace(window[0], window[1], 10_000) - 0.1
    delays = heard.time_of(received * program.out_rate) - received
    given = (lasts + 1) * program.transfer / program.in_rate
    come_out = heard.count_at(due[lasts] + PAUSE)
    cpu, wakeups = (after - before)[1:] / (after - before)[0]
    return Result(
        cpu, wakeups, delays.mean(), np.percentile(delays, 99),
        kept_up(Moves(source, origin, end), program, due, window)
        and heard.counts.max(initial=0) >= received[-1] * program.out_rate,
        sink.opening(), drain=max(heard.time_of(come_out) - due[lasts], default=0),
        left=max(given - come_out / program.out_rate, default=0))


def transmit(program: Program, seconds: float, folder: Path) -> Result:
    signal, top = program.signal(), gr.top_block()
    signal.tofile(folder / "signal")
    files: list[Any] = []

    def open_file() -> Any:
        files.append(blocks.file_source(signal.itemsize, str(folder / "signal"), True))
        return files[-1]

    sink = make_sink(program, whole_periods=False)
    program.connect(top, open_file, sink)
    top.start()
    time.sleep(START)
    before, lags, dice = usage(), [], random.Random(1)
    # A change at the source reaches the sink after all that lies between them.
    while (remaining := before[0] + seconds - time.monotonic()) > 0:
        time.sleep(min(remaining, dice.uniform(0, 0.02)))
        lags.append(files[0].nitems_written(0) / program.in_rate
                    - sink.nitems_read(0) / program.out_rate)
    after = usage()
    top.stop()
    top.wait()

    origin = sink.origin() or before[0]  # Nothing may have reached it.
    window = np.array([before[0], after[0]]) - origin
    # When there was room for each transfer.
    due = np.arange(1 - RADIO_HOLDS, window[1] / program.period) * program.period
    cpu, wakeups = (after - before)[1:] / (after - before)[0]
    return Result(
        cpu, wakeups, float(np.mean(lags)), np.percentile(lags, 99),
        kept_up(Moves(sink, origin, after[0]), program, due, window), sink.opening())


def accelerate(program: Program, buffer_time: float | None) -> None:
    from gnuradio import multirate

    if buffer_time is None:
        multirate.accelerate()
    else:
        fastest = None if program.states_rate else max(program.in_rate, program.out_rate)
        multirate.accelerate(buffer_time=buffer_time, samp_rate=fastest)


def main(folder: Path) -> None:
    trial: Trial = pickle.loads((folder / "trial").read_bytes())
    program = PROGRAMS[trial.program]
    if trial.column.accelerated:
        accelerate(program, trial.column.buffer_time)
    # Whole transfers, since the work comes in bursts.
    seconds = round(trial.seconds / program.period) * program.period
    result = (transmit(program, seconds, folder) if program.transmits
              else receive(program, trial, seconds))
    (folder / "result").write_bytes(pickle.dumps(result))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
