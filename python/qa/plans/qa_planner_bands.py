# SPDX-License-Identifier: GPL-3.0-or-later
"""Bandpass plans, measured with tones through a Stream."""

from fractions import Fraction

import numpy as np
import pytest
from band_plans import plan_bandpass
from tone_meter import split_lines, steady_output

HALF = Fraction(1, 2)


def measure(plan, cycles, wanted, count, real):
    """The gain at `wanted` cycles per output sample, and the highest other line."""
    y, first = steady_output(plan, cycles, count, real)
    known = [] if wanted is None else [wanted, -wanted] if real else [wanted]
    amplitudes, other = split_lines(y, first, known)
    scale = 2 if real else 1
    return scale * amplitudes[0] if known else 0, scale * other


def band_of(factor, band, real, share):
    """Its edges and its passband's, in units of the lower rate."""
    if not real:
        return band - HALF, band - share, band + share, band + HALF
    low, guard = band * HALF, (HALF - share) / 2
    return (
        low,
        low if band == 0 else low + guard,
        low + HALF if band == factor - 1 else low + HALF - guard,
        low + HALF,
    )


def at_low_rate(frequency, band, real, upright):
    if not real:
        return frequency - band
    offset = frequency - band * HALF
    return HALF - offset if band % 2 and not upright else offset


def check_band(factor, band, real, interpolate, upright=True, share=0.4, **spec):
    plan = plan_bandpass(factor, band, real, interpolate, upright, share, **spec)
    leak = 10 ** (-spec.get("attenuation", 80) / 20)
    wobble = 10 ** (spec.get("ripple", 0.01) / 20) - 1
    assert plan.achieved_attenuation >= spec.get("attenuation", 80)
    start, low, high, end = band_of(factor, band, real, Fraction(share))
    rng = np.random.default_rng(factor + band % factor)
    periods = 1024 if factor < 100 else 256

    # Real tones stay clear of 0 and half the rate, where their two halves meet.
    for part in (0.03, rng.uniform(0.1, 0.9), 0.97):
        tone = low + (high - low) * Fraction(part)
        inner = at_low_rate(tone, band, real, upright)
        if interpolate:
            gain, other = measure(plan, inner, tone / factor, periods * factor, real)
        else:
            gain, other = measure(plan, tone / factor, inner, periods, real)
        # Aligned, the tone keeps its phase too.
        assert abs(gain - 1) <= wobble, (float(tone), str(plan))
        assert other <= leak, (float(tone), str(plan))
        predicted = plan.response(float(tone if interpolate else tone / factor))
        assert abs(predicted - gain) < 1e-4 + leak

    outside = [end + Fraction(0.02), start - Fraction(0.02)]
    outside += [Fraction(f) for f in rng.uniform(0, factor / 2, 4)]
    for tone in [] if interpolate else outside:
        inside = (tone - start) % factor <= end - start
        if not inside and (not real or 0 < tone < factor / 2):
            assert measure(plan, tone / factor, None, periods, real)[1] <= leak
    return plan


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("factor", [1, 2, 3, 4, 7, 12])
def test_every_real_band(factor, interpolate):
    for band in range(factor):
        for upright in (True, False) if band % 2 else (True,):
            check_band(factor, band, True, interpolate, upright)


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("factor", [1, 2, 3, 8])
def test_every_complex_band(factor, interpolate):
    for band in range(1 - factor, factor):
        check_band(factor, band, False, interpolate)


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("factor, band", [(1000, 333), (1009, 40), (640, 639)])
def test_a_large_factor_gets_stages(factor, band, real, interpolate):
    plan = check_band(factor, band, real, interpolate)
    assert len(plan.stages) > 1
    assert plan.macs / (factor if interpolate else 1) < 8


@pytest.mark.parametrize("interpolate", [False, True])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "share, attenuation, ripple", [(0.1, 20, 0.001), (0.48, 60, 0.5), (0.4, 140, 0.01)]
)
def test_other_tolerances(share, attenuation, ripple, real, interpolate):
    spec = {"attenuation": attenuation, "ripple": ripple}
    check_band(10, 3, real, interpolate, share=share, **spec)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"factor": 0, "band": 0}, "decimation is 0.*1 to 10000000"),
        ({"factor": 10**7 + 1, "band": 0, "interpolate": True}, "interpolation is 1000"),
        ({"factor": 4, "band": 4}, "band is 4.*-3 to 3"),
        ({"factor": 4, "band": -1, "real": True}, "band is -1.*0 to 3"),
        ({"factor": 4, "band": 1, "fractional_bw": 0.5}, "fractional_bw is 0.5"),
        ({"factor": 4, "band": 1, "attenuation": 141}, "attenuation is 141.*20 to 140"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        plan_bandpass(**arguments)
