# SPDX-License-Identifier: GPL-3.0-or-later
"""The scanner in apps/, judged by what was sent and by an independent decoder."""
import csv
import re
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from companion import ROOT
from decoders import decode

RATE = 250_000
# Offset in Hz, start and end in seconds, and amplitude. They key with a hard click, and
# are the input's first and last, neighbours 24 dB apart, and one that comes again.
SENT = [(-50e3, 0, 0.3, 0.1), (25e3, 0.211, 0.9, 0.5), (37.5e3, 0.604, 1.2, 0.03),
        (-50e3, 0.999, 1.3, 0.1), (0, 1.6, 2.007, 0.05)]


def run(script, folder, *arguments, **more):
    return subprocess.run([sys.executable, ROOT / "apps" / script, *arguments],
                          cwd=folder, capture_output=True, timeout=300, **more)


def calls(folder):
    """Each file's frequency, time and path, in that order."""
    names = [(re.fullmatch(r"(.*)MHz_(.*)s.wav", path.name), path)
             for path in folder.iterdir()]
    return sorted((round(1e6 * float(name[1])), float(name[2]), path)
                  for name, path in names)


def test_forty_stations_come_and_go(tmp_path):
    run("make_band.py", tmp_path, check=True)
    done = run("scanner.py", tmp_path, "band_145M_2400k.cu8", "calls")
    assert (done.returncode, done.stderr) == (0, b"")
    with open(tmp_path / "band_145M_2400k.csv") as log:
        sent = sorted((int(row["frequency"]), float(row["start"]), float(row["seconds"]),
                       row["message"]) for row in csv.DictReader(log))
    assert len({hertz for hertz, *_, message in sent if message != "tune"}) == 40

    found = calls(tmp_path / "calls")
    assert [each[0] for each in found] == [each[0] for each in sent]
    for (_, time, path), (_, start, seconds, message) in zip(found, sent):
        assert 0 <= start - time <= 0.05
        assert 0 <= time + soundfile.info(path).duration - (start + seconds) <= 0.05
        if message != "tune":
            text = decode("multimon-ng", "-q", "-a", "DTMF", "-t", "wav", path).stdout
            assert "".join(re.findall("DTMF: (.)", text)) == message


@pytest.fixture(scope="module")
def capture():
    """Made without the product, with the spike that an RTL-SDR has at its centre."""
    seconds = np.arange(round(2.007 * RATE)) / RATE
    band = np.random.default_rng(1).normal(0, 0.002, 2 * len(seconds)).view(complex)
    for offset, start, end, amplitude in SENT:
        phase = 2 * np.pi * offset * seconds + 2.5 * np.sin(2 * np.pi * 1000 * seconds)
        band += amplitude * np.exp(1j * phase) * (seconds >= start) * (seconds < end)
    return np.rint(127.5 + 127.5 * (band + 0.03).view(float)).astype(np.uint8).tobytes()


def scan_pipe(folder, capture, channels):
    return run("scanner.py", folder, "-", "piped", "-f", "100e6", "-s", str(RATE),
               "--channels", str(channels), input=capture, check=True)


def test_a_moved_channel_loses_nothing_from_a_file_or_a_pipe(tmp_path, capture):
    (tmp_path / "air_100M_250k.cu8").write_bytes(capture)
    run("scanner.py", tmp_path, "air_100M_250k.cu8", "filed", check=True)
    assert scan_pipe(tmp_path, capture + b"\x80", 3).stderr == b""
    for folder in "filed", "piped":
        found = calls(tmp_path / folder)
        assert len(found) == len(SENT)
        for (hertz, time, path), (offset, start, end, _) in zip(found, sorted(SENT)):
            assert hertz == 100e6 + offset and 0 <= start - time <= 0.05
            if offset == 0:  # The spike spoils its sound.
                continue
            sound, rate = soundfile.read(path)
            # A step in phase belongs to the middle of its two samples.
            seconds = time + (np.arange(len(sound)) - 0.5) / rate
            tone = 0.3 * 2 * np.pi * 2500 / rate * np.cos(2 * np.pi * 1000 * seconds)
            on_air = (seconds > start + 0.002) & (seconds < end - 0.002)
            assert seconds[-1] > end
            assert np.max(np.abs(sound - tone)[on_air][:240]) < 0.05


def test_it_says_when_no_channel_is_free(tmp_path, capture):
    lines = scan_pipe(tmp_path, capture, 2).stderr.decode().splitlines()
    assert lines == ["No channel is free for 99.95000 MHz at 1.04 s; raise --channels"]


@pytest.mark.parametrize("arguments, message", [
    (["-", "calls"], b"--rate and --center"),
    (["-", ".", "-f", "1e8", "-s", "1e6"], b"has files in it")])
def test_it_refuses(tmp_path, arguments, message):
    (tmp_path / "mine").touch()
    done = run("scanner.py", tmp_path, *arguments, input=b"")
    assert done.returncode == 1 and message in done.stderr
