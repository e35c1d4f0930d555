#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Watches a band of narrow FM stations, and writes each transmission to a WAV file.

From a recording:  scanner.py band_145M_2400k.cu8 calls
From a radio:      rtl_sdr -f 145e6 -s 2.4e6 - | scanner.py - calls -f 145e6 -s 2.4e6

A file's name gives its frequency, and the seconds from the input's start to its own.
"""
# The band is cut into slices. A detector sees each slice at once, and the receivers get
# it DELAY slices later, so a channel is in place before its station's first sample comes.
# The loop in scan() feeds the flowgraph and waits for its sound. All times are therefore
# counted in slices, and the result is the same on a fast machine and a slow one.
import argparse
import fcntl
import itertools
import os
import sys
import wave
from collections import deque
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import numpy as np
from gnuradio import analog, blocks, gr, multirate

SLICES_PER_SECOND = 50
CONFIRM = 3  # Slices in a row that tell a station from a click.
DELAY = 12  # Also about the longest fade that does not end a transmission.
AUDIO_RATE = 24_000
AUDIO_SLICE = AUDIO_RATE // SLICES_PER_SECOND
GAIN = 0.3  # No step in phase, even of pi, then reaches full scale.


class Detector:
    """Tells which channels of the raster hold a station."""

    def __init__(self, rate: float, spacing: float, threshold: float) -> None:
        reach = int(0.45 * rate / spacing)  # A radio's own filter spoils the edges.
        self.offsets = spacing * np.arange(-reach, reach + 1)
        # The first quarter of a slice tells enough, for a quarter of the work.
        self.window = np.hanning(int(rate / SLICES_PER_SECOND / 4))
        bin_width = rate / len(self.window)
        width = int(0.4 * spacing / bin_width)
        middles = np.rint(self.offsets / bin_width).astype(int)
        self.bins = middles[:, None] + np.arange(-width, width + 1)
        self.ratio = 10**(threshold / 10)
        self.streaks = np.zeros(len(self.offsets), int)

    def stations(self, samples: np.ndarray) -> list[float]:
        spectrum = np.fft.fft(samples[:len(self.window)] * self.window)
        spectrum[[-1, 0, 1]] = 0  # Many radios have a spike at their centre.
        power = np.sum(np.abs(spectrum[self.bins])**2, axis=1)
        # What is 35 dB below the channel next to it may be that one's splatter.
        splatter = np.convolve(power, [3e-4, 0, 3e-4], "same")
        busy = power > np.maximum(self.ratio * np.median(power), splatter)
        self.streaks = np.where(busy, self.streaks + 1, 0)
        return self.offsets[self.streaks >= CONFIRM].tolist()


class Receivers(gr.top_block):
    """A channelizer and a demodulator for each channel, between two pipes."""

    def __init__(self, rate: float, spacing: float, count: int) -> None:
        super().__init__("Scanner")
        self.count = count
        self.channels = multirate.channelizer_cc(
            rate, AUDIO_RATE, [0] * count, passband=0.42 * spacing,
            stopband=0.58 * spacing, max_latency=0.9 / SLICES_PER_SECOND)
        band_out, band_in = os.pipe()
        sound_out, sound_in = os.pipe()
        # With room for whole slices, each thread wakes once for a slice, and close()
        # need not read the last sound.
        for pipe in band_in, sound_in:
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)
        source = blocks.file_descriptor_source(gr.sizeof_gr_complex, band_out)
        source.set_min_output_buffer(0, 1 << 18)
        self.band, self.sound = open(band_in, "wb"), open(sound_out, "rb")

        together = blocks.streams_to_vector(gr.sizeof_float, count)
        self.connect(source, self.channels)
        for k in range(count):
            demodulator = analog.quadrature_demod_cf(GAIN)
            self.connect((self.channels, k), demodulator, (together, k))
        self.connect(together,
                     blocks.file_descriptor_sink(gr.sizeof_float * count, sound_in))
        self.start()

    def feed(self, samples: np.ndarray) -> None:
        self.band.write(samples.data)
        self.band.flush()

    def listen(self) -> np.ndarray:
        """A slice of sound, with a column for each channel. The filters reach into the
        next slice, so that one must have been fed."""
        data = self.sound.read(gr.sizeof_float * self.count * AUDIO_SLICE)
        return np.frombuffer(data, np.float32).reshape(AUDIO_SLICE, self.count)

    def close(self) -> None:
        self.band.close()
        self.wait()


@dataclass
class Transmission:
    channel: int
    file: wave.Wave_write
    first: int  # The numbers of its slices.
    last: int


def create_wav(folder: Path, hertz: float, first: int) -> wave.Wave_write:
    path = folder / f"{hertz / 1e6:.5f}MHz_{first / SLICES_PER_SECOND:08.2f}s.wav"
    print(path, flush=True)
    file = wave.open(str(path), "wb")
    file.setparams((1, 2, AUDIO_RATE, 0, "NONE", ""))
    return file


def scan(slices: Iterator[np.ndarray], receivers: Receivers,
         options: argparse.Namespace) -> None:
    detector = Detector(options.rate, options.spacing, options.threshold)
    silence = np.zeros(int(options.rate / SLICES_PER_SECOND), np.complex64)
    delayed = deque([silence] * (DELAY - 1))
    receivers.feed(silence)
    free = list(range(options.channels))
    on_air: dict[float, Transmission] = {}
    unserved: set[float] = set()

    for now, samples in enumerate(itertools.chain(slices, [silence] * (DELAY + 1))):
        samples = np.concatenate([samples, silence[len(samples):]])
        stations = detector.stations(samples)
        unserved.intersection_update(stations)
        for offset in stations:
            hertz = options.center + offset
            if offset in on_air:
                on_air[offset].last = now + 1
            elif free:
                # It came up in the slice before the first that showed it.
                channel, first = free.pop(), max(now - CONFIRM, 0)
                receivers.channels.set_center_freq(channel, offset)
                file = create_wav(options.folder, hertz, first)
                on_air[offset] = Transmission(channel, file, first, now + 1)
            elif offset not in unserved:
                unserved.add(offset)
                print(f"No channel is free for {hertz / 1e6:.5f} MHz at "
                      f"{now / SLICES_PER_SECOND:.2f} s; raise --channels",
                      file=sys.stderr)

        delayed.append(samples)
        receivers.feed(delayed.popleft())
        sound, heard = receivers.listen(), now - DELAY
        pcm = np.rint(32767 * sound).astype(np.int16)
        for offset, each in list(on_air.items()):
            if heard >= each.first:
                each.file.writeframes(pcm[:, each.channel].tobytes())
            if heard == each.last:
                each.file.close()
                free.append(on_air.pop(offset).channel)


def read_pipe(size: int) -> Iterator[np.ndarray]:
    while data := sys.stdin.buffer.read(2 * size):
        pairs = np.frombuffer(data, np.uint8, len(data) // 2 * 2).astype(np.float32)
        yield ((pairs - 127.5) / 127.5).view(np.complex64)


def open_input(options: argparse.Namespace) -> Iterator[np.ndarray]:
    """The input's slices. A recording fills in the options that it knows."""
    recording = None
    if options.input != "-":
        recording = multirate.read(options.input, rate=options.rate, iq=True)
        if recording.ndim != 1:
            raise ValueError(f"{options.input} has several channels; it must have one")
        options.rate = recording.rate
        options.center = recording.center if options.center is None else options.center
    if options.rate is None or options.center is None:
        raise ValueError("the input does not state both --rate and --center; give them")
    if not 1e5 <= options.rate <= 1e8 or options.rate % SLICES_PER_SECOND:
        raise ValueError(f"the rate is {options.rate:.10g}; it must be a multiple of "
                         f"{SLICES_PER_SECOND} from 1e5 to 1e8")
    size = int(options.rate / SLICES_PER_SECOND)
    return read_pipe(size) if recording is None else recording.blocks(size)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("input", help="an I/Q recording, or - for rtl_sdr's bytes")
    parser.add_argument("folder", type=Path, help="a new or empty one, for the files")
    parser.add_argument("-s", "--rate", type=float, help="the input's rate, in Hz")
    parser.add_argument("-f", "--center", type=float, help="the input's centre, in Hz")
    parser.add_argument("--spacing", type=float, default=12.5e3,
                        help="Hz between channels, from the centre (default: 12.5e3)")
    parser.add_argument("--channels", type=int, default=24,
                        help="the most stations at once (default: 24)")
    parser.add_argument("--threshold", type=float, default=10,
                        help="dB above the noise that make a station (default: 10)")
    options = parser.parse_args()
    for name, least, most in [("spacing", 6250, 20_000), ("channels", 1, 200),
                              ("threshold", 1, 100)]:
        if not least <= getattr(options, name) <= most:
            parser.error(f"--{name} must be from {least} to {most}")
    return options


def main() -> None:
    options = parse_arguments()
    try:
        slices = open_input(options)
        options.folder.mkdir(parents=True, exist_ok=True)
        if any(options.folder.iterdir()):
            raise ValueError(f"{options.folder} has files in it; name another folder")
        receivers = Receivers(options.rate, options.spacing, options.channels)
        with closing(receivers):
            scan(slices, receivers, options)
    except (OSError, ValueError) as error:
        sys.exit(f"scanner.py: {error}")
    except KeyboardInterrupt:
        pass  # Each file's header is true after every write.


if __name__ == "__main__":
    main()
