# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate info: what it says of a recording, and what it draws."""

from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture, noise  # noqa: F401
from gnuradio.multirate._command.spectrum import Spectrogram
from numpy.testing import assert_allclose
from recording_files import auxi, iq_codes, pipe_of, wav
from scipy import signal


def rows(text):
    return dict(line.split(maxsplit=1) for line in text.splitlines())


def test_each_fact_comes_with_its_origin(command):
    Path("x.bin").write_bytes(wav(iq_codes(), auxi()))
    expected = {
        "File": "x.bin",
        "Kind": "WAV, since it begins with RIFF",
        "Samples": "s16, real, 2 channels (if they are I and Q, pass --iq)",
        "Length": "2048 samples, 0.008192 s",
        "Rate": "250000 Hz, from its header",
        "Centre": "100000000 Hz, from its auxi chunk",
        "Start": "2024-03-05T12:34:56Z, from its auxi chunk",
    }
    assert rows(command.succeeds("info x.bin")) == expected
    with pipe_of(Path("x.bin").read_bytes()) as name:
        assert rows(command.succeeds(f"info {name}")) == {**expected, "File": name}


def test_what_is_not_known_is_called_so(command):
    iq_codes().tofile("x.cs16")
    said = rows(command.succeeds("info x.cs16"))
    assert "its name gives the format" in said["Kind"]
    assert [said[key] for key in ("Rate", "Centre", "Start")] == ["unknown"] * 3
    said = rows(command.succeeds("info x.cs16 --in-rate 2k"))
    assert said["Rate"] == "2000 Hz, from --in-rate"


def test_the_plot_gives_the_center_to_ask_for(command):
    x = 0.5 * np.exp(-2j * np.pi * 61_300 / 250e3 * np.arange(100_000))
    (x + noise(len(x), dtype=complex) / 100).astype("c8").tofile("$x^$.cf32")
    said = rows(command.succeeds("info $x^$.cf32 --in-rate 250k --plot p.png"))
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    center = said["Strongest"].removeprefix("at ")
    assert center == "--center -61300"
    command.succeeds(f"convert $x^$.cf32 y --in-rate 250k --out-rate 1k {center}")
    assert abs(np.fromfile("y", "c8")[50:-50] - 0.5).max() < 0.002


@pytest.mark.parametrize("values", [np.zeros(500), np.full(500, np.nan), noise(40)])
def test_odd_recordings_are_drawn(command, values):
    values.astype("f4").tofile("x.f32")
    command.succeeds("info x.f32 --plot p.svg")
    assert "cycles per sample" in Path("p.svg").read_text()


def test_a_plot_that_cannot_be_made_leaves_nothing(command):
    noise(3).tofile("x.f32")
    command.fails("info x.f32 --plot p.png", "too few samples")
    command.fails("info x.f32 --plot p.gif", ".png")


@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_the_spectrum_is_welchs_and_a_short_burst_is_in_its_row(dtype):
    x = noise(1_200_000, 1, dtype=dtype) / 1000
    burst = np.exp(0.25j * np.pi * np.arange(4096))
    x[900_000:904_096, 0] += burst if dtype is np.complex64 else burst.real
    spectrogram = Spectrogram(None)
    for block in np.array_split(x, 701):
        spectrogram.add(block)
    _, power = signal.welch(
        x[:, 0].astype(complex), 1, "blackman", 2048, detrend=False, scaling="spectrum",
        return_onesided=False,
    )
    expected = np.fft.fftshift(power) if dtype is np.complex64 else 4 * power[:1025]
    assert_allclose(spectrogram.mean, expected, rtol=1e-3)
    assert spectrogram.peak.max() == pytest.approx(1, abs=1e-3)
    assert spectrogram.strongest == pytest.approx(0.125, abs=1e-5)
    levels = spectrogram.rows.max(axis=1)
    assert len(levels) <= 512
    assert (levels.argmax() + 0.5) / len(levels) * spectrogram.frames == pytest.approx(
        902_048, abs=4096
    )
