# SPDX-License-Identifier: GPL-3.0-or-later
"""Stalls, samples held back, queues and lumps, beside the stock blocks."""
import re
import time

import numpy as np
import pytest
from driven import Driven, Sink, Source, chain
from flowgraphs import (Tag, assert_close, buffer_items, log, noise, reference,
                        vector_source, wait_until)
from gnuradio import blocks, filter, gr, multirate


def with_bypass(x, *branch):
    graph, join = Driven(Source(x), Sink(x.dtype.type)), blocks.sub_cc()
    graph.top.connect(graph.source, *branch, join, graph.sinks[0])
    graph.top.connect(graph.source, (join, 1))
    return graph


def test_branches_rejoin_behind_a_gain_and_a_long_filter():
    x, taps = noise(500_000), noise(1999, np.float32) / 45
    graph = with_bypass(x, blocks.multiply_const_cc(2), multirate.decimator_ccf(1, taps))
    with graph:
        graph.feed(len(x))
        assert graph.finish()
    assert graph.sinks[0].count == len(x)
    assert_close(graph.sinks[0].y[:9000], 2 * reference(x[:9000], taps, 1, 1) - x[:9000])


def test_branches_still_rejoin_after_much_longer_taps():
    block = multirate.decimator_ccf(1, np.ones(100))
    with with_bypass(noise(1000), block) as graph:
        graph.feed(20_000)
        block.set_taps(np.ones(8000))
        graph.feed(150_000)
        assert graph.sinks[0].count == 150_000


def test_unavoidable_stall_is_explained_once_and_the_cure_works(capfd):
    def down_and_up():
        return with_bypass(noise(1000), blocks.copy(8),
                           multirate.multistage_cc(48e3, 100),
                           multirate.multistage_cc(100, 48e3))

    with down_and_up() as graph:
        graph.feed(300_000)
        assert graph.sinks[0].count == 0
        wait_until(log)
        idle = chain(noise(10), multirate.multistage_cc(48e3, 100))
        with idle:  # One that merely waits for as long says nothing.
            idle.feed(10)
            time.sleep(1.6)
    [warning] = log().splitlines()
    assert "stalled" in warning and graph.source.alias() in warning

    graph = down_and_up()
    graph.source.set_min_output_buffer(
        int(re.search(r"set_min_output_buffer\((\d+)\)", warning)[1]))
    with graph:
        graph.feed(300_000)
        assert graph.finish() and graph.sinks[0].count == 300_000


def test_paused_sink_is_no_stall(capfd):
    graph = with_bypass(noise(1000), multirate.multistage_cc(48e3, 48_001))
    graph.sinks[0].gate.allowed = 100
    with graph:
        graph.feed(300_000)
        time.sleep(1.6)
    assert log() == ""


@pytest.mark.parametrize("make, inputs, outputs", [
    (lambda: multirate.interpolator_ccf(4, np.ones(353)), 418, 1672),
    (lambda: multirate.decimator_ccf(1, np.ones(1157)), 4801, 4801),
    (lambda: multirate.decimator_ccf(4, np.ones(20_000)), 30_004, 7501),
    (lambda: multirate.rational_resampler_ccf(3, 2, np.ones(3000)), 1000, 1500),
    (lambda: multirate.rational_resampler_ccf(1, 2, fractional_bw=0.499), 5000, 2500),
    (lambda: multirate.bandpass_decimator_cc(2, 1, 0.499, align=False), 5000, 2500),
])
def test_nothing_is_held_back_without_rates(make, inputs, outputs):
    with chain(noise(1000), make()) as graph:
        graph.feed(inputs)
        assert graph.sink.count == outputs


@pytest.mark.parametrize("rate, keywords, most", [
    (48e3, {}, 240), (2e6, {}, 2048), (2e6, {"max_buffering": 0}, 0),
    (2e6, {"max_buffering": 500}, 500)])
def test_blocks_with_rates_hold_little(rate, keywords, most):
    steep = dict(passband=0.249 * rate, align=False, **keywords)
    for block in (multirate.multistage_cc(rate, rate / 2, **steep),
                  multirate.downconverter_cc(rate, rate / 2, 1e3, **steep)):
        assert block.plan().buffering <= most
        with chain(noise(1000), block) as graph:
            for inputs in (3000, 7002, 12_346):
                graph.feed(inputs)
                assert graph.sink.count >= (inputs - most) // 2


def test_max_buffering_is_a_setting_of_every_block():
    taps = noise(4000, np.float32)
    plan = multirate.Plan.from_taps(1, 1, taps)
    assert multirate.multistage_cc(plan).plan().buffering == plan.buffering > 1000
    for make in (lambda **more: multirate.decimator_ccf(1, taps, **more),
                 lambda **more: multirate.interpolator_ccf(1, taps, **more),
                 lambda **more: multirate.rational_resampler_ccf(1, 1, taps, **more),
                 lambda **more: multirate.bandpass_decimator_cc(2, 0, 0.499, **more),
                 lambda **more: multirate.bandpass_interpolator_cc(2, 0, 0.499, **more),
                 lambda **more: multirate.upconverter_cc(2, 4, 0, passband=0.998, **more),
                 lambda **more: multirate.multistage_cc(plan, **more)):
        block = make(max_buffering=np.inf)
        assert block.plan().buffering > 1000
        block.set_max_buffering(1000)
        assert block.plan().buffering <= 1000
        block.configure(max_buffering=0)
        assert block.plan().buffering == 0
        with pytest.raises(ValueError, match="max_buffering is -1"):
            make(max_buffering=-1)


def test_ready_plan_keeps_its_filters_under_a_limit():
    x, plan = noise(20_000), multirate.plan(48e3, 8e3, passband=3950)
    block = multirate.multistage_cc(plan, max_buffering=0)
    assert plan.buffering > 0 and block.plan().buffering == 0
    with chain(x, block) as graph:
        graph.feed(len(x))
        graph.finish()
    assert_close(graph.sink.y, multirate.resample(x, plan), 1e-5)


def queue_and_lump(resampler, dtype=np.float32):
    """The inputs that lie between a slider and a sink that is behind; a source's room."""
    graph = chain(noise(50_000, dtype), resampler)
    graph.sink.gate.allowed = 0
    with graph:
        graph.feed(10**7)
        return graph.source.sent, graph.source.most_room


@pytest.mark.parametrize("L, M", [(160, 147), (1, 6), (1, 48), (6, 1), (50, 1)])
def test_queues_and_lumps_are_those_of_the_stock_block(L, M):
    queue, lump = queue_and_lump(filter.rational_resampler_fff(L, M))
    for ours in (multirate.rational_resampler_fff(L, M),
                 multirate.multistage_ff(48e3, 48e3 * L / M)):
        ours = queue_and_lump(ours)
        assert ours[0] <= 1.3 * queue and ours[1] <= 2 * lump


def test_large_buffer_adds_little_to_the_queue():
    stock, ours = (queue_and_lump(block, np.complex64) for block in (
        filter.rational_resampler_ccf(1, 50), multirate.multistage_cc(2.4e6, 48e3)))
    assert ours[1] > 8 * stock[1] and ours[0] <= 1.3 * stock[0]


@pytest.mark.parametrize("make", [lambda: multirate.rational_resampler_fff(160, 147),
                                  lambda: multirate.decimator_fff(6, np.ones(100)),
                                  lambda: multirate.multistage_ff(44.1e3, 48e3)])
def test_limit_of_the_block_before_holds(make):
    before = blocks.multiply_const_ff(1)
    before.set_max_output_buffer(1024)
    with chain(noise(10, np.float32), before, make()):
        assert buffer_items(before) == 1024


@pytest.mark.parametrize("limit", [None, 1024])
@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (48e3, 2.4e6)])
def test_second_start_gets_the_buffers_of_the_first(rates, limit, capfd):
    top, source = gr.top_block(), vector_source(noise(100))
    block = multirate.multistage_cc(*rates)
    if limit:
        block.set_max_output_buffer(limit)
    top.connect(source, block, blocks.null_sink(8))
    sizes = set()
    for _ in range(3):
        source.rewind()
        top.run()
        sizes.add((buffer_items(source), buffer_items(block)))
    [(before, behind)] = sizes
    assert behind == limit if limit else max(before, behind) > 65_536
    assert log() == ""


def test_restart_drops_the_open_packet(capfd):
    """tagged_stream_mux throws at a sample that belongs to no packet."""
    x = noise(1000)
    block = multirate.interpolator_ccf(4, [1, 1, 1, 1], length_tag_key="len")
    tags = [Tag(n, "len", 1000) for n in range(0, 6000, 1000)]
    mux = blocks.tagged_stream_mux(8, "len")
    with chain(x, block, mux, tags=tags) as graph:
        graph.feed(1500)
        graph.restart(by_lock=True)
        graph.feed(3000)
        assert graph.finish()
    assert np.array_equal(graph.sink.y, np.tile(np.repeat(x, 4), 2))
    [warning] = log().splitlines()
    assert "restarted inside a packet" in warning


def test_restart_drops_the_packet_that_a_slow_sink_has_left_open():
    x = noise(700)
    block = multirate.interpolator_ccf(4, [1, 1, 1, 1], length_tag_key="len")
    graph = chain(x, block, tags=[Tag(n, "len", 700) for n in range(0, 7000, 700)])
    graph.sink.gate.allowed = 0
    with graph:
        graph.feed(3500)
        graph.restart(by_lock=True)
        graph.sink.gate.set(allowed=2**62)
        graph.feed(4900)
    assert np.array_equal(graph.sink.y, np.tile(np.repeat(x, 4), 2))
    assert graph.sink.tags == [(0, "len", 2800), (2800, "len", 2800)]


@pytest.mark.parametrize("make, period", [
    (lambda: multirate.decimator_ccf(10, np.ones(101)), 10),
    (lambda: multirate.multistage_cc(12e6, 2e6), 6)])
def test_output_multiple_batches(make, period):
    block = make()
    block.set_output_multiple(4096)
    with chain(noise(2040), block) as graph:
        counts = set()
        for packets in range(1, 70):
            graph.feed(2040 * packets)
            counts.add(graph.sink.count)
            assert graph.sink.count >= (2040 * packets - 3000) // period - 4096
        graph.finish()
    assert len(counts) >= 4 and all(count % 4096 == 0 for count in sorted(counts)[2:])
    assert graph.sink.count == 2040 * 69 // period


def test_batch_ends_with_its_burst():
    block = multirate.interpolator_ccf(2, [1, 1])
    block.set_output_multiple(4096)
    with chain(noise(100), block, tags=[Tag(299, "tx_eob", True)]) as graph:
        graph.feed(100)
        graph.feed(300)
        assert graph.sink.count == 600


def test_call_without_output_does_not_wait_for_a_busy_sink():
    """GNU Radio would park the block until its readers have left their work()."""
    block = multirate.decimator_ccf(50, np.ones(100))
    with chain(noise(1000), block) as graph:
        graph.sink.gate.set(allowed=0)
        for inputs in (50, 60, 70, 5000):
            graph.feed(inputs)
        assert block.nitems_written(0) == 100
