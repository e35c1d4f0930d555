# SPDX-License-Identifier: GPL-3.0-or-later
"""max_buffering, from Python."""

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate import Plan

TAPS = np.random.default_rng(1).standard_normal(3001) / 50
MAKERS = {
    "taps": lambda **limit: Plan.from_taps(1, 2, TAPS, **limit),
    "rates": lambda **limit: multirate.plan(2e6, 1e6, passband=490e3, **limit),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_the_limit_holds(make):
    assert make().buffering == make(max_buffering=None).buffering > 600
    assert make(max_buffering=600).buffering <= 600
    assert make(max_buffering=0).buffering == 0


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
@pytest.mark.parametrize("limit", [-1, -2, -0.5, np.nan])
def test_a_negative_limit_is_refused(make, limit):
    with pytest.raises(ValueError, match="max_buffering is .*0 or more"):
        make(max_buffering=limit)
