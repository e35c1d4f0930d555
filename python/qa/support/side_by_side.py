# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a stock block and ours so that a live change falls on the same sample in both.

A block is stopped by its output: a reader holds it until the buffer is full.
"""
import threading

import numpy as np
import pmt
import pytest
from flowgraphs import (SINKS, buffer_items, to_gr_tag, vector_source, wait_for_end,
                        wait_until)
from gnuradio import gr


class Gate(gr.basic_block):
    """Reads up to `limit`. It stays behind, so that it sees tags that come late too."""

    LAG = 200

    def __init__(self, dtype):
        super().__init__("gate", [dtype], None)
        self.limit, self.moved, self.tags = 0, threading.Condition(), []

    def open(self, limit):
        with self.moved:
            self.limit = limit
            self.moved.notify()

    def forecast(self, noutput_items, ninputs):
        return [self.LAG + 1]

    def collect(self, count):
        start = self.nitems_read(0)
        self.tags += [(tag.offset, str(tag.key), pmt.to_python(tag.value))
                      for tag in self.get_tags_in_range(0, start, start + count)]

    def general_work(self, input_items, output_items):
        with self.moved:
            self.moved.wait_for(lambda: self.limit > self.nitems_read(0), 0.005)
        count = min(len(input_items[0]) - self.LAG, self.limit - self.nitems_read(0))
        self.collect(count)
        self.consume_each(count)
        return 0

    def stop(self):
        self.collect(2**30)
        return True


class Trickle(gr.sync_block):
    """Gives its samples in portions of the given sizes."""

    def __init__(self, x, tags, sizes):
        super().__init__("trickle", None, [x.dtype.type])
        self.x, self.sizes = x, sizes
        self.tags = [to_gr_tag(tag) for tag in sorted(tags, reverse=True)]

    def work(self, input_items, output_items):
        start = self.nitems_written(0)
        end = min(len(self.x), start + len(output_items[0]), start + next(self.sizes))
        output_items[0][:end - start] = self.x[start:end]
        while self.tags and self.tags[-1].offset < end:
            self.add_item_tag(0, self.tags.pop())
        return end - start or -1


class Trial:
    """Without `sizes`, all the input is there before the block starts."""

    def __init__(self, block, x, tags=(), sizes=None):
        self.block, self.top = block, gr.top_block()
        if sizes:
            self.source = Trickle(x, tags, sizes)
        else:
            self.source = vector_source(x, tags)
            self.source.set_min_output_buffer(2 * len(x) + 8192)
        sink, self.dtype = SINKS[block.output_signature().sizeof_stream_item(0)]
        self.sink, self.gate = sink(), Gate(self.dtype)
        block.set_max_output_buffer(2048)
        self.top.connect(self.source, block, self.sink)
        self.top.connect(block, self.gate)
        self.top.start()
        self.room = buffer_items(block) - 1

    def run_to(self, output):
        """Returns where the block stopped, which its output multiple may make earlier."""
        block = self.block
        self.gate.open(output - self.room)
        wait_until(lambda: block.nitems_written(0) + (
            block.output_multiple() if block.output_multiple_set() else 1) > output)
        return block.nitems_written(0)

    def finish(self):
        self.gate.open(2**62)
        wait_for_end(self.top)
        self.y, self.tags = np.array(self.sink.data(), self.dtype), self.gate.tags
        return self


@pytest.fixture(name="start")
def start_fixture():
    """Makes trials. A failed test's must end too, or freeing its flowgraph would hang."""
    trials = []
    yield lambda *arguments: trials.append(Trial(*arguments)) or trials[-1]
    for trial in trials:
        trial.top.stop()
        trial.gate.open(2**62)
        trial.top.wait()
