# SPDX-License-Identifier: GPL-3.0-or-later
"""Group K: many channels of one stream, in C and in a flowgraph."""

import ctypes
import functools
import math
import time
from ctypes import c_char_p, c_double, c_size_t, c_void_p
from typing import Any

import numpy as np
from scipy import signal

from .checks import WrongOutput
from .library import CALL_SIZE, Handle, aligned_zeros, load, noise
from .options import Options
from .report import Table, verdict
from .timing import Workload, best_rates

IN_RATE, OUT_RATE = 20e6, 25e3
FACTOR = round(IN_RATE / OUT_RATE)
FLOORS = {1: 0.9, 8: 0.9, 64: 2, 512: 1.2}
"""The least ratio for each number of channels."""
TRANSFORM_BINS = (128, 256)
"""The shared transform is tried with so many outputs' worth of points."""
PORTS, PORTS_RATE = 200, 10e6


def load_banks(options: Options) -> ctypes.CDLL:
    library = load(options)
    by_rates = (c_void_p, c_double, c_double, c_void_p, c_size_t)
    for name, (result, *arguments) in dict[str, Any](
            bench_bank=by_rates, bench_tuned_streams=by_rates,
            bench_bank_report=(c_char_p, c_void_p),
            bench_shared_transform=(c_void_p, c_size_t, c_size_t, c_void_p, c_size_t,
                                    c_void_p, c_size_t)).items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


class Bank(Handle):
    def __init__(self, library: ctypes.CDLL, pointer: int | None, channels: int) -> None:
        super().__init__(library, pointer, library.bench_destroy)
        self.channels = channels
        granule = library.bench_granule(pointer)
        self.call_size: int = granule * math.ceil(CALL_SIZE / granule)

    def _buffers(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        padded = aligned_zeros(len(x), np.complex64)
        padded[:] = x
        return padded, np.zeros((self.channels, len(x) // FACTOR + 1000), np.complex64)

    def _process(self, x: np.ndarray, y: np.ndarray, calls: int) -> int:
        return self.library.bench_process(self.pointer, x.ctypes.data, len(x),
                                          y.ctypes.data, y.shape[1], calls)

    def convert(self, wide: np.ndarray) -> np.ndarray:
        x, y = self._buffers(wide[:len(wide) // self.call_size * self.call_size])
        return y[:, :self._process(x, y, 1)]

    def workload(self) -> Workload:
        x, y = self._buffers(noise(self.call_size, True))

        def run(calls: int) -> float:
            self._process(x, y, calls)
            return calls * len(x)

        return run


def check(name: str, bank: Bank, centres: np.ndarray) -> None:
    """A tone at the last channel's passband edge must come through within the ripple,
    and one at its stopband edge must be 80 dB down."""
    turns = np.arange(512 * FACTOR) / IN_RATE
    tones = centres[-1] + OUT_RATE * np.array([0.4, -0.5])
    x = sum(np.exp(2j * np.pi * f * turns) for f in tones)
    y = bank.convert(np.asarray(x))[-1, 100:200]
    levels = np.abs(np.fft.fft(y)) / len(y)
    gain, worst = 20 * np.log10([levels[40], np.delete(levels, 40).max()])
    if not (abs(gain) <= 0.01 and worst <= -80):
        raise WrongOutput(f"{name}, {len(centres)} channels: gain {gain:.3f} dB, and "
                          f"another line at {worst:.1f} dB")


@functools.cache
def transform_taps() -> np.ndarray:
    """The equiripple filter that a channel needs, stretched to the input's rate. That
    is a quarter shorter than a window's, which the overlap gains by."""
    short = signal.remez(42 * 8 + 1, [0, 0.4, 0.5, 4], [1, 0], weight=[1, 13], fs=8)
    spectrum = np.fft.rfft(np.fft.ifftshift(np.pad(short, 2048)))
    stretch = FACTOR // 8
    long = np.fft.fftshift(np.fft.irfft(spectrum, stretch * (len(short) + 4096)))
    middle, half = len(long) // 2, stretch * (len(short) // 2 + 4)
    return long[middle - half:middle + half + 1].copy()


def contenders(library: ctypes.CDLL, centres: np.ndarray, peers: bool) -> dict[str, Bank]:
    count = len(centres)
    by_rates = (IN_RATE, OUT_RATE, centres.ctypes.data, count)
    pointers = {"Ours": library.bench_bank(*by_rates)}
    if peers:
        pointers["Tuned streams"] = library.bench_tuned_streams(*by_rates)
        taps, cycles = transform_taps(), centres / IN_RATE
        for bins in TRANSFORM_BINS:
            pointers[f"Transform of {bins * FACTOR:,}"] = library.bench_shared_transform(
                FACTOR, bins, taps.ctypes.data, len(taps), cycles.ctypes.data, count)
    return {name: Bank(library, pointer, count) for name, pointer in pointers.items()}


def stock_rate(channels: int) -> float:
    """Inputs for each second of the process's CPU time. The stock channelizer has only a
    uniform grid, so its channels are as wide as that leaves them."""
    from gnuradio import blocks, filter as stock, gr
    from gnuradio.filter import pfb

    taps = stock.firdes.low_pass_2(1, channels, 0.45, 0.1, 80)
    size, count = gr.sizeof_gr_complex, 10_000_000
    graph, bank = gr.top_block(), pfb.channelizer_ccf(channels, taps)
    sink = blocks.null_sink(size)
    graph.connect(blocks.null_source(size), blocks.head(size, count), bank)
    for k in range(channels):
        graph.connect((bank, k), (sink, k))
    start = time.process_time()
    graph.run()
    return count / (time.process_time() - start)


def race(options: Options) -> Table:
    library = load_banks(options)
    # First, since GNU Radio can't load its FFTW wisdom once another has planned.
    stock = {count: f"{stock_rate(count) / 1e6:,.0f}"
             for count in FLOORS if options.peers and count > 8}
    draw = np.random.default_rng(options.seed)
    workloads, methods = {}, {}
    for count in FLOORS:
        centres = draw.uniform(-IN_RATE / 2, IN_RATE / 2, count)
        banks = contenders(library, centres, options.peers)
        report = library.bench_bank_report(banks["Ours"].pointer).decode()
        methods[count] = report.splitlines()[0].split(", ")[1]
        for name, bank in banks.items():
            check(name, bank, centres)
            workloads[count, name] = bank.workload()
    rates = best_rates(workloads, options.seconds, options.repeats)

    names = list(banks)
    table = Table("K. Channels of 25k from 20M, at any centres",
                  ["Channels", *names, "Stock, uniform", "Ratio", "Floor", "Ours runs"])
    for count, floor in FLOORS.items():
        speeds = [rates[count, name] for name in names]
        ratio = speeds[0] / max(speeds[1:], default=math.nan)
        table.rows.append([str(count), *(f"{speed / 1e6:,.1f}" for speed in speeds),
                           stock.get(count, "-"), f"{ratio:.2f}",
                           f"{floor} {verdict(ratio >= floor)}", methods[count]])
    return table


def run_ports(options: Options) -> Table:
    """Null source, head, the channelizer, and a null sink of its own on every port."""
    from gnuradio import blocks, gr, multirate

    centres = np.random.default_rng(options.seed).uniform(-0.5, 0.5, PORTS) * PORTS_RATE
    size, seconds = gr.sizeof_gr_complex, 1 if options.quick else 5
    start = time.perf_counter()
    graph = gr.top_block()
    bank = multirate.channelizer_cc(PORTS_RATE, OUT_RATE, centres)
    graph.connect(blocks.null_source(size),
                  blocks.head(size, round(seconds * PORTS_RATE)), bank)
    sinks = [blocks.null_sink(size) for _ in centres]
    for k, sink in enumerate(sinks):
        graph.connect((bank, k), sink)
    graph.start()
    made, busy = time.perf_counter() - start, time.process_time()
    graph.wait()
    speed = seconds / (time.perf_counter() - start - made)
    cores = (time.process_time() - busy) / seconds
    if {sink.nitems_read(0) for sink in sinks} != {seconds * OUT_RATE}:
        raise WrongOutput("the channelizer block: a port's count")
    return Table(f"K. A flowgraph of {PORTS} ports of 25k from 10M",
                 ["Made and started in", "Times real time", "Cores at real time"],
                 [[f"{made:.2f} s", f"{speed:.1f}", f"{cores:.2f}"]],
                 [f"Made in under a second: {verdict(made < 1)}. "
                  f"In real time: {verdict(speed > 1)}."])


def run(options: Options) -> list[Table]:
    options.compile("python_package")
    return [race(options), run_ports(options)]
