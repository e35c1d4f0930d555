# SPDX-License-Identifier: GPL-3.0-or-later
"""Plays a radio through a volume control into GNU Radio's audio sink, in a process of its
own, since the sink finds its server in the environment, and may hang."""
import json
import multiprocessing
import os
import random
import signal
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pmt
from clocked import Radio
from gnuradio import audio, blocks, filter as stock, gr, multirate
from real_time import stalls
from sound_server import server_lag, share_priority

IN_RATE, OUT_RATE, HERTZ = 240_000, 48_000, 997
VOLUME = 0.5
# An RTL-SDR's at 2.4 MS/s.
TRANSFER = 131_072 / 2.4e6
START_MARK, END_MARK = "judged from here", "judged to here"

# To import GNU Radio anew for each would stall those that already play.
FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload([__name__])


@dataclass
class Show:
    seconds: float
    device: str = "bridge"
    ppm: float = 500
    streams: int = 1
    latency: float = 0.1
    volume: bool = True
    bridged: bool = True  # Otherwise the stock resampler converts.
    ok_to_block: bool = True
    start: float = 5  # Seconds that are not judged, since a sink's start may be ragged.
    pauses: list = field(default_factory=list)  # Each is a time after that, and a length.

    def run(self, environment):
        """Returns what play() found, with the log and the underruns that were printed."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            player = FORKS.Process(target=self.play_in, args=(environment, folder))
            player.start()
            player.join(self.start + self.seconds + 60)
            player.kill()
            log = (folder / "log").read_text()
            if not (folder / "result").exists():
                raise RuntimeError(f"it hung or crashed: {log}")
            judged = log.partition(START_MARK)[2].partition(END_MARK)[0]
            return json.loads((folder / "result").read_text()) | {
                "underruns": judged.count("aU") + judged.count("jU"), "log": log}

    def play_in(self, environment, folder):
        os.environ.update(environment)
        with open(folder / "log", "w") as log:
            for stream in 1, 2:
                os.dup2(log.fileno(), stream)
        top = gr.top_block()
        (folder / "result").write_text(json.dumps(self.play(top)))
        signal.alarm(5)  # libjack can deadlock if two clients close at once.

    def watch(self, radio, block, sink):
        """Returns the lags: all that the radio has taken and the sink has not."""
        lags, dice, began = [], random.Random(1), time.monotonic()
        pauses = list(self.pauses)
        while (now := time.monotonic() - began) < self.seconds:
            if pauses and now >= pauses[0][0]:
                radio.lose(pauses.pop(0)[1])
            time.sleep(dice.uniform(0, 0.1))
            lags.append(max(radio.due() - block.nitems_read(0), 0) / IN_RATE
                        + (block.nitems_written(0) - sink.nitems_read(0)) / OUT_RATE)
        return lags

    def play(self, top):
        radio = Radio(IN_RATE, self.ppm, TRANSFER, HERTZ)
        sink = audio.sink(OUT_RATE, self.device, self.ok_to_block)
        block = (multirate.clock_bridge_ff(IN_RATE, OUT_RATE, self.latency,
                                           streams=self.streams) if self.bridged
                 else stock.rational_resampler_fff(1, IN_RATE // OUT_RATE))
        slips = blocks.tag_debug(gr.sizeof_float, "slips", "multirate_slip")
        slips.set_display(False)
        slips.set_save_all(True)
        for port in range(self.streams):
            volume = [blocks.multiply_const_ff(VOLUME)] if self.volume else []
            top.connect(radio, (block, port), *volume, (sink, port))
        top.connect(block, slips)
        with stalls() as naps:
            first_lag = server_lag()
            top.start()
            share_priority(os.getpid())
            time.sleep(self.start)
            os.write(2, START_MARK.encode())
            first, first_played = block.nitems_written(0), sink.nitems_read(0)
            lags = self.watch(radio, block, sink)
            os.write(2, END_MARK.encode())
        tenth = len(lags) // 10 + 1
        result = {"first": np.mean(lags[:tenth]), "last": np.mean(lags[-tenth:]),
                  "played": (sink.nitems_read(0) - first_played) / OUT_RATE,
                  "stall": max(naps), "lost": server_lag() - first_lag}
        if self.bridged:
            result |= {"ppm": block.ppm(), "slips": block.slips(),
                       "queued": block.queued()}
        top.stop()
        top.wait()
        return result | {"tags": [pmt.to_long(tag.value) / OUT_RATE
                                  for tag in slips.current_tags() if tag.offset >= first]}
