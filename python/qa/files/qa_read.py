# SPDX-License-Identifier: GPL-3.0-or-later
"""multirate.read gives Python the command's samples and facts, and Python's errors."""

import os
import tracemalloc
from datetime import datetime, timezone
from pathlib import Path

import dask.array as da
import numpy as np
import pytest
import soundfile
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from numpy.testing import assert_array_equal
from recording_files import as_complex, auxi, iq_codes, kiwi, wav

CODES = iq_codes(300_000)
X = as_complex(CODES)

pytestmark = pytest.mark.usefixtures("command")


def test_samples_and_facts_are_the_commands(command):
    Path("x.wav").write_bytes(wav(CODES, auxi()))
    assert command.run("convert x.wav y.cf32 --iq --out-rate 48k")[0] == 0
    with multirate.read(Path("x.wav"), iq=True) as x:
        assert (x.container, x.format, x.channels) == ("WAV", "cs16", 1)
        assert (x.shape, x.ndim, x.dtype) == ((300_000,), 1, np.complex64)
        assert (x.rate, x.center, x.origins["center"]) == (250e3, 100e6, "its auxi chunk")
        assert x.start == datetime(2024, 3, 5, 12, 34, 56, tzinfo=timezone.utc)
        y = multirate.resample(x, x.rate, 48e3)
    assert_array_equal(y, np.fromfile("y.cf32", "c8"))
    with pytest.raises(ValueError, match="closed"):
        x[0]


@pytest.mark.parametrize("name", ["x.wav", "x.flac"])
def test_it_is_indexed_as_an_array_is(name):
    Path("x.wav").write_bytes(kiwi(CODES))
    soundfile.write("x.flac", CODES, 8000)
    x, expected = multirate.read(name), CODES / 32768
    s = np.s_
    keys = [0, -1, s[:], s[5:5], s[7:3], s[-9:10**9], s[3::1001], s[-2::-7777], s[4:9, 1]]
    for key in [*keys, (np.int64(6), 0)]:
        assert x[key].dtype == np.float32 and x[key].shape == expected[key].shape
        assert_array_equal(x[key], expected[key])
    assert [len(block) for block in x.blocks(140_000)] == [140_000, 140_000, 20_000]
    assert_array_equal(da.from_array(x, chunks=(70_000, 1)).compute(), expected)
    with pytest.raises(IndexError):
        x[len(x)]
    with pytest.raises(TypeError):
        x[0.5]


def test_a_huge_file_is_not_loaded():
    with open("x.cs16", "wb") as file:
        file.seek(1 << 40)
        file.write(CODES[:9].tobytes())
    tracemalloc.start()
    x = multirate.read("x.cs16", rate=1e6)
    assert (len(x), x.rate, x.center, x.start) == (2**38 + 9, 1e6, None, None)
    assert_array_equal(x[-9:], X[:9])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    os.remove("x.cs16")
    assert peak < 1 << 20


@pytest.mark.parametrize(
    "name, settings, kind, words",
    [
        ("gone.cs16", {}, FileNotFoundError, "gone.cs16"),
        (".", {}, IsADirectoryError, "directory"),
        ("lone.sigmf-data", {}, FileNotFoundError, "lone.sigmf-meta"),
        ("/dev/null", {}, ValueError, "cannot be indexed"),
        ("x.bin", {}, ValueError, "x.bin: unknown format; pass `format`"),
        ("x.bin", {"format": "cs12"}, ValueError, "'cs12'"),
        ("x.bin", {"format": "s16", "iq": True}, ValueError, "drop `iq`"),
        ("x.bin", {"format": np.int16}, TypeError, "format"),
        ("x.wav", {"format": "cu8"}, ValueError, "holds s16, not cu8; drop `format`"),
        ("x.wav", {"channels": 3}, ValueError, "2 channels, not 3"),
        ("x.wav", {"channels": 0}, ValueError, "1 to 1024"),
        ("x.wav", {"rate": -1}, ValueError, "above 0"),
        ("x.wav", {"rate": "48k"}, TypeError, "rate"),
    ],
)
def test_errors_are_pythons_and_leave_nothing_open(name, settings, kind, words):
    for raw in ("x.bin", "lone.sigmf-data"):
        CODES[:9].tofile(raw)
    Path("x.wav").write_bytes(wav(CODES[:9]))
    before = set(os.listdir("/dev/fd"))
    with pytest.raises(kind, match=words) as caught:
        multirate.read(name, **settings)
    assert caught.type is kind and "--" not in str(caught.value)
    assert len(os.listdir("/dev/fd")) <= len(before)


def test_a_warning_points_at_the_caller():
    Path("x.wav").write_bytes(wav(CODES)[:444])
    with pytest.warns(UserWarning, match="x.wav: it is truncated; reading") as caught:
        assert len(multirate.read("x.wav")) == 100
    assert [warning.filename for warning in caught] == [__file__]
