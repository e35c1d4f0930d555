# SPDX-License-Identifier: GPL-3.0-or-later
"""Bands, quality, phase, gain and far_attenuation on the command line."""

import numpy as np
import pytest
from command_runner import command_fixture, noise  # noqa: F401
from gnuradio import multirate

RATES = "--in-rate 48k --out-rate 12k"


@pytest.mark.parametrize(
    "flags, spec",
    [
        ("--passband 300:2.7k --gain -2", {"passband": (300, 2700), "gain": -2}),
        (
            "--passband -2700,-300 --stopband -3k:0 --phase minimum",
            {"passband": (-2700, -300), "stopband": (-3000, 0), "phase": "minimum"},
        ),
        ("--passband 50,2700 --signal real", {"passband": (50, 2700), "signal": "real"}),
        ("--quality audio --ripple 0.1", {"quality": "audio", "ripple": 0.1}),
        ("--far-attenuation 90dB", {"far_attenuation": 90}),
    ],
)
def test_the_flags_are_the_keywords(command, flags, spec):
    expected = multirate.plan(48000, 12000, **spec).to_json()
    assert command.succeeds(f"plan {RATES} {flags} --json") == expected + "\n"


@pytest.mark.parametrize("name, dtype", [("f32", np.float32), ("cf32", np.complex64)])
def test_convert_knows_whether_a_band_is_one_sided(command, name, dtype):
    x = noise(20_000, dtype=dtype)
    x.tofile(f"in.{name}")
    command.succeeds(f"convert in.{name} out.{name} {RATES} --passband 300:2700")
    expected = multirate.resample(x, 48000, 12000, passband=(300, 2700))
    np.testing.assert_array_equal(np.fromfile(f"out.{name}", dtype), expected)


def test_edges_that_cannot_be_used(command):
    command.fails(f"plan {RATES} --passband 2,700", "ambiguous")
    command.fails(f"plan {RATES} --passband 2700:300", "the lower first")
