# SPDX-License-Identifier: GPL-3.0-or-later
"""A direct-sampling radio's whole band, taken to a dozen listeners' sidebands."""

import time
from typing import Any

import numpy as np

from .checks import WrongOutput
from .options import Options
from .report import Table, verdict

IN_RATE, OUT_RATE, FACTOR = 64.8e6, 12e3, 5400
PASSBANDS = [(300, 2700), (-2700, -300)] * 6
MOST_OF_REAL_TIME = 0.2
PERIOD = 120 * FACTOR
"""Every tone is a multiple of 100 Hz, so the input repeats after so many samples."""
LEVEL = 1000 / 32768


def make_input(centres: np.ndarray) -> np.ndarray:
    """A tone 1 kHz into each listener's sideband, and one 1.5 kHz into the other."""
    turns = 2 * np.pi * np.arange(PERIOD) / IN_RATE
    x = np.random.default_rng(0).uniform(-0.5, 0.5, PERIOD)
    for centre, (edge, _) in zip(centres, PASSBANDS):
        for offset in np.sign(edge) * np.array([1000, -1500]):
            x += 32768 * LEVEL * np.cos((centre + offset) * turns)
    return np.rint(x).astype(np.int16)


def check(name: str, channels: Any) -> None:
    for k, (y, (edge, _)) in enumerate(zip(channels, PASSBANDS)):
        levels = np.abs(np.fft.fft(y[600:720])) / 120 / (LEVEL / 2)
        wanted = 10 * np.sign(edge)
        gain, worst = 20 * np.log10([levels[wanted], np.delete(levels, wanted).max()])
        if not (abs(gain) <= 0.01 and worst <= -80):
            raise WrongOutput(f"{name}, sideband {k}: gain {gain:.3f} dB, and another "
                              f"line at {worst:.1f} dB")


def in_an_array(x: np.ndarray, centres: np.ndarray, seconds: int) -> float:
    """The CPU time for each second of signal, with the planning."""
    from gnuradio import multirate

    whole = np.tile(x, round(seconds * IN_RATE / PERIOD))
    start = time.process_time()
    y = multirate.channelize(whole, IN_RATE, OUT_RATE, centres, passband=PASSBANDS,
                             in_format="s16")
    used = time.process_time() - start
    check("channelize", y)
    return used / seconds


def run_graph(source: Any, centres: np.ndarray, seconds: float) -> tuple[float, Any]:
    """The CPU time of all its threads, and the channels."""
    from gnuradio import blocks, gr, multirate

    graph = gr.top_block()
    bank = multirate.channelizer_fc(IN_RATE, OUT_RATE, centres, passband=PASSBANDS,
                                    in_format="s16")
    graph.connect(source, blocks.head(gr.sizeof_short, round(seconds * IN_RATE)), bank)
    sinks = [blocks.vector_sink_c() for _ in centres]
    for k, sink in enumerate(sinks):
        graph.connect((bank, k), sink)
    start = time.process_time()
    graph.run()
    return time.process_time() - start, [sink.data() for sink in sinks]


def in_a_flowgraph(x: np.ndarray, centres: np.ndarray, seconds: int) -> float:
    """A vector source copies sample by sample, so it serves only for the check. The
    split does the same work for zeros."""
    from gnuradio import blocks

    check("channelizer_fc", run_graph(blocks.vector_source_s(x, True), centres, 0.1)[1])
    return run_graph(blocks.null_source(x.itemsize), centres, seconds)[0] / seconds


def run(options: Options) -> list[Table]:
    options.compile("python_package")
    draw = np.random.default_rng(options.seed)
    centres = 100.0 * np.rint(draw.uniform(1.8e6, 30e6, len(PASSBANDS)) / 100)
    x, seconds = make_input(centres), 1 if options.quick else 3
    table = Table("K. Twelve sidebands of 12k from 64.8M real 16-bit samples",
                  ["Run as", "Share of one core at real time", "Limit"])
    for name, way in (("An array", in_an_array), ("A flowgraph", in_a_flowgraph)):
        share = float(np.median([way(x, centres, seconds) for _ in range(5)]))
        table.rows.append([name, f"{share:.3f}",
                           f"{MOST_OF_REAL_TIME} {verdict(share < MOST_OF_REAL_TIME)}"])
    return [table]
