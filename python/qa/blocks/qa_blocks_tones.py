# SPDX-License-Identifier: GPL-3.0-or-later
"""Tones through the planned blocks, and the converters against mixing by hand."""
import os
from fractions import Fraction
from math import ceil

import numpy as np
import pytest
from flowgraphs import noise, run, tone
from gnuradio import blocks, gr, multirate

RIPPLE, LEAK = 10**(0.01 / 20) - 1, 1e-4
C, F = np.complex64, np.float32


def measure(block, frequency, ratio, dtype, low_rate_samples=600):
    """The middle of the output for a tone, and the numbers of those samples."""
    count = ceil(low_rate_samples / min(ratio, 1))
    y = run(block, tone(frequency, count, dtype)).y
    assert len(y) == ceil(count * ratio)
    middle = np.arange(len(y) // 4, 3 * len(y) // 4)
    return y[middle], middle


def strongest_line(y):
    window = np.hanning(len(y))
    spectrum = np.abs(np.fft.fft(y * window, 8 * len(y))) / np.sum(window)
    if not np.iscomplexobj(y):  # A real line has two halves, except at 0 and Fs/2.
        bins = np.arange(len(spectrum)) % (4 * len(y))
        spectrum[np.minimum(bins, 4 * len(y) - bins) >= 16] *= 2
    return np.max(spectrum)


def assert_passes(y, numbers, frequency):
    """One line of gain 1 at `frequency`, in phase with the input, and no other."""
    wanted = np.exp(2j * np.pi * frequency * numbers)
    if not np.iscomplexobj(y):
        wanted = wanted.real
    gain = np.vdot(wanted, y) / np.vdot(wanted, wanted)
    assert abs(gain - 1) <= RIPPLE
    assert strongest_line(y - gain * wanted) <= LEAK


@pytest.mark.parametrize("kind, dtype", [("cc", C), ("ff", F)])
@pytest.mark.parametrize("in_rate, out_rate", [
    (2_400_000, 48_000), (2_048_000, 48_000), (48_000, 2_400_000), (192_000, 44_100),
    (44_100, 48_000), (2_000_000, 1_488_375), (48_000, 48_001)])
def test_multistage(in_rate, out_rate, kind, dtype):
    block = getattr(multirate, f"multistage_{kind}")(in_rate, out_rate)
    low, ratio = min(in_rate, out_rate), Fraction(out_rate, in_rate)
    length = 100_000 if out_rate == 48_001 else 600  # There, images lie 1 Hz apart.
    for hertz in 0.03 * low, -0.27 * low, 0.4 * low:
        y, numbers = measure(block, hertz / in_rate, ratio, dtype, length)
        assert_passes(y, numbers, hertz / out_rate)
    for hertz in np.linspace(low / 2, in_rate / 2, 4) if in_rate > out_rate else []:
        y, _ = measure(block, hertz / in_rate, ratio, dtype)
        assert strongest_line(y) <= LEAK


def bands(factors, first=lambda M: 0):
    return [(M, k) for M in factors for k in range(first(M), M)]


@pytest.mark.parametrize("M, k", bands([2, 3, 4, 7], lambda M: -(M // 2)) + [(60, 17)])
def test_complex_band(M, k):
    down = multirate.bandpass_decimator_cc(M, k)
    up = multirate.bandpass_interpolator_cc(M, k)
    for within in -0.4, 0.13, 0.4:
        assert_passes(*measure(down, (k + within) / M, Fraction(1, M), C), within)
        assert_passes(*measure(up, within, M, C), (k + within) / M)
    for outside in -0.5, 0.5, M / 2:
        y, _ = measure(down, (k + outside) / M, Fraction(1, M), C)
        assert strongest_line(y) <= LEAK


@pytest.mark.parametrize("upright", [True, False])
@pytest.mark.parametrize("M, k", bands([2, 3, 4, 7]) + [(60, 17)])
def test_real_band(M, k, upright):
    down = multirate.bandpass_decimator_ff(M, k, upright=upright)
    up = multirate.bandpass_interpolator_ff(M, k, upright=upright)
    for share in 0.1, 0.37, 0.9:
        high = (k + share) / (2 * M)
        low = (1 - share if k % 2 and not upright else share) / 2
        assert_passes(*measure(down, high, Fraction(1, M), F, 1200), low)
        assert_passes(*measure(up, low, M, F, 1200), high)
    for outside in k - 0.02, k + 1.02, k - 0.7, k + 1.7:
        if 0 < outside < M:
            y, _ = measure(down, outside / (2 * M), Fraction(1, M), F, 1200)
            assert strongest_line(y) <= LEAK


def turning(hertz, rate, count):
    return np.exp(2j * np.pi * hertz / rate * np.arange(count))


@pytest.mark.parametrize("kind, dtype", [("cc", C), ("fc", F)])
@pytest.mark.parametrize("in_rate, out_rate, center", [
    (2.4e6, 48e3, 312_500.25), (1e6, 96e3, -499e3), (48e3, 48e3, 7e3),
    (44.1e3, 48e3, 1e5)])
def test_downconverter_mixes_then_resamples(in_rate, out_rate, center, kind, dtype):
    x = noise(50_000, dtype) / 4
    block = getattr(multirate, f"downconverter_{kind}")(in_rate, out_rate, center)
    mixed = (x * turning(-center, in_rate, len(x))).astype(C)
    expected = multirate.resample(mixed, block.plan())
    np.testing.assert_allclose(run(block, x).y, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("in_rate, out_rate, center", [
    (48e3, 2.4e6, -312_500.25), (48e3, 48e3, 7e3), (48e3, 44.1e3, 100)])
def test_upconverter_resamples_then_mixes(in_rate, out_rate, center):
    x = noise(2000) / 4
    block = multirate.upconverter_cc(in_rate, out_rate, center)
    y = run(block, x).y
    plain = multirate.resample(x, block.plan())
    expected = plain * turning(center, out_rate, len(plain))
    np.testing.assert_allclose(y, expected, rtol=0, atol=1e-5)


@pytest.mark.parametrize("in_format, dtype, zero, scale", [
    ("sc16", np.int16, 0, 32768), ("sc8", np.int8, 0, 128),
    ("cu8", np.uint8, 127.5, 127.5)])
@pytest.mark.parametrize("make", [
    lambda **named: multirate.multistage_cc(1e6, 96e3, **named),
    lambda **named: multirate.multistage_cc(multirate.plan(1, 1), **named),
    lambda **named: multirate.downconverter_cc(1e6, 96e3, 1e5, **named)])
def test_integer_input(make, in_format, dtype, zero, scale):
    limits, rng = np.iinfo(dtype), np.random.default_rng(0)
    pairs = rng.integers(limits.min, limits.max + 1, (20_001, 2), dtype)
    floats = ((pairs - zero) / scale).astype(F).view(C).ravel()
    items = pairs if dtype == np.int16 else pairs.view(np.uint8)
    y = run(make(in_format=in_format), items).y
    np.testing.assert_allclose(y, run(make(), floats).y, rtol=0, atol=1e-6)


def test_multistage_runs_a_given_plan():
    plan, x = multirate.plan(192e3, 44.1e3, attenuation=100), noise(20_000, F)
    stream = multirate.Stream(plan, dtype=F)
    expected = np.concatenate([stream.process(x), stream.flush()])
    assert run(multirate.multistage_ff(plan), x).y.tobytes() == expected.tobytes()


def test_oscillator_does_not_drift():
    count = 10**9 if os.environ.get("MULTIRATE_SLOW_TESTS") else 2 * 10**7
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(tone(0.1, 10), True), blocks.head(8, count),
                multirate.downconverter_cc(1e6, 100, 100e3), sink)
    top.run()
    assert len(sink.data()) == count // 10_000
    assert np.max(np.abs(np.angle(sink.data()[100:-100]))) <= 1e-4
