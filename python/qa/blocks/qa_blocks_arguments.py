# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks accept, and how they refuse the rest."""
import re
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from gnuradio import multirate as m


@pytest.mark.parametrize("make, message", [
    (lambda: m.decimator_ccf(0), "decimation.* 0"),
    (lambda: m.decimator_ccf(-2, [1]), "decimation.* -2"),
    (lambda: m.decimator_ccf(4.35), "decimation.* 4.35"),
    (lambda: m.decimator_ccf(10**7 + 1, [1]), "10000001"),
    (lambda: m.interpolator_fff(nan), "interpolation.* nan"),
    (lambda: m.interpolator_fff(10**30), "interpolation"),
    (lambda: m.decimator_ccf(2, [1, inf]), "tap.*inf"),
    (lambda: m.decimator_ccf(2, [1j]), "taps.*real"),
    (lambda: m.decimator_ccf(2, [[1, 2], [3, 4]]), "taps"),
    (lambda: m.decimator_ccf(2, np.zeros(2**24 + 1, np.float32)), "taps.*16777217"),
    (lambda: m.rational_resampler_ccf(1, 2, fractional_bw=0.5), "fractional_bw.* 0.5"),
    (lambda: m.bandpass_decimator_ff(4, 4), "band.* 4"),
    (lambda: m.bandpass_decimator_ff(4, -1), "band.* -1"),
    (lambda: m.bandpass_interpolator_cc(4, 0.5), "band.* 0.5"),
    (lambda: m.multistage_cc(0, 48e3), "in_rate.* 0"),
    (lambda: m.multistage_ff(48e3, inf), "out_rate.* inf"),
    (lambda: m.multistage_cc(96e3, 48e3, attenuation=200), "attenuation.* 200.*140"),
    (lambda: m.multistage_cc(96e3, 48e3, passband=30e3), "passband.* 30000"),
    (lambda: m.multistage_cc(96e3, 48e3, in_format="u8"), "in_format.*u8.*cu8"),
    (lambda: m.multistage_ff(96e3, 48e3, in_format="sc16"), "in_format.*sc16"),
    (lambda: m.multistage_ff(m.Plan.from_taps(1, 2, [1j])), "complex"),
    (lambda: m.downconverter_cc(96e3, 48e3, nan), "center_freq.* nan"),
])
def test_bad_value_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_numbers_of_any_type():
    assert m.decimator_ccf(4.0).decimation() == 4
    assert m.interpolator_fff(np.int8(3), np.arange(5)).interpolation() == 3
    assert m.decimator_ccc(Fraction(8, 2), None).decimation() == 4
    plan = m.multistage_cc(Fraction(13_000_000, 48), np.float32(250e3)).plan()
    assert (plan.interpolation, plan.decimation) == (12, 13)


def test_ratio_is_exact():
    block = m.multistage_ff(192e3, 44.1e3)
    assert (block.plan().interpolation, block.plan().decimation) == (147, 640)
    assert block.relative_rate() == pytest.approx(147 / 640)


def test_specification_reaches_the_plan():
    spec = dict(passband=10e3, stopband=30e3, attenuation=60, ripple=0.1)
    for block in (m.multistage_cc(480e3, 48e3, **spec),
                  m.downconverter_fc(480e3, 48e3, 1e3, **spec),
                  m.upconverter_cc(48e3, 480e3, 1e3, **spec)):
        assert {key: getattr(block.plan(), key) for key in spec} == spec


def test_every_argument_is_documented():
    from gnuradio.multirate import _block_names

    assert len(_block_names.__all__) == 32
    for name in _block_names.__all__:
        block = getattr(m, name)
        arguments = re.findall(r", (\w+): ", block.__init__.__doc__)
        takes_packets = not name.startswith(("channelizer", "combiner", "clock_bridge"))
        assert ("length_tag_key" if takes_packets else "in_rate") in arguments
        assert [each for each in arguments if each not in block.__doc__] == []
