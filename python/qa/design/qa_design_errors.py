# SPDX-License-Identifier: GPL-3.0-or-later
"""A design that cannot be had is an error that names the argument and what to change."""

from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from gnuradio.multirate import design

LOWPASS = [0, 0.1, 0.2, 0.5]
GOOD = {
    "kaiser": dict(passband=0.1, stopband=0.2, attenuation=60, ripple=0.1, samp_rate=1,
                   gain=1),
    "equiripple": dict(passband=0.1, stopband=0.2, attenuation=60, ripple=0.1,
                       samp_rate=1, gain=1),
    "estimate_taps": dict(passband=0.1, stopband=0.2, attenuation=60, ripple=0.1,
                          samp_rate=1),
    "multiband": dict(factor=4, passband=0.1, attenuation=60, ripple=0.1, samp_rate=1),
    "halfband": dict(passband=0.1, attenuation=60, samp_rate=1, gain=1),
    "windowed": dict(numtaps=11, cutoff=0.1, samp_rate=1),
    "mmse": dict(L=4, R=2, alpha=0.5),
    "minimax": dict(L=4, R=2, alpha=0.5),
    "lagrange": dict(L=4, R=2),
    "goodman_carey": dict(k=1, numtaps=4),
}


@pytest.mark.parametrize("method", GOOD)
def test_every_number_is_checked(method):
    function = getattr(design, method)
    for name, good in GOOD[method].items():
        for bad in (0, -1, nan, inf, -inf):
            with pytest.raises(ValueError, match=f"^{name} is -?{abs(bad)}; it must be"):
                function(**{**GOOD[method], name: bad})
        with pytest.raises(TypeError, match=f"^{name} is 'x'"):
            function(**{**GOOD[method], name: "x"})
        for same in (float(good), np.float64(good), Fraction(good)):
            np.testing.assert_array_equal(function(**{**GOOD[method], name: same}),
                                          function(**GOOD[method]))


@pytest.mark.parametrize("method, arguments, message", [
    ("kaiser", (0.2, 0.1), "stopband is 0.1; it must be above passband, 0.2"),
    ("kaiser", (4000, 5000), "passband is 4000.*samp_rate / 2, 0.5"),
    ("kaiser", (0.1, 0.1000001), "about 5.*taps, past the limit of 16777216: widen"),
    ("equiripple", (0.1, 0.6), "stopband is 0.6.*at most samp_rate / 2"),
    ("equiripple", (0.1, 0.10001), "past the limit of 32768.*Kaiser"),
    ("equiripple", (0.1, 0.2, 400), "attenuation is 400.*220 dB.*round-off"),
    ("equiripple", (0.1, 0.2, 80, 1e-16), "ripple is 1e-16.*round-off"),
    ("estimate_taps", (1e-300, 2e-300), "too many to count"),
    ("multiband", (4.35, 0.01), "factor is 4.35"),
    ("multiband", (1, 0.01), "factor is 1; it must be from 2 to 8192"),
    ("multiband", (4, 0.125), r"passband is 0.125.*samp_rate / \(2 factor\)"),
    ("multiband", (4, 0.12499), "past the limit of 8192"),
    ("halfband", (0.25,), "passband is 0.25.*samp_rate / 4"),
    ("halfband", (0.249999,), "past the limit of 32768"),
    ("windowed", (2**24 + 1, 0.1), "numtaps is 16777217"),
    ("windowed", (11, 0.1, "tukey"), "window is 'tukey'; it must be 'hamming'"),
    ("windowed", (11, 0.1, "kaiser"), r"window is 'kaiser'.*\('kaiser', beta\)"),
    ("windowed", (11, 0.1, ("kaiser", -1)), "beta is -1; it must be from 0 to 50"),
    ("windowed", (11, 0.1, ("general_hamming", 2)), "coefficient is 2"),
    ("windowed", (2, 0.1, "hann"), "numtaps is 2; it must be at least 3"),
    ("remez", (0, LOWPASS, [1, 0]), "numtaps is 0; it must be from 1 to 32768"),
    ("remez", (10**6, LOWPASS, [1, 0]), "numtaps is 1000000"),
    ("remez", (11, [], []), "number of bands is 0"),
    ("remez", (11, [0, 0.2, 0.1, 0.5], [1, 0]), r"bands\[2\] is 0.1.*rising order"),
    ("remez", (11, [0, 0.1, 0.2, 1], [1, 0]), r"bands\[3\] is 1.*samp_rate / 2"),
    ("remez", (11, [0, nan, 0.2, 0.5], [1, 0]), r"bands\[1\] is nan"),
    ("remez", (11, [0, 0.1, 0.1, 0.5], [1, 0]), r"bands\[2\] is 0.1.*transition"),
    ("remez", (11, [0, 0.1, 0.2], [1, 0]), "desired has 2 values.*3 edges"),
    ("remez", (11, LOWPASS, [1, inf]), r"desired\[1\] is inf"),
    ("remez", (11, LOWPASS, [1j, 0]), "desired is .*real numbers"),
    ("remez", (11, LOWPASS, [1, 0], [1]), "weight has 1 values"),
    ("remez", (11, LOWPASS, [1, 0], [1, 0]), r"weight\[1\] is 0"),
    ("remez", (11, LOWPASS, [1, 0], None, 0), "samp_rate is 0"),
    ("remez", (10, LOWPASS, [0, 1]), "numtaps is 10; it must be odd"),
    ("mmse", (4, 129, 0.5), "R is 129; it must be from 1 to 128"),
    ("mmse", (4, 2, 1.5), "alpha is 1.5"),
    ("mmse", (4, 2, -1, np.sqrt), "alpha is -1"),
    ("mmse", (4, 2, 0.5, [1]), "spectrum has 1 samples; it must have from 2 to 4097"),
    ("mmse", (4, 2, 0.5, [1, -1]), r"spectrum\[1\] is -1"),
    ("mmse", (4, 2, 0.5, [0, 0]), "spectrum is all zero"),
    ("minimax", (4, 2, 1), "alpha is 1; it must be above 0 and below"),
    ("lagrange", (2**23, 1), "L is 8388608; it must be from 1 to 8388607"),
    ("lagrange", (2**70, 1), "L is 1180591620717411303424"),
    ("goodman_carey", (10,), "k is 10; it must be from 1 to 9"),
])
def test_error_says_what_to_change(method, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(design, method)(*arguments)


def test_float32_has_tighter_limits():
    with pytest.raises(ValueError, match="attenuation is 150.*140 dB.*float32"):
        design.kaiser(0.1, 0.2, 150, float32=True)
    with pytest.raises(ValueError, match="ripple is 1e-07.*float32"):
        design.equiripple(0.1, 0.2, ripple=1e-7, float32=True)
