# SPDX-License-Identifier: GPL-3.0-or-later
"""Time through changes of rate and taps, and neighbours through a retune."""
from functools import partial

import numpy as np
import pmt
import pytest
from flowgraphs import Tag, assert_close, mapped, noise, run, tone
from gnuradio import multirate
from scipy.signal import firwin


def stamp(seconds):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))


def clock(result, rate, start=0.0):
    """The time of each output, from the tags alone."""
    steps = np.full(len(result.y), 1 / rate)
    for offset, new_rate in result.tagged("rx_rate"):
        steps[offset:] = 1 / new_rate
    seconds = start + np.cumsum(steps) - steps
    for offset, (whole, fraction) in result.tagged("rx_time"):
        seconds[offset:] += whole + fraction - seconds[offset]
    return seconds


def phase_error(result, seconds, hertz, skip=300):
    turned = result.y * np.exp(-2j * np.pi * hertz * seconds)
    return np.max(np.abs(np.angle(turned[skip:-skip])))


def with_rates(block, in_rate, rates, hertz, spacing, tags=()):
    pauses = {spacing * (i + 1) + 7 * i: partial(block.set_rates, in_rate, rate)
              for i, rate in enumerate(rates)}
    x = tone(hertz / in_rate, spacing * (len(rates) + 2))
    return run(block, x, tags, pauses=pauses)


@pytest.mark.parametrize("in_rate, rates, hertz, spacing", [
    (48e3, [48_001, 48e3], 10e3, 24_000),
    (48e3, [48_001, 48e3, 24e3, 47_999, 96e3, 44.1e3, 48e3], 9e3, 9001),
    (2.4e6, [1e6, 1.2e6] * 20 + [1e6], 300e3, 5003),
    (2.4e6, [48_123, 48e3, 50e3], 15e3, 60_000),
])
def test_aligned_time_has_no_step_and_nothing_adds_up(in_rate, rates, hertz, spacing):
    block = multirate.multistage_cc(in_rate, rates[0])
    result = with_rates(block, in_rate, rates[1:], hertz, spacing)
    assert [rate for _, rate in result.tagged("rx_rate")] == rates[1:]
    assert result.tagged("rx_time") == []
    assert phase_error(result, clock(result, rates[0]), hertz) < 2e-4
    for i, (_, change) in enumerate(result.tagged("multirate_change")):
        assert 0 <= change["input_offset"] - spacing * (i + 1) < 0.011 * in_rate


def test_new_specification_keeps_a_time_between_the_samples():
    block = multirate.downconverter_cc(48e3, 48_001, 3e3)
    pauses = {24_000: partial(block.set_rates, 48e3, 48e3),
              30_000: partial(block.configure, attenuation=90),
              35_000: partial(block.set_center_freq, 3e3)}
    result = run(block, tone(13e3 / 48e3, 40_000), pauses=pauses)
    assert result.tagged("rx_time") == [] and block.plan().interpolation == 1
    assert phase_error(result, clock(result, 48_001), 10e3) < 2e-4


@pytest.mark.parametrize("tags", [[], [Tag(0, "rx_time", stamp(0))]])
def test_causal_change_of_rate_tells_the_time(tags):
    block = multirate.multistage_cc(2.4e6, 48e3, align=False)
    start = -block.delay() / 2.4e6
    result = with_rates(block, 2.4e6, [96e3, 44.1e3], 10e3, 40_000, tags)
    assert [m for m, _ in result.tagged("rx_time")[len(tags):]] == [
        m for m, _ in result.tagged("multirate_change")]
    assert phase_error(result, clock(result, 48e3, start), 10e3) < 2e-4


def test_longer_taps_tell_the_time():
    block = multirate.decimator_ccf(4, firwin(41, 0.1))
    tags = [Tag(0, "rx_rate", 1e3), Tag(0, "rx_time", stamp(0)),
            Tag(4000, "rx_time", stamp(4))]
    pauses = {6000: partial(block.set_taps, firwin(200, 0.1)),
              8000: partial(block.set_taps, firwin(200, 0.12))}
    result = run(block, tone(0.01, 12_000), tags, pauses=pauses)
    assert [m for m, _ in result.tagged("rx_time")] == [0, 1005, 1500]
    assert phase_error(result, clock(result, 250), 10) < 1e-4


@pytest.mark.parametrize("length", [3000, 20_000])
def test_long_taps_of_the_same_length_act_at_once(length):
    """As those of the stock filter do, when a slider moves."""
    block = multirate.decimator_fff(2, np.full(length, 1 / length))
    pauses = {50_002: partial(block.set_taps, np.full(length, 2 / length))}
    y = run(block, np.ones(60_000, np.float32), pauses=pauses).y
    assert_close(y[24_000:26_000], np.repeat([1, 2], [1001, 999]), 1e-5)


def test_time_follows_a_new_input_rate():
    block = multirate.multistage_cc(1e3, 500, align=False)
    pauses = {2000: partial(block.set_rates, 4e3, 500),
              6000: partial(block.set_rates, 4e3, 1e3)}
    result = run(block, noise(8000), [Tag(0, "rx_time", stamp(50))], pauses=pauses)
    _, (whole, fraction) = result.tagged("rx_time")[-1]
    assert whole + fraction == pytest.approx(53 - block.delay() / 4e3, abs=1e-9)


def test_rounding_of_causal_changes_does_not_add_up():
    block = multirate.multistage_cc(2.4e6, 1e6, align=False, flush=False)
    result = with_rates(block, 2.4e6, [1.2e6, 1e6] * 20, 1e3, 5003)
    result.tags = [tag for tag in result.tags if tag.key != "rx_time"]
    assert abs(clock(result, 1e6)[-1] + 1e-6 - 42 * 5003 / 2.4e6) <= 1.25e-6


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("in_rate, out_rate", [
    (2.4e6, 48e3), (2.4e6, 44.1e3), (10e6, 12.5e3)])
def test_retune_lets_in_no_more_of_a_neighbour(in_rate, out_rate, align):
    block = multirate.downconverter_cc(in_rate, out_rate, 200e3, align=align)
    step = round(100 * in_rate / out_rate)
    centres = {2 * step: 225e3, 3 * step: 190e3, 3 * step + 9: 215e3,
               3 * step + 700: 200e3}
    pauses = {at: partial(block.set_center_freq, hertz) for at, hertz in centres.items()}
    result = run(block, tone(300e3 / in_rate, 6 * step), pauses=pauses)
    assert [hertz for _, hertz in result.tagged("rx_freq")] == list(centres.values())
    assert np.max(np.abs(result.y[100:-100])) < 1e-4


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("in_rate, out_rate, most", [
    (2.4e6, 48e3, 7), (4e6, 12.5e3, None)])
def test_after_retunes_the_samples_are_those_of_a_mixer(in_rate, out_rate, most, align):
    """Even if they come faster than they pass through the filter."""
    period, block = round(in_rate / out_rate), multirate.downconverter_cc(
        in_rate, out_rate, 1e5, align=align)
    x, hertz = noise(300 * period), np.full(300 * period, 1e5)
    centres = {100 * period + n: 1e5 + 31 * n for n in (1, 2, 300, 777, 2000)}
    for at, centre in centres.items():
        hertz[at:] = centre
    pauses = {at: partial(block.set_center_freq, f) for at, f in centres.items()}
    y = run(block, x, most=most, pauses=pauses).y

    mixed = x * np.exp(-2j * np.pi * (np.cumsum(hertz) - hertz) / in_rate)
    expected = run(multirate.multistage_cc(block.plan(), align), mixed.astype(x.dtype)).y
    reach = block.plan().delay
    before = mapped(min(centres) - reach, block.delay(), 1, period) - 1
    after = mapped(max(centres) + reach, block.delay(), 1, period) + 1
    assert_close(y[:before], expected[:before], 1e-5)
    assert_close(y[after:], expected[after:], 1e-5)


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("flush", [False, True])
@pytest.mark.parametrize("left", [0, 1, 40, 400])
def test_retune_at_the_end_of_a_burst_holds_for_the_next(left, flush, align):
    def make(hertz):
        return multirate.downconverter_cc(1e6, 1e5, hertz, align=align, flush=flush)

    x, block = noise(4000), make(1e5)
    result = run(block, x, [Tag(1999, "tx_eob", True)],
                 pauses={2000 - left: partial(block.set_center_freq, 2e5)})
    second = run(make(2e5), x[2000:]).y
    assert len(result.y) == 2 * len(second)
    assert np.array_equal(result.y[len(second):], second)
    assert [m for m, _ in result.tagged("tx_eob")] == [len(second) - 1]
    assert [hertz for _, hertz in result.tagged("rx_freq")] == [2e5]
