# SPDX-License-Identifier: GPL-3.0-or-later
"""Quality, phase, gain, bands and narrow filters, measured through a Stream."""

import os
import re
from fractions import Fraction

import numpy as np
import pytest
from gnuradio import multirate
from noise_meter import noise_rejection, period
from tone_meter import Promise, split_lines, steady_output, worst_excess

SLOW = os.environ.get("MULTIRATE_SLOW_TESTS") == "1"
FACTORS = [(1, 1), (2, 1), (3, 2), (5, 1), (160, 147), (128, 3), (50, 1), (625, 12),
           (31, 1), (1009, 1000), (4001, 2000), (23, 7)]


def random_edges(rng, spec):
    """In units of the lower rate: a low-pass, a narrow one, or a band."""
    style = rng.integers(4)
    if style == 1:
        spec["passband"] = rng.uniform(0.008, 0.05)
        spec["stopband"] = spec["passband"] * rng.uniform(1.15, 2)
    elif style > 1:
        spec["signal"] = "real" if style == 2 else "complex"
        width = 0.4 * 10 ** -rng.uniform(0, 1.2)
        start = rng.uniform(0.03 if style == 2 else -0.47, 0.47 - width)
        spec["passband"] = start, start + width
        if rng.random() < 0.5:
            gaps = rng.uniform(0.012, 0.029, 2)
            spec["stopband"] = start - gaps[0], start + width + gaps[1]


def random_case(seed):
    rng = np.random.default_rng(seed)
    high, low = FACTORS[rng.integers(len(FACTORS))]
    spec = {}
    random_edges(rng, spec)
    if rng.random() < 0.15:
        spec["quality"] = "audio"
    else:
        spec.update(attenuation=rng.uniform(25, 115), ripple=10 ** rng.uniform(-3, 0))
        if rng.random() < 0.3:
            spec["far_attenuation"] = rng.uniform(spec["attenuation"], 130)
    if rng.random() < 0.3:
        spec["phase"] = "minimum"
    if rng.random() < 0.5:
        spec["gain"] = rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 3)
    return (1, Fraction(high, low)) if seed % 2 else (Fraction(high, low), 1), spec


def promise_of(spec):
    """What the manual says of these keywords, with a lower rate of 1."""
    audio = spec.get("quality") == "audio"
    attenuation = spec.get("attenuation", 125 if audio else 80)
    passband = spec.get("passband", 0.4569 if audio else 0.4)
    real = spec.get("signal") == "real"
    stopband = 0.5
    if np.ndim(passband):
        gap = (passband[1] - passband[0]) / 10
        stopband = np.clip(np.add(passband, (-gap, gap)), 0 if real else -0.5, 0.5)
        if passband[0] > passband[1] / 2001:
            stopband[0] = max(stopband[0], -passband[0])
        if passband[1] < passband[0] / 2001:
            stopband[1] = min(stopband[1], -passband[1])
    return Promise(
        passband,
        spec.get("stopband", stopband),
        attenuation,
        spec.get("ripple", 1e-5 if audio else 0.01),
        spec.get("far_attenuation", min(attenuation + 32, 125)),
        spec.get("gain", 1),
        real,
    )


def gain_at(plan, hertz, real=False, longer=1):
    cycles = Fraction(hertz) / Fraction(plan.in_rate)
    line = cycles * plan.decimation / plan.interpolation
    count = longer * round(min(2**17, 2**19 * plan.interpolation / plan.decimation))
    y, first = steady_output(plan, cycles, count, real)
    return split_lines(y, first, [line, -line] if real else [line])[0][0] * (1 + real)


@pytest.mark.parametrize("seed", range(500 if SLOW else 16))
def test_random_plans_keep_their_promise(seed):
    rates, spec = random_case(seed)
    plan, promise = multirate.plan(*rates, **spec), promise_of(spec)
    excess, tone = worst_excess(plan, promise, seed, 6)
    assert excess <= 1, f"a tone at {tone}, through\n{plan}"
    centre = sum(promise.passband) / 2
    # Lines too close to tell apart add up, so only a long watch gives the wanted one's.
    gain = gain_at(plan, centre, promise.real, longer=8)
    assert abs(gain) == pytest.approx(promise.gain, 1e-5)
    if not plan.stages or plan.achieved_noise_rejection == np.inf:
        return
    assert period(plan) < 10**6
    # The meter's own scatter is a few tenths of a dB.
    measured = noise_rejection(plan, promise, seed)
    assert measured >= plan.achieved_noise_rejection - 0.5, str(plan)
    if "far_attenuation" not in spec:
        assert measured >= min(plan.attenuation + 7, 125)


def test_other_keywords_override_a_quality():
    audio = multirate.plan(96000, 48000, quality="audio")
    assert audio.passband == 0.4569 * 48000
    assert (audio.attenuation, audio.ripple) == (125, 1e-5)
    plan = multirate.plan(96000, 48000, quality="audio", attenuation=80, passband=20e3)
    assert (plan.passband, plan.attenuation, plan.ripple) == (20e3, 80, 1e-5)


def test_minimum_phase_delays_audio_by_a_fifth_at_most():
    linear = multirate.plan(44100, 48000, quality="audio")
    plan = multirate.plan(44100, 48000, quality="audio", phase="minimum")
    assert plan.delay <= linear.delay / 5 and plan.buffering == 0
    # A slow pulse comes out that much later.
    pulse = np.exp(-0.5 * ((np.arange(4000) - 2000) / 200) ** 2)
    y = multirate.Stream(plan, float, align=False).process(pulse).astype(float)
    middle = np.sum(y * np.arange(len(y))) / y.sum() * 147 / 160
    assert middle - 2000 == pytest.approx(plan.delay, abs=0.002)


@pytest.mark.parametrize("rates, passband", [((48e3, 8e3), (300, 2700)), ((3, 7), 1.2)])
def test_a_minimum_phase_response_is_what_a_tone_gets(rates, passband):
    plan = multirate.plan(*rates, passband=passband, phase="minimum")
    centre, edge = np.mean(passband) if np.ndim(passband) else 0, float(np.max(passband))
    assert abs(gain_at(plan, centre)) == pytest.approx(1, abs=1e-5)
    assert abs(np.angle(plan.response(edge))) > 0.5
    # An aligned stream keeps a fraction of a sample of delay.
    lag = np.angle(plan.response(edge) / gain_at(plan, edge)) / (2 * np.pi * edge)
    assert abs(lag) <= 0.5 / max(rates)


def test_minimum_phase_meets_a_latency_that_linear_phase_cannot():
    with pytest.raises(ValueError, match="raise max_latency"):
        multirate.plan(2.4e6, 48e3, max_latency=1.5e-4)
    plan = multirate.plan(2.4e6, 48e3, max_latency=1.5e-4, phase="minimum")
    assert plan.latency <= 1.5e-4


@pytest.mark.parametrize(
    "passband, signal, stopband",
    [
        ((300, 2700), "complex", (60, 2940)),
        ((100, 3600), "complex", (-100, 3950)),
        ((-2700, -50), "any", (-2965, 50)),
        ((-3900, 3800), "complex", (-4000, 4000)),
        ((100, 2100), "real", (0, 2300)),
        ((0, 1000), "real", (0, 1100)),
    ],
)
def test_a_bands_default_stopband(passband, signal, stopband):
    plan = multirate.plan(8000, 8000, passband=passband, signal=signal, attenuation=40)
    assert plan.passband == passband and plan.stopband == pytest.approx(stopband)


@pytest.mark.parametrize("side", [1, -1])
def test_a_sideband_filter_stops_the_other_sideband(side):
    passband = sorted([100 * side, 4000 * side])
    plan = multirate.plan(48000, 12000, passband=passband, signal="complex")
    for hertz in (100, 150, 290, 4000):
        assert abs(gain_at(plan, -side * hertz)) <= 1e-4
    assert "other sideband" not in str(plan)


@pytest.mark.parametrize("passband, stopband", [((-2700, 0), (-2970, 270)),
                                                ((1, 3001), (-299, 3301))])
def test_a_band_too_near_0_to_stop_its_mirror_says_so(passband, stopband):
    with pytest.warns(UserWarning, match="other sideband .* no room for a transition"):
        plan = multirate.plan(8000, 8000, passband=passband, attenuation=40)
    assert plan.stopband == pytest.approx(stopband)
    assert "the other sideband is stopped only beyond" in str(plan)


def test_a_bank_of_arrays_warns_once_of_an_open_sideband():
    x = np.zeros((3, 10), np.complex64)
    with pytest.warns(UserWarning, match="only beyond -300 Hz") as caught:
        multirate.channelize(x[0], 16000, 8000, [0, 1, 2], passband=(0, 3000))
        multirate.combine(x, 8000, 16000, [0, 1, 2], passband=(0, 3000))
        multirate.combine(x, 8000, 16000, [0, 1, 2], passband=(0, 3000),
                          stopband=(-300, 3300))
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_blocks_log_an_open_sideband(capfd):
    def warned():
        return re.findall(r"sideband is stopped only beyond (\S+) Hz",
                          "".join(capfd.readouterr()))

    multirate.multistage_ff(16000, 8000, passband=(0, 3000))
    multirate.multistage_cc(16000, 8000, passband=(0, 3000), stopband=(-500, 3500))
    block = multirate.downconverter_cc(16000, 8000, 0, passband=(100, 3000))
    assert warned() == []
    block.configure(passband=(-2000, 0))
    block.set_center_freq(5)
    assert warned() == ["200"]
    multirate.channelizer_cc(16000, 8000, [0, 1], passband=(0, 3000))
    assert warned() == ["-300"]


def test_a_refusal_says_when_the_other_sideband_is_the_cause():
    spec = {"passband": (100, 3000), "attenuation": 30, "ripple": 1, "max_latency": 1e-5}
    with pytest.raises(ValueError, match="starts at -100, to stop the other sideband"):
        multirate.plan(8000, 8000, **spec)
    with pytest.raises(ValueError, match="attenuation or ripple$"):
        multirate.plan(8000, 8000, stopband=(-100, 3290), **spec)


def test_resample_knows_whether_a_band_is_one_sided():
    turns = 2 * np.pi * 1000 / 48000 * np.arange(24000)
    spec = {"passband": np.array([300, 2700])}
    y = multirate.resample(np.cos(turns), 48000, 12000, **spec)
    assert y.dtype == np.float32
    assert np.abs(y - np.cos(turns[::4]))[500:-500].max() < 1.2e-3
    y = multirate.resample(2 * np.cos(turns) + 0j, 48000, 12000, **spec)
    assert np.abs(y - np.exp(1j * turns[::4]))[500:-500].max() < 1.3e-3


def test_equal_rates_still_apply_a_gain():
    np.testing.assert_array_equal(multirate.resample([1, -2], 1, 1, gain=4), [4, -8])


@pytest.mark.parametrize(
    "rates, passband, stopband",
    [((2.4e6, 2.4e6), 5e3, 6e3), ((48e3, 48e3), 100, 150), ((44100, 48000), 200, 300)],
)
def test_a_narrow_filter_goes_down_and_up_again(rates, passband, stopband):
    plan = multirate.plan(*rates, passband=passband, stopband=stopband)
    ratios = np.cumprod([stage.interpolation / stage.decimation for stage in plan.stages])
    assert ratios.min() * rates[0] < 6 * stopband and plan.macs < 20
    promise = Promise(passband / min(rates), stopband / min(rates))
    assert worst_excess(plan, promise, count=12)[0] <= 1
    assert noise_rejection(plan, promise) >= 87


@pytest.mark.parametrize(
    "limit", [{"max_stages": 1}, {"max_stages": 3}, {"max_latency": 0.055}]
)
def test_a_narrow_filter_keeps_to_the_limits(limit):
    plan = multirate.plan(48e3, 48e3, passband=100, stopband=150, **limit)
    assert len(plan.stages) <= limit.get("max_stages", 32)
    assert plan.latency <= limit.get("max_latency", 1)


@pytest.mark.parametrize(
    "spec, message",
    [
        ({"passband": (2700, 300)}, "passband is .* the lower first"),
        ({"passband": (0, 0)}, "passband is .* the lower first"),
        ({"passband": (1, 2, 3)}, "passband is .* a pair"),
        ({"passband": (300, np.nan)}, "passband is"),
        ({"passband": (300, 6000)}, "inside -6000 to 6000.* raise that rate"),
        ({"passband": (-300, 300), "signal": "real"}, "start at 0 or above"),
        ({"passband": (300, 2700), "stopband": 3000}, "must be a pair too"),
        ({"stopband": (60, 3000)}, "unless passband is a pair"),
        ({"passband": (300, 2700), "stopband": (400, 3000)}, "outside the passband"),
        ({"passband": (300, 2700), "stopband": (0, 6001)}, "from -6000 to 6000"),
        ({"passband": 4000, "stopband": 7999, "max_ppm": 1000},
         "at most 7988, so that no alias .* rate that max_ppm allows, 11988"),
        ({"far_attenuation": 70}, "far_attenuation is 70.* from 80 to 140"),
        ({"far_attenuation": 141}, "far_attenuation is 141"),
        *(({name: 0}, f"{name} is 0") for name in ("attenuation", "ripple", "gain")),
        ({"gain": np.inf}, "gain is inf"),
        ({"quality": "best"}, "one of radio, audio"),
        ({"phase": "minimum", "method": "halfband"}, "method must be auto"),
    ],
)
def test_an_error_says_what_to_change(spec, message):
    with pytest.raises(ValueError, match=message):
        multirate.plan(48000, 12000, **spec)
