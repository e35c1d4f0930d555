# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs from tolerances meet them, and the equiripple ones are the shortest that do."""

import numpy as np
import pytest
from filter_measures import (alternations, amplitude, decibels, excess, is_equiripple,
                             log_uniform, multiband_edges, weighted_error)
from gnuradio.multirate import design
from scipy import optimize, signal

FIGURES = decibels(0.001, 0.0001)


def least_excess(count, passband, stopbands, attenuation, ripple):
    """A lower bound on the excess of any symmetric filter, by linear programming."""
    passed, stopped = 10 ** (ripple / 20) - 1, 10 ** (-attenuation / 20)
    times = (count - 1) / 2 - np.arange((count + 1) // 2)
    rows, limits = [], []
    for low, high, desired, tolerance, slack in [
            (0, passband, 1, passed, 0), (0, 0.5, 0, passed, 1),
            *[(*band, 0, stopped, 0) for band in np.reshape(stopbands, (-1, 2))]]:
        frequencies = np.linspace(low, high, 40 + int(30 * count * (high - low)))
        basis = np.cos(2 * np.pi * np.outer(frequencies, times)) / tolerance
        for sign in (1, -1):
            rows.append(np.c_[sign * basis, -np.ones(len(basis))])
            limits.append(np.full(len(basis), (sign * desired + slack) / tolerance))
    solved = optimize.linprog(np.r_[np.zeros(len(times)), 1], np.vstack(rows),
                              np.concatenate(limits), bounds=(None, None))
    assert solved.success
    return solved.fun


@pytest.mark.parametrize("factor, passband, lowpass, multiband",
                         [(5, 0.05, 42, 39), (10, 0.005, 45, 33)], ids=["29", "30"])
def test_figure_takes_the_fewest_taps(factor, passband, lowpass, multiband):
    stopband = 1 / factor - passband
    for taps, count, stopbands in [
            (design.equiripple(passband, stopband, *FIGURES), lowpass, [stopband, 0.5]),
            (design.multiband(factor, passband, *FIGURES), multiband,
             multiband_edges(factor, passband))]:
        assert len(taps) == count
        assert excess(taps, passband, stopbands, *FIGURES) <= 1
        for fewer in (count - 1, count - 2):
            assert least_excess(fewer, passband, stopbands, *FIGURES) > 1


def test_single_stage_decimator_by_100():
    tolerances = decibels(0.01, 0.001)
    taps = design.equiripple(45, 50, *tolerances, samp_rate=10_000)
    assert len(taps) <= 5300
    assert excess(taps, 0.0045, [0.005, 0.5], *tolerances) <= 1


def test_random_lowpasses_meet_their_tolerances_at_the_least_length():
    rng = np.random.default_rng(1)
    for _ in range(250):
        transition = log_uniform(rng, 0.01, 0.4)
        passband = (0.5 - transition) * rng.uniform(0.001, 0.999)
        edges = [0, passband, passband + transition, 0.5]
        deviations = log_uniform(rng, 1e-6, 0.1), log_uniform(rng, 1e-8, 0.1)
        tolerances = decibels(*deviations)
        taps = design.equiripple(*edges[1:3], *tolerances)
        windowed = design.kaiser(*edges[1:3], *tolerances)
        assert excess(taps, passband, edges[2:], *tolerances) <= 1
        assert excess(windowed, passband, edges[2:], *tolerances) <= 1
        assert len(taps) <= len(windowed)
        weight = 1 / np.array(deviations)
        for fewer in range(max(len(taps) - 2, 1), len(taps)):
            # An error that alternates above the tolerances rules out that length.
            shorter = design.remez(fewer, edges, [1, 0], weight)
            error = weighted_error(shorter, edges, [1, 0], weight)
            assert is_equiripple(shorter, error, 1 - 0.995 / abs(error).max())


def test_random_multibands_meet_their_tolerances_with_bounded_gain():
    rng = np.random.default_rng(2)
    for trial in range(100):
        factor = int(log_uniform(rng, 2, 40))
        passband = log_uniform(rng, 1e-4, 0.4) / factor
        tolerances = rng.uniform(30, 140), log_uniform(rng, 1e-4, 1)
        stopbands = multiband_edges(factor, passband)
        taps = design.multiband(factor, passband, *tolerances, float32=trial % 2)
        assert excess(taps, passband, stopbands, *tolerances) <= 1


@pytest.mark.parametrize("factor, passband", [(3, 0.1), (4, 0.02), (7, 0.03), (8, 0.04)])
def test_multiband_is_the_shortest(factor, passband):
    count = len(design.multiband(factor, passband, 70, 0.1))
    for fewer in (count - 1, count - 2):
        stopbands = multiband_edges(factor, passband)
        assert least_excess(fewer, passband, stopbands, 70, 0.1) > 1


def test_multiband_holds_down_a_gain_that_would_double():
    stopbands = multiband_edges(10, 0.03)
    taps = design.multiband(10, 0.03, 20, 1e-4)
    assert excess(taps, 0.03, stopbands, 20, 1e-4) <= 1
    for fewer in (len(taps) - 1, len(taps) - 2):
        assert least_excess(fewer, 0.03, stopbands, 20, 1e-4) > 1
    weight = [0.1 / (10 ** (1e-4 / 20) - 1)] + [1] * 5
    with pytest.warns(RuntimeWarning, match="peaks at 2"):
        design.remez(len(taps), [0, 0.03, *stopbands], [1] + [0] * 5, weight)


@pytest.mark.parametrize("attenuation", [20, 60, 100, 140, 200])
@pytest.mark.parametrize("passband", [0.01, 0.1, 0.2, 0.245])
def test_halfband(passband, attenuation):
    taps = design.halfband(passband, attenuation)
    centre = len(taps) // 2
    assert len(taps) % 4 == 3 and taps[centre] == 0.5
    assert np.count_nonzero(taps[1::2]) == 1
    deviation = 10 ** (-attenuation / 20)
    assert excess(taps, passband, [0.5 - passband, 0.5],
                  *decibels(deviation, deviation)) <= 1
    grid = np.linspace(0, 0.25, 50)
    np.testing.assert_allclose(amplitude(taps, grid), 1 - amplitude(taps, 0.5 - grid),
                               rtol=0, atol=1e-14)  # (104)
    if len(taps) > 3:
        branch = design.remez(centre - 1, [0, 2 * passband], [1])
        error = weighted_error(branch, [0, 2 * passband], [1], [0.5 / deviation])
        assert is_equiripple(branch, error, 1 - 1 / abs(error).max())


@pytest.mark.parametrize("width", [1e-300, 1e-12, 1e-8, 1e-6, 1e-4])
@pytest.mark.parametrize("odd", [False, True])
def test_very_narrow_bands_take_a_few_taps(width, odd):
    taps = design.equiripple(width, 0.5 - width, 140, odd=odd)
    assert len(taps) <= 3 and excess(taps, width, [0.5 - width, 0.5], 140, 0.01) <= 1
    taps = design.halfband(width, 140)
    assert len(taps) == 3 and excess(taps, width, [0.5 - width, 0.5], 140, 0.01) <= 1
    for factor in (3, 4, 5):
        taps = design.multiband(factor, width, 140, odd=odd)
        assert len(taps) <= 3 * factor
        assert excess(taps, width, multiband_edges(factor, width), 140, 0.01) <= 1


@pytest.mark.parametrize("attenuation", [60, 80, 120, 140])
def test_kaiser_meets_what_the_usual_formula_misses(attenuation):
    count, beta = signal.kaiserord(attenuation, 2 * 0.01)
    usual = signal.firwin(count, 0.105, window=("kaiser", beta), fs=1)
    assert excess(usual, 0.1, [0.11, 0.5], attenuation, 0.1) > 1
    taps = design.kaiser(0.1, 0.11, attenuation, 0.1)
    assert excess(taps, 0.1, [0.11, 0.5], attenuation, 0.1) <= 1
    assert len(taps) <= 1.04 * count


def test_kaiser_passes_the_input_samples_unchanged():
    taps = design.kaiser(0.1, 0.15, gain=4, odd=True)
    centre = len(taps) // 2
    assert taps[centre] == 1 and np.count_nonzero(taps[centre % 4::4]) == 1  # (90)


@pytest.mark.parametrize("method", [design.kaiser, design.equiripple])
@pytest.mark.parametrize("passband", [0.02, 0.2, 0.44])
def test_tolerances_hold_after_gain_and_rounding(method, passband):
    taps = method(passband, passband + 0.03, 140, 1e-5, gain=3, odd=True, float32=True)
    assert taps.dtype == np.float64 and len(taps) % 2 == 1
    np.testing.assert_array_equal(taps, taps.astype(np.float32))
    assert excess(taps / 3, passband, [passband + 0.03, 0.5], 140, 1e-5) <= 1


@pytest.mark.parametrize("method", [design.kaiser, design.equiripple])
def test_the_tightest_tolerances_are_met(method):
    assert excess(method(0.1, 0.2, 220, 1e-10), 0.1, [0.2, 0.5], 220, 1e-10) <= 1


def test_edges_are_in_the_unit_of_the_sample_rate():
    for method, edges in [(design.kaiser, (1, 2)), (design.equiripple, (1, 2)),
                          (design.halfband, (1,)), (design.estimate_taps, (1, 2))]:
        np.testing.assert_array_equal(method(*edges, samp_rate=8),
                                      method(*np.divide(edges, 8)))
    np.testing.assert_array_equal(design.multiband(3, 1, samp_rate=8),
                                  design.multiband(3, 1 / 8))


def test_estimates_are_the_papers():
    tolerances = decibels(0.01, 0.001)
    # Section V rounds D to 2.54.
    assert design.estimate_taps(45, 50, *tolerances, 10_000) == pytest.approx(5080, abs=5)
    assert design.estimate_taps(0.45, 0.5, *tolerances, 64) == pytest.approx(3251, abs=4)
    for tolerances in [(80, 0.01), (40, 1e-4), (100, 0.1)]:
        assert design.estimate_taps(0.2, 0.22, *tolerances) == pytest.approx(
            len(design.equiripple(0.2, 0.22, *tolerances)), rel=0.05)


def test_alternation_count_tells_a_window_design_from_an_optimal_one():
    error = weighted_error(design.kaiser(0.1, 0.15), [0, 0.1, 0.15, 0.5], [1, 0], [1, 1])
    assert alternations(error, 0.01) < 5
