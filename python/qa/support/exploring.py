# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded property tests.

MULTIRATE_FUZZ_SECONDS=600 runs each test for that long, with one seed after another.
"""

import itertools
import os
import time

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st


def explore(check, *strategies, examples):
    deadline = time.monotonic() + float(os.environ.get("MULTIRATE_FUZZ_SECONDS", 0))
    limits = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    for number in itertools.count():
        seed(number)(limits(given(st.tuples(*strategies))(lambda a: check(*a))))()
        if time.monotonic() > deadline:
            print(f"{(number + 1) * examples} examples")
            return


def spoilt(draw, data):
    """The bytes with a few spans replaced."""
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        gone = draw(st.integers(0, 4) | st.just(len(data)))
        data = data[:at] + draw(st.binary(max_size=4)) + data[at + gone:]
    return data
