# SPDX-License-Identifier: GPL-3.0-or-later
"""Real flowgraphs around one block, and double-precision references, for the tests."""
import ctypes
import os
import re
import threading
import time
from collections import namedtuple
from fractions import Fraction
from math import ceil, floor

import numpy as np
import pmt
from gnuradio import blocks, gr
from scipy.signal import upfirdn

Tag = namedtuple("Tag", "offset key value")
SOURCES = {"complex64": blocks.vector_source_c, "float32": blocks.vector_source_f,
           "int16": blocks.vector_source_s, "uint8": blocks.vector_source_b}
SINKS = {8: (blocks.vector_sink_c, np.complex64), 4: (blocks.vector_sink_f, np.float32),
         2: (blocks.vector_sink_s, np.int16)}


def noise(count, dtype=np.complex64, seed=0):
    rng = np.random.default_rng(seed)
    if dtype == np.int16:
        return rng.integers(-2**15, 2**15, count, dtype=np.int16)
    if dtype == np.float32:
        return rng.standard_normal(count, dtype=np.float32)
    return rng.standard_normal(2 * count, dtype=np.float32).view(np.complex64)


def tone(frequency, count, dtype=np.complex64):
    """`frequency` is in cycles per sample."""
    turning = np.exp(2j * np.pi * frequency * np.arange(count))
    return (turning.real if dtype == np.float32 else turning).astype(dtype)


def reference(x, taps, L, M, align=False, flush=False):
    """Equation (46) in double precision, with the counts that the blocks promise."""
    n, count = len(x), ceil(Fraction(len(x) * L, M))
    if n == 0:
        return np.zeros(0)
    high = upfirdn(np.asarray(taps) * np.ones(len(taps)), x * np.ones(n), L)
    if flush and not align:
        return high[::M]
    shift = (len(taps) - 1) // 2 if align else 0
    if align and not flush:
        count = max(0, ceil(Fraction(n * L - shift, M)))
    return np.concatenate([high, np.zeros(n * L + M)])[shift::M][:count]


def assert_close(y, expected, tolerance=2e-6):
    """Equal in length, and within `tolerance` of the largest value."""
    assert len(y) == len(expected)
    if len(y):
        assert np.max(np.abs(y - expected)) <= tolerance * np.max(np.abs(expected))


def mapped(n, delay, L, M):
    """Where a tag belongs, in exact arithmetic."""
    return floor((n + Fraction(delay).limit_denominator(10**9)) * L / M + Fraction(1, 2))


def buffer_items(block, port=0):
    """The size that GNU Radio has really allocated behind a block that has started."""
    assert 0 <= port < block.detail().noutputs()
    probe = ctypes.CDLL(f"{os.environ['MULTIRATE_BUILD_DIR']}/lib/qa/libbuffer_probe.so")
    return probe.buffer_items(block.symbol_name().encode(), port)


def to_gr_tag(tag):
    made = gr.tag_t()
    made.offset, made.key = tag.offset, pmt.intern(tag.key)
    is_pmt = isinstance(tag.value, pmt.pmt_base)
    made.value = tag.value if is_pmt else pmt.to_pmt(tag.value)
    return made


def vector_source(x, tags=(), repeat=False):
    """A row of a two-dimensional array is one item."""
    width = x.shape[1] if x.ndim == 2 else 1
    return SOURCES[x.dtype.name](x.ravel(), repeat, width, [to_gr_tag(t) for t in tags])


class PacedSource(gr.sync_block):
    """Pauses at given samples until `reader` has taken all before, and may then act."""

    def __init__(self, x, tags, reader, pauses):
        super().__init__("paced", None, [(x.dtype.type, x.shape[1:])])
        self.x, self.reader = x, reader
        self.tags = [to_gr_tag(tag) for tag in tags]
        self.tags.sort(key=lambda tag: tag.offset)
        self.pauses = sorted(pauses.items())
        self.failure = None

    def work(self, input_items, output_items):
        start = self.nitems_written(0)
        if self.pauses and self.pauses[0][0] == start:
            deadline = time.monotonic() + 30
            while self.reader.nitems_read(0) < start and time.monotonic() < deadline:
                time.sleep(1e-4)
            try:
                (self.pauses.pop(0)[1] or (lambda: None))()
            except Exception as failure:
                self.failure = failure
        end = min([len(self.x), start + len(output_items[0])]
                  + [at for at, _ in self.pauses[:1]])
        if end == start:
            return -1
        output_items[0][:end - start] = self.x[start:end]
        while self.tags and self.tags[0].offset < end:
            self.add_item_tag(0, self.tags.pop(0))
        return end - start


class Flowgraph:
    """source -> block -> vector sink. `pauses` maps sample numbers to actions or None."""

    def __init__(self, block, x, tags=(), most=None, pauses=None):
        self.top, self.block = gr.top_block(), block
        self.source = (vector_source(x, tags) if pauses is None
                       else PacedSource(x, tags, block, pauses))
        sink, self.dtype = SINKS[block.output_signature().sizeof_stream_item(0)]
        self.sink = sink()
        if most:
            block.set_max_noutput_items(most)
        self.top.connect(self.source, block, self.sink)

    def run(self):
        self.top.start()
        return self.wait()

    def wait(self):
        wait_for_end(self.top)
        if getattr(self.source, "failure", None):
            raise self.source.failure
        self.y = np.array(self.sink.data(), self.dtype)
        self.tags = [Tag(tag.offset, pmt.to_python(tag.key), pmt.to_python(tag.value))
                     for tag in self.sink.tags()]
        return self

    def tagged(self, key):
        return [(tag.offset, tag.value) for tag in self.tags if tag.key == key]


def run(block, x, tags=(), most=None, pauses=None):
    return Flowgraph(block, x, tags, most, pauses).run()


def wait_for_end(top, seconds=120):
    """Fails, where top.wait() would hang, if the flowgraph does not end by itself."""
    stalled = []
    watchdog = threading.Timer(seconds, lambda: (stalled.append(True), top.stop()))
    watchdog.start()
    gr.top_block_wait_unlocked(top._impl)
    watchdog.cancel()
    assert not stalled


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def random_pauses(rng, count, number):
    return dict.fromkeys(rng.integers(1, count + 1, number).tolist())


def log():
    """GNU Radio's warnings and errors so far, in a test that uses the capfd fixture.

    capfd's own reader empties its files, and would lose what is being written.
    """
    text = b"".join(os.pread(fd, 2**20, 0) for fd in (1, 2)).decode()
    return "\n".join(re.findall(r".*:(?:error|warning):.*", text))
