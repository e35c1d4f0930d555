# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that take taps, against SciPy and the stock blocks."""
import numpy as np
import pytest
from flowgraphs import assert_close, noise, random_pauses, reference, run, tone
from gnuradio import filter as stock, multirate

DTYPES = {"c": np.complex64, "f": np.float32, "s": np.int16}
TYPES = ["ccf", "ccc", "fff", "fcc", "scc", "fsf"]


def make(family, kind, L, M, *rest, **named):
    factors = {"decimator": [M], "interpolator": [L], "rational_resampler": [L, M]}
    return getattr(multirate, f"{family}_{kind}")(*factors[family], *rest, **named)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("family", ["decimator", "interpolator", "rational_resampler"])
def test_equals_upfirdn(family, kind):
    rng = np.random.default_rng([TYPES.index(kind), len(family)])
    for trial in range(8):
        L = 1 if family == "decimator" else int(rng.integers(1, 13))
        M = 1 if family == "interpolator" else int(rng.integers(1, 30))
        taps = noise(int(rng.choice([1, 2, 7, 32, 101, 900])), DTYPES[kind[2]], trial)
        x = noise(int(rng.integers(1, 3000)), DTYPES[kind[0]], trial + 8)
        align, flush = bool(trial & 1), bool(trial & 2)
        if kind == "fsf":
            taps *= 100
        block = make(family, kind, L, M, taps, align=align, flush=flush)
        y = run(block, x, pauses=random_pauses(rng, len(x), 5)).y
        expected = reference(x, taps, L, M, align, flush)
        if kind == "fsf":
            assert len(y) == len(expected) and np.all(np.abs(y - expected) <= 0.52)
        else:
            assert_close(y, expected)


@pytest.mark.parametrize("kind", TYPES)
def test_equals_the_stock_blocks(kind):
    taps, x = noise(61, DTYPES[kind[2]]), noise(5000, DTYPES[kind[0]], 1)
    taps *= 100
    counterparts = {"decimator": "fir_filter", "interpolator": "interp_fir_filter"}
    for ours, theirs in counterparts.items():
        y = run(getattr(multirate, f"{ours}_{kind}")(5, taps), x).y
        expected = run(getattr(stock, f"{theirs}_{kind}")(5, taps), x).y
        if kind == "fsf":  # The stock blocks truncate, and ours round.
            assert np.max(np.abs(y - expected)) <= 1
        else:
            assert_close(y, expected)


def test_short_output_saturates():
    x = np.float32([4e4, -4e4, 1e30, -1e30, 32766.6, -0.6])
    y = run(multirate.decimator_fsf(1, [1]), x).y
    assert y.tolist() == [32767, -32768, 32767, -32768, 32767, -1]


@pytest.mark.parametrize("kind", TYPES)
def test_planned_filter_has_gain_one(kind):
    x = np.full(3000, 1000, DTYPES[kind[0]])
    y = run(make("rational_resampler", kind, 3, 5), x).y
    assert len(y) == 1800
    assert np.max(np.abs(y[500:] - 1000)) <= 1.16 + 0.1 + (kind == "fsf") / 2


def test_common_factor_is_not_reduced():
    taps, x = noise(31, np.float32), noise(500)
    block = multirate.rational_resampler_ccf(6, 2, taps, flush=True)
    assert (block.interpolation(), block.decimation()) == (6, 2)
    assert_close(run(block, x).y, reference(x, taps, 6, 2, flush=True))


def test_decimation_by_1000_without_taps():
    y = run(multirate.rational_resampler_ccf(1, 1000), np.ones(200_001, np.complex64)).y
    assert len(y) == 201
    assert np.max(np.abs(y[-50:] - 1)) < 1.2e-3


def test_40000_taps():
    taps, x = noise(40_000, np.float32), noise(100_003, seed=1)
    y = run(multirate.decimator_ccf(100, taps), x).y
    size = 2**18
    whole = np.fft.ifft(np.fft.fft(x, size) * np.fft.fft(taps, size))
    assert_close(y, whole[:len(x):100], 5e-6)


def test_default_filter_does_not_alias():
    y = run(multirate.rational_resampler_ccf(2, 5), tone(0.3, 10_000)).y
    assert np.max(np.abs(y[1000:])) <= 1e-4


@pytest.mark.parametrize("fractional_bw, edge", [(0, 0.4), (0.4, 0.4), (0.47, 0.47)])
def test_fractional_bw_is_the_passband(fractional_bw, edge):
    block = multirate.rational_resampler_ccf(2, 5, fractional_bw=fractional_bw)
    y = run(block, tone(edge * 2 / 5, 10_000)).y
    assert np.max(np.abs(np.abs(y[1000:]) - 1)) <= 1.16e-3 + 1e-4


@pytest.mark.parametrize("make_block", [
    lambda: multirate.rational_resampler_ccf(3, 2, noise(99, np.float32)),
    lambda: multirate.decimator_ccc(4, noise(1500), flush=True),
    lambda: multirate.multistage_cc(2.048e6, 48e3),
    lambda: multirate.downconverter_cc(1e6, 96e3, 123456.7),
    lambda: multirate.upconverter_cc(44100, 48000, 1234.5),
    lambda: multirate.bandpass_decimator_cc(5, -2),
])
def test_output_does_not_depend_on_call_size(make_block):
    x = noise(6000)
    whole = run(make_block(), x).y.tobytes()
    for most in 1, 7, 16:
        pauses = random_pauses(np.random.default_rng(most), len(x), 20)
        assert run(make_block(), x, most=most, pauses=pauses).y.tobytes() == whole


def test_delay():
    taps = np.ones(201)
    assert multirate.decimator_ccf(5, taps).delay() == 100
    assert multirate.interpolator_ccf(8, taps).delay() == 12.5
    assert multirate.decimator_ccf(5, taps, align=True).delay() == 0
    assert multirate.multistage_cc(2.4e6, 48e3).delay() == 0
