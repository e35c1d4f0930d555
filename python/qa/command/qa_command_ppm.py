# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate convert --ppm, for a recording whose clock was off."""

import json
from pathlib import Path

import numpy as np
from command_runner import command_fixture, noise  # noqa: F401
from gnuradio import multirate


def test_a_fast_clock_is_put_right(command):
    """A second of a 5 kHz tone, by a clock that ran 1,000 ppm fast."""
    x = np.exp(2j * np.pi * 5e3 * np.arange(96_096) / 96_096)
    x.astype("c8").tofile("x.sigmf-data")
    Path("x.sigmf-meta").write_text(json.dumps({
        "global": {"core:version": "1.0.0", "core:datatype": "cf32_le",
                   "core:sample_rate": 96e3},
        "captures": [], "annotations": [{"core:sample_start": 48_048}]}))
    command.succeeds("convert x.sigmf-meta y.sigmf-meta --out-rate 48k --ppm=-999.001")
    y = np.fromfile("y.sigmf-data", "c8")
    meta = json.loads(Path("y.sigmf-meta").read_text())
    assert len(y) == 48_000 == meta["global"]["core:sample_rate"]
    true = np.exp(2j * np.pi * 5 / 48 * np.arange(48_000))
    assert np.abs(y - true)[50:-50].max() < 2e-3
    assert meta["annotations"][0]["core:sample_start"] == 24_000


def test_threads_and_a_stored_plan_give_the_bits_of_resample(command):
    x = noise(300_000)
    x.tofile("x.f32")
    expected = multirate.resample(x, 48e3, 44.1e3, ppm=12.5).tobytes()
    Path("p.json").write_text(multirate.plan(48e3, 44.1e3, max_ppm=12.5).to_json())
    for more in ("--out-rate 44.1k -j 1", "--out-rate 44.1k -j 3", "--plan p.json"):
        command.succeeds(f"convert x.f32 y.f32 -f --in-rate 48k --ppm 12.5 {more}")
        assert Path("y.f32").read_bytes() == expected


def test_a_ppm_that_cannot_be_had_is_refused(command):
    noise(100).tofile("x.f32")
    Path("p.json").write_text(multirate.plan(2, 1).to_json())
    Path("h.txt").write_text("0.5 0.5")
    start = "convert x.f32 y.f32 --in-rate 2 --out-rate 1 "
    command.fails(start + "--ppm nan", "--ppm is nan")
    command.fails(start + "--ppm 20 --max-ppm 10", "--ppm is 20", "--max-ppm is 10")
    command.fails(start + "--ppm 20 --plan p.json", "--max-ppm is 0")
    command.fails(start + "--ppm 20 --taps h.txt", "drop --ppm")
