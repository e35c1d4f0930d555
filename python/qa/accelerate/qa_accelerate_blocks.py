# SPDX-License-Identifier: GPL-3.0-or-later
"""Each block of gnuradio.multirate.filter against the stock one, side by side."""
import itertools
import os
import zlib
from dataclasses import dataclass, field

import numpy as np
import pmt
import pytest
from flowgraphs import (Tag, assert_close, buffer_items, noise, run, vector_source,
                        wait_for_end, wait_until)
from gnuradio import blocks, gr, multirate, pdu
from gnuradio import filter as stock
from gnuradio.fft import window
from gnuradio.multirate import filter as ours
from scipy.signal import fftconvolve
from side_by_side import start_fixture  # noqa: F401

FAMILIES = ("fir_filter", "fft_filter", "interp_fir_filter", "rational_resampler",
            "freq_xlating_fir_filter", "pfb_arb_resampler", "hilbert")
NAMES = [name for name in dir(stock) if name.rpartition("_")[0] in FAMILIES]
DTYPES = {"c": np.complex64, "f": np.float32, "s": np.int16}
SEEDS = range(20 if os.environ.get("MULTIRATE_SLOW_TESTS") else 2)
OUTPUTS = 9000
GETTERS = ("name history relative_rate relative_rate_i relative_rate_d fixed_rate taps "
           "tag_propagation_policy decimation interpolation center_freq nthreads phase "
           "taps_per_filter interpolation_rate decimation_rate fractional_rate "
           "group_delay").split()


@dataclass
class Case:
    arguments: dict
    ratio: float
    changes: list = field(default_factory=list)
    drift: float = 0
    """The most that the stock oscillator is off, in radians for each output."""


def random_taps(rng, letter, most):
    """Of unit power, and large up to their ends, where an error would otherwise hide."""
    count = int(np.exp(rng.uniform(0, np.log(most))))
    taps = rng.standard_normal(count)
    if letter == "c" and rng.random() < 0.7:
        taps = taps + 1j * rng.standard_normal(count)
    if rng.random() < 0.5:
        taps = taps + taps[::-1]
    return (taps / np.linalg.norm(taps)).tolist()


def setter(name, *values):
    return lambda block: getattr(block, name)(*values)


def retune_by(message, frequency):
    def post(block):
        block.to_basic_block()._post(pmt.intern("freq"), message)
        wait_until(lambda: block.center_freq() == frequency)
    return post


def draw(name, rng):
    family, _, types = name.rpartition("_")
    L, M = (int(factor) for factor in rng.integers(1, 13, 2))

    def taps(most=400):
        return random_taps(rng, types[-1], most)

    changes = [setter("set_taps", taps()), setter("set_taps", taps())]
    if family == "fir_filter":
        changes.append(setter("set_decimation", max(M // 2, 1)))
        return Case({"decimation": M, "taps": taps()}, 1 / M, changes)
    if family == "fft_filter":  # With more taps at first, it may stay stock on ARM.
        return Case({"decimation": M, "taps": taps(16 * M)}, 1 / M, changes)
    if family == "interp_fir_filter":
        return Case({"interpolation": L, "taps": taps()}, L, changes)
    if family == "rational_resampler":
        given = rng.choice([{"taps": taps()}] * 2 + [{}, {"fractional_bw": 0.3}])
        return Case({"interpolation": L, "decimation": M, **given}, L / M, changes)
    if family == "freq_xlating_fir_filter":
        first, second, third = rng.uniform(-24e3, 24e3, 3)
        message = rng.choice([pmt.to_pmt({"freq": third, "gain": 1.0}),
                              pmt.cons(pmt.intern("any"), pmt.from_double(third))])
        changes = [changes[0], setter("set_center_freq", second),
                   retune_by(message, third)]
        return Case({"decimation": M, "taps": taps(), "center_freq": first,
                     "sampling_freq": 48e3}, 1 / M, changes, 1e-7 * (1 + np.pi * M))
    if family == "pfb_arb_resampler":
        rate = float(rng.choice([np.exp(rng.uniform(-2, 2)), L / M]))
        size = int(rng.choice([32, 32, 13, 64]))

        def bank():  # The stock block fails if it steps further than its filter is long.
            return [*taps(800), *rng.uniform(-0.1, 0.1, size * 14)]

        changes = [setter("set_taps", bank()), setter("set_phase", rng.uniform(0, 6.28)),
                   setter("set_rate", rate * rng.uniform(1, 1.05))]
        return Case({"rate": rate, "taps": bank(), "filter_size": size}, rate, changes)
    shape = rng.choice([{}, {"window": window.WIN_KAISER, "param": 3.0}])
    return Case({"ntaps": int(rng.integers(3, 300)), **shape}, 1)


def signal_for(name, case, rng):
    types = name.rpartition("_")[2]
    x = noise(int(OUTPUTS / case.ratio) + 900, DTYPES[types[0]], rng.integers(1000))
    places = np.sort(rng.integers(0, len(x), 300)).tolist()
    return (x * 1000 if types[1] == "s" else x,
            [Tag(place, "mark", number) for number, place in enumerate(places)])


def make_both(name, *arguments, **keywords):
    both = [getattr(module, name)(*arguments, **keywords) for module in (stock, ours)]
    choice = multirate.accelerated()[-1]
    assert (choice.block, choice.replaced) == (name, True), choice.reason
    return both


def state(block):
    return {name: getattr(block, name)() for name in GETTERS if hasattr(block, name)}


def assert_same(trial, expected, case, extra=0):
    # Above a ratio of 3, the stock rational resampler may read two samples past the end.
    invented = max(case.ratio - 2, 0) if extra and "decimation" in case.arguments else 0
    assert -invented <= len(trial.y) - len(expected.y) <= extra
    count = min(len(trial.y), len(expected.y))
    error = np.abs(trial.y[:count].astype(complex) - expected.y[:count])
    if trial.dtype == np.int16:
        assert error.max() <= 1 and error.mean() < 0.01
    else:
        # The stock translating filter also rounds the turn of each tap to float32.
        allowed = 5e-6 + (1e-4 + case.drift * np.arange(count) if case.drift else 0)
        assert not np.flatnonzero(~(error <= allowed * np.abs(expected.y).max())).tolist()
    theirs, mine = sorted(expected.tags), sorted(trial.tags)
    assert len(theirs) > 100 and (mine[:len(theirs)] if extra else mine) == theirs


def most_extra(name, case):
    """The two resamplers drop some of the end, by chance."""
    return 40 + 3 * case.ratio if "resampler" in name else 0


def seeded(name, seed):
    return np.random.default_rng([zlib.crc32(name.encode()), seed])


def test_every_stock_type_is_covered_and_other_names_are_stock():
    assert len(NAMES) == 31
    for name in ours.__all__:
        assert (getattr(ours, name) is getattr(stock, name)) == (name not in NAMES)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", NAMES)
def test_samples_and_tags_are_the_stock_ones_however_the_input_comes(name, seed, start):
    rng = seeded(name, seed)
    case = draw(name, rng)
    x, tags = signal_for(name, case, rng)
    theirs, mine = make_both(name, **case.arguments)
    assert state(mine) == state(theirs)
    assert str(mine.message_ports_in()) == str(theirs.message_ports_in())
    delay = int(rng.integers(0, 20))
    for block in theirs, mine:
        block.declare_sample_delay(delay)
    sizes = [1, 2, 999, *np.exp(rng.uniform(0, 9, 20)).astype(int).tolist()]
    assert_same(start(mine, x, tags, itertools.cycle(sizes)).finish(),
                start(theirs, x, tags).finish(), case, most_extra(name, case))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", [name for name in NAMES if name != "hilbert_fc"])
def test_live_changes_give_the_stock_samples_and_tags(name, seed, start):
    rng = seeded(name, 1000 + seed)
    case = draw(name, rng)
    x, tags = signal_for(name, case, rng)
    both = make_both(name, **case.arguments)
    for block in both:
        block.set_max_noutput_items(int(rng.integers(1, 4)) * 1024)
    theirs, mine = (start(block, x, tags) for block in both)
    for number, change in enumerate(rng.permutation(case.changes)):
        place = theirs.run_to(4300 + 1300 * number + int(rng.integers(300)))
        assert mine.run_to(place) == place
        for block in both:
            change(block)
        assert state(both[1]) == state(both[0])
    assert_same(mine.finish(), theirs.finish(), case, most_extra(name, case))


@pytest.mark.parametrize("name", [n for n in NAMES if n.endswith(("ccf", "_fc"))])
def test_a_second_run_goes_on_as_the_stock_block_does(name):
    """Each run has new buffers, which only some of the stock blocks' state outlasts."""
    taps = np.hanning(64)[1:].tolist()
    arguments = {"fir_filter_ccf": (3, taps), "fft_filter_ccf": (3, taps),
                 "interp_fir_filter_ccf": (3, taps), "hilbert_fc": (31,),
                 "rational_resampler_ccf": (1, 1, taps),
                 "freq_xlating_fir_filter_ccf": (3, taps, 0.01, 1),
                 "pfb_arb_resampler_ccf": (1, taps, 4)}[name]
    x = noise(1000, np.float32 if name == "hilbert_fc" else np.complex64)
    results = []
    for block in make_both(name, *arguments):
        top, source, sink = gr.top_block(), vector_source(x), blocks.vector_sink_c()
        top.connect(source, block, sink)
        for _ in range(2):
            sink.reset()
            source.rewind()
            top.start()
            wait_for_end(top)
        results.append(np.array(sink.data()))
    theirs, mine = results
    assert len(theirs) > 300
    assert np.abs(mine[:len(theirs)] - theirs).max() < 1e-4 * np.abs(theirs).max()


@pytest.mark.parametrize("samples_per_symbol", [2, 3, 4, 5, 10, 20])
def test_a_modulated_pattern_is_as_long_as_the_stock_one(samples_per_symbol):
    taps = stock.firdes.root_raised_cosine(32, 32, 1, 0.35, 353)
    for symbols in 37, 64, 99:
        theirs, mine = (run(block, noise(symbols)).y for block in make_both(
            "pfb_arb_resampler_ccf", samples_per_symbol, taps))
        assert_close(mine, theirs)


def test_the_translating_filter_does_not_drift():
    x, taps, turn = noise(500_000), np.hanning(41), 2 * np.pi * 1234.567 / 48e3
    y = run(ours.freq_xlating_fir_filter_ccf(10, taps, 1234.567, 48e3), x).y
    mixed = x * np.exp(-1j * turn * (np.arange(len(x)) + 20))
    expected = fftconvolve(mixed, taps)[:len(x):10]
    assert np.abs(y - expected).max() < 2e-6 * np.abs(expected).max()


@pytest.mark.parametrize("name, arguments", [
    ("fir_filter_fff", (4, [1.0] * 3000)), ("fft_filter_fff", (4, [1.0] * 200)),
    ("interp_fir_filter_fff", (4, [1.0] * 353)), ("rational_resampler_fff", (160, 147)),
    ("rational_resampler_fff", (1, 6)), ("pfb_arb_resampler_fff", (1.1, [1.0] * 999))])
def test_nothing_more_is_held_back_and_no_buffer_is_larger(name, arguments):
    x = noise(4180, np.float32)
    theirs, mine = make_both(name, *arguments)
    whole = run(theirs, x)
    # At the very end, that block reads a sample that has not come.
    due = len(whole.y) - 2 * (arguments == (160, 147))
    # This source does not end: it waits for another message.
    top, source = gr.top_block(), pdu.pdu_to_tagged_stream(gr.types.float_t, "length")
    top.connect(source, mine, blocks.null_sink(4))
    top.start()
    packet = pmt.cons(pmt.PMT_NIL, pmt.to_pmt(x))
    source.to_basic_block()._post(pmt.intern("pdus"), packet)
    wait_until(lambda: mine.nitems_written(0) >= due > 0)
    top.stop()
    top.wait()
    assert buffer_items(source) == buffer_items(whole.source)
    assert buffer_items(mine) == buffer_items(theirs)


@pytest.mark.parametrize("name, arguments", [
    ("fir_filter_ccf", (0, [1])), ("fir_filter_ccf", (1, [1j])),
    ("fir_filter_ccf", (1.5, [1])), ("freq_xlating_fir_filter_ccf", (0, [1], 0, 1)),
    ("fir_filter_fff", (1,)), ("fft_filter_ccc", (1, [])), ("fft_filter_fff", (0, [1])),
    ("interp_fir_filter_ccf", (0, [1])), ("interp_fir_filter_ccf", (2, [])),
    ("interp_fir_filter_ccf", (-1, [1])), ("rational_resampler_ccf", (0, 1)),
    ("rational_resampler_ccf", (1, 0)), ("rational_resampler_ccf", (1, 2, [], 0.6)),
    ("rational_resampler_ccf", (1, 2, None)),
    ("pfb_arb_resampler_ccf", (0, [1])), ("pfb_arb_resampler_fff", (-1, [1])),
    ("hilbert_fc", (31, window.WIN_KAISER, -1)), ("hilbert_fc", ("31",))])
def test_a_bad_argument_raises_the_stock_exception(name, arguments):
    with pytest.raises(Exception) as expected:
        getattr(stock, name)(*arguments)
    with pytest.raises(expected.type):
        getattr(ours, name)(*arguments)


@pytest.mark.parametrize("name, arguments, method, value", [
    ("pfb_arb_resampler_ccf", (1, [1]), "set_phase", 7),
    ("pfb_arb_resampler_ccf", (1, [1]), "set_rate", 0),
    ("fft_filter_ccf", (1, [1]), "set_nthreads", 0),
    ("fir_filter_fff", (1, [1]), "set_taps", [1j])])
def test_a_bad_setting_raises_the_stock_exception(name, arguments, method, value):
    theirs, mine = make_both(name, *arguments)
    with pytest.raises(Exception) as expected:
        getattr(theirs, method)(value)
    with pytest.raises(expected.type):
        getattr(mine, method)(value)


@pytest.mark.parametrize("action, cause", [
    (lambda: ours.pfb_arb_resampler_ccf(1, []), "taps"),
    (lambda: ours.pfb_arb_resampler_ccf(np.nan, [1]), "rate"),
    (lambda: ours.pfb_arb_resampler_ccf(1, [1], 0), "filter_size"),
    (lambda: ours.pfb_arb_resampler_ccf(1, [1]).set_taps([]), "taps"),
    (lambda: ours.pfb_arb_resampler_ccf(1, [1]).set_rate(np.inf), "rate")])
def test_what_crashes_the_stock_block_is_a_value_error(action, cause):
    with pytest.raises(ValueError, match=cause):
        action()


@pytest.mark.parametrize("name, arguments, reason", [
    ("fir_filter_fff", (1, [1, np.nan]), "not finite"),
    ("fir_filter_fff", (1, []), "no taps"), ("fft_filter_fff", (1, [1], 2), "thread"),
    ("fir_filter_ccf", (100, [1] * 100), "as fast"),
    ("freq_xlating_fir_filter_ccf", (100, [1], 0, 1), "as fast"),
    ("pfb_arb_resampler_fff", (1.5, [1] * 100, 4097), "phases")])
def test_what_we_cannot_match_stays_stock_and_says_why(name, arguments, reason):
    block = getattr(ours, name)(*arguments)
    choice = multirate.accelerated()[-1]
    assert (choice.block, choice.replaced) == (name, False) and reason in str(choice)
    np.testing.assert_equal(state(block), state(getattr(stock, name)(*arguments)))


@pytest.mark.parametrize("taps, value", [([], 0), ([1, np.nan], np.nan)])
def test_odd_taps_in_a_running_block_do_not_stop_it(taps, value, start):
    block = ours.fir_filter_fff(1, [1, 1])
    trial = start(block, np.ones(9000, np.float32))
    first = trial.run_to(3000)
    block.set_taps(taps)
    second = trial.run_to(6000)
    block.set_taps([3, 4])
    y = trial.finish().y
    np.testing.assert_equal(y[first:], [value] * (second - first) + [7] * (9000 - second))


@pytest.mark.parametrize("name, arguments", [
    ("fir_filter_ccf", (2, [1.0] * 21)), ("pfb_arb_resampler_ccf", (1.3, [1.0] * 160))])
def test_a_sample_that_is_not_finite_spoils_only_the_stock_outputs(name, arguments):
    x = noise(3000)
    x[1000] = np.nan
    theirs, mine = (run(block, x).y for block in make_both(name, *arguments))
    spoilt = np.isnan(mine[:len(theirs)])
    assert spoilt.any() and not (spoilt & ~np.isnan(theirs)).any()


def test_shorts_wrap_and_truncate_as_the_stock_ones_do():
    x = np.tile(np.float32([0.75, -0.75, 1.5, 40_000, -40_000]), 20)
    theirs, mine = (run(block, x).y for block in make_both("fir_filter_fsf", 1, [1]))
    assert mine.tolist() == theirs.tolist()


def test_messages_that_the_stock_filter_ignores_are_ignored():
    for block in make_both("freq_xlating_fir_filter_ccf", 1, [1, 1], 100, 48e3):
        for message in pmt.from_double(5), pmt.to_pmt({"freq": "high"}), pmt.PMT_NIL:
            block.to_basic_block()._post(pmt.intern("freq"), message)
        assert run(block, noise(100)).tags == [] and block.center_freq() == 100


def test_a_resampler_keeps_every_tag_when_its_output_buffer_is_all_but_full():
    tags = [Tag(n, "n", n) for n in range(0, 19_000, 2)]
    block, slow = ours.rational_resampler_fff(3, 2), blocks.copy(4)
    block.set_max_output_buffer(1024)
    slow.set_max_noutput_items(1)
    top, sink = gr.top_block(), blocks.vector_sink_f()
    top.connect(vector_source(noise(20_000, np.float32), tags), block, sink)
    top.connect(block, slow, blocks.null_sink(4))
    top.run()
    assert [tag.offset for tag in sink.tags()] == list(range(0, 28_500, 3))
