# SPDX-License-Identifier: GPL-3.0-or-later
"""Plans keep their promise, as measured with tones through a Stream."""

import os
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import multirate
from tone_meter import Promise, assert_keeps_promise, tone_excess, worst_excess

SLOW = os.environ.get("MULTIRATE_SLOW_TESTS") == "1"
PRIMES = [2, 3, 7, 13, 97, 151, 1009, 7919, 65537, 99991]
COMMON_RATES = [8000, 11025, 44100, 48000, 192000, 250e3, 2.048e6, 2.4e6, 61.44e6]


def random_rates(rng):
    """The lower rate and the higher."""
    ratio = 10 ** (5 * rng.random() ** 1.5)
    low = float(rng.choice(COMMON_RATES))
    style = rng.integers(6)
    if style == 0:
        return low, low * max(2, round(ratio))
    if style == 1:
        return low, low * int(rng.choice(PRIMES))
    if style == 2:
        return sorted(int(p) for p in rng.choice(PRIMES, 2, replace=False))
    if style == 3:
        return sorted(float(rate) for rate in rng.choice(COMMON_RATES, 2, replace=False))
    if style == 4:
        return Fraction(int(low), 7), Fraction(round(low * ratio * 3) + 1, 21)
    return low * rng.uniform(0.5, 1), low * ratio


def random_case(seed):
    rng = np.random.default_rng(seed)
    low, high = random_rates(rng)
    passband = rng.uniform(0.05, 0.47)
    stopband = rng.choice([0.5, 1 - passband, rng.uniform(passband + 0.03, 1 - passband)])
    spec = {
        "passband": passband * float(low),
        "stopband": stopband * float(low),
        "attenuation": float(rng.choice([20, 80, 140, *rng.uniform(20, 140, 5)])),
        "ripple": 10 ** rng.uniform(-3.5, 0),
    }
    return ((low, high) if seed % 2 else (high, low)), spec


def is_quick(seed):
    rates = random_case(seed)[0]
    return seed < 40 and max(rates) < 3000 * min(rates)


@pytest.mark.parametrize("seed", [s for s in range(300) if SLOW or is_quick(s)])
def test_random_rates_and_tolerances(seed):
    rates, spec = random_case(seed)
    plan = multirate.plan(*rates, **spec)
    assert plan.interpolation / plan.decimation == pytest.approx(
        float(rates[1] / rates[0]), rel=1e-15
    )
    assert plan.achieved_attenuation >= spec["attenuation"]
    assert plan.achieved_ripple <= spec["ripple"]
    assert_keeps_promise(plan, seed, **spec)


@pytest.mark.parametrize("seed", range(1000, 1120 if SLOW else 1008))
def test_random_methods_and_objectives(seed):
    rng = np.random.default_rng(seed + 1000)
    rates, spec = random_case(seed)
    while max(rates) > 2000 * min(rates):
        rates, spec = random_case(int(rng.integers(2**30)))
    methods = ["auto", "single", "halfband", "optimal", "goodman_carey"]
    objectives = ["speed", "multiplies", "storage", "delay"]
    plan = multirate.plan(
        *rates, **spec, method=methods[seed % 5], objective=objectives[seed % 4]
    )
    assert_keeps_promise(plan, seed, **spec)


@pytest.mark.parametrize(
    "rates",
    [
        (2.4e6, 48e3),
        (2.048e6, 48e3),
        (2.5e6, 48e3),
        (10e6, 24e3),
        (20e6, 200e3),
        (2e6, 500e3),
        (48e3, 2.4e6),
        (69, 80),
        (80, 69),
        (151, 97),
        (97, 151),
    ],
)
def test_default_plans(rates):
    plan = multirate.plan(*rates)
    assert all(len(stage.taps) % 2 for stage in plan.stages)
    assert_keeps_promise(plan)


@pytest.mark.parametrize(
    "rates", [(44100, 48000), (48000, 44100), (192000, 48000), (48000, 96000)]
)
@pytest.mark.parametrize("attenuation", [120, 140])
def test_audio_plans(rates, attenuation):
    spec = {"passband": 0.4569 * min(rates), "attenuation": attenuation}
    assert_keeps_promise(multirate.plan(*rates, **spec), count=16, **spec)


def test_equal_rates_filter_if_the_stopband_is_lowered():
    spec = {"passband": 3000, "stopband": 4000}
    assert_keeps_promise(multirate.plan(48000, 48000, **spec), **spec)


def test_default_filter_does_not_alias():
    n = np.arange(20000)
    y = multirate.resample(np.exp(2j * np.pi * 0.3 * n), 5, 2)
    assert len(y) == 8000
    assert np.abs(y[200:-200]).max() <= 1e-4


def test_the_meter_finds_each_kind_of_fault():
    plan = multirate.plan(48000, 44100, attenuation=60, ripple=0.1)
    assert worst_excess(plan, Promise(attenuation=60, ripple=0.1))[0] <= 1
    assert tone_excess(plan, Promise(attenuation=60, ripple=0.01), 0.4, 4096) > 2
    assert tone_excess(plan, Promise(attenuation=80, ripple=0.1), 0.5, 4096) > 2
    rising = multirate.plan(1, 8, attenuation=60, ripple=0.1)
    assert worst_excess(rising, Promise(attenuation=80, ripple=0.1))[0] > 2
