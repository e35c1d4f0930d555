# SPDX-License-Identifier: GPL-3.0-or-later
"""The channelizer and the combiner in flowgraphs, against the converters and tones."""
import numpy as np
import pmt
import pytest
from bank_graphs import as_pmt, join, split
from driven import Driven, Sink, Source
from flowgraphs import Tag, log, noise, run, tone, wait_for_end, wait_until
from gnuradio import blocks, gr, multirate

WIDE, LOW, FACTOR = 1.2e6, 25e3, 48
FEW_AND_MANY = pytest.mark.parametrize("count", [2, 20])
RADIO = [Tag(0, "rx_time", (100, 0.25)), Tag(0, "rx_rate", WIDE), Tag(0, "rx_freq", 1e8)]


def centres_of(count):
    return [100e3 - 29_123.4 * k for k in range(count)]


def seconds(stamp):
    return stamp[0] - 100 + stamp[1]


@FEW_AND_MANY
def test_ports_and_vectors_give_the_arrays_bits_however_the_input_comes(count):
    x, centres = noise(100_003), centres_of(count)
    expected = multirate.channelize(x, WIDE, LOW, centres, max_buffering=0)
    block = multirate.channelizer_cc(WIDE, LOW, centres, max_buffering=0, threads=2)
    block.set_max_noutput_items(37)
    pauses = dict.fromkeys([1, 47, 5000, 5001, 77_777])
    assert np.array_equal([port.y for port in split(block, x, pauses=pauses)], expected)
    block = multirate.channelizer_cc(WIDE, LOW, centres, max_buffering=0, vector=True)
    assert np.array_equal(split(block, x)[0].y.T, expected)


@FEW_AND_MANY
def test_tags_counts_and_bursts_are_the_downconverters(count):
    tags = RADIO + [Tag(12_345, "note", 1), Tag(20_011, "rx_time", (200, 0.5)),
                    Tag(30_000, "tx_eob", True), Tag(30_001, "tx_sob", True),
                    Tag(49_999, "last", 2)]
    x, centres = tone(103e3 / WIDE, 50_000), centres_of(count)
    ports = split(multirate.channelizer_cc(WIDE, LOW, centres), x, tags)
    for k in (0, count - 1):
        expected = run(multirate.downconverter_cc(WIDE, LOW, centres[k]), x, as_pmt(tags))
        assert ports[k].tags == expected.tags
        assert len(ports[k].y) == len(expected.y)
        for steady in (slice(50, 570), slice(680, -50)):
            assert np.abs(ports[k].y - expected.y)[steady].max() < 2.5e-3


@pytest.mark.parametrize("align, flush", [(False, False), (False, True), (True, False)])
def test_a_tag_stays_on_its_pulse_and_none_is_lost(align, flush):
    x = np.zeros(40_000, np.complex64)
    x[20_000] = 1
    tags = [Tag(20_000, "pulse", 0), Tag(39_999, "last", 0)]
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(20), align=align, flush=flush)
    port = split(block, x, tags, pauses={39_999: None, 40_000: None})[7]
    assert port.tagged("pulse") == [(np.argmax(np.abs(port.y)), 0)]
    place = min(round((39_999 + block.delay(7)) / FACTOR), len(port.y) - 1)
    assert port.tagged("last") == [(place, 0)]


def test_integer_and_real_inputs_and_rates_of_their_own():
    codes = np.random.default_rng(0).integers(0, 256, (30_000, 2), np.uint8)
    x = ((codes - 127.5) / 127.5).astype(np.float32).view(np.complex64)[:, 0]
    rates, centres = [LOW] * 19 + [400e3], centres_of(20)
    for block, given, meant in (
        (multirate.channelizer_cc(WIDE, rates, centres, in_format="cu8"), codes, x),
        (multirate.channelizer_fc(WIDE, rates, centres), x.real.copy(), x.real),
    ):
        expected = multirate.channelize(meant, WIDE, rates, centres)
        for port, row in zip(split(block, given), expected):
            assert len(port.y) == len(row) and np.abs(port.y - row).max() < 3e-3
    assert block.plan(19).out_rate == 400e3
    assert "19 at 25 kS/s, behind the split" in str(block) and "latency" in str(block)


@FEW_AND_MANY
def test_a_retune_is_tagged_where_it_shows_with_no_jump_in_phase(count):
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(count))
    x = tone(103e3 / WIDE, 96_000)
    ports = split(block, x, RADIO, {48_000: lambda: block.set_center_freq(0, 107e3)})
    (_, first), (moved, second) = ports[0].tagged("rx_freq")
    assert (first, second) == (1e8 + 100e3, 1e8 + 107e3)
    assert 1000 <= moved <= 1002 + block.plan().latency * LOW
    assert ports[0].tagged("multirate_change")[0][1]["input_offset"] == moved * FACTOR
    m = np.arange(2000)
    expected = np.exp(2j * np.pi * (3e3 * m - 7e3 * np.maximum(m - moved, 0)) / LOW)
    assert np.abs(ports[0].y - expected)[100:-100].max() < 1.2e-3
    assert len(ports[1].tags) == len(RADIO)


@FEW_AND_MANY
def test_a_channel_that_comes_on_tells_its_time(count):
    x, centres = noise(96_000), centres_of(count)
    block = multirate.channelizer_cc(WIDE, LOW, centres, max_buffering=0)
    pauses = {20_000: lambda: block.set_enabled(1, False),
              30_000: lambda: block.set_center_freq(1, 5e3),
              60_000: lambda: block.set_enabled(1, True)}
    tags = RADIO + [Tag(40_000, "unheard", 0), Tag(72_000, "heard", 0)]
    port = split(block, x, tags, pauses)[1]
    offset, stamp = port.tagged("rx_time")[1]
    assert port.tagged("rx_freq")[1:] == [(offset, 1e8 + 5e3)]
    assert port.tagged("rx_rate")[1:] == [(offset, LOW)]
    first = (seconds(stamp) - 0.25) * LOW
    assert first == pytest.approx(round(first), abs=1e-5) and 1250 < first < 1300
    assert len(port.y) - offset == 2000 - round(first)
    assert port.tagged("heard") == [(offset + 1500 - round(first), 0)]
    assert not port.tagged("unheard")
    whole = multirate.channelize(x, WIDE, LOW, [5e3] * count, max_buffering=0)
    always = whole[0, round(first):]
    assert np.abs(np.abs(port.y[offset:]) - np.abs(always)).max() < 1e-5


def test_a_vector_has_zeros_for_a_channel_that_is_off_and_lists_its_frequencies():
    centres = centres_of(20)
    block = multirate.channelizer_cc(WIDE, LOW, centres, vector=True)
    block.configure(enabled=[False] * 20)
    pauses = {24_000: lambda: block.set_enabled(0, True),
              48_000: lambda: block.set_center_freq(0, 101e3)}
    port = split(block, tone(100e3 / WIDE, 96_000), RADIO, pauses)[0]
    assert port.y.shape == (2000, 20)
    assert not port.y[:500].any() and not port.y[:, 1:].any()
    (_, before), (moved, after) = port.tagged("rx_freq")
    assert np.abs(port.y[560:moved, 0] - 1).max() < 1e-4
    assert np.abs(port.y[moved:, 0][:500] - tone(-1e3 / LOW, 500)).max() < 1.2e-3
    assert list(before) == [1e8 + f for f in centres]
    assert list(after) == [1e8 + f for f in [101e3] + centres[1:]]


@FEW_AND_MANY
def test_a_thousand_changes_to_one_channel_leave_the_others_bits(count):
    x, rng = noise(1001 * 700), np.random.default_rng(1)
    quiet = split(multirate.channelizer_cc(WIDE, LOW, centres_of(count)), x)
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(count))

    def change():
        if rng.random() < 0.7:
            block.set_center_freq(0, rng.uniform(-6e5, 6e5))
        else:
            block.set_enabled(0, rng.random() < 0.8)

    ports = split(block, x, pauses={700 * n: change for n in range(1, 1001)})
    assert len(ports[0].tagged("rx_freq")) > 100
    for port, undisturbed in zip(ports[1:], quiet[1:]):
        assert np.array_equal(port.y, undisturbed.y) and not port.tags


def test_a_stuck_reader_holds_all_until_its_channel_is_switched_off():
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(2))
    graph = Driven(Source(noise(10_000)), Sink(np.complex64), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    graph.top.connect((block, 1), graph.sinks[1])
    graph.sinks[1].gate.set(allowed=0)
    with graph:
        graph.source.gate.set(allowed=30_000 * FACTOR)
        wait_until(lambda: graph.sinks[0].count > 8000)
        assert graph.sinks[0].count <= 8192
        block.set_enabled(1, False)
        wait_until(lambda: graph.sinks[0].count > 29_900)


def test_a_head_on_one_port_ends_the_flowgraph():
    top, block = gr.top_block(), multirate.channelizer_cc(WIDE, LOW, centres_of(2))
    sink = blocks.vector_sink_c()
    top.connect(blocks.null_source(8), block, blocks.head(8, 100), sink)
    top.connect((block, 1), blocks.null_sink(8))
    top.start()
    wait_for_end(top)
    assert len(sink.data()) == 100


def test_a_restart_loses_nothing():
    x, block = noise(60_000), multirate.channelizer_cc(WIDE, LOW, centres_of(1))
    graph = Driven(Source(x, [Tag(48_000, "note", 0)]), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    with graph:
        graph.feed(30_001)
        graph.restart(by_lock=False)
        graph.feed(60_000)
        wait_until(graph.finish)
    assert np.array_equal(graph.sinks[0].y, split(block, x)[0].y)
    assert graph.sinks[0].tags == [(1000, "note", 0)]


def test_a_new_rate_is_tagged_with_its_time():
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(20))
    pauses = {48_010: lambda: block.configure(out_rate=[50e3] + [LOW] * 19)}
    ports = split(block, tone(100e3 / WIDE, 96_010), RADIO, pauses)
    assert [len(port.y) for port in ports[:2]] == [1001 + 2000, 1001 + 1000]
    assert ports[0].tagged("rx_rate") == [(0, LOW), (1001, 50e3)]
    offset, stamp = ports[0].tagged("rx_time")[1]
    assert offset == 1001
    assert seconds(stamp) == pytest.approx(0.25 + 48_010 / WIDE, abs=1e-9)
    assert np.abs(np.abs(ports[0].y[1100:-100]) - 1).max() < 1e-4


def test_messages_tune_and_switch_and_a_bad_one_is_logged(capfd):
    block = multirate.channelizer_cc(WIDE, LOW, [-1e5, 0, 1e5])
    for port, message in [("freq", pmt.cons(pmt.intern("freq"), pmt.from_double(9e4))),
                          ("freq", pmt.to_pmt({"channel": 0, "freq": 2e5})),
                          ("freq", pmt.to_pmt({"channel": 3, "freq": 0})),
                          ("config", pmt.to_pmt({"enabled": [True, False, True]}))]:
        block.to_basic_block()._post(pmt.intern(port), message)
    split(block, noise(1000))
    assert block.center_freqs() == [2e5, 0, 9e4] and not block.enabled(1)
    assert "channel is 3; it must be from 0 to 2" in log()


def test_bad_settings_are_refused_whole():
    with pytest.raises(ValueError, match="with vector, all must have the same"):
        multirate.channelizer_cc(WIDE, [LOW, 2 * LOW], [0, 1], vector=True)
    block = multirate.combiner_cc(LOW, WIDE, [0, 5e5])
    for change, words in [(dict(center_freqs=[1, 7e5]), r"center_freqs\[1\] is 700000"),
                          (dict(center_freqs=[1]), "center_freqs has 1 values"),
                          (dict(out_rate=4e5), r"center_freqs\[1\] is 500000"),
                          (dict(center_freqs=[1, 2], attenuation=1), "attenuation is 1")]:
        with pytest.raises(ValueError, match=words):
            block.configure(**change)
    with pytest.raises(ValueError, match="channel is -1"):
        block.set_enabled(-1, False)
    assert not block.try_configure(ripple=-1)
    assert block.center_freqs() == [0, 5e5] and block.plan().out_rate == WIDE


@FEW_AND_MANY
def test_the_combiner_gives_the_arrays_bits_and_ends_with_its_shortest_input(count):
    y, centres = noise(count * 2000).reshape(count, -1), centres_of(count)
    expected = multirate.combine(y, LOW, WIDE, centres, max_buffering=0)
    block = multirate.combiner_cc(LOW, WIDE, centres, max_buffering=0)
    longer = [np.append(y[0], y[0]), *y[1:]]
    assert np.abs(join(block, longer).y - expected).max() < 1e-5
    block = multirate.combiner_cc(LOW, WIDE, centres, max_buffering=0, vector=True)
    assert np.abs(join(block, [y.T.copy()]).y - expected).max() < 1e-5


def test_the_combiner_takes_unequal_rates_and_carries_tags_and_common_bursts():
    rates, centres = [LOW, 2 * LOW], [1e5, -2e5]
    y = [noise(1000), noise(2000, seed=1)]
    tags = [[Tag(0, "rx_rate", rate), Tag(10 * n, "note", n),
             Tag(100 * n + 200, "tx_eob", True), Tag(600 * n - 1, "tx_eob", True)]
            for n, rate in enumerate(rates, 1)]
    port = join(multirate.combiner_cc(rates, WIDE, centres), y, tags)
    bursts = [multirate.combine(part, rates, WIDE, centres)
              for part in ([y[0][:600], y[1][:1200]], [y[0][600:], y[1][1200:]])]
    assert np.abs(port.y - np.concatenate(bursts)).max() < 0.02
    assert port.tags == [Tag(0, "rx_rate", WIDE), Tag(480, "note", 1),
                         Tag(480, "note", 2), Tag(600 * FACTOR - 1, "tx_eob", True)]


def test_a_silent_input_does_not_stall_the_combiner_once_it_is_off():
    block = multirate.combiner_cc(LOW, WIDE, [1e5, 0])
    silent = Source(noise(10))
    graph = Driven(Source(np.ones(100, np.complex64)), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    graph.top.connect(silent, (block, 1))
    with graph:
        try:
            graph.feed(1000)
            assert graph.sinks[0].count == 0
            block.set_enabled(1, False)
            wait_until(lambda: graph.sinks[0].count > 45_000)
        finally:
            silent.gate.set(leaving=True)
    y = graph.sinks[0].y[:45_000]
    assert np.abs(y - tone(1e5 / WIDE, 45_000))[2000:].max() < 1e-3


def test_the_combiner_retunes_and_plans_anew_while_it_runs():
    block = multirate.combiner_cc(LOW, WIDE, centres_of(20))
    y = np.zeros((20, 3000), np.complex64)
    y[0] = 1
    pauses = {1000: lambda: block.set_center_freq(0, 101e3),
              2000: lambda: block.configure(out_rate=2 * WIDE)}
    port = join(block, y, pauses=pauses)
    assert len(port.y) == (2000 + 2 * 1000) * FACTOR
    assert port.tagged("rx_rate") == [(2000 * FACTOR, 2 * WIDE)]
    steps = np.angle(port.y[1:] * port.y[:-1].conj()) / (2 * np.pi)
    assert np.abs(steps[3000:90_000] * WIDE - 100.5e3).max() < 700
    assert steps[50_000:90_000].mean() * WIDE == pytest.approx(101e3, abs=1)
    assert steps[110_000:-10_000].mean() * 2 * WIDE == pytest.approx(101e3, abs=1)
