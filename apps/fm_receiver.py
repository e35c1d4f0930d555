#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""A mono FM broadcast receiver: from an rtl_sdr capture to a WAV file or the sound card.

Record one with:  rtl_sdr -f 99.5e6 -s 2.4e6 -n 24e6 capture.cu8
Or listen live:   rtl_sdr -f 99.5e6 -s 2.4e6 - | fm_receiver.py --play -
Without a capture, it receives a test signal: a 1 kHz tone, beside a stronger station.
"""
import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import analog, audio, blocks, filter as stock, gr, multirate

CHANNEL_RATE = 240e3
AUDIO_RATE = 48e3
DEVIATION = 75e3
PASSBAND, STOPBAND = 15e3, 19e3  # The stereo pilot is at 19 kHz.
ITEM = 2  # A byte of I and one of Q.
PIPE = Path("-")


class Receiver(gr.top_block):
    def __init__(self, capture: Path, options: argparse.Namespace) -> None:
        super().__init__("FM receiver")
        if capture == PIPE:
            radio = [blocks.file_descriptor_source(ITEM, sys.stdin.fileno())]
        else:
            radio = [blocks.file_source(ITEM, str(capture))]
            if options.play:  # In place of the radio's clock.
                radio.append(blocks.throttle(ITEM, options.rate))
        self.channel = multirate.downconverter_cc(
            options.rate, CHANNEL_RATE, options.offset, in_format="cu8")
        self.audio: multirate.clock_bridge_ff | multirate.multistage_ff
        if options.play:
            # The radio and the sound card each have a clock. The bridge goes last, and
            # has room for rtl_sdr's transfers of 131,072 samples.
            latency = 0.05 + max(131_072 / options.rate, 0.05)
            self.audio = multirate.clock_bridge_ff(
                CHANNEL_RATE, AUDIO_RATE, latency, passband=PASSBAND, stopband=STOPBAND)
            sink = audio.sink(int(AUDIO_RATE), options.device)
        else:
            self.audio = multirate.multistage_ff(
                CHANNEL_RATE, AUDIO_RATE, passband=PASSBAND, stopband=STOPBAND)
            sink = blocks.wavfile_sink(str(options.output), 1, int(AUDIO_RATE),
                                       blocks.FORMAT_WAV, blocks.FORMAT_PCM_16)
        self.connect(
            *radio,
            self.channel,
            analog.quadrature_demod_cf(0.8 * CHANNEL_RATE / (2 * np.pi * DEVIATION)),
            analog.fm_deemph(CHANNEL_RATE, 75e-6),
            self.audio,
            sink)


def write_test_signal(path: Path, rate: float, offset: float) -> None:
    """One second, as rtl_sdr would record it."""
    seconds = np.arange(int(rate)) / rate

    def station(carrier: float, tone: float) -> np.ndarray:
        swing = DEVIATION / tone * np.sin(2 * np.pi * tone * seconds)
        return np.exp(1j * (2 * np.pi * carrier * seconds + swing))

    signal = 0.2 * station(offset, 1000) + 0.7 * station(offset + 400e3, 2700)
    np.rint(127.5 + 127.5 * signal.view(np.float64)).astype(np.uint8).tofile(path)


def speed(block: gr.basic_block) -> float:
    """Input samples a second, in a flowgraph where nothing else costs time."""
    size = block.input_signature().sizeof_stream_item(0)
    top, source = gr.top_block(), blocks.null_source(size)
    top.connect(source, block, blocks.null_sink(size))
    top.start()
    start = time.perf_counter()
    time.sleep(0.4)
    result = source.nitems_written(0) / (time.perf_counter() - start)
    top.stop()
    top.wait()
    return result


def print_speeds() -> None:
    print(f"MS/s of input, with the {multirate.isa()} kernels")
    print(f"{'':30}{'multistage':>12}{'rational_resampler':>20}{'ratio':>8}")
    for name, ours, theirs in [
        ("2.4 MS/s to 240 kS/s, complex", multirate.multistage_cc(2.4e6, CHANNEL_RATE),
         stock.rational_resampler_ccf(1, 10)),
        ("240 kS/s to 48 kS/s, real", multirate.multistage_ff(CHANNEL_RATE, AUDIO_RATE),
         stock.rational_resampler_fff(1, 5)),
        ("2.4 MS/s to 48 kS/s, complex", multirate.multistage_cc(2.4e6, AUDIO_RATE),
         stock.rational_resampler_ccf(1, 50)),
    ]:
        fast, usual = speed(ours), speed(theirs)
        print(f"{name:30}{fast / 1e6:12.0f}{usual / 1e6:20.0f}{fast / usual:8.1f}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("capture", nargs="?", type=Path,
                        help="unsigned 8-bit I/Q pairs, or - for standard input")
    parser.add_argument("--play", action="store_true",
                        help="play through the sound card, and write no file")
    parser.add_argument("--device", default="", help="the sound card, if not the default")
    parser.add_argument("-o", "--output", type=Path, default=Path("fm_receiver.wav"),
                        help="the WAV file to write (default: %(default)s)")
    parser.add_argument("--rate", type=float, default=2.4e6,
                        help="the capture's rate, in Hz (default: 2.4e6)")
    parser.add_argument("--offset", type=float, default=0,
                        help="the station's frequency less the capture's centre, in Hz")
    options = parser.parse_args()

    capture = options.capture
    if not 2e5 <= options.rate <= 1e8:
        parser.error(f"--rate is {options.rate:g}; it must be from 2e5 to 1e8")
    if not abs(options.offset) <= options.rate / 2:
        parser.error(f"--offset is {options.offset:g}; it must be within half the rate")
    if not capture and options.rate != 2.4e6:
        parser.error("--rate describes a capture, and none is given")
    if capture == PIPE:
        return options
    if capture and not (capture.is_file() and capture.stat().st_size >= 2):
        parser.error(f"{capture} is not a file with samples in it")
    if capture and options.output.exists() and options.output.samefile(capture):
        parser.error(f"the output would overwrite the capture, {capture}")
    return options


def main() -> None:
    options = parse_arguments()
    with tempfile.TemporaryDirectory() as folder:
        capture = options.capture or Path(folder, "test.cu8")
        if not options.capture:
            write_test_signal(capture, options.rate, options.offset)
        try:
            receiver = Receiver(capture, options)
        except RuntimeError as error:
            goal = "the sound card" if options.play else options.output
            sys.exit(f"cannot receive {capture} into {goal}: {error}")
        print(f"Channel: {receiver.channel.plan()}\n\nAudio: {receiver.audio.plan()}\n")
        start = time.perf_counter()
        receiver.run()
        took = time.perf_counter() - start

    seconds = receiver.audio.nitems_written(0) / AUDIO_RATE
    if isinstance(receiver.audio, multirate.clock_bridge_ff):
        print(f"Played {seconds:.2f} s, with a trim of {receiver.audio.ppm():+.0f} ppm "
              f"and {receiver.audio.slips()} slips.")
        return
    print(f"Wrote {seconds:.2f} s of audio to {options.output} in {took:.2f} s.\n")
    print_speeds()


if __name__ == "__main__":
    main()
