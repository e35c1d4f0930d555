# SPDX-License-Identifier: GPL-3.0-or-later
"""Sidebands, narrow filters, quality, phase and gain, in flowgraphs."""

import numpy as np
import pmt
import pytest
from flowgraphs import assert_close, log, noise, run, tone, wait_until
from gnuradio import blocks, gr, multirate

UPPER = {"passband": (300, 2700)}


@pytest.mark.parametrize(
    "make, centre",
    [
        (lambda: multirate.multistage_cc(2.4e6, 12e3, **UPPER), 0),
        (lambda: multirate.downconverter_cc(2.4e6, 12e3, 250e3, **UPPER), 250e3),
    ],
)
def test_an_upper_sideband_filter_holds_the_other_80_db_down(make, centre):
    def level(hertz):
        y = run(make(), tone((centre + hertz) / 2.4e6, 120_000)).y[150:-150]
        return y / tone(hertz / 12e3, 600)[150:-150]

    for hertz in 300, 1500, 2700:
        assert np.abs(level(hertz) - 1).max() < 1.3e-3
    for hertz in -2700, -1234, -300, 0, 60, 2940:
        assert np.abs(level(hertz)).max() <= 1e-4


def test_an_upconverter_sends_one_sideband():
    block = multirate.upconverter_cc(12e3, 240e3, 50e3, **UPPER)
    y = run(block, 2 * tone(1000 / 12e3, 1000).real.astype(np.complex64)).y
    assert np.abs(y - tone(51 / 240, 20_000))[4000:-4000].max() < 1.4e-3


@pytest.mark.parametrize(
    "dtype, rates, spec",
    [
        (np.float32, (48000, 8000), {"passband": (500, 1500), "gain": 3}),
        (np.float32, (44100, 48000), {"quality": "audio", "phase": "minimum"}),
        (np.complex64, (48000, 48000), {"passband": 100, "stopband": 150}),
        (np.complex64, (96000, 3000), {"far_attenuation": 100}),
    ],
)
def test_a_block_gives_what_resample_does(dtype, rates, spec):
    make = multirate.multistage_ff if dtype == np.float32 else multirate.multistage_cc
    x = noise(30_000, dtype)
    y = run(make(*rates, max_buffering=0, **spec), x).y
    assert_close(y, multirate.resample(x, *rates, max_buffering=0, **spec))


def test_the_keywords_can_be_changed():
    block = multirate.multistage_cc(48000, 12000)
    block.configure(passband=(-2700, -300), gain=2, phase="minimum")
    plan = block.plan()
    assert (plan.passband, plan.gain, plan.phase) == ((-2700, -300), 2, "minimum")
    block.configure(passband=None, phase="linear", quality="audio")
    plan = block.plan()
    assert (plan.passband, plan.attenuation) == (0.4569 * 12000, 125)
    for name in "gain", "attenuation":
        with pytest.raises(ValueError, match=f"{name} is 0"):
            block.configure(**{name: 0})


def test_a_ready_plans_specification_outlasts_a_change_of_rates():
    spec = {"phase": "minimum", "gain": 2, "far_attenuation": 100, "signal": "real"}
    block = multirate.multistage_ff(multirate.plan(48000, 12000, **UPPER, **spec))
    block.set_rates(48000, 8000)
    plan = block.plan()
    assert plan.passband == (300, 2700)
    assert {name: getattr(plan, name) for name in spec} == spec


def test_a_message_holds_a_pair_in_any_of_pmts_forms(capfd):
    block = multirate.multistage_cc(48000, 12000, attenuation=40)
    top = gr.top_block()
    source, size = blocks.null_source(8), gr.sizeof_gr_complex
    top.connect(source, blocks.throttle(size, 480e3), block, blocks.null_sink(size))
    top.start()

    def post(key, value):
        message = pmt.cons(pmt.intern(key), value)
        block.to_basic_block()._post(pmt.intern("config"), message)

    try:
        for high, value in [
            (2000, pmt.to_pmt((300, 2000))),
            (2100, pmt.to_pmt([300, 2100.0])),
            (2200, pmt.cons(pmt.from_long(300), pmt.from_double(2200))),
            (2300, pmt.init_f32vector(2, [300, 2300])),
        ]:
            post("passband", value)
            wait_until(lambda: block.plan().passband == (300, high))
        post("gain", pmt.from_double(0))
        wait_until(lambda: "gain is 0" in log())
    finally:
        top.stop()
        top.wait()
