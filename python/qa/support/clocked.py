# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio and a sound card that keep time by the computer's clock, each with an error."""
import time

import numpy as np
from gnuradio import gr

# Of the tone. The ALSA sink wraps a sample round that is a hair above 1.
LEVEL = 0.5


class Radio(gr.sync_block):
    """Gives a tone of a whole number of hertz in lumps, and loses nothing if held up."""

    def __init__(self, rate, ppm=0, lump=0.055, hertz=1000, tags=()):
        super().__init__("radio", None, [np.float32])
        self.rate, self.lump = rate * (1 + ppm * 1e-6), round(lump * rate)
        self.second = LEVEL * np.cos(2 * np.pi * hertz * np.arange(rate) / rate)
        self.tags = list(tags)
        self.began = None

    def start(self):
        """A flowgraph that starts again numbers its samples from 0."""
        self.began = None
        return True

    def due(self):
        """The samples that the radio has taken by now."""
        return (time.monotonic() - self.began) * self.rate

    def lose(self, seconds):
        """Takes no samples for so long."""
        self.began += seconds

    def work(self, input_items, output_items):
        self.began = self.began or time.monotonic()
        first = self.nitems_written(0)
        end = (first // self.lump + 1) * self.lump
        while (early := end - self.due()) > 0:
            time.sleep(early / self.rate)
        count = min(end - first, len(output_items[0]))
        places = np.arange(first, first + count) % len(self.second)
        output_items[0][:count] = self.second[places]
        while self.tags and self.tags[0].offset < first + count:
            self.add_item_tag(0, self.tags.pop(0))
        return count


class SoundCard(gr.sync_block):
    """Takes a period of each channel at a time. If one comes late, it starts again.

    It keeps up to `holds` seconds in a buffer of its own."""

    def __init__(self, rate, period=0.02, channels=1, holds=0, name="sound card"):
        super().__init__(name, [np.float32] * channels, None)
        self.holds = holds
        self.rate, self.period = rate, round(period * rate)
        self.set_output_multiple(self.period)
        self.due, self.starved = None, False
        self.played, self.tags, self.underruns = [], [], 0

    def freeze(self, seconds):
        self.due += seconds

    def work(self, input_items, output_items):
        now = time.monotonic()
        # Its own lateness on a busy machine is no underrun.
        if self.due is None or (self.starved and now > self.due + 0.1):
            self.underruns += self.due is not None
            self.due = now
        while (early := self.due - self.holds - time.monotonic()) > 0:
            time.sleep(early)
        self.due += self.period / self.rate
        self.starved = len(input_items[0]) == self.period
        self.played.append([x[:self.period].copy() for x in input_items])
        self.tags += self.get_tags_in_window(0, 0, self.period)
        return self.period

    def sound(self):
        """What it has played, a row for each channel."""
        return np.concatenate(self.played, axis=1)


def breaks(y, cycles, level=5e-3):
    """The places where a real tone of so many cycles a sample does not simply go on."""
    surprise = y[2:] - 2 * np.cos(2 * np.pi * cycles) * y[1:-1] + y[:-2]
    return np.flatnonzero(np.abs(surprise) > level) + 2
