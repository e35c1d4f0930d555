# SPDX-License-Identifier: GPL-3.0-or-later
"""Hilbert transformers, differentiators, sloped bands, minimum phase and CIC droop."""

import numpy as np
import pytest
from filter_measures import alternations, log_uniform
from gnuradio import filter as stock
from gnuradio.multirate import design
from scipy import signal

pytestmark = pytest.mark.filterwarnings("ignore:the gain peaks")


def curve(value, f):
    if callable(value):
        return np.array([value(at) for at in f])
    return np.interp(f, f[[0, -1]], np.broadcast_to(value, 2))


def weighted_error(taps, edges, desired, weight, kind):
    """By direct sums, on a grid that crowds towards each band's edges."""
    errors = []
    times = np.arange(len(taps)) - (len(taps) - 1) / 2
    for (low, high), d, w in zip(np.reshape(edges, (-1, 2)), desired, weight):
        angles = np.linspace(0, np.pi, 200 + int(80 * len(taps) * (high - low)))
        f = np.maximum(low + (high - low) * (1 - np.cos(angles)) / 2, 1e-9)
        turns = 2 * np.pi * np.outer(f, times)
        gain = (np.cos(turns) if kind == "bandpass" else -np.sin(turns)) @ taps
        d, w = curve(d, f), curve(w, f)
        if kind == "differentiator":
            d, w = d * f, w / f if d.any() else w
        errors.append(w * (d - gain))
    return np.concatenate(errors)


def assert_optimal(taps, error, kind):
    """The alternation theorem."""
    np.testing.assert_array_equal(taps, taps[::-1] if kind == "bandpass" else -taps[::-1])
    assert alternations(error, 0.01) > (len(taps) + (kind == "bandpass")) // 2


def random_request(rng, kind):
    count = int(log_uniform(rng, 6, 200))
    gap = min(log_uniform(rng, 0.7, 5) / count, 0.12)
    start = gap / 2 if kind == "hilbert" else 0
    end = 0.5 - gap / 2 * (count % 2)
    split = rng.uniform(0.14, 0.3)
    weights = [log_uniform(rng, 1, 30) for _ in range(2)]
    return count, *[([start, end], [1], weights[:1]),
                    ([start, split, split + gap, 0.5], [1, 0], weights),
                    ([0, split - gap, split, end], [0, 1], weights)][rng.integers(3)]


@pytest.mark.parametrize("kind", ["hilbert", "differentiator"])
def test_random_designs_are_optimal_and_no_worse_than_scipys(kind):
    rng = np.random.default_rng(len(kind))
    compared = 0
    for _ in range(150):
        count, *bands = random_request(rng, kind)
        taps = design.remez(count, *bands, type=kind)
        error = weighted_error(taps, *bands, kind)
        assert_optimal(taps, error, kind)
        try:
            theirs = signal.remez(count, *bands[:2], weight=bands[2], type=kind, fs=1)
        except ValueError:
            continue
        if np.isfinite(theirs).all():
            compared += 1
            assert np.dot(taps, theirs) > 0, "the same sign"
            their_error = abs(weighted_error(theirs, *bands, kind)).max()
            assert abs(error).max() <= their_error * (1 + 1e-7)
    assert compared >= 130


@pytest.mark.parametrize("count, edges, kind", [
    (2, [0.1, 0.5], "hilbert"), (3, [0.1, 0.4], "hilbert"),
    (2, [0, 0.3], "differentiator"), (1001, [0.003, 0.497], "hilbert"),
    (800, [0, 0.5], "differentiator"),
])
def test_shortest_and_long_antisymmetric_filters(count, edges, kind):
    taps = design.remez(count, edges, [1], type=kind)
    assert_optimal(taps, weighted_error(taps, edges, [1], [1], kind), kind)


@pytest.mark.parametrize("count, edges, desired, kind, first_zero", [
    (63, [0.03, 0.47], [1], "hilbert", 1),
    (65, [0.03, 0.47], [1], "hilbert", 0),
    (41, [0.05, 0.2, 0.3, 0.45], [1, -1], "hilbert", 1),
    (43, [0, 0.2, 0.3, 0.5], [1, 0], "bandpass", 1),
    (41, [0, 0.1, 0.17, 0.33, 0.4, 0.5], [0, 1, 0], "bandpass", 1),
])
def test_mirrored_bands_have_exact_zeros(count, edges, desired, kind, first_zero):
    taps = design.remez(count, edges, desired, type=kind)
    theirs = signal.remez(count, edges, desired, type=kind, fs=1, grid_density=256)
    np.testing.assert_allclose(taps, theirs, atol=1e-5)
    assert set(np.flatnonzero(taps == 0)) | {count // 2} == {
        *range(first_zero, count, 2), count // 2}


def test_a_differentiator_differentiates_at_any_rate():
    taps = design.remez(40, [0, 400], [2 * np.pi], samp_rate=1000, type="differentiator")
    slope = np.convolve(np.sin(0.3 * np.arange(200)), taps, "valid")
    np.testing.assert_allclose(slope, 0.3 * np.cos(0.3 * np.arange(19.5, 180)), atol=1e-6)


def test_sloped_bands_are_optimal():
    rng = np.random.default_rng(5)
    for _ in range(30):
        count, split = int(rng.integers(15, 90)), rng.uniform(0.1, 0.3)
        edges = [0, split, split + 2 / count, 0.5]
        bands = edges, [tuple(rng.uniform(0.3, 2, 2)), (0, 0)], [1, rng.uniform(1, 10)]
        taps = design.remez(count, *bands)
        error = weighted_error(taps, *bands, "bandpass")
        assert_optimal(taps, error, "bandpass")


def test_a_slope_means_what_it_does_in_gnu_radio():
    theirs = stock.pm_remez(40, [0, 0.4, 0.5, 1], [1, 1.5, 0, 0], [1, 3], "bandpass")
    taps = design.remez(41, [0, 0.4, 0.5, 1], [(1, 1.5), 0], [1, 3], samp_rate=2)
    np.testing.assert_allclose(taps, theirs, atol=1e-3)


@pytest.mark.parametrize("kind", ["bandpass", "hilbert", "differentiator"])
@pytest.mark.parametrize("count", [60, 61])
def test_functions_and_sloped_weights(kind, count):
    edges = [0.02, 0.2, 0.25, 0.5]
    desired, weight = [lambda f: 1 / np.sinc(2 * f), 0], [lambda f: 1 + 9 * f, (1, 30)]
    taps = design.remez(count, edges, desired, weight, type=kind)
    assert_optimal(taps, weighted_error(taps, edges, desired, weight, kind), kind)
    in_hertz = design.remez(
        count, np.multiply(edges, 8000), [lambda f: desired[0](f / 8000), 0],
        [(1.18, 2.8), (1, 30)], 8000, type=kind)
    np.testing.assert_allclose(in_hertz, taps, atol=1e-8)


def test_one_function_serves_every_band():
    def pink(f):
        return 0.1 / np.sqrt(f)

    taps = design.remez(101, [0.02, 0.5], pink)
    error = weighted_error(taps, [0.02, 0.5], [pink], [1], "bandpass")
    assert_optimal(taps, error, "bandpass")


@pytest.mark.parametrize("count, edges, kind", [
    (542, [0, 0.155, 0.2, 0.5], "bandpass"), (1000, [0, 0.1, 0.3, 0.5], "bandpass"),
    (32_768, [0, 0.1, 0.3, 0.5], "bandpass"), (401, [0.1, 0.4], "hilbert"),
    (301, [0, 0.4], "differentiator"),
])
def test_more_taps_than_needed_give_round_off_and_a_warning(count, edges, kind):
    desired = [1, 0][:len(edges) // 2]
    with pytest.warns(RuntimeWarning, match=f"numtaps is {count}.*round-off"):
        taps = design.remez(count, np.multiply(edges, 2), desired, samp_rate=2, type=kind)
    assert len(taps) == count
    np.testing.assert_array_equal(abs(taps), abs(taps[::-1]))
    error = weighted_error(np.trim_zeros(taps), edges, desired, [1, 1], kind)
    assert abs(error).max() < 1e-12


@pytest.mark.parametrize("arguments, kind, message", [
    ((31, [0, 0.4], [1]), "hilbert", r"bands\[0\] is 0.*above 0"),
    ((31, [0.1, 0.5], [1]), "hilbert", "numtaps is 31; it must be even"),
    ((31, [0, 0.5], [1]), "differentiator", "numtaps is 31; it must be even"),
    ((1, [0.1, 0.4], [1]), "hilbert", "numtaps is 1; it must be from 2"),
    ((31, [0.1, 0.4], [1]), "lowpass", "type is 'lowpass'.*'hilbert'"),
    ((31, [0.1, 0.4], [(1, 2, 3)]), "bandpass", r"desired\[0\].*a pair"),
    ((31, [0.1, 0.4], [(1, np.nan)]), "bandpass", r"desired\[0\] is -?nan"),
    ((31, [0, 0.4], [(1, 2)], [(0, 1)]), "bandpass", r"weight\[0\] is 0 at"),
    ((31, [0, 0.2, 0.2, 0.5], [(1, 2), 1]), "bandpass", "a transition between"),
    ((31, [0, 0.4], [lambda f: np.inf if 0.05 < f < 0.15 else f]), "bandpass",
     r"desired\[0\] is inf at a frequency of 0\.[01]"),
])
def test_bad_bands_are_named(arguments, kind, message):
    with pytest.raises(ValueError, match=message):
        design.remez(*arguments, type=kind)


def test_a_functions_own_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        design.remez(31, [0, 0.4], lambda f: 1 / f)


def magnitude(taps):
    return abs(np.fft.rfft(taps, 60 * max(len(taps), 100)))


@pytest.mark.parametrize("method, passband, stopband, attenuation, ripple", [
    (design.equiripple, 0.2, 0.25, 80, 0.01), (design.equiripple, 0.228, 0.25, 140, 1e-5),
    (design.kaiser, 0.01, 0.012, 125, 1e-5), (design.equiripple, 0.2, 0.23, 30, 1),
])
def test_minimum_phase_keeps_a_lowpass(method, passband, stopband, attenuation, ripple):
    taps = method(passband, stopband, attenuation, ripple)
    early = design.minimum_phase(taps)
    before, after = magnitude(taps), magnitude(early)
    f = np.linspace(0, 0.5, len(before))
    assert len(early) == len(taps)
    assert abs(after - before)[f <= passband].max() < 1e-3 * (10 ** (ripple / 20) - 1)
    assert after[f >= stopband].max() < 1.01 * before[f >= stopband].max()
    assert np.all(np.cumsum(early ** 2) >= np.cumsum(taps ** 2) * (1 - 1e-4))
    assert signal.group_delay((early, 1), [0.0])[1] < (len(taps) - 1) / 2 * 0.7


def test_minimum_phase_reflects_the_zeros_that_lie_outside():
    rng = np.random.default_rng(3)
    for _ in range(10):
        zeros = rng.uniform(0.3, 0.9, 8) * np.exp(1j * rng.uniform(0, np.pi, 8))
        inside = np.poly(np.r_[zeros, zeros.conj()]) * rng.choice([-3, 1e-30])
        moved = np.where(rng.random(8) < 0.5, 1 / zeros.conj(), zeros)
        taps = np.poly(np.r_[moved, moved.conj()])
        taps *= inside.sum() / taps.sum()
        np.testing.assert_allclose(design.minimum_phase(taps), inside,
                                   atol=1e-6 * abs(inside).max(), rtol=0)


def test_a_notch_does_not_fill_the_stopband():
    taps = np.convolve(design.equiripple(0.2, 0.25, 120), [1, -1.8, 1])
    stopband = slice(len(magnitude(taps)) // 2, None)
    after = magnitude(design.minimum_phase(taps))[stopband]
    assert after.max() < 1.01 * magnitude(taps)[stopband].max()


@pytest.mark.parametrize("taps", [[0, 0], [-2], [0, 0, 1], [1, 1], [1, 4, 6, 4, 1]])
def test_minimum_phase_of_plain_taps(taps):
    expected = np.roll(taps, -np.argmax(np.not_equal(taps, 0)))
    np.testing.assert_allclose(design.minimum_phase(taps), expected,
                               atol=2e-3 * np.abs(taps).sum())


@pytest.mark.parametrize("taps", [[], [1, np.nan], [1j], np.ones((2, 2)), np.ones(2**18)])
def test_minimum_phase_refuses(taps):
    with pytest.raises(ValueError, match="taps"):
        design.minimum_phase(taps)


def test_a_cic_and_its_compensator_are_flat():
    rng = np.random.default_rng(8)
    for _ in range(40):
        factor, order = int(log_uniform(rng, 2, 200)), int(rng.integers(1, 8))
        passband = rng.uniform(0.03, 0.4)
        stopband = min(passband + log_uniform(rng, 0.02, 0.25), 0.5)
        attenuation, ripple = rng.uniform(40, 120), log_uniform(rng, 1e-3, 0.3)
        taps = design.cic_compensator(factor, order, passband * 48e3, stopband * 48e3,
                                      attenuation, ripple, 48e3)
        f = np.linspace(0, 0.5, 4001)
        gain = abs(signal.freqz(taps, worN=f, fs=1)[1])
        boxcar = abs(signal.freqz(np.ones(factor) / factor, worN=f, fs=factor)[1])
        both, deviation = gain * boxcar ** order, 10 ** (ripple / 20) - 1
        assert abs(both[f <= passband] - 1).max() <= deviation
        assert both.max() <= 1 + deviation
        assert gain[f >= stopband].max() <= 10 ** (-attenuation / 20)


@pytest.mark.parametrize("arguments, name", [
    ((0, 4, 0.1, 0.2), "factor"), ((8, 13, 0.1, 0.2), "order"),
    ((8, 4, 0.2, 0.1), "stopband"),
])
def test_cic_compensator_refuses(arguments, name):
    with pytest.raises(ValueError, match=f"^{name} is"):
        design.cic_compensator(*arguments)
