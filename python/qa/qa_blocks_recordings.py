# SPDX-License-Identifier: GPL-3.0-or-later
"""Real recordings, converted in a flowgraph and read by independent decoders."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from flowgraphs import run
from gnuradio import multirate


def recording(name):
    folder = os.environ.get("MULTIRATE_RECORDINGS")
    if not folder or not Path(folder, name).is_file():
        pytest.skip(f"{name} is not in the folder MULTIRATE_RECORDINGS")
    return Path(folder, name)


def decode(home, program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run(
        [program, *arguments], env={**os.environ, "HOME": str(home)}, check=True,
        text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120).stdout


def test_adsb_from_2_to_2_4_megasamples(tmp_path):
    pairs = np.fromfile(recording("modes1.bin"), np.uint8).reshape(-1, 2)
    y = run(multirate.multistage_cc(2e6, 2.4e6, in_format="cu8"), pairs).y
    levels = np.clip(np.rint(127.5 + 127.5 * y.view(np.float32)), 0, 255)
    path = tmp_path / "adsb.cu8"
    levels.astype(np.uint8).tofile(path)

    text = decode(tmp_path, "dump1090-mutability", "--ifile", path, "--raw")
    messages = re.findall(r"^\*[0-9a-f]+;", text, re.MULTILINE)
    assert len(messages) >= 200
    assert messages[0] == "*8f4d2023587f345e35837e2218b2;"


def test_x10_remote_from_2_048_megasamples_to_22050(tmp_path):
    channels, rate = soundfile.read(recording("x10rf.wav"), dtype="float32")
    y = run(multirate.multistage_ff(rate, 22_050), channels.mean(axis=1)).y
    path = tmp_path / "x10.raw"
    np.clip(np.rint(32768 * y), -32768, 32767).astype("<i2").tofile(path)

    text = decode(tmp_path, "multimon-ng", "-q", "-a", "X10", "-t", "raw", path)
    assert "housecode = P 2" in text


def test_satellite_frame_from_48000_to_44100(tmp_path):
    def frame(path, rate):
        text = decode(tmp_path, "gr_satellites", "US01", "--wavfile", path,
                      "--samp_rate", str(rate), "--hexdump")
        rows = re.findall(r"^[0-9a-f]{4}: ((?:[0-9a-f]{2} ?)+)", text, re.MULTILINE)
        return bytes.fromhex(" ".join(rows))

    x, rate = soundfile.read(recording("us01.wav"), dtype="float32")
    y = run(multirate.multistage_ff(rate, 44_100), x).y
    soundfile.write(tmp_path / "us01.wav", y, 44_100, "PCM_16")

    found = frame(tmp_path / "us01.wav", 44_100)
    assert len(found) == 186
    assert found.startswith(bytes.fromhex("a2 84 aa a6 60 62 60 86"))
    assert found == frame(recording("us01.wav"), rate)
