# SPDX-License-Identifier: GPL-3.0-or-later
"""Changes of setting while samples flow."""
import threading
from functools import partial
from math import ceil

import numpy as np
import pmt
import pytest
from flowgraphs import (
    Flowgraph, PacedSource, Tag, assert_close, log, mapped, noise, random_pauses,
    reference, run, tone, wait_until,
)
from gnuradio import blocks, gr, multirate
from scipy.signal import firwin


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def splice_point(y, before, after):
    """Where `y` leaves one reference for the other, as it must exactly once."""
    scale = 1e-5 * max(np.max(np.abs(before)), np.max(np.abs(after)))
    common = min(len(y), len(before))
    point = int(np.argmax(np.append(np.abs(y[:common] - before[:common]) > scale, True)))
    assert len(y) == len(after)
    assert np.all(np.abs(y[point:] - after[point:]) <= scale)
    return point


@pytest.mark.parametrize("seed", range(64))
def test_new_taps_take_over_without_a_seam(seed):
    rng = np.random.default_rng(seed)
    L, M = int(rng.choice([1, 1, 2, 3])), int(rng.choice([1, 2, 5, 50]))
    old, new = (noise(int(rng.choice([3, 4, 31, 100, 1001])), np.float32, which)
                for which in (1, 2))
    align, flush, x = bool(seed & 1), bool(seed & 2), noise(4000)
    at, offsets = int(rng.integers(1, 2500)), range(0, 4000, 7)

    block = multirate.rational_resampler_ccf(L, M, old, align=align, flush=flush)
    old_delay = block.delay()
    pauses = {**random_pauses(rng, len(x), 8), at: partial(block.set_taps, new)}
    result = run(block, x, [Tag(n, "n", n) for n in offsets],
                 int(rng.choice([1, 16, 10_000])), pauses)
    point = splice_point(
        result.y, *(reference(x, taps, L, M, align, flush) for taps in (old, new)))
    assert 0 <= point - ceil(at * L / M) <= (align != flush)

    def place(n):
        early = mapped(n, old_delay, L, M)
        late = min(max(mapped(n, block.delay(), L, M), point), len(result.y) - 1)
        return early if early < point else late

    assert result.tagged("n") == [(place(n), n) for n in offsets]


def test_much_longer_taps_take_over_once_they_are_full():
    short, long, x = noise(11, np.float32), noise(40_000, np.float32), noise(400_000)
    block = multirate.decimator_ccf(100, short)
    y = run(block, x, pauses={100_000: partial(block.set_taps, long)}).y
    after = np.fft.ifft(np.fft.fft(x, 2**19) * np.fft.fft(long, 2**19))[:len(x):100]
    point = splice_point(y, np.convolve(x, short)[:len(x):100], after)
    assert 1000 <= point <= 1000 + (40_000 + 8 * 40_000) // 100


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("flush", [False, True])
@pytest.mark.parametrize("left", [0, 1, 3, 30])
def test_change_at_the_very_end(align, flush, left):
    old, new, x = noise(41, np.float32), noise(5, np.float32), noise(1002)
    block = multirate.decimator_ccf(10, old, align, flush)
    result = run(block, x, [Tag(1001, "last", 1)],
                 pauses={1002 - left: partial(block.set_taps, new)})
    before, after = (reference(x, taps, 1, 10, align, flush) for taps in (old, new))
    if len(result.y) == len(before) and np.allclose(result.y, before, atol=1e-4):
        assert left < 30
    else:
        splice_point(result.y, before, after)
    assert len(result.tags) == 1


def check_tone_across_changes(result, rates, hertz):
    """Follows the output's clock from the tags. The tone must keep time with it."""
    changes = result.tagged("rx_rate")
    assert [rate for _, rate in changes] == rates[1:]
    steps = np.full(len(result.y), 1 / rates[0])
    for offset, rate in changes:
        steps[offset:] = 1 / rate
    seconds = np.cumsum(steps) - steps
    error = np.abs(result.y - np.exp(2j * np.pi * hertz * seconds))
    assert np.max(error[400:-400]) < 2e-3
    return seconds


@pytest.mark.parametrize("rates", [
    [48e3, 96e3, 20e3], [44.1e3, 48_001, 47_999], [48e3, 480e3, 960e3, 48e3]])
def test_new_rates_keep_the_signal_and_the_tags_in_time(rates):
    block, count = multirate.multistage_cc(480e3, rates[0]), 40_000 * len(rates)
    pauses = {40_000 * i + 13: partial(block.set_rates, 480e3, rate)
              for i, rate in enumerate(rates) if i}
    offsets = [at + step for at in pauses for step in (-200, 0, 37, 5000, 20_000)]
    tags = [Tag(n, "n", n) for n in offsets]
    result = run(block, tone(100 / 480e3, count), tags, pauses=pauses)

    seconds = check_tone_across_changes(result, rates, 100)
    assert 0 < count / 480e3 - seconds[-1] <= 1 / rates[-1] + 1e-6
    assert [n for _, n in result.tagged("n")] == offsets
    for m, n in result.tagged("n"):
        spacing = max(np.diff(seconds[m - 1:m + 2]))
        assert abs(seconds[m] - n / 480e3) <= spacing / 2 + 1.1e-6
    assert block.relative_rate() == pytest.approx(rates[-1] / 480e3)


def test_tag_maps_from_the_point_of_change():
    x = np.zeros(3000, np.float32)
    x[1050] = 1
    block = multirate.decimator_fff(5, firwin(41, 0.2))
    tags = [Tag(0, "rx_rate", 1e3), Tag(1050, "hit", 1)]
    result = run(block, x, tags, pauses={1000: partial(block.set_decimation, 2)})
    assert len(result.y) == 200 + 1000
    assert result.tagged("multirate_change") == [
        (200, {"interpolation": 1, "decimation": 2, "input_offset": 1000})]
    assert result.tagged("rx_rate") == [(0, 200), (200, 500)]
    assert result.tagged("hit") == [(np.argmax(result.y), 1)] == [(200 + 35, 1)]


def test_new_band_equals_a_block_that_always_had_it():
    x = noise(30_000, np.float32)
    block = multirate.bandpass_decimator_ff(4, 2)
    result = run(block, x, pauses={10_001: partial(block.set_band, 1)})
    point = splice_point(
        result.y, *(run(multirate.bandpass_decimator_ff(4, k), x).y for k in (2, 1)))
    assert [offset for offset, _ in result.tagged("multirate_change")] == [point]
    assert block.band() == 1


def retuned(rate, count, at, before, after):
    steps = np.where(np.arange(count) < at, before, after) / rate
    return np.exp(2j * np.pi * (np.cumsum(steps) - steps))


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("out_rate", [1e6, 250e3, 200e3, 96e3])
def test_downconverter_keeps_its_phase_on_retuning(out_rate, align):
    x, at = noise(20_000) / 4, 7777
    block = multirate.downconverter_cc(1e6, out_rate, 100e3, align=align)
    tags = [Tag(0, "rx_freq", 433e6), Tag(15_000, "rx_freq", 434e6)]
    result = run(block, x, tags, pauses={at: partial(block.set_center_freq, 150e3)})

    L, M = block.plan().interpolation, block.plan().decimation
    point, n = mapped(at, block.delay(), L, M), np.arange(len(x))
    before, after = (
        run(multirate.multistage_cc(block.plan(), align),
            (x * np.exp(-2j * np.pi * (0.1 * at + cycles * (n - at)))).astype(x.dtype)).y
        for cycles in (0.1, 0.15))
    assert_close(result.y, np.concatenate([before[:point], after[point:]]), 1e-5)
    assert result.tagged("rx_freq") == [
        (0, 433.1e6), (point, 433.15e6), (mapped(15_000, block.delay(), L, M), 434.15e6)]


def test_upconverter_keeps_its_phase_on_retuning():
    x, block = noise(4000) / 4, multirate.upconverter_cc(200e3, 1e6, 100e3)
    result = run(block, x, pauses={2000: partial(block.set_center_freq, 150e3)})
    [(at, _)] = result.tagged("rx_freq")
    plain = multirate.resample(x, 200e3, 1e6)
    assert_close(result.y, plain * retuned(1e6, len(plain), at, 100e3, 150e3), 1e-5)


def test_downconverter_keeps_its_phase_across_a_change_of_rate():
    block = multirate.downconverter_cc(1e6, 50e3, 123_456)
    pauses = {30_003: partial(block.set_rates, 1e6, 96e3)}
    result = run(block, tone(123_556 / 1e6, 80_000), pauses=pauses)
    check_tone_across_changes(result, [50e3, 96e3], 100)


def test_upconverter_keeps_its_phase_across_a_change_of_rate():
    block = multirate.upconverter_cc(10e3, 50e3, 3456)
    pauses = {3003: partial(block.set_rates, 10e3, 96e3)}
    result = run(block, np.ones(8000, np.complex64), pauses=pauses)
    check_tone_across_changes(result, [50e3, 96e3], 3456)


def test_change_from_a_filter_that_looks_very_far_ahead():
    """More input would pile up than a block keeps, so the old filter is flushed."""
    count, block = 40_000_000, multirate.multistage_ff(2e6, 1)
    top, sink = gr.top_block(), blocks.vector_sink_f()
    first = PacedSource(np.ones(2000, np.float32), [], block,
                        {1000: partial(block.set_rates, 2e6, 2e3)})
    ones = blocks.vector_source_f([1] * 1000, True)
    joined = blocks.stream_mux(4, [1001, count])
    top.connect(first, (joined, 0))
    top.connect(ones, (joined, 1))
    top.connect(joined, blocks.head(4, count), block, sink)
    top.run()
    # One output at the old rate stands for 2000 at the new. The flush may round up.
    assert len(sink.data()) - (count // 1000 - 2000 + 1) in (0, 1)
    assert np.max(np.abs(np.array(sink.data()[-10_000:-100]) - 1)) < 2e-3


def test_packet_keeps_the_setting_that_it_began_with():
    block = multirate.interpolator_ccf(2, [1], length_tag_key="len")
    tags = [Tag(0, "len", 100), Tag(100, "len", 100)]
    pauses = {50: partial(block.set_interpolation, 3)}
    result = run(block, noise(200), tags, pauses=pauses)
    assert result.tagged("len") == [(0, 200), (200, 300)]
    assert [offset for offset, _ in result.tagged("multirate_change")] == [200]


@pytest.mark.parametrize("message", [
    pmt.cons(pmt.intern("freq"), pmt.from_double(5e3)), pmt.from_long(5000),
    pmt.to_pmt({"gain": 3, "freq": 5000}), pmt.cons(pmt.PMT_NIL, pmt.from_double(5e3))])
def test_freq_message(message):
    def retune():
        post(block, "freq", message)
        wait_until(lambda: block.center_freq() == 5e3)

    block = multirate.downconverter_cc(48e3, 12e3, 0)
    assert run(block, noise(800), pauses={400: retune}).tagged("rx_freq") == [(100, 5e3)]


@pytest.mark.parametrize("taps", [
    [1, 2.5], (1, 2.5), np.float32([1, 2.5]), np.array([1, 2.5])])
def test_config_message(taps):
    def change():
        post(block, "config", pmt.to_pmt({"interpolation": 2.0, "taps": taps}))
        wait_until(lambda: block.interpolation() == 2)

    block = multirate.interpolator_fff(1, [1])
    y = run(block, np.ones(100, np.float32), pauses={50: change}).y
    assert y.tolist() == [1] * 50 + [1, 2.5] * 50


def test_message_before_the_first_sample_applies_to_all():
    block = multirate.multistage_cc(48e3, 24e3)
    post(block, "config", pmt.cons(pmt.intern("out_rate"), pmt.from_long(8000)))
    result = run(block, noise(6000))
    assert len(result.y) == 1000 and result.tags == []


def test_last_of_a_flood_of_messages_holds():
    def flood():
        for M in [*range(2, 40)] * 5 + [41]:
            post(block, "config", pmt.to_pmt({"decimation": M}))
        wait_until(lambda: block.decimation() == 41)

    block = multirate.decimator_ccf(2)
    result = run(block, noise(100_000), pauses={100: flood})
    assert result.tagged("multirate_change")[-1][1]["decimation"] == 41


def test_bad_values_are_refused_and_the_old_setting_runs_on(capfd):
    def try_bad_values():
        for bad in (partial(block.set_rates, 48e3, -1),
                    partial(block.set_center_freq, np.nan),
                    partial(block.configure, center_freq=9, attenuation=500),
                    partial(block.configure, colour=1)):
            with pytest.raises(ValueError):
                bad()
        assert not block.try_configure(out_rate="fast")
        post(block, "freq", pmt.intern("up"))
        post(block, "config", pmt.from_long(3))
        post(block, "config", pmt.to_pmt({"out_rate": 0}))
        wait_until(lambda: log().count("the setting stays as it was") == 4)

    x, block = noise(5000), multirate.downconverter_cc(48e3, 12e3, 1e3)
    result = run(block, x, pauses={2000: try_bad_values})
    assert np.array_equal(result.y, run(multirate.downconverter_cc(48e3, 12e3, 1e3), x).y)
    assert result.tags == [] and block.center_freq() == 1e3
    assert "center_freq is up" in log() and "out_rate is 0" in log()


def test_rates_after_a_plan_keep_its_specification():
    block = multirate.multistage_cc(96e3, 48e3)
    block.set_plan(multirate.plan(96e3, 8e3, attenuation=60))
    assert block.relative_rate() == pytest.approx(1 / 12)
    with pytest.raises(ValueError, match="alone"):
        block.configure(plan=block.plan(), attenuation=70)
    block.set_rates(96e3, 2e3)
    assert (block.plan().attenuation, block.plan().passband) == (60, 800)


def test_setters_from_another_thread_lose_nothing():
    """Each filter copies a ramp, so every output tells which input it is."""
    count, rng = 300_000, np.random.default_rng(5)
    block = multirate.decimator_fff(1, [1], align=True, flush=True)
    changed, done = threading.Semaphore(0), threading.Event()

    def keep_changing():
        while not done.is_set():
            reach = int(rng.integers(0, 40))
            block.configure(decimation=int(rng.integers(1, 6)),
                            taps=[0] * reach + [1] + [0] * reach)
            changed.release()

    offsets, setter = range(0, count, 101), threading.Thread(target=keep_changing)
    pauses = dict.fromkeys(range(500, count, 1500), changed.acquire)
    pauses[100] = setter.start
    graph = Flowgraph(block, np.arange(count, dtype=np.float32),
                      [Tag(n, "n", n) for n in offsets], 64, pauses)
    try:
        y = np.rint(graph.run().y)
    finally:
        done.set()
        setter.join()

    changes, steps = graph.tagged("multirate_change"), np.ones(len(y))
    for offset, change in changes:
        steps[offset:] = change["decimation"]
        assert y[offset] == change["input_offset"]
    assert len(changes) > 20
    assert np.array_equal(y, np.cumsum(steps) - steps) and y[-1] + steps[-1] >= count
    assert [n for _, n in graph.tagged("n")] == list(offsets)
    assert all(abs(y[m] - n) <= 2.5 for m, n in graph.tagged("n")[:-1])
