# SPDX-License-Identifier: GPL-3.0-or-later
"""What a plan says of itself, by response(), print() and plot(), is what it does."""

from fractions import Fraction

import matplotlib
import numpy as np
import pytest
from gnuradio import multirate
from scipy import signal
from tone_meter import split_lines, steady_output

matplotlib.use("Agg")


@pytest.mark.parametrize(
    "rates, spec",
    [
        ((2.048e6, 48e3), {}),
        ((48000, 48001), {}),
        ((48e3, 2.5e6), {}),
        ((192e3, 48e3), {"passband": (3e3, 20e3), "gain": -0.5}),
    ],
)
def test_response_is_the_gain_of_a_tone(rates, spec):
    plan = multirate.plan(*rates, **spec)
    for share in (0.1, 0.39, 0.45):
        hertz = Fraction(share * min(rates))
        # At 48,001 Hz, an image lands 1 Hz from the tone.
        y, first = steady_output(plan, hertz / Fraction(rates[0]), 2**18)
        gains, _ = split_lines(y, first, [hertz / Fraction(rates[1])])
        assert abs(plan.response(float(hertz)) - gains[0]) < 1e-5


def test_response_follows_an_alias_through_an_l_over_m_stage():
    plan = multirate.plan(2.5e6, 48e3, method="halfband", attenuation=60)
    assert plan.stages[-1].interpolation > 1
    # The halvings fold each of these onto 15 kHz, which the last stage passes.
    for hertz in (156_250 + 15_000, 625_000 + 15_000):
        y, first = steady_output(plan, Fraction(hertz, 2_500_000), 8192)
        gains, _ = split_lines(y, first, [Fraction(15, 48)])
        assert abs(plan.response(hertz)) == pytest.approx(abs(gains[0]), 0.02, 3e-8)
    assert abs(plan.response(156_250 + 15_000)) > 1e-6


def test_response_of_given_taps_equals_scipys():
    taps = np.random.default_rng(1).standard_normal(31).astype(np.float32)
    cycles = np.linspace(-0.5, 0.5, 101)
    expected = signal.freqz(taps, worN=cycles, fs=1)[1] * np.exp(2j * np.pi * 15 * cycles)
    response = multirate.Plan.from_taps(1, 3, taps).response(cycles)
    np.testing.assert_allclose(response, expected, atol=1e-9)


def test_the_table_has_a_row_for_each_stage():
    plan = multirate.plan(2.4e6, 48e3)
    lines = str(plan).splitlines()
    assert lines[0] == f"2.4 MS/s to 48 kS/s (1/50) in {len(plan.stages)} stages"
    for number, stage in enumerate(plan.stages, 1):
        words = next(line for line in lines if line.startswith(f"{number} ")).split()
        ratio = f"{stage.interpolation}/{stage.decimation}"
        assert {ratio, stage.kind, str(len(stage.taps))} <= set(words)
    assert lines[-1].startswith("One stage would take about 1,927 taps")


@pytest.mark.parametrize("rates", [(2.4e6, 48e3), (48e3, 2.5e6), (151, 97), (69, 80)])
def test_the_plotted_response_stays_out_of_the_mask(rates):
    plan = multirate.plan(*rates)
    stages, whole, passband = plan.plot().axes
    assert len(stages.lines) == len(plan.stages)
    hertz, level = whole.lines[0].get_data()
    assert -5 < level[hertz >= plan.stopband].max() + plan.achieved_attenuation <= 0.01
    hertz, level = passband.lines[0].get_data()
    assert np.abs(level[hertz <= plan.passband]).max() <= 1.002 * plan.ripple


def test_the_table_and_the_plot_show_the_whole_specification():
    spec = {"passband": (300, 2700), "phase": "minimum", "gain": 4, "attenuation": 60}
    plan = multirate.plan(480e3, 12e3, far_attenuation=100, **spec)
    assert str(plan).splitlines()[1:6] == [
        "complex band about 1.5 kHz, minimum phase, gain 4",
        f"passband from 300 Hz to 2.7 kHz: ripple {plan.achieved_ripple:.3g} dB "
        "(0.01 allowed)",
        f"stopband outside 60 Hz to 2.94 kHz: {plan.achieved_attenuation:.1f} dB down "
        "(60 required)",
        f"far lines, 121.2 kHz out and more: {plan.achieved_far_attenuation:.1f} dB down "
        "(100 required)",
        f"summed noise: {plan.achieved_noise_rejection:.1f} dB down",
    ]
    figure = plan.plot()
    assert "minimum phase, gain 4" in figure.texts[0].get_text()
    whole = figure.axes[1]
    hertz, level = whole.lines[0].get_data()
    assert abs(level[0]) < 0.01 and level[hertz >= 121.2e3].max() < -100
    assert [121.2e3, -100] in whole.collections[0].get_paths()[0].vertices.tolist()
