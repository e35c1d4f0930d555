# SPDX-License-Identifier: GPL-3.0-or-later
"""The Remez exchange converges, on long filters too, and says when it cannot."""

import warnings

import numpy as np
import pytest
from filter_measures import band_amplitudes, is_equiripple, log_uniform, weighted_error
from gnuradio.multirate import design
from scipy import signal


@pytest.mark.parametrize("count, edges, weight, attenuation", [
    (3253, [0, 0.45 / 64, 0.5 / 64, 0.5], [1, 10], 59),
    (15_000, [0, 0.01, 0.010403, 0.5], [1, 1], 100),
    (350, [0, 0.1, 0.13, 0.5], [1, 1], 160),
    (351, [0, 0.4, 0.44, 0.5], [1, 10], 210),
])
def test_hard_lowpass_is_equiripple(count, edges, weight, attenuation):
    taps = design.remez(count, edges, [1, 0], weight)
    error = weighted_error(taps, edges, [1, 0], weight)
    assert len(taps) == count
    np.testing.assert_array_equal(taps, taps[::-1])
    assert is_equiripple(taps, error)
    assert abs(error).max() / weight[1] <= 10 ** (-attenuation / 20)


def random_request(rng, band_count):
    count = int(log_uniform(rng, 4, 500))
    gaps = np.array([log_uniform(rng, 0.5, 8) / count for _ in range(band_count - 1)])
    gaps *= min(1, 0.4 / gaps.sum())
    widths = np.array([log_uniform(rng, 0.005, 1) for _ in range(band_count)])
    widths *= (0.5 - gaps.sum()) / widths.sum()
    edges = np.r_[0, np.cumsum(np.c_[widths[:-1], gaps].ravel()), 0.5]
    desired = np.arange(1, band_count + 1) % 2 if band_count == 2 else \
        np.arange(band_count) % 2
    weight = [log_uniform(rng, 1, 300) for _ in desired]
    return count | int(desired[-1]), edges, desired, weight


@pytest.mark.filterwarnings("ignore:the gain peaks")
@pytest.mark.parametrize("band_count, trials", [(2, 250), (3, 250), (4, 50), (7, 50)],
                         ids=["low-pass", "bandpass", "four bands", "seven bands"])
def test_random_designs_are_optimal_and_no_worse_than_scipys(band_count, trials):
    rng = np.random.default_rng(band_count)
    compared = 0
    for _ in range(trials):
        count, *bands = random_request(rng, band_count)
        taps = design.remez(count, *bands)
        error = weighted_error(taps, *bands)
        assert is_equiripple(taps, error)
        try:
            theirs = signal.remez(count, *bands[:2], weight=bands[2], fs=1)
        except ValueError:
            continue
        if np.isfinite(theirs).all():
            compared += 1
            # The exchange stops when its extrema agree to 1e-7.
            their_error = abs(weighted_error(theirs, *bands)).max()
            assert abs(error).max() <= their_error * (1 + 1e-7)
    assert compared >= 0.9 * trials


def test_peak_between_bands_is_a_warning_that_names_the_band():
    edges = [0, 0.29, 0.301, 0.36, 0.402, 0.5]
    with pytest.warns(RuntimeWarning, match=r"from 0\.36 to 0\.402") as caught:
        taps = design.remez(200, edges, [0, 1, 0])
    assert [warning.filename for warning in caught] == [__file__]
    peak = abs(band_amplitudes(taps, [0.36, 0.402])[0]).max()
    assert f"peaks at {peak:.4g}" in str(caught[0].message)
    assert is_equiripple(taps, weighted_error(taps, edges, [0, 1, 0], [1, 1, 1]))
    with pytest.warns(RuntimeWarning, match="from 360 to 402"):
        design.remez(200, np.multiply(edges, 1000), [0, 1, 0], samp_rate=1000)


def test_warning_can_be_made_an_error_and_a_plain_design_has_none():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        design.remez(200, [0, 0.29, 0.301, 0.36, 0.371, 0.5], [0, 1, 0])
        with pytest.raises(RuntimeWarning):
            design.remez(200, [0, 0.29, 0.301, 0.36, 0.402, 0.5], [0, 1, 0])


@pytest.mark.parametrize("count, edges, desired", [
    (201, [0.1, 0.2, 0.25, 0.3], [1, 0]),
    (11, [0.1, 0.1, 0.2, 0.2], [0, 1]),
])
def test_ripple_below_round_off_is_an_error_that_says_so(count, edges, desired):
    with pytest.raises(ValueError, match=f"numtaps is {count}.*round-off.*fewer taps"):
        design.remez(count, edges, desired)


@pytest.mark.parametrize("count, edges, desired, weight", [
    (101, [0, 0.18, 0.2, 0.2 + 1e-9, 0.22, 0.5], [0, 1, 0], [1, 1, 1]),
    (101, [0, 0.18, 0.2, 0.2, 0.22, 0.5], [0, 1, 0], [1, 1, 1]),
    (64, [0, 1e-7, 0.03, 0.5], [1, 0], [1, 1]),
    (51, [0, 0.1, 0.15, 0.3, 0.3, 0.5], [1, 0, 0], [1, 1, 10]),
    (50, [0, 0.1, 0.15, 0.3, 0.3, 0.5], [1, 0, 0], [1, 10, 1]),
    (61, [0, 0.1, 0.15, 0.3, 0.35, 0.5], [-2, 0.5, 3], [1, 2, 3]),
    (1, [0, 0.1, 0.2, 0.5], [1, 0], [1, 3]),
    (2, [0, 0.1, 0.2, 0.5], [1, 0], [1, 3]),
    (8, [0, 0.3], [1], [1]),
])
def test_awkward_bands_are_equiripple(count, edges, desired, weight):
    taps = design.remez(count, edges, desired, weight)
    assert is_equiripple(taps, weighted_error(taps, edges, desired, weight))


def test_one_gain_everywhere_is_one_tap():
    taps = design.remez(101, [1000, 1011.5], [2], samp_rate=20_000)
    np.testing.assert_array_equal(taps, 2 * signal.unit_impulse(101, "mid"))
