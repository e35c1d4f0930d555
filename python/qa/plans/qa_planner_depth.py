# SPDX-License-Identifier: GPL-3.0-or-later
"""Far lines, summed noise, a constant's level and pre-echo, against the stock block."""

from fractions import Fraction

import numpy as np
import pytest
from gnuradio import filter as stock
from gnuradio import multirate
from noise_meter import noise_rejection
from scipy import signal
from tone_meter import Promise, assert_keeps_promise, steady_output, tone_excess

# The pairs of the benchmark's radio rates, and of its steep small ratios.
PAIRS = [
    (2_400_000, 48_000),
    (2_048_000, 48_000),
    (2_500_000, 48_000),
    (10_000_000, 24_000),
    (20_000_000, 200_000),
    (2_000_000, 500_000),
    (48_000, 2_400_000),
    (2_000_000, 1_000_000),
    (3_000_000, 1_000_000),
    (1_000_000, 2_000_000),
    (61_440_000, 20_000_000),
]


def stock_response(rates):
    """Frequencies in units of the lower rate, and the stock resampler's gains there."""
    L, M = Fraction(rates[1], rates[0]).as_integer_ratio()
    taps = np.array(stock.rational_resampler_ccf(L, M).taps()) / L
    gains = np.abs(np.fft.rfft(taps, 16 * len(taps)))
    return np.linspace(0, max(L, M) / 2, len(gains)), gains


def worst_far_tone(plan):
    """Its frequency in units of the lower rate, by a search of the response."""
    low, high = sorted((plan.in_rate, plan.out_rate))
    shares = np.arange(10.4001, high / low / 2, 0.01)
    return shares[np.abs(plan.response(shares * low)).argmax()]


@pytest.mark.parametrize("rates", PAIRS)
def test_the_default_is_as_deep_as_the_stock_resampler(rates):
    plan = multirate.plan(*rates)
    shares, gains = stock_response(rates)
    # The stock filter's transition band runs on to 0.6, so it is judged from there.
    power = gains**2
    theirs = 10 * np.log10(power[shares < 0.6].sum() / power[shares >= 0.6].sum())
    assert noise_rejection(plan, Promise()) >= theirs - 1
    if max(rates) < 20.8 * min(rates):
        assert plan.achieved_far_attenuation == np.inf
        return
    far = -20 * np.log10(gains[shares > 10.4].max())
    assert plan.achieved_far_attenuation >= far - 1
    tone = worst_far_tone(plan)
    if rates[0] < rates[1]:
        tone = (tone + 0.5) % 1 - 0.5
    promise = Promise(far_attenuation=plan.achieved_far_attenuation)
    assert tone_excess(plan, promise, tone, 512) <= 1


def test_a_distant_signal_does_not_leak_in():
    plan = multirate.plan(2.4e6, 48e3)
    y, _ = steady_output(plan, Fraction(823_131, 2_400_000), 2000)
    assert np.abs(y).max() <= 10 ** (-112 / 20)


@pytest.mark.parametrize("rates", [(20e6, 12.5e3), (8e3, 10e6)])
def test_noise_does_not_fold_in(rates):
    plan = multirate.plan(*rates)
    assert noise_rejection(plan, Promise()) >= plan.achieved_noise_rejection - 0.3
    assert plan.achieved_noise_rejection >= 87


def test_the_noise_meter_agrees_with_a_filters_own_response():
    for rates in (5, 1), (2, 7):
        plan = multirate.plan(*rates, method="single", far_attenuation=80)
        shares, gains = signal.freqz(plan.stages[0].taps, worN=2**16, fs=max(rates))
        power = np.abs(gains) ** 2
        expected = 10 * np.log10(power[shares < 0.5].sum() / power[shares >= 0.5].sum())
        assert noise_rejection(plan, Promise()) == pytest.approx(expected, abs=0.4)
        assert 0 <= expected - plan.achieved_noise_rejection < 0.6


@pytest.mark.parametrize("factor", [2, 5, 50, Fraction(160, 147)])
@pytest.mark.parametrize("spec", [{}, {"ripple": 1, "attenuation": 110}, {"gain": -3}])
def test_a_constant_keeps_its_level(factor, spec):
    y = multirate.resample(np.full(round(600 * factor), 100.0), factor, 1, **spec)
    assert y[200:400].mean() == pytest.approx(100 * spec.get("gain", 1), rel=1e-5)


def test_audio_quality_has_no_pre_echo():
    def pulse(rate):
        times = np.arange(-rate // 100, rate // 100) / rate
        return times, np.exp(-0.5 * (times / 80e-6) ** 2)

    y = multirate.resample(pulse(44100)[1], 44100, 48000, quality="audio")
    assert np.abs(y - pulse(48000)[1]).max() <= 1e-6


@pytest.mark.parametrize("rates", [(48000, 48001), (48001, 48000), (44100, 48000)])
def test_a_raised_stopband_buys_taps_and_latency(rates):
    low = min(rates)
    usual, raised = (multirate.plan(*rates, stopband=low * s) for s in (1 / 2, 7 / 12))
    assert raised.macs < 0.7 * usual.macs and raised.delay < 0.7 * usual.delay
    assert raised.latency < usual.latency
    assert_keeps_promise(raised, stopband=low * 7 / 12)


@pytest.mark.parametrize(
    "spec, far, noise",
    [
        ({}, 112, 87),
        ({"attenuation": 100}, 125, 107),
        ({"attenuation": 130}, 130, 125),
        ({"far_attenuation": 80}, 80, None),
        ({"far_attenuation": 135}, 135, None),
        ({"objective": "multiplies", "max_stages": 2, "attenuation": 40}, 40, None),
    ],
)
def test_what_is_promised_of_depth(spec, far, noise):
    plan = multirate.plan(30, 1, **spec)
    assert (plan.far_attenuation, plan.noise_rejection) == (far, noise)
    assert plan.achieved_far_attenuation >= far
    assert plan.achieved_noise_rejection >= (noise or 0)
    promise = Promise(attenuation=plan.attenuation, far_attenuation=far)
    assert tone_excess(plan, promise, worst_far_tone(plan), 2048) <= 1


@pytest.mark.parametrize("in_rate, out_rate, limit", [
    (48_000, 44_100, 0.00047), (2.4e6, 48e3, 0.000425), (48e3, 8e3, 0.00257)])
def test_depth_gives_way_to_a_latency_that_flat_tolerances_meet(in_rate, out_rate, limit):
    plan = multirate.plan(in_rate, out_rate, max_latency=limit)
    assert plan.latency <= limit and plan.achieved_attenuation >= 80
    assert plan.far_attenuation == 80 and plan.noise_rejection is None


def test_an_array_of_one_edge_is_that_edge():
    assert multirate.plan(48e3, 8e3, passband=np.array([3e3])).passband == 3e3
