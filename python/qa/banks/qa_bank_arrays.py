# SPDX-License-Identifier: GPL-3.0-or-later
"""channelize and combine against tones, double precision and real decoders."""
import math
import os
from fractions import Fraction

import numpy as np
import pytest
import soundfile
from decoders import (
    FIRST_ADSB_MESSAGE, adsb_messages, recording, satellite_frame, x10_report,
)
from flowgraphs import noise, tone
from gnuradio import multirate
from scipy import fft, signal
from tone_meter import Promise, line_spectrum

SEEDS = range(40 if os.environ.get("MULTIRATE_SLOW_TESTS") else 4)
RIPPLE = 10 ** (0.01 / 20) - 1


def draw(seed):
    """Many channels, and so a shared split, unless the seed is a multiple of 4."""
    rng = np.random.default_rng(seed)
    low = int(rng.choice([12_500, 25_000, 44_100, 48_000]))
    wide = int(rng.choice([2_400_000, 3_200_000, 4_000_000]))
    centres = rng.integers(-wide // 2, wide // 2, 48 if seed % 4 else 2)
    spec = dict(attenuation=int(rng.integers(60, 101)),
                passband=low * int(rng.integers(30, 43)) / 100)
    return rng, wide, low, centres, spec


def with_seams(wide, low, centres, spec):
    """Moves two centres to either side of a seam. Returns the coarse bands' rate too."""
    block = multirate.channelizer_cc(wide, low, centres, **spec)
    assert ("shared split" in str(block)) == (len(centres) > 2)
    band_rate = Fraction(wide, block.plan().stages[0].decimation)
    centres[:2] = math.floor(band_rate * 7 / 4), math.ceil(band_rate * 7 / 4) + 1
    return band_rate


def band_limited(count, edge, seed):
    """Noise of unit power within `edge` cycles a sample, which fades in and out."""
    spectrum = fft.fft(noise(count, seed=seed).astype(complex))
    x = fft.ifft(spectrum * (np.abs(fft.fftfreq(count)) < 0.9 * edge))
    return x / x.std() * signal.windows.tukey(count, 0.5)


def relative_error(y, expected):
    return np.linalg.norm(y - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_channel_keeps_the_promise_by_the_tone_meter_even_on_a_seam(seed):
    rng, wide, low, centres, spec = draw(seed)
    band_rate = with_seams(wide, low, centres, spec)
    edge = spec["passband"] / low
    promise = Promise(edge, attenuation=spec["attenuation"],
                      far_attenuation=min(spec["attenuation"] + 32, 125))
    # The edges, what the split folds onto them, and what it folds from far away.
    step = float(band_rate / low)
    folds = [k * step + f for k in (-2, -1, 1, 3) for f in (-edge, edge)]
    for offset in [0, edge, -edge, 0.5, -0.5, *folds, *rng.uniform(-12, 12, 3)]:
        frequency = int(centres[0]) + round(offset * low)
        y = multirate.channelize(tone(frequency / wide, 512 * wide // low), wide, low,
                                 centres, **spec)
        for k in (0, 1, len(centres) - 1):
            own = Fraction(int(math.remainder(frequency - centres[k], wide)), low)
            (gain,), others = line_spectrum(y[k, 128:384].astype(complex), 128, [own])
            assert promise.excess(own, gain, others.max()) <= 1, (k, float(own))
            if own == 0:
                assert abs(gain - 1) < 1e-5


@pytest.mark.parametrize("seed", SEEDS)
def test_channels_agree_with_a_mixer_and_an_ideal_filter_in_double_precision(seed):
    rng, wide, low, centres, spec = draw(seed)
    with_seams(wide, low, centres, spec)
    count, outputs = wide // 20, low // 20
    for k in (0, len(centres) - 1):
        mixer = tone(centres[k] / wide, count, complex)
        x = band_limited(count, spec["passband"] / wide, seed) * mixer
        y = multirate.channelize(x, wide, low, centres, **spec)
        assert y.shape == (len(centres), outputs) and y.dtype == np.complex64
        assert relative_error(y[k], signal.resample(x / mixer, outputs)) < RIPPLE


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sum_agrees_with_double_precision_and_splits_again(seed):
    rng, wide, low, centres, spec = draw(seed)
    slots = rng.permutation(wide // low - 2)[:len(centres)] + 1
    centres = slots * low - wide / 2 + 1234.5
    count = low // 20
    y = np.array([band_limited(count, spec["passband"] / low, k)
                  for k in range(len(centres))])
    x = multirate.combine(y, low, wide, centres, **spec)
    expected = sum(signal.resample(row, wide // 20) * tone(f / wide, wide // 20, complex)
                   for row, f in zip(y, centres))
    leak = 10 ** (-spec["attenuation"] / 20)
    assert relative_error(x, expected) < RIPPLE + leak
    again = multirate.channelize(x, wide, low, centres, **spec)
    assert max(map(relative_error, again, y)) < 2 * (RIPPLE + leak)


def test_white_noise_folds_onto_a_seam_no_more_than_promised():
    wide, low, centres = 2_400_000, 25_000, np.zeros(48)
    with_seams(wide, low, centres, {})
    count = 96 * 2000
    offsets = np.abs(np.remainder(fft.fftfreq(count, 1 / wide) - centres[0] + wide / 2,
                                  wide) - wide / 2)
    white = fft.fft(noise(count).astype(complex))
    powers = []
    for part in (offsets < low / 2, offsets >= low / 2):
        x = np.tile(fft.ifft(white * part), 2)
        powers.append(multirate.channelize(x, wide, low, centres)[0, 1000:3000].var())
    assert 10 * np.log10(powers[0] / powers[1]) >= 87


def test_channels_have_rates_and_widths_of_their_own():
    x = tone(103e3 / 2.4e6, 240_001)
    rates, widths = [25e3] * 40 + [25e3, 240e3], [None] * 40 + [1e3, None]
    y = multirate.channelize(x, 2.4e6, rates, [100e3] * 42, passband=widths,
                             stopband=[None] * 40 + [2e3, None], threads=2)
    assert [len(row) for row in y] == [2501] * 41 + [24_001]
    assert np.abs(y[0] - tone(3 / 25, 2501))[500:-500].max() < RIPPLE
    assert np.abs(y[40])[500:-500].max() < 1e-4
    assert np.abs(y[41] - tone(3 / 240, 24_001))[500:-500].max() < RIPPLE
    back = multirate.combine([y[0], y[41][:100]], [25e3, 240e3], 2.4e6, [100e3, 0])
    assert len(back) == 2501 * 96
    assert np.abs(back[:len(x)] - x)[50_000:-50_000].max() < 3 * RIPPLE


def test_real_integers_and_empty_arrays():
    x = np.rint(1000 * tone(0.25, 48_000, np.float32)).astype(np.int16)
    y = multirate.channelize(x, 1.2e6, 25e3, [300e3, -300e3] * 10)
    assert np.abs(y[:, 100:-100] - 500).max() < 0.1
    assert multirate.channelize([], 1e6, 1e4, [0, 1]).shape == (2, 0)
    assert multirate.combine([[], []], 1e4, 1e6, [0, 1]).shape == (0,)


@pytest.mark.parametrize("change, words", [
    (dict(center_freqs=[0, 6e5]), r"center_freqs\[1\] is 600000.*-500000 to 500000"),
    (dict(center_freqs=[]), "center_freqs has 0 values"),
    (dict(center_freqs=range(4097)), "center_freqs has 4097 values"),
    (dict(center_freqs=5), "center_freqs is 5"),
    (dict(out_rate=[1e4] * 3), "out_rate has 3 values; it must have 2"),
    (dict(passband=[1e3]), "passband has 1 values"),
    (dict(passband=[1e3, 9e3]), "passband is 9000"),
    (dict(threads=0), "threads is 0"),
    (dict(max_ppm=10), "max_ppm is 10"),
    (dict(atenuation=60), "no keyword 'atenuation'"),
    (dict(x=np.zeros((2, 2))), "one axis"),
])
def test_bad_arguments_are_named(change, words):
    usual = dict(x=np.zeros(9), in_rate=1e6, out_rate=1e4, center_freqs=[0, 1])
    with pytest.raises((ValueError, TypeError), match=words):
        multirate.channelize(**usual | change)


def test_a_list_of_the_wrong_length_or_kind_is_named_plainly():
    block = multirate.channelizer_cc(1e6, 1e4, np.arange(16))
    with pytest.raises(ValueError, match="3 values; it must have 16, one for each chan"):
        block.configure(center_freqs=[1, 2, 3])
    with pytest.raises(TypeError, match="enabled is True; .* True or False for each ch"):
        block.configure(enabled=True)


def test_combine_counts_its_channels():
    with pytest.raises(ValueError, match="y has 3 channels; it must have 2"):
        multirate.combine(np.zeros((3, 9)), 1e4, 1e6, [0, 1])


def test_three_recordings_survive_one_band_beside_stronger_neighbours(tmp_path):
    adsb = (np.fromfile(recording("modes1.bin"), np.uint8) - 127.5).view(complex) / 127.5
    x10, x10_rate = soundfile.read(recording("x10rf.wav"))
    x10 = multirate.resample(x10.mean(axis=1), x10_rate, 22_050)
    satellite, _ = soundfile.read(recording("us01.wav"))
    signals = [multirate.resample(adsb, 2e6, 2.4e6), x10, satellite]
    rates, centres = [2.4e6, 22_050, 48_000], [-0.1e6, 3.7e6, 3.9003e6]
    wide = 8e6
    # On each side, one that begins where the recording's stopband does.
    for k in range(3):
        level = 100 * np.std(signals[k])
        for side in (-1, 1):
            signals.append(level * band_limited(len(signals[k]), 0.4, 3 * k + side + 1))
            rates.append(rates[k])
            centres.append(centres[k] + side * 0.9 * rates[k])
    band = multirate.combine(signals, rates, wide, centres)
    # Enough more narrow channels that the split is shared.
    rates += [22_050, 48_000] * 12
    centres += [1e5 * k for k in range(24)]
    assert str(multirate.channelizer_cc(wide, rates, centres)).count("behind the") == 2
    y = multirate.channelize(band, wide, rates, centres)

    levels = 127.5 + 127.5 * y[0][:len(signals[0])].view(np.float32)
    np.clip(np.rint(levels), 0, 255).astype(np.uint8).tofile(tmp_path / "adsb.cu8")
    messages = adsb_messages(tmp_path / "adsb.cu8")
    assert len(messages) >= 200 and messages[0] == FIRST_ADSB_MESSAGE

    levels = np.clip(np.rint(32768 * y[1].real), -32768, 32767)
    levels.astype("<i2").tofile(tmp_path / "x")
    assert "housecode = P 2" in x10_report(tmp_path / "x")

    soundfile.write(tmp_path / "us01.wav", y[2].real, 48_000, "PCM_16")
    found = satellite_frame(tmp_path / "us01.wav", 48_000)
    assert len(found) == 186 and found == satellite_frame(recording("us01.wav"), 48_000)
