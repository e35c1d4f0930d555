# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate split."""
import json
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import command_fixture, launcher, noise  # noqa: F401
from gnuradio import multirate


def names():
    return sorted(path.name for path in Path("out").iterdir())


def test_each_recording_has_its_samples_centre_and_annotations(command):
    x = noise(500_000, dtype=np.complex64)
    x.tofile("x.sigmf-data")
    note = {"core:sample_start": 4800, "core:sample_count": 480,
            "core:freq_lower_edge": 99.749e6, "core:freq_upper_edge": 99.751e6}
    Path("x.sigmf-meta").write_text(json.dumps({
        "global": {"core:datatype": "cf32_le", "core:sample_rate": 1.2e6,
                   "core:version": "1.0.0"},
        "captures": [{"core:sample_start": 0, "core:frequency": 100e6}],
        "annotations": [note]}))
    command.succeeds("split x.sigmf-meta out --out-rate 25k --centers -250k,12.5k -j 2")
    expected = multirate.channelize(x, 1.2e6, 25e3, [-250e3, 12.5e3])
    for k, (centre, notes) in enumerate([(99_750_000, [100]), (100_012_500, [])]):
        stem = f"out/ch{k}_{centre}Hz_25000sps.sigmf-"
        assert np.array_equal(np.fromfile(stem + "data", np.complex64), expected[k])
        meta = json.loads(Path(stem + "meta").read_text())
        assert meta["global"]["core:sample_rate"] == 25e3
        assert meta["captures"][0]["core:frequency"] == centre
        assert [each["core:sample_start"] for each in meta["annotations"]] == notes


def test_a_grid_from_a_pipe_of_bytes_needs_more_files_than_the_soft_limit(tmp_path):
    codes = np.random.default_rng(0).integers(0, 256, 200_000, np.uint8)
    limit = resource.RLIMIT_NOFILE
    hard = resource.getrlimit(limit)[1]
    line = "split - out --in-format cu8 --in-rate 1.2M --out-rate 25k --grid 12.5k"
    subprocess.run(launcher(f"{line} --extension cf32"), input=codes.tobytes(),
                   check=True, cwd=tmp_path, timeout=120,
                   preexec_fn=lambda: resource.setrlimit(limit, (64, hard)))
    paths = sorted((tmp_path / "out").iterdir())
    assert paths[0].name == "ch00_offset-600000_25000sps.cf32"
    expected = multirate.channelize(((codes - 127.5) / 127.5).view(complex), 1.2e6, 25e3,
                                    12.5e3 * np.arange(-48, 48))
    assert np.array_equal([np.fromfile(path, np.complex64) for path in paths], expected)


def test_a_real_recording_has_half_a_grid_and_may_go_to_wav(command):
    soundfile.write("x.wav", np.cos(2 * np.pi / 4 * np.arange(48_000)) / 2, 48_000)
    command.succeeds("split x.wav out --out-rate 4k --grid 6k --extension wav")
    assert len(names()) == 4
    y, rate = soundfile.read("out/ch2_offset+12000_4000sps.wav")
    assert rate == 4000 and np.abs(y[100:-100] - [0.25, 0]).max() < 1e-4


def test_a_band_that_leaves_the_other_sideband_open_is_warned_of(tmp_path):
    noise(100, dtype=np.complex64).tofile(tmp_path / "x.cf32")
    line = "split x.cf32 out --in-rate 16k --out-rate 8k --centers 0,1k --passband 0:3k"
    done = subprocess.run(launcher(line), check=True, cwd=tmp_path, timeout=120,
                          capture_output=True, text=True)
    assert done.stderr.count("the other sideband is stopped only beyond -300 Hz") == 1


@pytest.mark.parametrize("options, words", [
    ("--centers 0,700k", "700000 Hz; it is an offset"),
    ("--grid 1", "gives 1200000 channels"),
    ("", "--centers"),
    ("--centers 0 --passband 20k", "passband is 20000"),
    ("--centers 0 --extension f32", "the samples are I/Q"),
    ("--centers 0 --channels 3", "it has 3 channels"),
    ("--centers 0 --extension flac --out-format cf32", "cannot hold"),
])
def test_a_failure_leaves_nothing_behind(command, options, words):
    noise(3000, dtype=np.complex64).tofile("x.cf32")
    command.fails(f"split x.cf32 out --in-rate 1.2M --out-rate 25k {options}", words)


def test_recordings_are_replaced_only_by_force(command):
    noise(3000, dtype=np.complex64).tofile("x.cf32")
    line = "split x.cf32 out --in-rate 1.2M --out-rate 25k --centers 0,1 --extension cs16"
    command.succeeds(line)
    command.fails(line, "--force")
    command.succeeds(f"{line} --force")
    assert [Path("out", name).stat().st_size for name in names()] == [63 * 4] * 2


@pytest.mark.parametrize("combines, index, words", [
    (False, -1, "input_index is -1"), (False, 2**62, "it must be from 0 to"),
    (True, 0, "it must be a channelizer")])
def test_a_bad_skip_is_named(combines, index, words):
    rates = (25e3, 1e5) if combines else (1e5, 25e3)
    with pytest.raises(ValueError, match=words):
        multirate._bank.Bank(combines, *rates, [0], 1, 1).skip(index)
