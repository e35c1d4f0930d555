# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed-form designs and the interpolators have the properties in the paper."""

import numpy as np
import pytest
from filter_measures import alternations, amplitude
from gnuradio.multirate import design
from scipy import integrate, linalg, signal

# (113b) and (117) are approximations that improve with R. The exact ratio of the errors
# in a narrow band is that of Lagrange's remainders, 1.8% of the peak off a sine at R = 3.
PROPORTIONS = [(8, 3, 0.5, 0.02), (20, 5, 0.6, 0.01), (12, 10, 0.8, 0.01),
               (4, 64, 0.95, 0.001)]
METHODS = {"mmse": design.mmse, "minimax": design.minimax,
           "lagrange": lambda L, R, alpha: design.lagrange(L, R)}
SIZES = [(8, 3, 0.5), (2, 1, 0.3), (5, 4, 0.7), (12, 10, 0.8), (4, 64, 0.95)]


def phase(taps, L, rho):
    """p(n) = h(rho + nL) for n = -R to R - 1, equation (71)."""
    return taps[rho:-1:L]


def phase_error(taps, L, rho, omegas):
    """P(omega) less the ideal of equation (109)."""
    p = phase(taps, L, rho)
    n = np.arange(len(p)) - len(p) // 2
    return np.exp(-1j * np.outer(omegas, n)) @ p - np.exp(1j * omegas * rho / L)


def mean_square_errors(taps, L, alpha):
    """Equation (112) for a flat spectrum, for each phase."""
    omegas = np.linspace(0, alpha * np.pi, 4001)
    return np.array([np.mean(abs(phase_error(taps, L, rho, omegas)) ** 2)
                     for rho in range(L)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("L, R, alpha", [*SIZES, (1, 2, 0.5)])
def test_input_samples_pass_unchanged_and_phases_mirror(method, L, R, alpha):
    taps = METHODS[method](L, R, alpha)
    assert len(taps) == 2 * R * L + 1  # (114)
    np.testing.assert_array_equal(taps[::L], signal.unit_impulse(2 * R + 1, R))  # (90)
    for rho in range(1, L):
        np.testing.assert_array_equal(phase(taps, L, rho),
                                      phase(taps, L, L - rho)[::-1])  # (95)
    assert taps.sum() == pytest.approx(L, rel=0.05)


@pytest.mark.parametrize("L, R, alpha, tolerance", PROPORTIONS)
def test_mean_square_error_follows_a_sine_squared(L, R, alpha, tolerance):
    errors = mean_square_errors(design.mmse(L, R, alpha), L, alpha)
    assert errors[0] == 0
    np.testing.assert_allclose(errors[1:], errors[:0:-1], rtol=1e-9)  # (113a)
    assert (np.diff(errors[:L // 2 + 1]) > 0).all()
    sine = np.sin(np.pi * np.arange(L) / L)
    np.testing.assert_allclose(errors / errors[L // 2], sine**2, atol=tolerance)  # (113b)


@pytest.mark.parametrize("method", METHODS)
def test_smaller_factors_are_samples_of_a_large_one(method):
    taps = METHODS[method](100, 3, 0.5)
    for L in (50, 25, 20, 10, 5, 2):
        np.testing.assert_array_equal(METHODS[method](L, 3, 0.5), taps[::100 // L])


@pytest.mark.parametrize("spectrum, power, tolerance", [
    (None, lambda omega: 1, 1e-11),
    ([5, 1, 0], lambda omega: np.interp(omega, [0, 0.3 * np.pi, 0.6 * np.pi], [5, 1, 0]),
     1e-11),
    (lambda omega: np.exp(-3 * omega), lambda omega: np.exp(-3 * omega), 1e-7),
], ids=["flat", "samples", "function"])
def test_mmse_solves_the_normal_equations(spectrum, power, tolerance):
    L, R, alpha = 5, 3, 0.6

    def correlation(lag):
        return integrate.quad(lambda omega: power(omega) * np.cos(omega * lag),
                              0, alpha * np.pi, points=[alpha * np.pi / 2])[0]

    taps = design.mmse(L, R, alpha, spectrum)
    matrix = linalg.toeplitz([correlation(lag) for lag in range(2 * R)])
    for rho in range(L):
        best = linalg.solve(matrix, [correlation(n + rho / L) for n in range(-R, R)])
        np.testing.assert_allclose(phase(taps, L, rho), best, rtol=0, atol=tolerance)


def test_mmse_over_the_whole_band_is_the_truncated_sinc():
    np.testing.assert_allclose(design.mmse(4, 128, 1), np.sinc(np.arange(-512, 513) / 4),
                               rtol=0, atol=1e-12)


@pytest.mark.parametrize("L, R, alpha, tolerance", PROPORTIONS)
def test_minimax_errors_are_level_and_proportional(L, R, alpha, tolerance):
    taps = design.minimax(L, R, alpha)
    omegas = alpha * np.pi * np.sin(np.linspace(0, np.pi / 2, 4001))
    halfway = amplitude(phase(taps, L, L // 2), omegas / (2 * np.pi)) - 1
    assert alternations(halfway, 0.001) == R + 1
    for rho in range(L):
        np.testing.assert_allclose(abs(phase_error(taps, L, rho, omegas)),
                                   abs(halfway) * np.sin(np.pi * rho / L),
                                   rtol=0, atol=tolerance * abs(halfway).max())  # (117)


def test_each_method_wins_by_its_own_measure():
    designs = {name: method(8, 3, 0.5) for name, method in METHODS.items()}
    omegas = np.linspace(0, np.pi / 2, 1001)
    measures = {
        "mmse": lambda taps: mean_square_errors(taps, 8, 0.5).sum(),
        "minimax": lambda taps: abs(phase_error(taps, 8, 3, omegas)).max(),
        "lagrange": lambda taps: abs(phase_error(taps, 8, 3, omegas[:50])).max(),
    }
    for winner, measure in measures.items():
        assert min(designs, key=lambda name: measure(designs[name])) == winner


@pytest.mark.parametrize("method", [design.mmse, design.minimax])
@pytest.mark.parametrize("R, alpha", [(3, 1e-9), (10, 0.05), (30, 0.5), (128, 0.8)])
def test_more_taps_than_the_band_needs_give_a_tame_filter(method, R, alpha):
    taps = method(4, R, alpha)
    for rho in range(4):
        omegas = np.linspace(0, alpha * np.pi, 500)
        assert abs(phase_error(taps, 4, rho, omegas)).max() < 1e-10
    assert abs(np.fft.rfft(taps, 8192)).max() <= 4 * 1.01


@pytest.mark.parametrize("L, R", [(3, 1), (7, 2), (4, 6)])
def test_lagrange_reproduces_polynomials(L, R):
    coefficients = np.random.default_rng(R).normal(size=2 * R)
    out = signal.upfirdn(design.lagrange(L, R),
                         np.polyval(coefficients, np.arange(40) / 40), L)
    m = np.arange(2 * R * L, 39 * L)
    np.testing.assert_allclose(out[m], np.polyval(coefficients, (m / L - R) / 40),
                               rtol=0, atol=1e-13)


@pytest.mark.parametrize("R, k", [(1, 2), (2, 3), (3, 5)])
def test_lagrange_by_two_is_in_table_one(R, k):
    integers = design.goodman_carey(k)
    np.testing.assert_array_equal(design.lagrange(2, R),
                                  np.pad(integers / integers.max(), 1))


def test_table_one():
    halves = {2: [2, 1], 3: [16, 9, 0, -1], 4: [32, 19, 0, -3],
              5: [256, 150, 0, -25, 0, 3], 6: [346, 208, 0, -44, 0, 9],
              7: [512, 302, 0, -53, 0, 7], 8: [802, 490, 0, -116, 0, 33, 0, -6],
              9: [8192, 5042, 0, -1277, 0, 429, 0, -116, 0, 18]}
    for k, half in halves.items():
        taps = design.goodman_carey(k)
        assert taps.tolist() == half[:0:-1] + half
        assert taps.sum() == 2 * half[0]  # A zero at the Nyquist frequency.
    assert design.goodman_carey(1).tolist() == [1, 1, 1]
    assert design.goodman_carey(1, 8).tolist() == [1] * 8


@pytest.mark.parametrize("count", [1, 3, 30, 101])
@pytest.mark.parametrize("window", ["hamming", "hann", "boxcar", ("kaiser", 7.5),
                                    ("general_hamming", 0.6)])
def test_windowed_equals_scipys(count, window):
    np.testing.assert_allclose(design.windowed(count, 6000, window, 48_000),
                               signal.firwin(count, 6000, window=window, fs=48_000),
                               rtol=0, atol=1e-14)
