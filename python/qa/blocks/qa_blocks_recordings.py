# SPDX-License-Identifier: GPL-3.0-or-later
"""Real recordings, converted in a flowgraph and read by independent decoders."""
import numpy as np
import soundfile
from decoders import (
    FIRST_ADSB_MESSAGE, adsb_messages, recording, satellite_frame, x10_report,
)
from flowgraphs import run
from gnuradio import multirate


def test_adsb_from_2_to_2_4_megasamples(tmp_path):
    pairs = np.fromfile(recording("modes1.bin"), np.uint8).reshape(-1, 2)
    y = run(multirate.multistage_cc(2e6, 2.4e6, in_format="cu8"), pairs).y
    levels = np.clip(np.rint(127.5 + 127.5 * y.view(np.float32)), 0, 255)
    path = tmp_path / "adsb.cu8"
    levels.astype(np.uint8).tofile(path)

    messages = adsb_messages(path)
    assert len(messages) >= 200
    assert messages[0] == FIRST_ADSB_MESSAGE


def test_x10_remote_from_2_048_megasamples_to_22050(tmp_path):
    channels, rate = soundfile.read(recording("x10rf.wav"), dtype="float32")
    y = run(multirate.multistage_ff(rate, 22_050), channels.mean(axis=1)).y
    path = tmp_path / "x10.raw"
    np.clip(np.rint(32768 * y), -32768, 32767).astype("<i2").tofile(path)

    assert "housecode = P 2" in x10_report(path)


def test_satellite_frame_from_48000_to_44100(tmp_path):
    x, rate = soundfile.read(recording("us01.wav"), dtype="float32")
    y = run(multirate.multistage_ff(rate, 44_100), x).y
    soundfile.write(tmp_path / "us01.wav", y, 44_100, "PCM_16")

    found = satellite_frame(tmp_path / "us01.wav", 44_100)
    assert len(found) == 186
    assert found.startswith(bytes.fromhex("a2 84 aa a6 60 62 60 86"))
    assert found == satellite_frame(recording("us01.wav"), rate)
