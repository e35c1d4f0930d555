# SPDX-License-Identifier: GPL-3.0-or-later
"""The real recordings, and the independent decoders that read them."""
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

FIRST_ADSB_MESSAGE = "*8f4d2023587f345e35837e2218b2;"


def recording(name):
    folder = os.environ.get("MULTIRATE_RECORDINGS")
    if not folder or not Path(folder, name).is_file():
        pytest.skip(f"{name} is not in the folder MULTIRATE_RECORDINGS")
    return Path(folder, name).resolve()


def decode(program, *arguments):
    """With a home of its own for settings, and with no telemetry sent anywhere."""
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    with tempfile.TemporaryDirectory() as home:
        environment = {**os.environ, "HOME": home, "GR_SATELLITES_SUBMIT_TLM": "0",
                       "GR_CONF_LOG_LOG_LEVEL": "warn"}  # Or it remarks on a new home.
        return subprocess.run([program, *arguments], env=environment, check=True,
                              capture_output=True, text=True, timeout=120)


def adsb_messages(path):
    text = decode("dump1090-mutability", "--ifile", path, "--raw").stdout
    return re.findall(r"^\*[0-9a-f]+;", text, re.MULTILINE)


def x10_report(path):
    return decode("multimon-ng", "-q", "-a", "X10", "-t", "raw", path).stderr


def satellite_frame(path, rate):
    text = decode("gr_satellites", "US01", "--wavfile", path, "--samp_rate", str(rate),
                  "--hexdump").stdout
    return bytes.fromhex("".join(re.findall(r"^[0-9a-f]{4}: (.*)", text, re.MULTILINE)))
