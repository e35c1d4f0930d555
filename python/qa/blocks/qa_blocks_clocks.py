# SPDX-License-Identifier: GPL-3.0-or-later
"""ppm, time_offset and slope in the blocks that take rates."""
import numpy as np
import pmt
import pytest
from flowgraphs import Tag, noise, run, tone
from gnuradio import multirate

STAMP = pmt.make_tuple(pmt.from_uint64(100), pmt.from_double(0.25))


def told_times(graph):
    """Each output's seconds since STAMP, as a reader of the tags would have them."""
    times = np.full(len(graph.y), np.nan)
    rates, stamps = dict(graph.tagged("rx_rate")), dict(graph.tagged("rx_time"))
    rate = None
    for start in sorted({*rates, *stamps}):
        rate = rates.get(start, rate)
        whole, fraction = stamps.get(start, (100.25, times[start]))
        first = whole - 100.25 + fraction
        times[start:] = first + np.arange(len(times) - start) / rate
    return times


def radio_tags(rate):
    return [Tag(0, "rx_time", STAMP), Tag(0, "rx_rate", rate)]


def worst_error(y, cycles):
    """Of a tone of any gain, clear of the ends."""
    ratio = (y * np.exp(-2j * np.pi * cycles))[300:-300]
    return np.abs(ratio - np.abs(ratio).mean()).max()


@pytest.mark.parametrize("most", [None, 37])
def test_a_block_gives_the_bits_of_a_stream(most):
    block = multirate.multistage_cc(96e3, 44.1e3, max_ppm=5000, ppm=-70, time_offset=3e-6)
    stream = multirate.Stream(block.plan(), ppm=-70, time_offset=3e-6)
    x = noise(30_000)
    assert np.array_equal(run(block, x, most=most).y,
                          np.concatenate([stream.process(x), stream.flush()]))
    assert (block.ppm(), block.time_offset()) == (-70, 3e-6)


@pytest.mark.parametrize("align", [True, False])
@pytest.mark.parametrize("in_rate, out_rate",
                         [(48e3, 48e3), (240e3, 44.1e3), (8e3, 48e3), (8e3, 400e3)])
def test_tags_tell_the_true_time_through_changes(in_rate, out_rate, align):
    block = multirate.multistage_cc(in_rate, out_rate, max_ppm=2e4, align=align, ppm=900)
    step, hertz = round(in_rate / 10), 0.3 * min(in_rate, out_rate)
    changes = [dict(ppm=-20_000), dict(time_offset=-1e-3), dict(ppm=123.4),
               dict(time_offset=2.7e-3), dict(ppm=-5000), {}, dict(time_offset=2e-3), {}]
    pauses = {step * (k + 1): lambda change=change: block.configure(**change)
              for k, change in enumerate(changes)}
    marks = [Tag(n, "mark", n) for n in range(11, 9 * step, 997)]
    graph = run(block, tone(hertz / in_rate, 10 * step), radio_tags(in_rate) + marks,
                pauses=pauses)
    times = told_times(graph)
    inside = slice(*np.searchsorted(times, [0.02, 0.98]))
    assert worst_error(graph.y[inside], hertz * times[inside]) < 1e-4
    assert graph.tagged("rx_rate")[-1][1] == pytest.approx(0.995 * out_rate, rel=1e-12)
    assert [n for _, n in graph.tagged("mark")] == [tag.value for tag in marks]
    for output, n in graph.tagged("mark"):
        assert abs(times[output] - n / in_rate) * out_rate < 0.52


@pytest.mark.parametrize("change", [dict(out_rate=44.1e3), dict(max_ppm=9000),
                                    dict(max_ppm=0, ppm=0, time_offset=0)])
@pytest.mark.parametrize("glide", [1e-5, 2e-4, 0.01])
def test_time_runs_on_through_a_new_plan(change, glide):
    block = multirate.multistage_cc(96e3, 48e3, max_ppm=4000, ppm=333, ripple=1e-4)
    pauses = {10_000: lambda: block.set_time_offset(glide),
              15_000: lambda: block.configure(**change)}
    graph = run(block, tone(0.15, 40_000), radio_tags(96e3), pauses=pauses)
    assert worst_error(graph.y, 14_400 * told_times(graph)) < 1e-4
    steps = np.diff(told_times(graph))
    assert 0.99 / 48e3 < steps.min() and steps.max() < 1.01 / 44.1e3


@pytest.mark.parametrize("change", [dict(max_ppm=9000), dict(ripple=2e-4),
                                    dict(max_ppm=0, ppm=0, time_offset=0)])
def test_time_runs_on_through_a_new_plan_with_a_rise(change):
    block = multirate.multistage_cc(8e3, 400e3, max_ppm=4000, ppm=333, ripple=1e-4)
    pauses = {1000: lambda: block.set_time_offset(2e-3),
              1500: lambda: block.configure(**change)}
    graph = run(block, tone(0.3, 4000), radio_tags(8e3), pauses=pauses)
    inside = slice(5000, -5000)
    assert worst_error(graph.y[inside], 2400 * told_times(graph)[inside]) < 1e-4


def test_a_fixed_ratio_can_become_a_trimmed_one():
    block = multirate.multistage_cc(96e3, 44.1e3, ripple=1e-4)
    pauses = {15_001: lambda: block.configure(max_ppm=1000, ppm=500, time_offset=1e-5)}
    graph = run(block, tone(0.15, 40_000), radio_tags(96e3), pauses=pauses)
    assert graph.tagged("rx_rate")[-1][1] == pytest.approx(44.1e3 * 1.0005, rel=1e-12)
    assert worst_error(graph.y, 14_400 * told_times(graph)) < 1e-4


def test_a_retune_keeps_the_trimmed_time():
    block = multirate.downconverter_cc(240e3, 48e3, 50e3, max_ppm=9000, ripple=1e-4)
    pauses = {20_000: lambda: block.set_ppm(-8000),
              40_000: lambda: block.set_center_freq(50e3 + 1e-7)}
    graph = run(block, tone(0.25, 80_000), radio_tags(240e3), pauses=pauses)
    assert worst_error(graph.y, 10e3 * told_times(graph)) < 1e-4


def test_a_carrier_keeps_its_frequency_at_the_trimmed_rate():
    block = multirate.upconverter_cc(8e3, 96e3, 30e3, max_ppm=9000, ppm=5000)
    graph = run(block, tone(0.125, 8000), radio_tags(8e3),
                pauses={4000: lambda: block.set_ppm(-9000)})
    assert worst_error(graph.y[500:-500], 31e3 * told_times(graph)[500:-500]) < 1e-4


def test_each_packet_has_the_offset_and_its_own_length():
    block = multirate.multistage_cc(48e3, 96e3, max_ppm=10, time_offset=4e-6,
                                    length_tag_key="length")
    x = noise(500)
    graph = run(block, np.tile(x, 3), [Tag(500 * k, "length", 500) for k in range(3)])
    assert graph.tagged("length") == [(0, 1000), (1000, 1000), (2000, 1000)]
    alone = multirate.resample(x, block.plan(), time_offset=4e-6)
    assert np.array_equal(graph.y, np.tile(alone, 3))


def test_bad_settings_are_refused_and_change_nothing():
    block = multirate.multistage_ff(48e3, 48e3, max_ppm=100, ppm=50)
    for settings, message in [(dict(ppm=101), "ppm is 101; it must be from -100 to 100"),
                              (dict(max_ppm=10), "ppm is 50"),
                              (dict(ppm=1, time_offset=np.nan), "time_offset is nan"),
                              (dict(freq_slope=1), "the setting is freq_slope")]:
        with pytest.raises(ValueError, match=message):
            block.configure(**settings)
    assert (block.ppm(), block.plan().max_ppm) == (50, 100)
    with pytest.raises(ValueError, match="max_ppm"):
        multirate.downconverter_cc(96e3, 48e3, 0).set_time_offset(1e-6)
    with pytest.raises(ValueError, match="freq_slope is inf"):
        multirate.upconverter_cc(48e3, 96e3, 0).set_center_freq(0, np.inf)


def sweep(rate, seconds, hertz, slope):
    t = np.arange(round(rate * seconds)) / rate
    return np.exp(2j * np.pi * (hertz + slope * t / 2) * t)


@pytest.mark.parametrize("real", [False, True])
def test_a_sweeping_tone_comes_out_steady(real):
    make = multirate.downconverter_fc if real else multirate.downconverter_cc
    block = make(96e3, 2e3, 0)
    block.set_center_freq(20e3, slope=200)
    x = sweep(96e3, 20, 20e3, 200)
    y = run(block, x.real.astype(np.float32) if real else x.astype(np.complex64)).y
    assert np.abs(np.angle(y[100:-100])).max() < 1e-3


def test_a_tracker_may_set_the_sweep_while_samples_flow():
    """The first slope opens other streams, and a new plan must go on with it."""
    rate, block = 240e3, multirate.downconverter_cc(240e3, 8e3, 30e3)
    x = np.concatenate([tone(0.125, 120_000), sweep(rate, 3, 30e3, -200)]).astype("c8")
    message = pmt.to_pmt({"freq": 29.8e3, "freq_slope": -200.0})
    pauses = {120_000: lambda: block.set_center_freq(30e3, -200),
              240_000: lambda: block.set_center_freq(29.9e3, -200),
              360_000: lambda: block._post(pmt.intern("freq"), message),
              480_000: lambda: block.set_rates(rate, 12e3),
              600_000: lambda: block.configure(attenuation=90)}
    graph = run(block, x, [Tag(720_000, "rx_freq", 1e6)], pauses=pauses)
    assert np.abs(np.angle(graph.y[100:-100])).max() < 0.01
    assert graph.tagged("rx_freq")[-1][1] == pytest.approx(1e6 + 29.5e3, abs=0.05)
    assert (block.center_freq(), block.freq_slope()) == (29.8e3, -200)


def test_an_upconverter_sweeps_until_a_frequency_comes_alone():
    block = multirate.upconverter_cc(8e3, 48e3, 0)
    block.set_center_freq(5e3, 1000)
    graph = run(block, np.ones(16_000, np.complex64),
                pauses={8000: lambda: block.set_center_freq(5e3)})
    (change, _), = graph.tagged("multirate_change")
    assert np.abs(graph.y - sweep(48e3, 2, 5e3, 1000))[500:change].max() < 2e-4
    after = graph.y[change:-500]
    assert np.ptp(np.angle(after / after[0] / tone(5 / 48, len(after)))) < 2e-4
