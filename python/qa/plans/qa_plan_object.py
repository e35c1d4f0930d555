# SPDX-License-Identifier: GPL-3.0-or-later
"""Plan from Python: its arguments, its fields, and its stored forms."""

import copy
import gc
import json
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from band_plans import plan_bandpass
from command_runner import noise
from gnuradio import multirate
from gnuradio.multirate import Plan
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

STORED = Path(__file__).parents[1] / "stored"

PLANS = {
    "chain": lambda: multirate.plan(2.4e6, 48e3),
    "interpolated": lambda: multirate.plan(48_000, 48_001),
    "copy": lambda: multirate.plan(8000, 8000),
    "low latency": lambda: multirate.plan(96e3, 48e3, passband=23e3, max_latency=3e-3),
    "long taps": lambda: Plan.from_taps(1, 2, noise(3001)),
    "complex taps": lambda: Plan.from_taps(6, 4, noise(31, dtype=complex)),
    "two taps": lambda: Plan.from_taps(1, 1, [1e-40, 7.038531e-26]),
    "real band": lambda: plan_bandpass(8, 3, real=True),
    "sideband": lambda: multirate.plan(48e3, 12e3, passband=(-2700, -300), gain=-2),
    "band-pass": lambda: multirate.plan(8000, 8000, passband=(500, 700), signal="real"),
    "minimum phase": lambda: multirate.plan(3, 2, phase="minimum", attenuation=50),
    "complex band": lambda: plan_bandpass(8, -3, interpolate=True),
}
COPIERS = {
    "pickle": lambda plan: pickle.loads(pickle.dumps(plan)),
    "json": lambda plan: Plan.from_json(plan.to_json()),
    "deepcopy": copy.deepcopy,
}


@pytest.mark.parametrize(
    "rates, ratio",
    [
        ((192e3, 44.1e3), (147, 640)),
        ((np.int32(2_000_000), np.float32(1_488_375)), (11907, 16000)),
        ((Fraction(13_000_000, 48), 100_000), (24, 65)),
        ((13e6 / 48, 100_000), (24, 65)),
        ((10**15 + 1, 10**15), (10**15, 10**15 + 1)),
    ],
)
def test_rates_are_exact(rates, ratio):
    plan = multirate.plan(*rates)
    assert (plan.interpolation, plan.decimation) == ratio


def test_given_taps_stay_as_they_are():
    plan = Plan.from_taps(6.0, np.int8(2), [1, 2, 3])
    assert (plan.interpolation, plan.decimation, plan.storage) == (6, 2, 3)
    assert plan.in_rate is plan.latency is plan.achieved_ripple is None
    (stage,) = plan.stages
    del plan
    gc.collect()
    assert (stage.kind, stage.taps.tolist()) == ("given", [1, 2, 3])


def test_a_plan_cannot_be_changed():
    plan = Plan.from_taps(1, 2, [1, 2, 3])
    with pytest.raises(AttributeError):
        plan.decimation = 3
    with pytest.raises(ValueError):
        plan.stages[0].taps[0] = 0
    with pytest.raises(TypeError, match="from_taps"):
        Plan(1, 2)


@pytest.mark.parametrize(
    "name, value",
    [
        *(("in_rate", v) for v in (0, -1, np.nan, np.inf, 10**400, 10**12)),
        ("out_rate", Fraction(-1, 2)),
        ("passband", 0),
        ("stopband", 0),
        ("attenuation", 141),
        ("objective", "fast"),
        ("method", None),
        ("max_stages", 0),
        ("max_stages", 1.5),
        ("max_latency", 0),
        ("tolerance", -1),
    ],
)
def test_a_bad_value_is_named(name, value):
    with pytest.raises(ValueError, match=name):
        multirate.plan(**{"in_rate": 2000, "out_rate": 1000, name: value})


@pytest.mark.parametrize(
    "name, value",
    [
        *(("decimation", v) for v in (0, -2, 4.35, np.nan, 2**63, Fraction(1, 2))),
        *(("taps", v) for v in ([], [[1, 2]], 1.0, [1, np.nan], [1e39])),
        ("taps", np.broadcast_to(1.0, 2**40)),
    ],
)
def test_bad_factors_and_taps_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        Plan.from_taps(**{"interpolation": 1, "decimation": 2, "taps": [1], name: value})


@pytest.mark.parametrize("value", ["48k", None, 1j, np.complex64(1)])
def test_a_rate_must_be_a_real_number(value):
    with pytest.raises(TypeError, match="out_rate is .* a real number"):
        multirate.plan(1, value)


@pytest.mark.parametrize("copier", COPIERS)
@pytest.mark.parametrize("name", PLANS)
def test_a_restored_plan_gives_the_same_bits(name, copier):
    plan = PLANS[name]()
    restored = COPIERS[copier](plan)
    assert (restored.to_json(), str(restored)) == (plan.to_json(), str(plan))
    for old, new in zip(plan.stages, restored.stages, strict=True):
        assert old.taps.tobytes() == new.taps.tobytes()
    x = noise(20_000)
    assert_array_equal(multirate.resample(x, restored), multirate.resample(x, plan))


@pytest.mark.parametrize("name", PLANS)
def test_the_json_is_standard(name):
    fields = json.loads(PLANS[name]().to_json(), parse_constant=pytest.fail)
    assert (fields["format"], fields["version"]) == ("gr-multirate plan", 2)


@pytest.mark.parametrize(
    "name, load", [("plan-1.json", Plan.from_json), ("plan-1.pickle", pickle.loads)]
)
def test_version_1_still_opens(name, load):
    plan = load((STORED / name).read_bytes())
    assert (plan.in_rate, plan.out_rate, plan.attenuation) == (48_000, 8000, 40)
    x = expected = noise(3000)
    stages = json.loads((STORED / "plan-1.json").read_text())["stages"]
    assert len(stages) == 2
    for stage in stages:
        expected = signal.upfirdn(stage["taps"], expected, 1, stage["decimation"])
    y = multirate.Stream(plan, float, align=False).process(x)
    assert_allclose(y, expected[:500], atol=1e-6)


@pytest.mark.parametrize(
    "name, load", [("plan-2.json", Plan.from_json), ("plan-2.pickle", pickle.loads)]
)
def test_version_2_still_opens(name, load):
    plan = load((STORED / name).read_bytes())
    assert (plan.passband, plan.stopband) == ((300, 2700), (-500, 3500))
    assert (plan.signal, plan.phase, plan.gain) == ("complex", "minimum", 2)
    assert (plan.attenuation, plan.far_attenuation, plan.noise_rejection) == (40, 72, 47)
    stored = json.loads((STORED / "plan-2.json").read_text())
    assert plan.delay == stored["delay"]
    x = noise(3000, dtype=complex)
    expected = x * np.exp(-2j * np.pi * 1500 / 48_000 * np.arange(3000))
    for stage in stored["stages"]:
        factors = stage["interpolation"], stage["decimation"]
        expected = signal.upfirdn(stage["taps"], expected, *factors)
    times = np.arange(500) / 8000 - plan.delay / 48_000
    y = multirate.Stream(plan, align=False).process(x)
    assert_allclose(y, expected[:500] * np.exp(2j * np.pi * 1500 * times), atol=3e-6)


@pytest.mark.parametrize(
    "name, load", [("plan-3.json", Plan.from_json), ("plan-3.pickle", pickle.loads)]
)
def test_version_3_still_opens(name, load):
    plan = load((STORED / name).read_bytes())
    assert plan.max_ppm == 1000 and plan.stages[-1].kind != "interpolated"
    y = multirate.resample(np.exp(0.5j * np.arange(1000)), plan, ppm=-1000)
    assert len(y) == 7992
    expected = np.exp(0.5j * np.arange(7992) / 7.992)
    assert_allclose(y[200:-200], expected[200:-200], atol=0.02)


@pytest.mark.parametrize("max_stages, version", [(2, 2), (3, 3)])
def test_only_a_rise_after_the_trimmed_stage_needs_version_3(max_stages, version):
    """A reader of version 2 takes the last stage for the trimmed one."""
    plan = multirate.plan(8e3, 400e3, max_ppm=100, max_stages=max_stages)
    stored = json.loads(plan.to_json())
    assert stored["version"] == version
    assert (stored["stages"][-1]["kind"] == "interpolated") == (version == 2)


def test_pickles_name_only_public_modules():
    assert b"multirate._" not in pickle.dumps(PLANS["chain"]())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_json_as_windows_saves_it(encoding):
    text = PLANS["chain"]().to_json()
    assert Plan.from_json(text.replace("\n", "\r\n").encode(encoding)).to_json() == text


def test_a_later_version_is_refused():
    text = PLANS["copy"]().to_json().replace('"version": 2', '"version": 4')
    with pytest.raises(ValueError, match="version is 4"):
        Plan.from_json(text)


@pytest.mark.parametrize("name", ["interpolated", "real band", "minimum phase"])
def test_any_spoilt_field_is_refused_or_runs(name):
    fields = json.loads(PLANS[name]().to_json())
    values = None, -1, 0, 3, 0.5, 2**31 - 1, 2**53, 1e300, "x", [], [[1], 2], {}, True
    for part in (fields, fields["stages"][0]):
        for key, original in list(part.items()):
            for part[key] in values:
                try:
                    plan = Plan.from_json(json.dumps(fields))
                except ValueError as error:
                    assert "\n" not in str(error)
                    continue
                count = -(-100 * plan.interpolation // plan.decimation)
                assert len(multirate.resample(np.ones(100), plan)) == count
                assert plan.in_rate is None or plan.in_rate > 0
            part[key] = original
