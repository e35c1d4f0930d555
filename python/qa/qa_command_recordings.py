# SPDX-License-Identifier: GPL-3.0-or-later
"""Real recordings, converted by gr_multirate and judged by independent decoders."""

import hashlib
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture  # noqa: F401
from scipy import signal

FOLDER = Path(os.environ.get("MULTIRATE_RECORDINGS", "")).resolve()
pytestmark = pytest.mark.skipif(
    not (FOLDER / "modes1.bin").exists(), reason="MULTIRATE_RECORDINGS is not set"
)

ADSB = f"convert {FOLDER}/modes1.bin y.cu8 --in-format cu8 --in-rate 2M --out-rate 2.4M"
FIRST_MESSAGE = "*8f4d2023587f345e35837e2218b2;"


def decode(line):
    if not shutil.which(line.split()[0]):
        pytest.skip(f"{line.split()[0]} is not installed")
    # The decoder may keep settings in its home folder.
    environment = {**os.environ, "HOME": os.getcwd(), "GR_SATELLITES_SUBMIT_TLM": "0"}
    return subprocess.run(
        line.split(), env=environment, capture_output=True, text=True, check=True
    )


def test_adsb(command):
    # The pulses fill the whole band, so they need more than the default passband.
    command.warns(f"{ADSB} --passband 0.9M", "clipped")
    messages = decode("dump1090-mutability --ifile y.cu8 --raw").stdout.split()
    assert len(messages) >= 200 and messages[0] == FIRST_MESSAGE


def test_adsb_with_scipys_filter_gives_scipys_count(command):
    length, beta = signal.kaiserord(80, 0.1 / 3)
    np.savetxt("h", 6 * signal.firwin(length | 1, 0.45, window=("kaiser", beta), fs=6))
    command.warns(f"{ADSB} --taps h", "clipped")
    messages = decode("dump1090-mutability --ifile y.cu8 --raw").stdout.split()
    assert (len(messages), messages[0]) == (234, FIRST_MESSAGE)


def test_x10_remote(command):
    command.succeeds(f"convert {FOLDER}/x10rf.wav y.s16 --out-rate 22050 --mono")
    assert "housecode = P 2" in decode("multimon-ng -q -a X10 -t raw y.s16").stderr


def satellite_frame(path, rate):
    line = f"gr_satellites US01 --wavfile {path} --samp_rate {rate} --hexdump"
    out = decode(line).stdout
    return bytes.fromhex("".join(re.findall(r"^[0-9a-f]{4}: (.*)", out, re.MULTILINE)))


def test_satellite(command):
    assert command.run(f"convert {FOLDER}/us01.wav y.wav --out-rate 44.1k")[0] == 0
    frame = satellite_frame("y.wav", 44100)
    assert len(frame) == 186 and frame.startswith(bytes.fromhex("a284aaa660626086"))
    assert frame == satellite_frame(FOLDER / "us01.wav", 48000)


def stereo(path):
    return np.fromfile(path, "<i2").reshape(-1, 2).astype(float)


def drawing(xy):
    """The cells of the X-Y plot that the steady logo visits."""
    steady = xy[len(xy) * 186 // 288:len(xy) * 282 // 288]
    return np.histogram2d(*steady.T, bins=48, range=[[-16384, 16384]] * 2)[0] > 0


@pytest.mark.parametrize("rate", [44_100, 96_000, 32_001])
def test_sigmf_logo(command, rate):
    jsonschema = pytest.importorskip("jsonschema")
    command.succeeds(f"convert {FOLDER}/sigmf_logo y.sigmf-meta --out-rate {rate}")
    old = json.loads((FOLDER / "sigmf_logo.sigmf-meta").read_text())
    new = json.loads(Path("y.sigmf-meta").read_text())
    jsonschema.validate(new, json.loads((FOLDER / "sigmf-schema.json").read_text()))
    data = Path("y.sigmf-data").read_bytes()
    assert new["global"]["core:sha512"] == hashlib.sha512(data).hexdigest()
    assert (new["global"]["core:sample_rate"], len(data)) == (rate, 6 * rate * 4)

    def seconds(document):
        notes = document["annotations"]
        spans = [(note["core:sample_start"], note["core:sample_count"]) for note in notes]
        return np.cumsum(spans, axis=1) / document["global"]["core:sample_rate"]

    assert seconds(new) == pytest.approx(seconds(old), abs=0.501 / rate)
    # The cells that a fast stroke hits depend on the sample times, so match those.
    original = stereo(FOLDER / "sigmf_logo.sigmf-data")
    expected = drawing(signal.resample(original, 6 * rate))
    drawn = drawing(stereo("y.sigmf-data"))
    assert 100 < expected.sum() < expected.size / 2
    assert (expected & drawn).sum() > 0.9 * (expected | drawn).sum()
