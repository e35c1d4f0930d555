# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever is past a limit is refused by name, before time or memory is spent on it.

The calls run in one child process, under caps that end it if they try the work.
"""

import json
import math
import os
import re
import resource
import subprocess
import sys
import time

import pytest

BAD_FACTORS = ["0", "-3", "4.35", "nan", "inf", "2**53 + 1", "2**64", "1e300"]
BAD_RATES = ["0", "-48000", "nan", "inf", "10**400"]
TOO_MANY = "np.ones(2**24 + 1, np.float32)"

# A call, with {} for each of the values, and what the message must name.
LIMITS = [
    ("m.Plan.from_taps({}, 1, [1])", BAD_FACTORS, "interpolation"),
    ("m.Plan.from_taps(1, {}, [1])", BAD_FACTORS, "decimation"),
    ("m.Plan.from_taps(1, 1, {})", [TOO_MANY, "[]", "[1, nan]", "[1e39]"], "tap"),
    ("m.Plan.from_taps({}, [1])", ["10**7 + 1, 1", "1, 10**7 + 1"], "ratio|ation"),
    ("m.plan({}, 48000)", BAD_RATES, "in_rate"),
    ("m.plan(48000, {})", BAD_RATES, "out_rate"),
    ("m.plan({})", ["10**7 + 1, 1", "1, 10**7 + 1", "1e-300, 1e300"], "ratio|rate"),
    ("m.plan(10, 1, attenuation={})", ["19.9", "140.1", "nan", "inf"], "attenuation"),
    ("m.plan(10, 1, ripple={})", ["0", "-1", "1e-30", "nan", "inf"], "ripple"),
    ("m.plan(10, 1, passband={})", ["-1", "0.5", "nan", "0.5 - 1e-9"], "passband"),
    ("m.plan(10, 1, stopband={})", ["-1", "0.4", "0.61", "nan"], "stopband"),
    ("m.plan(10, 1, max_stages={})", ["-1", "1.5"], "max_stages"),
    ("m.plan(10, 1, max_latency={})", ["-1", "nan", "1e-9"], "max_latency"),
    ("m.plan(10, 1, tolerance={})", ["-1", "nan", "inf"], "tolerance"),
    ("m.plan(10**7, 1, method={})", ["'single'"], "taps"),
    ("m.resample([1.0], {}, 1)", BAD_RATES + ["10**7 + 1"], "ratio|rate"),
    ("m.decimator_ccf({})", BAD_FACTORS + ["10**7 + 1"], "decimation"),
    ("m.interpolator_fff({})", BAD_FACTORS + ["10**7 + 1"], "interpolation"),
    ("m.rational_resampler_ccc(3, {}, [1])", BAD_FACTORS, "decimation"),
    ("m.rational_resampler_ccf(3, 2, [], {})", ["-0.1", "0.5", "nan"], "fractional_bw"),
    ("m.decimator_fff(2, {})", [TOO_MANY, "[1, nan]", "[inf]"], "tap"),
    ("m.bandpass_decimator_ff({}, 0)", BAD_FACTORS + ["10**7 + 1"], "decimation|factor"),
    ("m.bandpass_interpolator_ff(4, {})", ["-1", "4", "0.5", "2**64"], "band"),
    ("m.multistage_cc({}, 1)", BAD_RATES + ["10**7 + 1"], "ratio|rate"),
    ("m.downconverter_cc(10, 1, {})", ["nan", "inf"], "center_freq"),
    ("m.upconverter_cc(1, {}, 0)", BAD_RATES + ["10**7 + 1"], "ratio|rate"),
    ("d.{}(0.1, 0.1 + 1e-9)", ["kaiser", "equiripple"], "taps"),
    ("d.equiripple(0.1, {})", ["0.10001"], "taps"),
    ("d.halfband({})", ["0.25 - 1e-9"], "taps"),
    ("d.multiband({}, 1e-9)", BAD_FACTORS, "factor"),
    ("d.windowed({}, 0.1)", BAD_FACTORS + ["2**24 + 1"], "numtaps"),
    ("d.remez({}, [0, 0.1, 0.2, 0.5], [1, 0])", BAD_FACTORS + ["32769"], "numtaps"),
    ("d.goodman_carey(1, {})", BAD_FACTORS + ["2**24 + 1"], "numtaps"),
    ("d.lagrange({}, 2)", BAD_FACTORS + ["2**23"], "L"),
    ("d.{}(2, 129, 0.5)", ["mmse", "minimax"], "R"),
]
CALLS = {call.format(value): name for call, values, name in LIMITS for value in values}


def make_calls():
    """Prints each call's exception, its message and the processor time that it took."""
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    import numpy
    from gnuradio import multirate
    from gnuradio.multirate import design

    names = dict(m=multirate, d=design, np=numpy, nan=math.nan, inf=math.inf)
    for call in CALLS:
        start, outcome = time.process_time(), ["no exception", ""]
        try:
            eval(call, names)
        except Exception as error:
            is_value_error = isinstance(error, ValueError)
            outcome = ["ValueError" if is_value_error else repr(error), str(error)]
        print(json.dumps([call, *outcome, time.process_time() - start]), flush=True)


@pytest.fixture(scope="module")
def outcomes():
    child = subprocess.run([sys.executable, "-B", __file__], stdout=subprocess.PIPE,
                           env={**os.environ, "OPENBLAS_NUM_THREADS": "1"}, text=True)
    return {call: rest for call, *rest in map(json.loads, child.stdout.splitlines())}


@pytest.mark.parametrize("call", CALLS)
def test_refused_by_name(outcomes, call):
    assert call in outcomes, "the child ended at this call or an earlier one"
    exception, message, _ = outcomes[call]
    assert exception == "ValueError"
    assert re.search(CALLS[call], message), message
    assert "\n" not in message and len(message) < 400


if __name__ == "__main__":
    make_calls()
