# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags, time, packets and bursts."""
from fractions import Fraction

import numpy as np
import pmt
import pytest
from flowgraphs import (
    Flowgraph, Tag, assert_close, log, mapped, noise, random_pauses, reference, run,
    to_gr_tag, tone, wait_until,
)
from gnuradio import blocks, multirate
from scipy.signal import firwin


def stamp(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def test_no_tag_is_lost_in_small_calls():
    block = multirate.rational_resampler_ccf(3, 2)
    offsets = range(0, 8000, 25)
    result = run(block, noise(8000), [Tag(n, "n", n) for n in offsets], most=16)
    assert result.tagged("n") == [
        (min(mapped(n, block.delay(), 3, 2), 11_999), n) for n in offsets]
    assert len(result.tags) == 320


def test_tag_meets_its_event():
    x = np.zeros(20_000, np.float32)
    x[10_000] = 1
    result = run(multirate.decimator_fff(5, firwin(201, 0.2)), x, [Tag(10_000, "hit", 1)])
    assert np.argmax(result.y) == result.tags[0].offset == 2020


@pytest.mark.parametrize("seed", range(120))
def test_every_tag_lands_once_however_the_stream_is_cut(seed):
    """Short filters at large factors included, where a tag is rounded backwards."""
    rng = np.random.default_rng(seed)
    L, M = int(rng.choice([1, 1, 2, 3, 9])), int(rng.choice([1, 2, 5, 10, 50]))
    taps = noise(int(rng.choice([1, 2, 5, 31, 64, 700])), np.float32)
    align, flush, x = bool(seed & 1), bool(seed & 2), noise(int(rng.integers(1, 400)))
    pauses = dict.fromkeys(range(max(1, len(x) - 12), len(x) + 1))
    pauses.update(random_pauses(rng, len(x), 12))
    few = sorted({int(rng.integers(len(x))), len(x) - 1})
    offsets = range(len(x)) if seed & 4 else few

    block = multirate.rational_resampler_ccf(L, M, taps, align=align, flush=flush)
    tags = [Tag(n, "n", n) for n in offsets]
    result = run(block, x, tags, most=int(rng.choice([1, 2, 7, 1000])), pauses=pauses)
    assert_close(result.y, reference(x, taps, L, M, align, flush), 1e-5)
    last = len(result.y) - 1
    assert result.tagged("n") == [
        (min(mapped(n, block.delay(), L, M), last), n) for n in offsets if last >= 0]


def test_tag_keeps_its_source():
    tag = to_gr_tag(Tag(3, "key", "value"))
    tag.srcid = pmt.intern("radio")
    graph = Flowgraph(multirate.multistage_cc(2, 1), noise(10))
    graph.source.set_data(noise(10), [tag])
    assert pmt.eq(graph.run().sink.tags()[0].srcid, tag.srcid)


@pytest.mark.parametrize("rate", [48_000, 48e3])
def test_rx_rate_is_scaled(rate):
    block = multirate.rational_resampler_ccf(3, 5, align=True)
    assert run(block, noise(500), [Tag(0, "rx_rate", rate)]).tagged("rx_rate") == [
        (0, 28_800)]


@pytest.mark.parametrize("make, L, M, knows_rate", [
    (lambda: multirate.decimator_ccf(7, firwin(64, 0.1)), 1, 7, False),
    (lambda: multirate.rational_resampler_ccf(3, 5), 3, 5, False),
    (lambda: multirate.multistage_cc(48e3, 44.1e3), 147, 160, True),
    (lambda: multirate.multistage_cc(48e3, 1e3, align=False), 1, 48, True),
])
def test_rx_time_is_that_of_its_sample(make, L, M, knows_rate):
    start, block = 1_700_000_000 - Fraction(1, 48), make()
    offsets = [0, 999, 1000, 4999]
    times = [start + Fraction(n, 48_000) for n in offsets]
    tags = [Tag(n, "rx_time", stamp(int(t), float(t % 1)))
            for n, t in zip(offsets, times)]
    if not knows_rate:
        tags.insert(1, Tag(0, "rx_rate", 48e3))
    stamps = run(block, noise(5000), tags).tagged("rx_time")
    assert len(stamps) == len(offsets)
    for m, (seconds, fraction) in stamps:
        truth = start + (Fraction(m * M, L) - Fraction(block.delay())) / 48_000
        assert 0 <= fraction < 1
        assert abs(seconds + Fraction(fraction) - truth) < 1e-9


def test_rx_time_agrees_with_the_signal():
    """The phase of a tone is a clock that owes nothing to delay()."""
    block = multirate.multistage_cc(1e6, 48e3, align=False)
    tags = [Tag(10_007, "rx_time", stamp(5, 10_007e-6))]
    result = run(block, tone(10e3 / 1e6, 20_000), tags)
    [(m, (seconds, fraction))] = result.tagged("rx_time")
    assert seconds == 5
    assert abs(np.angle(result.y[m] * np.exp(-2j * np.pi * 10e3 * fraction))) < 1e-4


def test_rx_time_without_a_rate_is_reported(capfd):
    tags = [Tag(n, "rx_time", stamp(5, 0.5)) for n in (11, 21)]
    result = run(multirate.decimator_ccf(5, [1]), noise(100), tags)
    assert result.tagged("rx_time") == [(2, (5, 0.5)), (4, (5, 0.5))]
    assert log().count("rx_time passes unchanged") == 1


@pytest.mark.parametrize("make, expected", [
    (lambda: multirate.downconverter_cc(1e6, 1e5, 2e5), 100.2e6),
    (lambda: multirate.upconverter_cc(1e6, 2e6, 2e5), 99.8e6),
    (lambda: multirate.multistage_cc(1e6, 1e5), 100e6),
    (lambda: multirate.bandpass_decimator_cc(4, 3), 99.75e6),
    (lambda: multirate.bandpass_interpolator_cc(4, 1), 99e6),
])
def test_rx_freq_is_the_frequency_at_zero(make, expected):
    tags = [Tag(0, "rx_freq", 100e6), Tag(0, "rx_rate", 1e6)]
    assert run(make(), noise(100), tags).tagged("rx_freq") == [(0, expected)]


def test_odd_values_pass_unchanged():
    tags = [Tag(1, key, "soon") for key in ("rx_rate", "rx_time", "rx_freq")]
    result = run(multirate.downconverter_cc(1e6, 1e5, 2e5), noise(100), tags)
    assert result.tags == [tag._replace(offset=0) for tag in tags]


def check_bursts(result, x, lengths, convert):
    """Returns each burst's first output and length."""
    pieces = [convert(part) for part in np.split(x, np.cumsum(lengths)[:-1])]
    assert_close(result.y, np.concatenate(pieces), 1e-5)
    starts = np.cumsum([0] + [len(piece) for piece in pieces]).tolist()
    return [(start, len(piece)) for start, piece in zip(starts, pieces) if len(piece)]


@pytest.mark.parametrize("key", ["", "packet_len"])
@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("flush", [False, True])
@pytest.mark.parametrize("L, M, most", [(3, 2, None), (5, 2, 1), (1, 7, 3), (1, 40, 1)])
def test_each_burst_is_a_stream_of_its_own(L, M, most, flush, align, key):
    lengths, taps = [101, 101, 1, 100, 7, 250, 101], noise(31, np.float32)
    x, tags, start = noise(sum(lengths)), [], 0
    for length in lengths:
        tags += [Tag(start, "tx_sob", True), Tag(start, "tx_time", stamp(9, 0.25))]
        tags += [Tag(start, key, length)] * bool(key)
        start += length
        tags.append(Tag(start - 1, "tx_eob", True))

    block = multirate.rational_resampler_ccf(L, M, taps, 0, align, flush, key)
    pauses = {99: None, 100: None, **random_pauses(np.random.default_rng(M), len(x), 15)}
    result = run(block, x, tags, most, pauses)
    bursts = check_bursts(
        result, x, lengths, lambda part: reference(part, taps, L, M, align, flush))
    assert result.tagged("packet_len") == (bursts if key else [])
    assert result.tagged("tx_sob") == [(start, True) for start, _ in bursts]
    assert result.tagged("tx_time") == [(start, (9, 0.25)) for start, _ in bursts]
    assert result.tagged("tx_eob") == [(start + n - 1, True) for start, n in bursts]


def test_packets_reach_a_stock_tagged_stream_block():
    x = noise(101 * 50)
    block = multirate.upconverter_cc(2e3, 3e3, 100, length_tag_key="len")
    graph = Flowgraph(block, x, [Tag(n, "len", 101) for n in range(0, len(x), 101)])
    packets = blocks.tsb_vector_sink_c(1, "len")
    graph.top.connect(block, packets)
    graph.run()
    assert [len(packet) for packet in packets.data()] == [152] * 50
    alone = run(multirate.upconverter_cc(2e3, 3e3, 100), x[-101:]).y
    assert np.array_equal(packets.data()[-1], alone)


@pytest.mark.parametrize("make, count", [
    (lambda: multirate.rational_resampler_ccf(5, 2), 250),
    (lambda: multirate.rational_resampler_ccf(5, 2, np.ones(2001), flush=True), 1248),
    (lambda: multirate.multistage_cc(2e3, 5e3), 250),
    (lambda: multirate.multistage_cc(5e3, 2e3), 40),
])
def test_end_of_burst_needs_no_further_input(make, count):
    def burst_is_out():
        wait_until(lambda: len(graph.sink.data()) == count)
        assert [tag.offset for tag in graph.sink.tags()] == [count - 1]

    tags = [Tag(99, "tx_eob", True)]
    graph = Flowgraph(make(), noise(200), tags, pauses={100: burst_is_out})
    assert len(graph.run().y) == 2 * count


def test_false_tx_eob_ends_nothing():
    taps, x = noise(31, np.float32), noise(200)
    result = run(multirate.interpolator_ccf(3, taps), x, [Tag(99, "tx_eob", False)])
    assert_close(result.y, reference(x, taps, 3, 1))
    assert result.tagged("tx_eob") == [(312, False)]


@pytest.mark.parametrize("bad", [None, 0, -5, 2.5, "ten", 2**40])
def test_bad_length_tag_is_logged_and_the_next_packet_is_whole(bad, capfd):
    tags = [Tag(0, "len", 10), Tag(10, "len", bad), Tag(25, "len", 10)]
    block = multirate.interpolator_ccf(2, [1, 1], length_tag_key="len")
    x = noise(35)
    tags = [tag for tag in tags if tag.value is not None]
    result = run(block, x, tags, pauses={20: None})
    assert np.array_equal(result.y, np.repeat(np.delete(x, range(10, 25)), 2))
    assert result.tags == [Tag(0, "len", 20), Tag(20, "len", 20)]
    [line] = log().splitlines()
    assert "error" in line and '"len" at offset 10 ' in line


def test_overlapping_and_unfinished_packets_are_logged(capfd):
    tags = [Tag(0, "len", 10), Tag(4, "len", 6), Tag(10, "len", 100)]
    block = multirate.interpolator_ccf(2, [1, 1], length_tag_key="len")
    assert len(run(block, noise(15), tags).y) == 30
    inside, unfinished = log().splitlines()
    assert "offset 4 lies inside" in inside
    assert "offset 10 is 100, but the input ends after 5" in unfinished
