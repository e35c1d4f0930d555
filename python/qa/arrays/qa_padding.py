# SPDX-License-Identifier: GPL-3.0-or-later
"""resample's pad, against SciPy's padtype and NumPy's pad."""

import dask.array as da
import numpy as np
import pytest
from band_plans import plan_bandpass
from gnuradio import multirate
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

PADS = ["constant", "mean", "edge", "line", "reflect", "symmetric", "wrap"]


@pytest.mark.parametrize("pad", PADS)
def test_the_same_taps_agree_with_scipy(pad):
    rng = np.random.default_rng(PADS.index(pad))
    for up, down in [(1, 2), (3, 1), (3, 7), (160, 147), (1, 25)]:
        for n in 2, 17, 1000:
            taps = signal.firwin(2 * rng.integers(2, 400) + 1, 1 / max(up, down))
            x = 3 + rng.standard_normal((n, 2)) + np.arange(n)[:, None] / n
            x = x + 1j * x[::-1] if rng.random() < 0.5 else x
            plan = multirate.Plan.from_taps(up, down, up * taps)
            expected = signal.resample_poly(x, up, down, 0, taps, padtype=pad)
            # Rounding goes with the largest sample, and a line runs on past the ends.
            rise = abs(x[-1] - x[0]).max() / (n - 1) * len(taps) / 2 / up
            largest = abs(x).max() + (rise if pad == "line" else 0)
            assert_allclose(multirate.resample(x, plan, axis=0, pad=pad), expected,
                            atol=3e-6 * largest, rtol=0)


@pytest.mark.parametrize("pad", ["edge", "reflect", "symmetric", "wrap", "mean"])
@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (1000, 48_000), (4800, 4801)])
def test_stages_see_the_padded_signal(pad, rates):
    plan = multirate.plan(*rates)
    x = np.random.default_rng(1).integers(-100, 3000, 3001).astype(np.int16)
    periods = -(-4000 // plan.decimation)
    whole = multirate.resample(np.pad(x * 1.0, periods * plan.decimation, pad), plan)
    y = multirate.resample(x, plan, pad=pad)
    assert len(y) == -(-len(x) * plan.interpolation // plan.decimation)
    assert_allclose(y, whole[periods * plan.interpolation:][:len(y)], atol=0.01, rtol=0)


def test_a_ramp_and_a_constant_reach_the_ends():
    y = multirate.resample(5 + np.arange(500) / 500, 44_100, 48_000, pad="line")
    assert_allclose(y, 5 + np.arange(len(y)) * 147 / 160 / 500, atol=5e-3, rtol=0)
    for pad in PADS[1:]:
        assert_allclose(multirate.resample([7], 1, 3, pad=pad), [7] * 3, rtol=2e-3)
        assert multirate.resample(np.zeros((2, 0)), 1, 3, pad=pad).shape == (2, 0)


@pytest.mark.parametrize("pad", PADS[1:])
def test_a_band_keeps_its_phase_and_takes_no_mean(pad):
    plan = plan_bandpass(5, 2)
    x = 10 + np.random.default_rng(2).standard_normal(4000).astype(np.complex64)
    y = multirate.resample(x, plan, pad=pad)
    assert_allclose(y[200:-200], multirate.resample(x, plan)[200:-200], atol=1e-4)
    assert abs(y).max() < 3


@pytest.mark.parametrize("pad", PADS[1:])
@pytest.mark.parametrize("rates", [(50, 1), (2, 3)])
def test_dask_gives_the_same_bits(pad, rates):
    x = np.random.default_rng(3).integers(0, 100, (3000, 3)).astype(np.float32)
    lazy = multirate.resample(da.from_array(x, (700, 2)), *rates, axis=0, pad=pad)
    assert isinstance(lazy, da.Array)
    assert_array_equal(lazy.compute(), multirate.resample(x, *rates, axis=0, pad=pad))


def test_an_unknown_pad_is_refused():
    with pytest.raises(ValueError, match="pad is 'mirror'.*'reflect'"):
        multirate.resample([1, 2], 1, 2, pad="mirror")
