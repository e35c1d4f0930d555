# SPDX-License-Identifier: GPL-3.0-or-later
"""The banks under the scheduler: ports that rejoin, restarts, messages and stalls."""
import subprocess
import sys
import time

import numpy as np
import pmt
import pytest
from driven import Driven, Sink, Source
from flowgraphs import (
    PacedSource, Tag, log, noise, tone, vector_source, wait_for_end, wait_until,
)
from gnuradio import blocks, filter, gr, multirate
from gnuradio.multirate import filter as stand_ins

WIDE, LOW, FACTOR = 1.2e6, 25e3, 48
CENTRES = [100e3, -200e3]


def post(block, port, message):
    is_pmt = isinstance(message, pmt.pmt_base)
    block.to_basic_block()._post(pmt.intern(port),
                                 message if is_pmt else pmt.to_pmt(message))


def tagged(sink, key):
    return [(offset, value) for offset, name, value in sink.tags if name == key]


def rejoined(block, x):
    """Both ports into an adder, the second through a stock block."""
    graph = Driven(Source(x), Sink(np.complex64))
    adder, gain = blocks.add_cc(), blocks.multiply_const_cc(1)
    graph.top.connect(graph.source, block, adder, graph.sinks[0])
    graph.top.connect((block, 1), gain, (adder, 1))
    return graph


def test_ports_that_rejoin_flow_on_while_a_channel_is_off():
    x = tone(CENTRES[0] / WIDE, 1200) + 2 * tone(CENTRES[1] / WIDE, 1200)
    block = multirate.channelizer_cc(WIDE, LOW, CENTRES)
    with rejoined(block, x) as graph:
        for second, on in enumerate([True, False, True], 1):
            block.set_enabled(1, on)
            graph.feed(second * int(WIDE))
        wait_until(graph.finish)
    y = graph.sinks[0].y
    assert len(y) == 3 * LOW
    for second, level in enumerate([3, 1, 3]):
        assert np.abs(y[second * 25_000:][200:24_800] - level).max() < 5e-3
    [(back, (whole, fraction))] = tagged(graph.sinks[0], "rx_time")
    assert whole + fraction == pytest.approx(back / LOW, abs=1e-9)
    assert abs(y[back - 1] - 1) < 5e-3 and abs(y[back] - 3) < 5e-3


@pytest.mark.parametrize("when_off, around, length", [
    ("auto", False, 0), ("auto", True, 1000), ("zeros", False, 1000),
    ("nothing", True, 0)])
def test_what_an_off_channel_gives(when_off, around, length):
    """Its port meets a branch around the channelizer, or else an unrelated source."""
    block = multirate.channelizer_cc(WIDE, LOW, CENTRES, when_off=when_off)
    block.set_enabled(1, False)
    top, both, sink = gr.top_block(), blocks.multiply_cc(), blocks.vector_sink_c()
    source = vector_source(noise(1000 * FACTOR), [Tag(480, "note", 1)])
    top.connect(source, block, blocks.null_sink(8))
    top.connect((block, 1), both, sink)
    other = source if around else vector_source(noise(1000 * FACTOR))
    thinned = blocks.keep_one_in_n(8, FACTOR)
    top.connect(other, thinned, (both, 1))
    top.start()
    wait_for_end(top)
    assert sink.data() == [0] * length
    assert [tag.offset for tag in sink.tags()] == [10] * (length > 0) * (1 + around)


def test_a_bad_when_off_is_refused():
    with pytest.raises(ValueError, match="when_off is 'off'; it must be 'auto', "):
        multirate.channelizer_cc(WIDE, LOW, CENTRES, when_off="off")
    with pytest.raises(ValueError, match="with vector, a channel that is off can only"):
        multirate.channelizer_cc(WIDE, LOW, CENTRES, when_off="nothing", vector=True)


def test_rejoining_channels_of_very_unequal_delay_get_room_for_it():
    block = multirate.channelizer_cc(96e3, 48e3, [0, 0], passband=[15e3, 10],
                                     stopband=[20e3, 16])
    assert block.plan(1).latency * 48e3 > 8192
    with rejoined(block, noise(1000)) as graph:
        graph.feed(200_000)
        wait_until(graph.finish)
    assert graph.sinks[0].count == 100_000


@pytest.mark.parametrize("family, between", [(filter, True), (stand_ins, True),
                                             (stand_ins, False)])
def test_a_retune_upstream_after_a_lock_flows_on(family, between):
    top, sink = gr.top_block(), blocks.null_sink(8)
    tuner = family.freq_xlating_fir_filter_ccf(1, [1, 0.5], 0, WIDE)
    row = [multirate.channelizer_cc(WIDE, LOW, [0])] * between
    throttle = blocks.throttle(8, 50e3)
    throttle.set_max_noutput_items(500)
    top.connect(blocks.null_source(8), tuner, *row, throttle, sink)
    top.start()
    try:
        for turn in range(3):
            wait_until(lambda: sink.nitems_read(0) > 2000)
            top.lock()
            top.unlock()
            tuner.set_center_freq(1e3 * (turn + 1))
        wait_until(lambda: sink.nitems_read(0) > 20_000, 20)
    finally:
        top.stop()
        top.wait()


def test_a_first_slope_does_not_wait_for_a_slow_design():
    block = multirate.downconverter_cc(48e3, 24e3, 0)
    graph = Driven(Source(noise(1000)), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    with graph:
        graph.feed(1000)
        post(block, "config", {"passband": 11999.0, "attenuation": 120.0})
        # Messages on different ports have no order.
        wait_until(lambda: block.nmsgs(pmt.intern("config")) == 0)
        post(block, "freq", {"freq": 100.0, "freq_slope": 5.0})
        post(block, "freq", {"freq": 200.0, "freq_slope": 6.0})
        graph.source.gate.set(allowed=3000)
        wait_until(lambda: graph.sinks[0].count > 1300)
        assert block.plan().passband < 11999
        wait_until(lambda: block.freq_slope() == 6)
    assert (block.plan().passband, block.center_freq()) == (11999, 200)


def test_a_combiner_keeps_every_common_end_of_a_burst():
    rates, lengths = [8e3, 48e3], np.random.default_rng(0).integers(20, 200, 200)
    block = multirate.combiner_cc(rates, 240e3, [0, 50e3])
    top, sink = gr.top_block(), blocks.vector_sink_c()
    for k, each in enumerate([1, 6]):
        ends = np.cumsum(lengths) * each
        source = vector_source(noise(ends[-1]),
                               [Tag(int(end) - 1, "tx_eob", True) for end in ends])
        cutter = blocks.copy(8)
        cutter.set_max_noutput_items(64 if k == 1 else 4096)
        top.connect(source, cutter, (block, k))
    top.connect(block, sink)
    top.start()
    wait_for_end(top)
    assert [tag.offset + 1 for tag in sink.tags()] == list(np.cumsum(lengths) * 30)


class TwoInputs:
    """A combiner whose input 0 is silence, and whose input 1 counts its samples."""

    def __init__(self, tags=()):
        self.block = multirate.combiner_cc(8e3, 16e3, [0, 0])
        self.late = Source(np.arange(100_000, dtype=np.complex64), tags)
        self.graph = Driven(Source(np.zeros(100, np.complex64)), Sink(np.complex64))
        self.graph.top.connect(self.graph.source, self.block, self.graph.sinks[0])
        self.graph.top.connect(self.late, (self.block, 1))

    def __enter__(self):
        self.graph.__enter__()
        return self

    def __exit__(self, *_):
        self.late.gate.set(leaving=True)
        self.graph.__exit__()

    def feed(self, first, second):
        self.late.gate.set(allowed=second)
        self.graph.feed(first)

    def lag(self):
        """Of input 1 behind the sum, in its samples."""
        y = self.graph.sinks[0].y.real
        m = len(y) - 100
        return m / 2 - y[m] / (y[m] - y[m - 400]) * 200


def test_a_combiners_input_returns_in_step_from_between_two_transfers():
    with TwoInputs() as pair:
        pair.feed(1240, 1240)
        pair.block.set_enabled(1, False)
        pair.feed(2400, 1240)
        pair.block.set_enabled(1, True)
        pair.feed(3720, 3720)
        assert abs(pair.lag()) < 5


@pytest.mark.parametrize("given, ends_burst, pause", [
    (1000, True, 2000), (1000, False, 9000), (0, False, 2000)])
def test_a_combiners_input_that_has_paused_loses_no_sample(given, ends_burst, pause):
    with TwoInputs([Tag(999, "tx_eob", True)] * ends_burst) as pair:
        pair.feed(given, given)
        pair.block.set_enabled(1, False)
        pair.feed(given + pause, given)
        pair.block.set_enabled(1, True)
        pair.feed(given + pause + 2000, given + 2000)
        assert abs(pair.lag() - pause) < 60


def test_speakers_who_take_turns_are_each_heard_whole():
    ends = [Tag(500 * n - 1, "tx_eob", True) for n in range(1, 4)]
    block = multirate.combiner_cc(8e3, 16e3, [0, 0])
    speakers = [Source(np.full(100, level, np.complex64), ends) for level in (1, 2)]
    graph = Driven(speakers[0], Sink(np.complex64))
    graph.top.connect(speakers[0], block, graph.sinks[0])
    graph.top.connect(speakers[1], (block, 1))
    with graph:
        for turn in range(6):
            block.configure(enabled=[turn % 2 == 0, turn % 2 == 1])
            speakers[turn % 2].gate.set(allowed=500 * (turn // 2 + 1))
            graph.rest()
        speakers[1].gate.set(leaving=True)
    marked = [end for end, _ in tagged(graph.sinks[0], "tx_eob")]
    assert marked == list(range(999, 6000, 1000))
    assert graph.sinks[0].y[500::1000] == pytest.approx([1, 2] * 3, abs=0.01)


def test_a_vector_combiner_goes_on_after_all_its_channels_were_off():
    block = multirate.combiner_cc(8e3, 16e3, [0, 1e3], vector=True)
    top, sink = gr.top_block(), blocks.probe_signal_c()
    throttle = blocks.throttle(16, 8e3)
    throttle.set_max_noutput_items(100)
    top.connect(vector_source(np.array([[1, 0]], np.complex64), repeat=True), throttle,
                block, sink)
    top.start()
    try:
        wait_until(lambda: abs(sink.level()) > 0.9)
        block.configure(enabled=[False, False])
        wait_until(lambda: sink.nitems_read(0) > 16e3 * 200)
        block.configure(enabled=[True, False])
        wait_until(lambda: abs(sink.level()) > 0.9, 20)
    finally:
        top.stop()
        top.wait()


@pytest.mark.parametrize("rates, settings", [
    ([8e3, 48e3], dict(flush=False)),
    (24e3, dict(align=False, passband=[9e3, 1e3], stopband=[12e3, 1.5e3]))])
def test_a_channel_that_ends_its_burst_first_still_gets_the_tag(rates, settings):
    block = multirate.channelizer_cc(240e3, rates, [0, 1e4], **settings)
    block.set_max_noutput_items(5)
    ends = [Tag(3001 * n, "tx_eob", True) for n in range(1, 41)]
    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
    top.connect(vector_source(noise(125_000), ends), block, sinks[0])
    top.connect((block, 1), sinks[1])
    top.start()
    wait_for_end(top)
    assert [len(sink.tags()) for sink in sinks] == [40, 40]


@pytest.mark.parametrize("by_lock", [False, True])
def test_after_a_restart_the_time_is_true_or_not_stated(by_lock):
    block = multirate.channelizer_cc(WIDE, LOW, [0])
    times = [Tag(0, "rx_time", 50.0), Tag(96_000, "rx_time", 70.0)]
    graph = Driven(Source(noise(1000), times), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    with graph:
        for step in range(1, 7):
            graph.feed(24_000 * step)
            block.set_enabled(0, step % 2 == 0)
            if step == 1:
                graph.restart(by_lock)
        graph.feed(24_000 * 7)
    # It came on at 48,000, 96,000 and 144,000.
    stated = [value for _, value in tagged(graph.sinks[0], "rx_time")]
    assert len(tagged(graph.sinks[0], "rx_freq")) == 3
    assert stated == pytest.approx([50, 70, 70.04], abs=2e-3)


@pytest.mark.parametrize("make, move", [
    (lambda: multirate.channelizer_cc(WIDE, LOW, [0]),
     lambda b: b.set_center_freq(0, 5e3)),
    (lambda: multirate.downconverter_cc(WIDE, LOW, 0), lambda b: b.set_center_freq(5e3))])
@pytest.mark.parametrize("is_read", [False, True])
def test_a_mark_that_a_restart_erases_is_made_again(make, move, is_read):
    block, gain = make(), blocks.multiply_const_cc(1)
    graph = Driven(Source(noise(1000)), Sink(np.complex64))
    graph.top.connect(graph.source, block, gain, graph.sinks[0])
    with graph:
        graph.feed(24_000)
        if not is_read:
            graph.sinks[0].gate.set(allowed=graph.sinks[0].count)
        move(block)
        graph.feed(48_000)
        graph.restart(by_lock=True)
        graph.sinks[0].gate.set(allowed=2**62)
        graph.feed(72_000)
    assert [value for _, value in tagged(graph.sinks[0], "rx_freq")] == [5e3]
    assert len(tagged(graph.sinks[0], "multirate_change")) == 1


def test_a_banks_settings_and_messages_act_as_the_other_blocks_do(capfd):
    block = multirate.channelizer_cc(WIDE, LOW, [-1e5, 0, 1e5, 3e5])
    block.configure(out_rate=2 * LOW)
    assert block.relative_rate() == pytest.approx(2 / FACTOR)
    post(block, "freq", 9e4)
    post(block, "freq", pmt.cons(pmt.intern("any"), pmt.from_long(-80_000)))
    post(block, "freq", {"channel": 1, "freq": 5.0, "enabled": False, "antenna": "RX2"})
    post(block, "config", {"channel": 3, "center_freq": 2e5, "enabled": False})
    post(block, "freq", {"channel": 2, "enabled": "yes"})
    top = gr.top_block()
    source = PacedSource(noise(1000), [], block, {500: None})
    top.connect(source, block)
    for k in range(4):
        top.connect((block, k), blocks.null_sink(8))
    top.run()
    assert block.center_freqs() == [-8e4, 5, 9e4, 2e5]
    assert [block.enabled(k) for k in range(4)] == [True, False, True, False]
    with pytest.raises(ValueError, match="center_freq comes without channel"):
        block.configure(center_freq=0)
    assert log().count("error") == 1 and "enabled is yes; it must be true or" in log()


def test_moves_that_queue_behind_a_design_are_all_made():
    centres = [1e4 * k for k in range(8)]
    block = multirate.channelizer_cc(WIDE, LOW, centres)
    post(block, "config", {"attenuation": 70.0, "enabled": [True] * 8})
    for centre in centres:
        post(block, "freq", centre + 1)
    top, sink = gr.top_block(), blocks.null_sink(8)
    top.connect(vector_source(noise(1000)), block)
    for k in range(8):
        top.connect((block, k), (sink, k))
    top.run()
    wait_until(lambda: block.center_freqs() == [centre + 1 for centre in centres], 10)


def test_a_stall_is_logged_with_its_port_and_its_cure(capfd):
    """Several flowgraphs at once, since each has to stand still for some seconds."""
    split = multirate.channelizer_cc(WIDE, LOW, CENTRES)
    stuck = Driven(Source(noise(1000)), Sink(np.complex64), Sink(np.complex64))
    stuck.top.connect(stuck.source, split, stuck.sinks[0])
    stuck.top.connect((split, 1), blocks.copy(8), stuck.sinks[1])
    stuck.sinks[1].gate.set(allowed=0)

    mute = multirate.channelizer_cc(WIDE, LOW, CENTRES, when_off="nothing")
    mute.set_enabled(1, False)

    slow, throttled = multirate.multistage_cc(48e3, 96e3), gr.top_block()
    throttle = blocks.throttle(8, 10)
    throttle.set_max_noutput_items(50)
    throttled.connect(blocks.null_source(8), slow, throttle, blocks.null_sink(8))
    waiting, crawl = multirate.combiner_cc(8e3, 16e3, [0, 0]), blocks.throttle(8, 10)
    crawl.set_max_noutput_items(50)
    throttled.connect(blocks.null_source(8), waiting, blocks.null_sink(8))
    throttled.connect(blocks.null_source(8), crawl, (waiting, 1))
    throttled.start()
    with stuck, rejoined(mute, noise(1000)) as joined, TwoInputs() as pair:
        for source in stuck.source, joined.source, pair.graph.source:
            source.gate.set(allowed=10**7)
        wait_until(lambda: log().count("stalled") == 3)
        time.sleep(1.1)
    throttled.stop()
    throttled.wait()
    lines = sorted(line.split("stalled: ")[1] for line in log().splitlines())
    assert len(lines) == 3
    assert lines[0].startswith("input 0 is full, but input 1 gives nothing")
    assert lines[0].endswith("switch its channel off")
    assert lines[1].startswith("output 0 is full, because add_cc")
    assert "waits for its input 1" in lines[1] and 'when_off="zeros"' in lines[1]
    assert lines[2].startswith("output 1 is full, because sink")
    assert "set_min_output_buffer" in lines[2] and "switch its channel off" in lines[2]


MANY_PORTS = """
import sys
from gnuradio import blocks, gr, multirate
open("/proc/sys/kernel/shmmni", "w").write(sys.argv[1])
top, sink = gr.top_block(), blocks.null_sink(8)
block = multirate.channelizer_cc(1e6, 10e3, [0] * 4096)
top.connect(blocks.vector_source_c([0] * 1000), block)
for k in range(4096):
    top.connect((block, k), (sink, k))
top.run()
print(sink.nitems_read(4095))
"""


def test_4096_ports_start_or_say_what_to_set():
    """In a namespace of its own, so that it takes no other program's shared memory."""
    private = ["unshare", "--ipc"]
    trial = subprocess.run([*private, "sh", "-c", "echo 4096 >/proc/sys/kernel/shmmni"])
    if trial.returncode:
        pytest.skip("this user may not make an IPC namespace and set its limit")
    usual, raised = (subprocess.run([*private, sys.executable, "-c", MANY_PORTS, limit],
                                    capture_output=True, text=True)
                     for limit in ("4096", "32768"))
    assert usual.stdout.endswith("10\n") or "sysctl kernel.shmmni=32768" in usual.stderr
    assert raised.stdout.endswith("10\n")
