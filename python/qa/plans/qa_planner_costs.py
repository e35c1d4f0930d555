# SPDX-License-Identifier: GPL-3.0-or-later
"""Plans cost no more than the paper's and MATLAB's, and keep to the user's limits."""

import math

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate import design
from tone_meter import assert_keeps_promise

# Section V's examples have deviations of 0.01 and 0.001.
PAPER = {"attenuation": 60, "ripple": 20 * math.log10(1.01)}


def proven(in_rate, out_rate, spec, **options):
    plan = multirate.plan(in_rate, out_rate, **spec, **options)
    assert_keeps_promise(plan, **spec)
    return plan


def by_64(stopband=0.5, **options):
    spec = {"passband": 0.45, "stopband": stopband, **PAPER}
    return proven(64, 1, spec, objective="multiplies", **options)


def per_second(plan, count):
    """The sum over decimating stages of count(taps) for each output."""
    rates = plan.in_rate / np.cumprod([stage.decimation for stage in plan.stages])
    return sum(rate * count(stage.taps) for rate, stage in zip(rates, plan.stages))


def symmetric_pairs(taps):
    return np.count_nonzero(taps[: (len(taps) + 1) // 2])


def factors(plan):
    return [stage.decimation for stage in plan.stages]


@pytest.mark.parametrize("in_rate, out_rate, most", [(64, 1, 172), (10000, 100, 22800)])
def test_the_papers_examples(in_rate, out_rate, most):
    spec = {"passband": 0.45 * out_rate, **PAPER}
    plan = proven(in_rate, out_rate, spec, objective="multiplies")
    assert plan.multiplies * in_rate == pytest.approx(per_second(plan, symmetric_pairs))
    assert plan.multiplies * in_rate <= most


def test_matlabs_decimation_by_48():
    spec = {"passband": 10e6, "stopband": 20.72e6, "attenuation": 90, "ripple": 0.05}
    plan = proven(1474.56e6, 30.72e6, spec, objective="multiplies")
    assert plan.macs * plan.in_rate == pytest.approx(per_second(plan, np.count_nonzero))
    assert plan.macs <= 5.8


def test_matlabs_audio_conversion():
    spec = {"passband": 20e3, "stopband": 24.1e3, "ripple": 0.05}
    assert proven(192e3, 44.1e3, spec, objective="multiplies").macs < 27.67


@pytest.mark.parametrize(
    "stopband, last, most", [(0.5, "equiripple", 183), (0.55, "halfband", 134)]
)
def test_design_example_1(stopband, last, most):
    plan = by_64(stopband, method="halfband")
    assert factors(plan) == [2] * 6
    assert [stage.kind for stage in plan.stages] == ["halfband"] * 5 + [last]
    # The paper counts a quarter of a half-band filter's taps, and half of another's.
    cost = per_second(plan, lambda taps: len(taps) / 4)
    if last != "halfband":
        cost += len(plan.stages[-1].taps) / 4
    assert cost <= most


@pytest.mark.parametrize("stages, most", [(2, 227), (3, 183)])
def test_design_example_2(stages, most):
    plan = by_64(method="optimal", max_stages=stages)
    assert len(plan.stages) == stages and math.prod(factors(plan)) == 64
    assert plan.stages[0].kind == "multiband"
    assert per_second(plan, lambda taps: len(taps) / 2) <= most


def test_design_example_3():
    plan = by_64(method="goodman_carey")
    assert factors(plan) == [2] * 6
    for stage, k in zip(plan.stages, [2, 3, 3, 5, 8]):
        table = design.goodman_carey(k)
        np.testing.assert_allclose(stage.taps, table / table.sum(), rtol=1e-6)
    assert len(plan.stages[-1].taps) <= 115


def test_goodman_and_carey_begin_a_large_ratio_with_f1():
    spec = {"passband": 0.4, "attenuation": 40, "ripple": 0.5}
    options = {"method": "goodman_carey", "objective": "multiplies"}
    first = proven(6400, 1, spec, **options).stages[0]
    assert first.decimation > 2
    ones = np.ones(first.decimation)
    np.testing.assert_allclose(first.taps, ones / ones.sum(), rtol=1e-6)


@pytest.mark.parametrize("method", ["halfband", "optimal", "goodman_carey"])
def test_an_interpolator_is_the_transposed_decimator(method):
    spec = {"passband": 0.45, **PAPER}
    rising = proven(1, 64, spec, objective="multiplies", method=method)
    falling = by_64(method=method)
    assert [stage.interpolation for stage in rising.stages] == factors(falling)[::-1]
    assert rising.multiplies == pytest.approx(64 * falling.multiplies, rel=0.02)


@pytest.mark.parametrize("objective", ["multiplies", "storage", "delay"])
def test_an_objective_beats_the_default_by_its_measure(objective):
    best = proven(1e6, 24e3, {}, objective=objective)
    assert getattr(best, objective) < getattr(multirate.plan(1e6, 24e3), objective)


@pytest.mark.parametrize(
    "rates", [(48000, 48001), (2e6, 1488375), (1000003, 999983), (104729, 1)]
)
def test_awkward_ratios_are_exact_and_small(rates):
    plan = proven(*rates, {})
    assert plan.interpolation * int(rates[0]) == plan.decimation * rates[1]
    assert 4 * plan.storage < 2**20


@pytest.mark.parametrize("rates", [(2e6, 1488375), (1488375, 2e6), (48000, 48001)])
def test_a_huge_l_takes_an_interpolated_stage(rates):
    assert "interpolated" in [stage.kind for stage in multirate.plan(*rates).stages]


def test_an_interpolated_stage_does_not_drift():
    plan = multirate.plan(48000, 48001)
    assert "interpolated" in [stage.kind for stage in plan.stages]
    stream, first = multirate.Stream(plan), 10**15
    start = stream.seek(first)
    y = stream.process(np.exp(2j * np.pi * ((start + np.arange(8000)) % 48) / 48))
    turns = [(first + m) * 1000 % 48001 / 48001 for m in range(len(y))]
    assert len(y) > 4000
    assert np.abs(y - np.exp(2j * np.pi * np.array(turns))).max() < 1.3e-3


@pytest.mark.parametrize("most", [1, 2, 3])
def test_max_stages(most):
    assert len(proven(1e6, 1e3, {}, max_stages=most).stages) <= most


@pytest.mark.parametrize("seconds", [2.2e-3, 3e-3, 10e-3])
def test_max_latency_is_the_longest_wait_for_an_impulse(seconds):
    spec = {"passband": 22e3, "attenuation": 120}
    plan = proven(96e3, 48e3, spec, max_latency=seconds)
    assert plan.latency <= seconds
    stream, made = multirate.Stream(plan, np.float32), 0
    for n in range(6000):
        made += len(stream.process(np.zeros(1, np.float32)))
        assert n / 96e3 - made / 48e3 <= seconds


def test_too_short_a_latency_says_what_to_relax():
    with pytest.raises(ValueError, match="raise max_latency"):
        multirate.plan(2.4e6, 48e3, max_latency=1e-4)


def test_tolerance_allows_a_simpler_ratio():
    plan = proven(2e6, 1488375, {}, tolerance=1e-4)
    assert (plan.interpolation, plan.decimation) == (32, 43)
    assert plan.out_rate == pytest.approx(2e6 * 32 / 43)


@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (48e3, 44.1e3), (1e6, 2e6)])
def test_a_plan_for_real_samples_serves_any_and_is_the_one_that_they_get(rates):
    plan = proven(*rates, {}, signal="real")
    assert plan.signal == "any"
    x = np.random.default_rng(1).standard_normal(20000, np.float32)
    assert np.array_equal(multirate.resample(x, *rates), multirate.resample(x, plan))
    z = x * np.complex64(1j)
    usual = multirate.plan(*rates)
    assert np.array_equal(multirate.resample(z, *rates), multirate.resample(z, usual))


def test_the_same_request_gives_the_same_plan():
    assert multirate.plan(10e6, 24e3).to_json() == multirate.plan(10e6, 24e3).to_json()
