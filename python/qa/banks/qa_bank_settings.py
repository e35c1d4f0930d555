# SPDX-License-Identifier: GPL-3.0-or-later
"""Each channel's own sideband, gain, slope and switch; and real 16-bit input."""
from functools import partial

import numpy as np
import pmt
import pytest
from bank_graphs import join, split
from flowgraphs import Tag, log, noise, run, tone
from gnuradio import multirate

WIDE, LOW, FACTOR = 480e3, 12e3, 40
UPPER, LOWER = (300, 2700), (-2700, -300)
FEW_AND_MANY = pytest.mark.parametrize("count", [3, 24])
RADIO = [Tag(0, "rx_time", (100, 0.25)), Tag(0, "rx_rate", WIDE), Tag(0, "rx_freq", 1e7)]
RIPPLE = 1.2e-3


def centres_of(count):
    return [100e3 - 13_123.4 * k for k in range(count)]


def post(block, port, **message):
    block.to_basic_block()._post(pmt.intern(port), pmt.to_pmt(message))


def chirp(hertz, slope, count):
    t = np.arange(count) / WIDE
    return np.exp(2j * np.pi * (hertz + slope * t / 2) * t).astype(np.complex64)


@FEW_AND_MANY
def test_lists_give_each_channel_its_sideband_and_gain(count):
    x = tone(101e3 / WIDE, 48_000) + tone(98.5e3 / WIDE, 48_000)
    passbands, gains = [UPPER, LOWER, None] * (count // 3), np.arange(1, count + 1) / -4
    spec = dict(passband=passbands, gain=gains, max_buffering=0)
    y = multirate.channelize(x, WIDE, LOW, [100e3] * count, **spec)
    upper, lower = tone(1e3 / LOW, 1200), tone(-1.5e3 / LOW, 1200)
    for k, wanted in enumerate([upper, lower, upper + lower] * (count // 3)):
        assert np.abs(y[k] / gains[k] - wanted)[300:-300].max() < 2 * RIPPLE
    block = multirate.channelizer_cc(WIDE, LOW, [100e3] * count, **spec)
    assert np.array_equal([port.y for port in split(block, x)], y)
    assert (block.plan(1).passband, block.plan(1).gain) == (LOWER, -0.5)
    again = multirate.resample(x * tone(-100e3 / WIDE, len(x)), block.plan(1))
    assert np.abs(again - y[1])[300:-300].max() < RIPPLE


def test_a_combiner_takes_the_same_lists():
    y = np.tile(tone(1e3 / LOW, 1200) + tone(-1.5e3 / LOW, 1200), (3, 1))
    spec = dict(passband=[UPPER, LOWER, UPPER], gain=[2, 3, 1], freq_slopes=[0, 5e3, 0])
    wanted = 2 * chirp(101e3, 0, 48_000) + 3 * chirp(-51.5e3, 5e3, 48_000)
    x = multirate.combine(y * [[1], [1], [0]], LOW, WIDE, [100e3, -50e3, 0], **spec)
    block = multirate.combiner_cc(LOW, WIDE, [100e3, -50e3, 0], **spec,
                                  enabled=[True, True, False])
    for got in x, join(block, y).y:
        assert np.abs(got - wanted)[10_000:-10_000].max() < 5 * RIPPLE


@FEW_AND_MANY
@pytest.mark.parametrize("align", [True, False])
def test_time_and_tags_stay_true_through_new_bands(count, align):
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(count), align=align)
    pauses = {30_000: lambda: block.set_channel(0, passband=UPPER),
              80_000: lambda: block.set_channel(0, passband=5e3, gain=-1)}
    notes = [Tag(n, "note", n) for n in (10_000, 60_000, 110_000)]
    port = split(block, tone(101e3 / WIDE, 130_000), RADIO + notes, pauses)[0]
    _, (last, _) = port.tagged("multirate_change")
    assert len(port.tagged("rx_time")) == (1 if align else 3)
    m, seconds = np.arange(len(port.y)), np.zeros(len(port.y))
    for offset, (whole, fraction) in port.tagged("rx_time"):
        seconds[offset:] = whole - 100.25 + fraction + (m[offset:] - offset) / LOW
    wanted = np.where(m < last, 1, -1) * np.exp(2j * np.pi * 1e3 * seconds)
    assert np.abs(port.y - wanted)[200:3100].max() < RIPPLE
    for offset, n in port.tagged("note"):
        assert abs(seconds[offset] * WIDE - n) <= FACTOR / 2
    assert len(port.tagged("note")) == 3 and len(port.tagged("rx_freq")) == 1


@FEW_AND_MANY
@pytest.mark.parametrize("vector", [False, True])
def test_a_slope_holds_a_chirp_still_and_rx_freq_follows_it(count, vector):
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(count), vector=vector)
    quiet = multirate.channelizer_cc(WIDE, LOW, centres_of(count), vector=vector)
    x, slope = chirp(90e3, -4e4, 200_000), -4e4
    pauses = {24_000: lambda: block.set_channel(0, center_freq=88e3, freq_slope=slope),
              150_000: lambda: block.set_channel(0, freq_slope=0)}
    tags = RADIO + [Tag(96_000, "rx_freq", 2e7), Tag(119_999, "tx_eob", True)]
    ports, others = split(block, x, tags, pauses), split(quiet, x, tags)
    y, other = ports[0].y.T[:2] if vector else (port.y for port in ports[:2])
    assert np.array_equal(other, others[0].y[:, 1] if vector else others[1].y)
    marks = [(offset, np.ravel(hertz)[0]) for offset, hertz in ports[0].tagged("rx_freq")]
    (first, _), (told, _), (last, ended) = marks[1:]
    assert [hertz for _, hertz in marks[1:3]] == pytest.approx(
        [1e7 + 90e3 + slope * first / LOW, 2e7 + 90e3 + slope * told / LOW], abs=1e-3)
    assert ended == pytest.approx(2e7 + 90e3 + slope * 150_000 / WIDE, abs=1e-3)
    for still in y[first:2900], y[3100:last]:
        assert np.abs(still - still[0]).max() < 1e-4 and abs(abs(still[0]) - 1) < RIPPLE


def test_a_new_plan_keeps_each_channels_own_settings():
    block = multirate.channelizer_cc(WIDE, LOW, [100e3, 0], freq_slopes=[2e3, 0])
    block.set_channel(0, passband=UPPER, gain=2)
    pauses = {48_000: lambda: block.configure(attenuation=60)}
    y = split(block, chirp(101e3, 2e3, 96_000), pauses=pauses)[0].y[1500:-300]
    assert np.abs(y / y[0] - tone(1e3 / LOW, len(y))).max() < 1e-4
    assert abs(y[0]) == pytest.approx(2, rel=RIPPLE)
    assert (block.plan(0).passband, block.plan(0).attenuation) == (UPPER, 60)
    block.configure(passband=2e3, gain=1)
    assert (block.plan(0).passband, block.plan(0).gain) == (2e3, 1)


def test_lists_that_change_one_band_or_any_gains_leave_the_others_bits():
    x, centres = noise(96_000), centres_of(3)
    block, quiet = (multirate.channelizer_cc(WIDE, LOW, centres) for _ in range(2))
    lists = dict(passband=[UPPER, None, None], gain=[2, 3, 1])
    pauses = {48_000: lambda: block.configure(**lists)}
    ports, others = split(block, x, pauses=pauses), split(quiet, x)
    assert np.array_equal(ports[2].y, others[2].y) and not ports[2].tags
    (first, _), = ports[1].tagged("multirate_change")
    assert np.allclose(ports[1].y[first:], 3 * others[1].y[first:], atol=1e-6)
    assert block.plan(0).passband == UPPER


@FEW_AND_MANY
@pytest.mark.parametrize("vector", [False, True])
def test_a_combiners_other_channels_play_on_through_one_channels_changes(count, vector):
    centres = centres_of(count)
    y = np.zeros((count, 6000), np.complex64)
    y[0], y[1] = tone(1e3 / LOW, 6000), noise(6000)
    block = multirate.combiner_cc(LOW, WIDE, centres, vector=vector, max_buffering=0)
    band = {} if vector else dict(passband=UPPER)
    pauses = {1000: lambda: block.set_channel(0, **band, gain=2),
              2000: lambda: block.set_channel(0, freq_slope=1e3),
              4000: lambda: block.set_channel(0, enabled=False)}
    port = join(block, [y.T.copy()] if vector else y, [[Tag(3000, "note", 0)]]
                + [[]] * (count - 1), pauses)
    y[0] = 0
    own = port.y - multirate.combine(y, LOW, WIDE, centres)
    assert np.abs(np.abs(own[60_000:150_000]) - 2).max() < 3 * RIPPLE
    assert np.abs(own[180_000:]).max() < 1e-4
    hertz = np.angle(own[140_500] / own[140_000] * tone(-101e3 / WIDE, 501)[500])
    swept = (140_250 - (2000 - block.plan().delay) * FACTOR) / WIDE
    assert hertz / (2 * np.pi) * WIDE / 500 == pytest.approx(1e3 * swept, abs=2)
    assert port.tagged("note") == [(3000 * FACTOR, 0)]


@pytest.mark.parametrize("port", ["freq", "config"])
def test_a_message_takes_the_same_keys(port):
    block = multirate.channelizer_cc(WIDE, LOW, [0, 1e3], enabled=[True, False])
    centre = "freq" if port == "freq" else "center_freq"
    post(block, port, channel=1, passband=UPPER, stopband=(0, 3e3), gain=2.0,
         freq_slope=500.0, enabled=True, **{centre: 100e3})
    post(block, port, channel=0, passband=7e3, gain=3.0)
    post(block, "freq", freq=5.0, gain=30.0)  # As for a radio.
    y = split(block, chirp(101e3, 500, 48_000))[1].y
    assert np.abs(y / 2 - tone(1e3 / LOW, 1200))[300:-300].max() < RIPPLE
    assert block.plan(1).stopband == (0, 3e3) and block.plan(0).gain == 1
    assert "channel 0: passband is 7000" in log()


@pytest.mark.parametrize("change, words", [
    (dict(passband=6e3), "passband is 6000"),
    (dict(passband=(2700, 300)), "passband is"),
    (dict(passband=4.5e3), "stopband is 4000"),
    (dict(stopband=UPPER), "stopband is"),
    (dict(passband=1e3, gain=0), "gain is 0"),
    (dict(passband=1e3, gain=np.nan), "gain is nan"),
    (dict(passband=1e3, center_freq=WIDE), r"center_freqs\[1\] is 480000"),
    (dict(freq_slope=np.inf), "freq_slope is inf"),
    (dict(freq_slope=1, enabled=2), "enabled is 2"),
])
def test_a_refusal_names_the_channel_and_changes_nothing(change, words):
    band = dict(passband=3e3, stopband=4e3)
    block, quiet = (multirate.channelizer_cc(WIDE, LOW, [0, 1], **band) for _ in range(2))
    with pytest.raises(ValueError, match=f"^channel 1: {words}"):
        block.set_channel(1, **{"center_freq": 5, "enabled": False, **change})
    assert block.center_freqs() == [0, 1] and block.plan(1).passband == 3e3
    assert np.array_equal(split(block, noise(9000))[1].y, split(quiet, noise(9000))[1].y)


def test_bad_lists_name_the_channel_too():
    for make in multirate.channelizer_cc, partial(multirate.channelize, [1]):
        for spec in (dict(passband=[UPPER, (300, 7e3)]), dict(passband=[1e3, (2, 1)]),
                     dict(gain=[1, 0]), dict(gain=[1, np.nan]),
                     dict(freq_slopes=[0, np.nan])):
            with pytest.raises(ValueError, match="^channel 1: "):
                make(WIDE, LOW, [0, 1], **spec)
    with pytest.raises(ValueError, match="enabled has 1 values"):
        multirate.combiner_cc(LOW, WIDE, [0, 1], enabled=[True])
    block = multirate.channelizer_cc(WIDE, LOW, [0, 1], vector=True)
    with pytest.raises(ValueError, match="^channel 1: .* with vector"):
        block.set_channel(1, passband=9)


def test_a_band_may_be_wider_than_any_that_the_bank_was_made_with():
    narrow = dict(passband=500, stopband=900)
    block = multirate.channelizer_cc(WIDE, LOW, centres_of(24), **narrow)
    block.set_channel(0, passband=5900, stopband=6100)
    y = split(block, tone(105.9e3 / WIDE, 96_000) + tone(93.9e3 / WIDE, 96_000))[0].y
    assert np.abs(y - tone(5900 / LOW, 2400))[500:-500].max() < RIPPLE + 1e-4
    block.set_channel(0, passband=LOWER)
    assert block.plan(0).stopband == (-2940, -60)


def test_an_open_sideband_is_warned_of_in_any_channel():
    with pytest.warns(UserWarning, match="the other sideband"):
        multirate.channelize([1], WIDE, LOW, [0, 1], passband=[UPPER, (0, 3e3)])
    multirate.channelizer_cc(WIDE, LOW, [0, 1]).set_channel(1, passband=(0, 3e3))
    assert "the other sideband is stopped only beyond -300 Hz" in log()


def test_real_16_bit_input_has_the_bits_of_its_floats():
    codes = np.random.default_rng(0).integers(-32768, 32768, 30_000).astype(np.int16)
    x = (codes / 32768).astype(np.float32)
    for make in (lambda **k: multirate.multistage_ff(WIDE, LOW, **k),
                 lambda **k: multirate.downconverter_fc(WIDE, LOW, 1e5, **k),
                 lambda **k: multirate.channelizer_fc(WIDE, LOW, [1e5], **k)):
        assert np.array_equal(run(make(in_format="s16"), codes).y, run(make(), x).y)
    centres = centres_of(24)
    y = multirate.channelize(codes, WIDE, LOW, centres, in_format="s16")
    assert np.array_equal(y, multirate.channelize(x, WIDE, LOW, centres))
    with pytest.raises(TypeError, match="it must be int16"):
        multirate.channelize(x, WIDE, LOW, centres, in_format="s16")
    with pytest.raises(ValueError, match="in_format is 's16'"):
        multirate.channelizer_cc(WIDE, LOW, centres, in_format="s16")
