# SPDX-License-Identifier: GPL-3.0-or-later
"""Buffers by time: their sizes, and the batches that the first filter gathers."""
import math
import re
import time

import numpy as np
import pytest
from driven import Driven, Sink, Source
from flowgraphs import Tag, log, noise, vector_source, wait_for_end, wait_until
from flowgraphs import buffer_items as items
from gnuradio import analog, blocks, gr, multirate
from gnuradio import filter as stock
from gnuradio.multirate import filter

TAPS = np.hanning(41).tolist()


def started(top):
    top.start()
    top.stop()
    top.wait()


def row_of(rows, block):
    [row] = [row for row in rows if (row.writer, row.port) == (block.alias(), 0)]
    return row


def receiver(top, tuner=None):
    row = [blocks.null_source(8), blocks.multiply_const_cc(1),
           tuner or filter.freq_xlating_fir_filter_ccf(2, TAPS, 0, 2.4e6),
           filter.fir_filter_ccf(25, np.ones(200)), blocks.null_sink(8)]
    top.connect(*row)
    return row


def transmitter(top, *between):
    row = [analog.noise_source_f(analog.GR_UNIFORM, 1), blocks.multiply_const_ff(1),
           *between, filter.interp_fir_filter_fff(50, np.ones(500)),
           blocks.throttle(4, 2.4e6), blocks.null_sink(4)]
    top.connect(*row)
    return row


def test_fast_buffers_grow_and_the_rows_tell_their_true_sizes():
    top = gr.top_block()
    row = receiver(top)
    rows = multirate.size_buffers(top)
    started(top)
    assert [each.rate for each in rows] == pytest.approx([2.4e6, 2.4e6, 1.2e6, 48e3])
    for block, each in zip(row, rows):
        assert each.writer == block.alias()
        assert each.before * each.rate == pytest.approx(8192)
        assert each.after * each.rate == pytest.approx(items(block))
    assert [each.after for each in rows] == pytest.approx([0.02] * 3 + [0.1707], rel=0.01)
    assert str(rows).splitlines()[1].split()[1:] == "2,400,000 /s 3.4 ms 20.1 ms".split()


def test_our_own_blocks_state_their_rates_and_keep_their_requests():
    top = gr.top_block()
    split = multirate.channelizer_cc(2.4e6, [1.2e6, 25e3], [0, 1e5])
    row = receiver(top, split)
    top.connect((split, 1), blocks.null_sink(8))
    rows = multirate.size_buffers(top, 0.1)
    started(top)
    assert {each.port: each.rate for each in rows if each.writer == split.alias()} == {
        0: 1.2e6, 1: 25e3}
    for block in row[:3]:
        assert items(block) / row_of(rows, block).rate == pytest.approx(0.1, rel=0.01)


def test_growth_ends_at_16_mib_and_the_users_limits_win():
    top = gr.top_block()
    row = receiver(top)
    row[1].set_max_output_buffer(4096)
    row[2].set_min_output_buffer(16384)
    for _ in range(2):
        multirate.size_buffers(top, 1)
        started(top)
        assert [items(block) for block in row[:3]] == [2**21, 4096, 16384]


@pytest.mark.parametrize("other, words", [
    (None, "no block that is connected with null_source.* states a rate"),
    (1e6, "states a rate of .* where that of")])
def test_a_part_whose_rate_cannot_be_told_stays_as_it_is(capfd, other, words):
    top = gr.top_block()
    known = receiver(top)
    unknown = [blocks.null_source(8), blocks.keep_one_in_n(8, 2), blocks.null_sink(8)]
    if other:
        unknown[1:1] = blocks.throttle(8, other), blocks.throttle(8, 4 * other)
    top.connect(*unknown)
    rows = multirate.size_buffers(top)
    started(top)
    assert math.isnan(row_of(rows, unknown[0]).rate) and items(unknown[0]) == 8192
    assert items(known[0]) >= 48_000
    [line] = log().splitlines()
    assert "samp_rate" in line and re.search(words, line)

    multirate.size_buffers(top, samp_rate=5e6)
    started(top)
    assert items(unknown[0]) == 100_352 and items(known[0]) == 48_128


class Radio(Source):
    def get_samp_rate(self):
        return 10e6


def test_a_radio_among_the_attributes_states_its_rate():
    top = gr.top_block()
    top.radio = Radio(noise(10))
    top.connect(top.radio, blocks.null_sink(8))
    assert multirate.size_buffers(top)[0].rate == 10e6


@pytest.mark.parametrize("arguments, kind, words", [
    ((0,), ValueError, "buffer_time is 0; it must be from 0.001 to 1"),
    ((20,), ValueError, "buffer_time is 20"), ((math.nan,), ValueError, "buffer_time is"),
    (("20ms",), TypeError, "it must be a number"),
    ((0.02, 0), ValueError, "samp_rate is 0"),
    ((0.02, -1), ValueError, "samp_rate is -1"),
    ((0.02, math.inf), ValueError, "samp_rate is inf")])
def test_a_bad_value_is_refused_and_changes_nothing(arguments, kind, words):
    top = gr.top_block()
    row = receiver(top)
    for call in (lambda: multirate.size_buffers(top, *arguments),
                 lambda: multirate.accelerate(*arguments)):
        with pytest.raises(kind, match=words):
            call()
    started(top)
    assert items(row[0]) == 8192


def test_a_transmitters_slow_buffers_shrink_in_silence(capfd):
    top = gr.top_block()
    row = transmitter(top)
    rows = multirate.size_buffers(top)
    started(top)
    assert [items(block) for block in row[:3]] == [1024, 1024, 48_128]
    assert rows[0].after == pytest.approx(1024 / 48e3) and log() == ""


class Copy(gr.sync_block):
    def __init__(self):
        super().__init__("copy", [np.float32], [np.float32])

    def work(self, input_items, output_items):
        output_items[0][:] = input_items[0]
        return len(output_items[0])


@pytest.mark.parametrize("make", [
    Copy, lambda: blocks.tagged_stream_mux(4, "length"), lambda: blocks.delay(4, 5000),
    lambda: blocks.moving_average_ff(10, 0.1), lambda: stock.fir_filter_fff(1, [1]),
    lambda: stock.fft_filter_fff(1, [1])])
def test_buffers_beside_a_block_of_unknown_needs_do_not_shrink(make):
    top = gr.top_block()
    row = transmitter(top, make())
    rows = multirate.size_buffers(top)
    assert [each.after < each.before for each in rows[:3]] == [True, False, False]
    assert row_of(rows, row[2]).after == rows[2].before


def test_a_transmitter_goes_on_when_its_filter_becomes_steep(capfd):
    top, steep = gr.top_block(), filter.fir_filter_fff(1, [1])
    row = transmitter(top, steep)
    assert multirate.size_buffers(top)[1].after == pytest.approx(1024 / 48e3)
    top.start()
    steep.set_taps(np.hanning(3001))
    wait_until(lambda: row[-1].nitems_read(0) > 300_000)
    top.stop()
    top.wait()
    assert log() == ""


def test_nothing_shrinks_under_branches_that_rejoin_or_without_a_clock_after_it():
    top, both = gr.top_block(), blocks.add_ff()
    row = transmitter(top, blocks.multiply_const_ff(1), both)
    top.connect(row[1], (both, 1))
    rows = multirate.size_buffers(top)
    shrunk = {each.writer for each in rows if each.after < each.before}
    assert shrunk == {row[0].alias(), both.alias()}

    for sink in blocks.null_sink(4), Sink(np.float32):
        offline = gr.top_block()
        offline.connect(analog.sig_source_f(48e3, analog.GR_SIN_WAVE, 1, 1),
                        blocks.multiply_const_ff(1), sink)
        assert all(each.after == each.before for each in multirate.size_buffers(offline))


def test_a_python_sink_that_states_a_rate_counts_as_a_device():
    top = gr.top_block()
    top.device = Sink(np.float32)
    top.device.get_samp_rate = lambda: 48e3
    top.connect(blocks.null_source(4), blocks.multiply_const_ff(1), top.device)
    assert multirate.size_buffers(top)[0].after == pytest.approx(1024 / 48e3)


class Wrapped(gr.hier_block2):
    def __init__(self, inner):
        super().__init__("wrapped", gr.io_signature(1, 1, 8), gr.io_signature(1, 1, 8))
        self.connect(self, inner, self)


@pytest.mark.parametrize("how", ["stop", "lock", "lock inside"])
def test_it_holds_when_the_flowgraph_is_rebuilt(capfd, how):
    top, first, second = gr.top_block(), blocks.copy(8), blocks.copy(8)
    throttle, wrapped = blocks.throttle(8, 1e6), Wrapped(first)
    sink = blocks.null_sink(8)
    top.connect(blocks.null_source(8), throttle, wrapped, sink)
    multirate.size_buffers(top)
    top.start()
    assert items(first) == 20_480
    begin, end = {"stop": (lambda: (top.stop(), top.wait()), top.start),
                  "lock": (top.lock, top.unlock),
                  "lock inside": (wrapped.lock, wrapped.unlock)}[how]
    begin()
    wrapped.disconnect(first, wrapped)
    wrapped.connect(first, second, wrapped)
    throttle.set_sample_rate(4e6)
    end()
    wait_until(lambda: sink.nitems_read(0) > 200_000)
    top.stop()
    top.wait()
    assert [items(block) for block in (throttle, first, second)] == [80_384] * 3
    assert log() == ""


def test_a_shrunk_buffer_grows_again_for_a_branch_that_is_added_and_the_run_ends():
    top, head = gr.top_block(), blocks.head(4, 500_000)
    row = transmitter(top)
    top.disconnect(row[-2], row[-1])
    top.connect(row[-2], head, row[-1])
    multirate.size_buffers(top)
    top.start()
    top.lock()
    both, late = blocks.add_ff(), blocks.delay(4, 0)
    top.disconnect(row[1], row[2])
    top.connect(row[1], blocks.skiphead(4, 5000), late, both, row[2])
    top.connect(row[1], (both, 1))
    top.unlock()
    wait_for_end(top, 20)
    assert items(row[1]) == 16384 and row[-1].nitems_read(0) > 100_000


class Counting(Sink):
    def work(self, input_items, output_items):
        self.calls = getattr(self, "calls", 0) + 1
        return super().work(input_items, output_items)


def gathering(block, tags=(), buffer_time=1):
    graph = Driven(Source(noise(1000), tags), Counting(np.complex64))
    graph.top.connect(graph.source, block, filter.fir_filter_ccf(1, [1]), graph.sinks[0])
    multirate.size_buffers(graph.top, buffer_time, 48e3)
    return graph


FIRST_FILTERS = pytest.mark.parametrize("make", [
    lambda: filter.fir_filter_ccf(2, TAPS),
    lambda: filter.rational_resampler_ccf(1, 2, [1]),
    lambda: filter.pfb_arb_resampler_ccf(0.5, [1], 1),
    lambda: multirate.decimator_ccf(2, TAPS)])


@FIRST_FILTERS
def test_small_transfers_are_gathered_and_handed_on_when_the_source_pauses(make):
    with gathering(make(), buffer_time=0.4) as graph:
        for step in range(1, 51):
            graph.source.gate.set(allowed=100 * step)
            time.sleep(100 / 48e3)
        wait_until(lambda: graph.sinks[0].count == 2500)
    assert graph.sinks[0].calls <= 10


@FIRST_FILTERS
def test_a_source_that_is_faster_than_real_time_is_not_held_to_it(make):
    """Of 100 s of signal. Held to real time it would outlast the wait."""
    top, source = gr.top_block(), vector_source(noise(4800), repeat=True)
    source.set_max_noutput_items(500)
    sink = blocks.null_sink(8)
    top.connect(source, blocks.head(8, 4_800_000), make(), sink)
    multirate.size_buffers(top, 0.2, 48e3)
    top.start()
    wait_for_end(top, 15)
    assert sink.nitems_read(0) == 2_400_000


def test_a_short_buffer_on_a_branch_that_rejoins_is_not_slept_through():
    """One such buffer for each sleep of 0.45 s would take four minutes."""
    top, head, both = gr.top_block(), blocks.head(8, 1_000_000), blocks.multiply_cc()
    head.set_max_output_buffer(2048)
    sink = blocks.null_sink(8)
    top.connect(blocks.null_source(8), head, blocks.multiply_const_cc(1),
                filter.fir_filter_ccf(1, TAPS), both, sink)
    top.connect(head, (both, 1))
    multirate.size_buffers(top, 1, 1e6)
    top.start()
    wait_for_end(top, 15)
    assert sink.nitems_read(0) == 1_000_000


def test_large_items_stay_within_16_mib():
    top = gr.top_block()
    top.connect(blocks.null_source(4084), blocks.null_sink(4084))
    [row] = multirate.size_buffers(top, 1, 1e6)
    assert row.after * row.rate == pytest.approx(4096)


@FIRST_FILTERS
def test_the_end_of_a_burst_is_not_kept_waiting(make):
    """Each burst waits for the last to come out, so 0.45 s each would be too long."""
    ends = [Tag(100 * step - 1, "tx_eob", True) for step in range(1, 101)]
    deadline = time.monotonic() + 15
    with gathering(make(), ends) as graph:
        for step in range(1, 101):
            graph.source.gate.set(allowed=100 * step)
            wait_until(lambda: graph.sinks[0].count == 50 * step,
                       deadline - time.monotonic())
