# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks under the scheduler: ends, buffers, throttles and reconnection."""
import re
import time
from fractions import Fraction
from math import ceil
from pathlib import Path

import numpy as np
import pmt
import pytest
from flowgraphs import Flowgraph, Tag, noise, run, vector_source, wait_for_end, wait_until
from gnuradio import analog, blocks, gr, multirate, pdu

BLOCKS = {
    "given": (lambda: multirate.rational_resampler_ccf(3, 5, [1] * 31), Fraction(3, 5)),
    "long": (lambda: multirate.decimator_ccf(2, np.ones(5000)), Fraction(1, 2)),
    "planned": (lambda: multirate.rational_resampler_ccf(3, 5), Fraction(3, 5)),
    "up": (lambda: multirate.interpolator_ccf(7), 7),
    "band": (lambda: multirate.bandpass_decimator_cc(4, 1), Fraction(1, 4)),
    "multistage": (lambda: multirate.multistage_cc(2.4e6, 48e3), Fraction(1, 50)),
    "copy": (lambda: multirate.multistage_cc(1e3, 1e3), 1),
    "tuned": (lambda: multirate.downconverter_cc(1e6, 96e3, 1e3), Fraction(12, 125)),
}
each_block = pytest.mark.parametrize("make, ratio", BLOCKS.values(), ids=BLOCKS)


@each_block
@pytest.mark.parametrize("count", [0, 1, 3000])
def test_finite_source_gives_the_exact_count(make, ratio, count):
    assert len(run(make(), noise(count)).y) == ceil(count * ratio)


@each_block
def test_head_on_a_sibling_branch_ends_nothing_early(make, ratio):
    head, x = blocks.head(8, 10), noise(3000)

    def head_is_done():
        wait_until(lambda: head.nitems_written(0) == 10)
        time.sleep(0.02)

    graph = Flowgraph(make(), x, pauses={1000: head_is_done})
    graph.top.connect(graph.source, head, blocks.null_sink(8))
    assert np.array_equal(graph.run().y, run(make(), x).y)


@each_block
def test_head_on_a_sibling_branch_ends_an_endless_source(make, ratio):
    top, source, sink = gr.top_block(), blocks.null_source(8), blocks.null_sink(8)
    top.connect(source, make(), sink)
    top.connect(source, blocks.head(8, 10), blocks.null_sink(8))
    top.start()
    wait_for_end(top)
    assert sink.nitems_read(0) == ceil(source.nitems_written(0) * ratio)


@each_block
def test_head_downstream_ends_an_endless_source(make, ratio):
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.null_source(8), make(), blocks.head(8, 1234), sink)
    top.start()
    wait_for_end(top)
    assert len(sink.data()) == 1234


@each_block
def test_second_run_starts_afresh(make, ratio):
    block, x = make(), noise(1001)
    first, second = (run(block, x, [Tag(500, "key", 1)]) for _ in range(2))
    assert np.array_equal(first.y, second.y) and first.tags == second.tags


@pytest.mark.parametrize("L, M", [(1, 10**7), (10**5, 1)])
def test_extreme_ratio(L, M):
    block = multirate.rational_resampler_fff(L, M, [1])
    assert len(run(block, noise(3, np.float32)).y) == ceil(3 * L / M)


def test_slow_source_is_passed_on_at_once():
    def expect(count):
        return lambda: wait_until(lambda: graph.sink.nitems_read(0) == count)

    for block, ratio in (multirate.decimator_ccf(50, np.ones(5)), 1 / 50), (
            multirate.interpolator_ccf(50, np.ones(5)), 50):
        pauses = {n: expect(round(n * ratio)) for n in (50, 100, 250)}
        graph = Flowgraph(block, noise(300), pauses=pauses)
        graph.run()


def test_slow_source_waits_no_longer_than_the_plan_says():
    block = multirate.multistage_cc(2.4e6, 48e3)
    least = 2000 - block.plan().latency * 48e3 - 1
    pauses = {100_000: lambda: wait_until(lambda: graph.sink.nitems_read(0) >= least)}
    graph = Flowgraph(block, noise(100_001), pauses=pauses)
    graph.run()


class RoomProbe(gr.sync_block):
    """A source that notes how much room the scheduler offers it."""

    def __init__(self):
        super().__init__("probe", None, [np.complex64])

    def work(self, input_items, output_items):
        self.room = len(output_items[0])
        return -1


@pytest.mark.parametrize("limit, large", [(None, True), (4096, False)])
def test_input_buffer_is_large_unless_the_user_limits_buffers(limit, large):
    top, probe, block = gr.top_block(), RoomProbe(), multirate.multistage_cc(2.4e6, 48e3)
    if limit:
        block.set_max_output_buffer(limit)
    top.connect(probe, block, blocks.null_sink(8))
    top.run()
    assert (probe.room >= 32_768) == large
    assert block.relative_rate() == pytest.approx(1 / 50)


@pytest.mark.parametrize("throttle_first", [False, True])
def test_block_sleeps_when_throttled(throttle_first):
    """A thread that spins would sleep never, and one that polls a hundred times."""
    def sleeps_and_ticks():
        [task] = [task for task in Path("/proc/self/task").iterdir()
                  if (task / "comm").read_text().startswith("interpolator")]
        sleeps = re.search(r"^voluntary_ctxt_switches:\s*(\d+)",
                           (task / "status").read_text(), re.MULTILINE)
        fields = (task / "stat").read_text().rsplit(")", 1)[1].split()
        return np.array([int(sleeps[1]), int(fields[11]) + int(fields[12])])

    top, block = gr.top_block(), multirate.interpolator_ccf(10)
    throttle = blocks.throttle(8, 2000)
    throttle.set_max_noutput_items(200)
    chain = [throttle, block] if throttle_first else [block, throttle]
    top.connect(blocks.null_source(8), *chain, blocks.null_sink(8))
    top.start()
    try:
        wait_until(lambda: throttle.nitems_written(0) >= 200)
        before = sleeps_and_ticks()
        wait_until(lambda: throttle.nitems_written(0) >= 1200)
        sleeps, ticks = sleeps_and_ticks() - before
    finally:
        top.stop()
        top.wait()
    assert sleeps <= 50 and ticks <= 2


@pytest.mark.parametrize("restart", ["rewire", "stop"])
def test_restarting_neither_stalls_nor_injects_a_tail(restart):
    """The input is constant, so a tail or a lost history would show as a dip."""
    top, block = gr.top_block(), multirate.multistage_ff(48e3, 18e3)
    sources = [analog.sig_source_f(0, analog.GR_CONST_WAVE, 0, 0, 1) for _ in range(2)]
    sink, ticker = blocks.vector_sink_f(), blocks.throttle(4, 1e6)
    ticker.set_max_noutput_items(500)
    top.connect(sources[0], block, ticker, sink)
    top.start()
    for turn in range(100):
        wait_until(lambda: block.nitems_written(0) > 0 and sink.nitems_read(0) > 0)
        if restart == "rewire":
            top.lock()
            top.disconnect(sources[turn % 2], block)
            top.connect(sources[1 - turn % 2], block)
            top.unlock()
        else:
            top.stop()
            top.wait()
            top.start()
    written = block.nitems_written(0)
    wait_until(lambda: block.nitems_written(0) > written + 20_000)
    top.stop()
    top.wait()
    y = np.array(sink.data())
    assert len(y) > 1000 and np.max(np.abs(y[100:] - 1)) < 2e-3


def test_tags_stay_on_their_samples_after_rewiring():
    """A new source numbers its samples from 0 again."""
    x = np.zeros(3000, np.float32)
    x[1000] = 1
    top, sink = gr.top_block(), blocks.vector_sink_f()
    block = multirate.multistage_ff(1e3, 2e3)
    idle = pdu.pdu_to_tagged_stream(gr.types.float_t, "len")
    top.connect(idle, block, sink)
    top.start()
    idle.to_basic_block()._post(
        pmt.intern("pdus"), pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(777, [0] * 777)))
    wait_until(lambda: block.nitems_read(0) == 777)
    wait_until(lambda: sink.nitems_read(0) == block.nitems_written(0) > 0)
    top.lock()
    top.disconnect(idle, block)
    source = vector_source(x, [Tag(1000, "hit", 1)])
    top.connect(source, block)
    top.unlock()
    wait_for_end(top)
    [hit] = [tag.offset for tag in sink.tags() if pmt.to_python(tag.key) == "hit"]
    y = sink.data()
    assert hit + len(y) - sink.nitems_read(0) == np.argmax(y)


@pytest.mark.parametrize("align, most", [(False, np.inf), (True, 0)])
def test_branch_around_a_long_filter_does_not_deadlock(align, most):
    """The adder reads nothing until the filter gives, so the buffer must hold its lag."""
    taps, x = np.zeros(200_001), noise(3_000_000, np.float32)
    taps[100_000 * align] = 1
    top, source, both = gr.top_block(), vector_source(x), blocks.sub_ff()
    sink = blocks.vector_sink_f()
    block = multirate.decimator_fff(1, taps, align, align, max_buffering=most)
    top.connect(source, block, both, sink)
    top.connect(source, (both, 1))
    top.start()
    wait_for_end(top, 20)
    assert len(sink.data()) == len(x) and np.max(np.abs(sink.data())) < 1e-5


@each_block
def test_run_that_a_head_ended_leaves_nothing_behind(make, ratio):
    top, block, x = gr.top_block(), make(), noise(1001)
    endless = vector_source(x, [Tag(n, "old", 1) for n in range(0, 1001, 50)], True)
    top.connect(endless, block, blocks.head(8, 100), blocks.null_sink(8))
    top.start()
    wait_for_end(top)
    result = run(block, x)
    assert np.array_equal(result.y, run(make(), x).y) and result.tags == []
