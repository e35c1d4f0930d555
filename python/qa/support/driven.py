# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that a test feeds step by step, and looks at when it has come to rest.

Rest is told from the states of its threads, so a loaded machine only makes it slower.
"""
import os
import threading
import time

import numpy as np
import pmt
from flowgraphs import to_gr_tag, wait_until
from gnuradio import gr


class Gate:
    """Keeps a Python block asleep in work() until it may go on, or has to return."""

    def __init__(self):
        self.changed, self.allowed, self.leaving = threading.Condition(), 0, False

    def set(self, **state):
        with self.changed:
            vars(self).update(state)
            self.changed.notify()

    def wait(self, done):
        """How many more items may pass."""
        with self.changed:
            self.changed.wait_for(lambda: self.leaving or self.allowed > done)
            return 0 if self.leaving else self.allowed - done


class Gated(gr.sync_block):
    def start(self):
        self.gate.set(leaving=False)
        return True


class Source(Gated):
    """Repeats `x`, at most `bite` samples to a call, and ends after `end`."""

    def __init__(self, x, tags=(), bite=2**30):
        super().__init__("source", None, [x.dtype.type])
        self.x, self.bite, self.gate = x, bite, Gate()
        self.tags = sorted(tags, key=lambda tag: -tag.offset)
        self.sent, self.end, self.most_room = 0, None, 0

    def work(self, input_items, output_items):
        out = output_items[0]
        self.most_room = max(self.most_room, len(out))
        count = min(self.gate.wait(self.sent), len(out), self.bite)
        if count and self.sent == self.end:
            return -1
        first = self.sent % len(self.x)
        count = min(count, len(self.x) - first, (self.end or 2**62) - self.sent)
        out[:count] = self.x[first:first + count]
        while self.tags and self.tags[-1].offset < self.sent + count:
            tag = self.tags.pop()
            offset = tag.offset - self.sent + self.nitems_written(0)
            self.add_item_tag(0, to_gr_tag(tag._replace(offset=offset)))
        self.sent += count
        return count


class Sink(Gated):
    """Takes at most `bite` samples to a call, and none beyond its gate's allowance."""

    def __init__(self, dtype, bite=2**30):
        super().__init__("sink", [dtype], None)
        self.bite, self.gate = bite, Gate()
        self.gate.allowed = 2**62
        self.pieces, self.count, self.tags = [np.zeros(0, dtype)], 0, []

    def work(self, input_items, output_items):
        count = min(self.gate.wait(self.count), len(input_items[0]), self.bite)
        for tag in self.get_tags_in_window(0, 0, count) if count else ():
            offset = tag.offset - self.nitems_read(0) + self.count
            self.tags.append((offset, pmt.to_python(tag.key), pmt.to_python(tag.value)))
        self.pieces.append(input_items[0][:count].copy())
        self.count += count
        return count

    @property
    def y(self):
        return np.concatenate(self.pieces)


def _threads():
    return set(os.listdir("/proc/self/task"))


def _switches(thread):
    """How often the thread has gone to sleep; None if it is awake; 0 if it has ended."""
    try:
        with open(f"/proc/self/task/{thread}/status", "rb") as file:
            status = file.read()
    except (FileNotFoundError, ProcessLookupError):
        return 0
    if b"State:\tS" not in status:
        return None
    return int(status.split(b"\nvoluntary_ctxt_switches:")[1].split()[0]) + 1


class Driven:
    """Connect `top` from `source` to `sinks`, and use it in a `with` statement."""

    def __init__(self, source, *sinks):
        self.top, self.source, self.sinks = gr.top_block(), source, sinks

    def __enter__(self):
        self.others = _threads()
        self.top.start()
        return self

    def __exit__(self, *_):
        self._leave()
        self.top.stop()
        self.top.wait()

    def _leave(self):
        for block in (self.source, *self.sinks):
            block.gate.set(leaving=True)

    def rest(self):
        """Waits until all threads sleep, and returns whether all have ended instead."""
        looks = [None]

        def at_rest():
            time.sleep(0)
            looks.append([_switches(t) for t in sorted(_threads() - self.others)])
            return None not in looks[-1] and looks[-1] == looks[-2]

        wait_until(lambda: at_rest() or at_rest())
        return not any(looks[-1])

    def feed(self, until):
        """Lets the source send up to that sample, as far as the flowgraph takes it."""
        self.source.gate.set(allowed=until)
        self.rest()

    def finish(self):
        """Ends the source where it was allowed to, and returns whether all has ended."""
        self.source.end = self.source.gate.allowed
        self.source.gate.set(allowed=self.source.end + 1)
        return self.rest()

    def restart(self, by_lock):
        self._leave()
        if by_lock:
            self.top.lock()
            self.top.unlock()
        else:
            self.top.stop()
            self.top.wait()
            self.top.start()
        self.rest()


def chain(x, *between, tags=(), dtype=None):
    """source -> the blocks in a row -> sink."""
    graph = Driven(Source(x, tags), Sink(dtype or x.dtype.type))
    graph.top.connect(graph.source, *between, graph.sinks[0])
    graph.sink, graph.between = graph.sinks[0], between  # Python blocks must stay alive.
    return graph
