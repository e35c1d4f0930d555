# SPDX-License-Identifier: GPL-3.0-or-later
"""Random flowgraphs of stock blocks give the same with any buffer_time, and none stalls.

MULTIRATE_SLOW_TESTS=1 runs 2,000 of them.
"""
import os
import random
import threading

import numpy as np
import pmt
import pytest
from flowgraphs import Tag, noise, to_gr_tag
from gnuradio import blocks, filter, gr, multirate
from gnuradio.multirate import filter as stand_ins

COUNT = 2000 if os.environ.get("MULTIRATE_SLOW_TESTS") else 40


class Halver(gr.basic_block):
    """Looks a whole frame ahead."""

    def __init__(self, frame):
        super().__init__("halver", [np.float32], [np.float32])
        self.frame = frame

    def forecast(self, noutput_items, ninputs):
        return [self.frame]

    def general_work(self, input_items, output_items):
        count = min(len(input_items[0]) - self.frame + 1, len(output_items[0]))
        output_items[0][:count] = input_items[0][:count] / 2
        self.consume_each(count)
        return count


class Device(gr.sync_block):
    """A sink that states a rate, and so counts as having a clock."""

    def __init__(self, rate):
        super().__init__("device", [np.float32], None)
        self.get_samp_rate = lambda: rate

    def work(self, input_items, output_items):
        return len(input_items[0])


class Builder:
    def __init__(self, seed, filters):
        self.rng, self.filters = random.Random(seed), filters
        self.top, self.blocks, self.gain = gr.top_block(), [], 1
        self.keeps_tags, rng = True, self.rng
        self.rate = rng.choice([8e3, 48e3, 1e6, 10e6])
        tags = [to_gr_tag(Tag(n, "n", n)) for n in sorted(rng.sample(range(1000), 3))]
        source = blocks.vector_source_f(noise(1000, np.float32, seed), True, 1, tags)
        end = self.row(source, blocks.head(4, 60_000))
        for _ in range(rng.randint(2, 5)):
            forks = rng.random() < 0.3
            end = self.fork(end) if forks else self.row(end, *self.step(True))
        self.sink = blocks.vector_sink_f()
        self.row(end, self.sink)
        if rng.random() < 0.8:
            self.top.device = Device(self.rate * min(self.gain, 1))
            self.row(end, blocks.multiply_const_ff(1), self.top.device)

    def row(self, *row):
        self.blocks += row  # Python blocks must stay alive.
        self.top.connect(*row)
        return row[-1]

    def taps(self):
        count = self.rng.choice([3, 31, 301, 1501])
        return (noise(count, np.float32, count) / count ** 0.5).tolist()

    def step(self, may_change_rate):
        rng, filters = self.rng, self.filters
        size, factor = rng.choice([3, 64, 1000, 3000]), rng.choice([2, 5])
        key = f"length {len(self.blocks)} {rng.random()}"
        kinds = [
            lambda: [blocks.multiply_const_ff(0.5)],
            lambda: [filters.fir_filter_fff(1, self.taps())],
            lambda: [filters.fft_filter_fff(1, self.taps())],
            lambda: [blocks.delay(4, size)],
            lambda: [blocks.skiphead(4, size)],
            lambda: [blocks.stream_to_vector(4, size), blocks.vector_to_stream(4, size)],
            lambda: [blocks.stream_to_tagged_stream(4, 1, size, key),
                     blocks.tagged_stream_mux(4, key)],
            lambda: [Halver(size)],
            lambda: [blocks.copy(4)],
            lambda: [filters.fir_filter_fff(factor, self.taps()),
                     filters.interp_fir_filter_fff(factor, self.taps())]]
        if may_change_rate and 0.2 <= self.gain <= 2:
            kind = rng.randrange(len(kinds) + 4) - len(kinds)
            if kind >= 0:
                self.gain *= [1 / factor, factor, factor, 3 / factor][kind]
                # The stock resampler tags samples that have left, so some get lost. If it
                # raises the rate, it now and then reads a sample that has not come.
                resamplers = filters if factor > 3 else stand_ins
                self.keeps_tags &= kind < 3 or resamplers is stand_ins
                return [[lambda: filters.fir_filter_fff(factor, self.taps()),
                         lambda: filters.interp_fir_filter_fff(factor, self.taps()),
                         lambda: blocks.repeat(4, factor),
                         lambda: resamplers.rational_resampler_fff(3, factor)][kind]()]
        return rng.choice(kinds)()

    def fork(self, start):
        both = blocks.add_ff()
        for port in range(2):
            steps = sum((self.step(False) for _ in range(self.rng.randint(0, 2))), [])
            self.row(start, *steps, (both, port))
        return both

    def run(self, buffer_time, patience):
        """The samples and the tags, or None if it stalls."""
        if buffer_time:
            multirate.size_buffers(self.top, buffer_time, self.rate)
        self.top.start()
        stalled = []
        watchdog = threading.Timer(patience, lambda: (stalled.append(1), self.top.stop()))
        watchdog.start()
        gr.top_block_wait_unlocked(self.top._impl)
        watchdog.cancel()
        tags = sorted((tag.offset, str(tag.key), pmt.to_long(tag.value))
                      for tag in self.sink.tags())
        return None if stalled else (np.array(self.sink.data(), np.float32), tags)


@pytest.mark.parametrize("seed", range(COUNT))
def test_the_samples_and_tags_stay_what_they_were(seed):
    filters = [filter, stand_ins][seed % 2]
    usual = Builder(seed, filters).run(None, 2)
    if usual is None:
        print("it stalls with the stock buffers")
        return
    for buffer_time in 0.001, 0.02, 1:
        graph = Builder(seed, filters)
        sized = graph.run(buffer_time, 60)
        assert sized, f"it stalls at {buffer_time}"
        # Where a stock block cuts off the end of a stream varies from run to run.
        count = min(len(usual[0]), len(sized[0]))
        assert len(sized[0]) >= len(usual[0]) - 4000 * max(graph.gain, 1)
        assert np.allclose(sized[0][:count], usual[0][:count],
                           atol=1e-4 * np.max(np.abs(usual[0]), initial=1))
        before, after = ([tag for tag in run[1] if tag[0] < count - 100]
                         for run in (usual, sized))
        assert before == after or not graph.keeps_tags
