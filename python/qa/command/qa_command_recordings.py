# SPDX-License-Identifier: GPL-3.0-or-later
"""Real recordings, converted by gr_multirate and judged by independent decoders."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture  # noqa: F401
from decoders import (
    FIRST_ADSB_MESSAGE, adsb_messages, recording, satellite_frame, x10_report,
)
from scipy import signal


def convert_adsb(command, options):
    rates = "--in-format cu8 --in-rate 2M --out-rate 2.4M"
    command.warns(f"convert {recording('modes1.bin')} y.cu8 {rates} {options}", "clipped")
    return adsb_messages("y.cu8")


@pytest.mark.parametrize("options", ["", "--passband 0.9M"])
def test_adsb(command, options):
    messages = convert_adsb(command, options)
    assert len(messages) >= 200 and messages[0] == FIRST_ADSB_MESSAGE


def test_adsb_with_scipys_filter_gives_scipys_count(command):
    length, beta = signal.kaiserord(80, 0.1 / 3)
    np.savetxt("h", 6 * signal.firwin(length | 1, 0.45, window=("kaiser", beta), fs=6))
    messages = convert_adsb(command, "--taps h")
    assert (len(messages), messages[0]) == (234, FIRST_ADSB_MESSAGE)


def test_x10_remote(command):
    command.succeeds(f"convert {recording('x10rf.wav')} y.s16 --out-rate 22050 --mono")
    assert "housecode = P 2" in x10_report("y.s16")


def test_satellite(command):
    original = recording("us01.wav")
    assert command.run(f"convert {original} y.wav --out-rate 44.1k")[0] == 0
    frame = satellite_frame("y.wav", 44100)
    assert len(frame) == 186 and frame.startswith(bytes.fromhex("a284aaa660626086"))
    assert frame == satellite_frame(original, 48000)


def stereo(path):
    return np.fromfile(path, "<i2").reshape(-1, 2).astype(float)


def drawing(xy):
    """The cells of the X-Y plot that the steady logo visits."""
    steady = xy[len(xy) * 186 // 288:len(xy) * 282 // 288]
    return np.histogram2d(*steady.T, bins=48, range=[[-16384, 16384]] * 2)[0] > 0


@pytest.mark.parametrize("rate", [44_100, 96_000, 32_001])
def test_sigmf_logo(command, rate):
    jsonschema = pytest.importorskip("jsonschema")
    meta = recording("sigmf_logo.sigmf-meta")
    command.succeeds(f"convert {meta.with_suffix('')} y.sigmf-meta --out-rate {rate}")
    old = json.loads(meta.read_text())
    new = json.loads(Path("y.sigmf-meta").read_text())
    jsonschema.validate(new, json.loads(recording("sigmf-schema.json").read_text()))
    data = Path("y.sigmf-data").read_bytes()
    assert new["global"]["core:sha512"] == hashlib.sha512(data).hexdigest()
    assert (new["global"]["core:sample_rate"], len(data)) == (rate, 6 * rate * 4)

    def seconds(document):
        notes = document["annotations"]
        spans = [(note["core:sample_start"], note["core:sample_count"]) for note in notes]
        return np.cumsum(spans, axis=1) / document["global"]["core:sample_rate"]

    assert seconds(new) == pytest.approx(seconds(old), abs=0.501 / rate)
    # The cells that a fast stroke hits depend on the sample times, so match those.
    original = stereo(recording("sigmf_logo.sigmf-data"))
    expected = drawing(signal.resample(original, 6 * rate))
    drawn = drawing(stereo("y.sigmf-data"))
    assert 100 < expected.sum() < expected.size / 2
    assert (expected & drawn).sum() > 0.9 * (expected | drawn).sum()
