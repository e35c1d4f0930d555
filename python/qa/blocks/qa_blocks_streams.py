# SPDX-License-Identifier: GPL-3.0-or-later
"""Several streams through one block."""
import threading
from functools import partial

import numpy as np
import pmt
import pytest
from flowgraphs import (
    Flowgraph, Tag, assert_close, noise, run, vector_source, wait_for_end,
)
from gnuradio import blocks, gr, multirate

TAPS = noise(61, np.float32)
BLOCKS = {
    "decimator": (partial(multirate.decimator_ccf, 5, TAPS), [
        dict(taps=noise(301, np.float32)), dict(decimation=3), dict(max_buffering=1000)]),
    "interpolator": (partial(multirate.interpolator_ccf, 2), [dict(interpolation=3)]),
    "rational": (partial(multirate.rational_resampler_ccf, 3, 2, TAPS, align=True), [
        dict(interpolation=7, decimation=5), dict(taps=[])]),
    "band down": (partial(multirate.bandpass_decimator_cc, 4, 1), [dict(band=-1)]),
    "band up": (partial(multirate.bandpass_interpolator_cc, 2, 1), [
        dict(interpolation=3)]),
    "multistage": (partial(multirate.multistage_cc, 48e3, 48_001), [
        dict(out_rate=48e3), dict(attenuation=60), dict(out_rate=8e3)]),
    "plan": (lambda **more: multirate.multistage_cc(multirate.plan(5, 3), **more), [
        dict(out_rate=2)]),
    "downconverter": (partial(multirate.downconverter_cc, 1e6, 96e3, 1e5), [
        dict(center_freq=-2e5), dict(out_rate=5e4, center_freq=7),
        dict(center_freq=3e5)]),
    "upconverter": (partial(multirate.upconverter_cc, 48e3, 1e5, 1e4), [
        dict(center_freq=-2e4), dict(out_rate=96e3)]),
}
each_block = pytest.mark.parametrize("make, changes", BLOCKS.values(), ids=BLOCKS)
TURNS = [1, 1j, -0.5]  # They are exact in float32.


def fanned_out(block, x, tags=(), pauses=None):
    """Feeds the block's streams with `x` times TURNS. Returns the graph and the sinks."""
    graph = Flowgraph(block, x, tags, pauses=pauses)
    sinks = [graph.sink]
    for k, turn in enumerate(TURNS[1:], 1):
        sinks.append(blocks.vector_sink_c())
        gain = blocks.multiply_const_cc(turn)
        gain.set_max_noutput_items(100 * k)
        graph.top.connect(graph.source, gain, (block, k))
        graph.top.connect((block, k), sinks[k])
    return graph, sinks


def tags_of(sink):
    return [(tag.offset, pmt.write_string(tag.key), pmt.write_string(tag.value))
            for tag in sink.tags()]


@each_block
def test_each_stream_is_what_a_block_of_its_own_gives(make, changes):
    def pauses(block):
        return {7001 * i: partial(block.configure, **change)
                for i, change in enumerate(changes, 1)}

    x, tags = noise(30_000), [Tag(0, "rx_rate", 48e3), Tag(12_345, "mark", 1)]
    one, many = make(), make(streams=3)
    alone = run(one, x, tags, pauses=pauses(one))
    graph, sinks = fanned_out(many, x, tags, pauses(many))
    assert np.array_equal(graph.run().y, alone.y)
    for turn, sink in zip(TURNS, sinks):
        assert_close(np.array(sink.data()), turn * alone.y, 1e-5)
        assert tags_of(sink) == tags_of(alone.sink)


@each_block
def test_relative_phase_survives_changes_at_any_time(make, changes):
    block, changed, done = make(streams=3), threading.Semaphore(0), threading.Event()

    def keep_changing():
        while not done.is_set():
            for change in changes + [dict(max_buffering=0), dict(max_buffering=500)]:
                block.configure(**change)
                changed.release()
                done.wait(0.001)

    setter = threading.Thread(target=keep_changing)
    pauses = {100: setter.start,
              **dict.fromkeys(range(3000, 40_000, 3000), changed.acquire)}
    graph, sinks = fanned_out(block, noise(40_000), pauses=pauses)
    try:
        graph.run()
    finally:
        done.set()
        setter.join()
    for turn, sink in zip(TURNS, sinks):
        assert_close(np.array(sink.data()), turn * graph.y, 1e-5)
        assert tags_of(sink) == tags_of(graph.sink)


def run_apart(block, *inputs):
    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in inputs]
    for k, (x, tags) in enumerate(inputs):
        top.connect(vector_source(x, tags), (block, k))
        top.connect((block, k), sinks[k])
    top.start()
    wait_for_end(top)
    return sinks


@pytest.mark.parametrize("lengths", [(1000, 50_000), (50_000, 1000), (0, 10)])
def test_shortest_stream_ends_all_and_each_keeps_its_tags(lengths):
    inputs = [(noise(n, seed=k), [Tag(100 + k, "own", k)] * (n > 200))
              for k, n in enumerate(lengths)]
    sinks = run_apart(multirate.multistage_cc(1, 2, streams=2), *inputs)
    for (x, tags), sink in zip(inputs, sinks):
        alone = run(multirate.multistage_cc(1, 2), x[:min(lengths)], tags)
        assert np.array_equal(sink.data(), alone.y)
        assert tags_of(sink) == tags_of(alone.sink)


@pytest.mark.parametrize("key, tags", [
    ("len", [[Tag(0, "len", 100), Tag(100, "len", 200)], []]),
    ("len", [[Tag(0, "len", 100), Tag(100, "len", 200)]] * 2),
    ("", [[], [Tag(99, "tx_eob", True)]]),
    ("", [[Tag(99, "tx_eob", True)]] * 2)])
def test_streams_share_their_bursts(key, tags):
    make = partial(multirate.interpolator_ccf, 3, TAPS, False, True, key)
    x = noise(300)
    alone = run(make(), x, max(tags, key=len))
    for own, sink in zip(tags, run_apart(make(streams=2), *((x, own) for own in tags))):
        assert np.array_equal(sink.data(), alone.y)
        assert tags_of(sink) == (tags_of(alone.sink) if own or key else [])


@pytest.mark.parametrize("streams", [0, -1, 4097, 2**40, 1.5])
def test_bad_number_of_streams(streams):
    with pytest.raises(ValueError, match="streams is .*1 to 4096"):
        multirate.decimator_ccf(2, streams=streams)


@pytest.mark.parametrize("sized", [False, True])
def test_each_stream_gets_the_buffer_that_one_alone_gets(sized):
    def buffers(streams):
        block, top = multirate.multistage_cc(40e6, 20e6, streams=streams), gr.top_block()
        for port in range(streams):
            top.connect(vector_source(noise(100)), (block, port),
                        blocks.null_sink(gr.sizeof_gr_complex))
        if sized:
            multirate.size_buffers(top, 0.002)
        top.run()
        return [block.min_output_buffer(port) for port in range(streams)]

    alone = buffers(1)
    assert alone[0] > 16384  # Twice the usual.
    assert buffers(3) == 3 * alone
