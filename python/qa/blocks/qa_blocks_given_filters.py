# SPDX-License-Identifier: GPL-3.0-or-later
"""The converters with taps or a plan in place of their specification."""
import pickle

import numpy as np
import pytest
from flowgraphs import Tag, assert_close, noise, reference, run, tone
from gnuradio import multirate

TAPS = np.hanning(43)[1:-1].astype(np.float32)
TURNED = (TAPS * tone(0.02, len(TAPS))).astype(np.complex64)


def given(kind, taps, L, M):
    return {kind: taps if kind == "taps" else multirate.Plan.from_taps(L, M, taps)}


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("kind, taps, L, M", [
    ("taps", TAPS, 1, 5), ("taps", TURNED, 3, 7),
    ("plan", TAPS, 3, 7), ("plan", TAPS, 2, 4)])
@pytest.mark.parametrize("name, dtype", [
    ("downconverter_cc", np.complex64), ("downconverter_fc", np.float32)])
def test_a_downconverter_mixes_and_then_filters(name, dtype, kind, taps, L, M, align):
    x = noise(5000, dtype)
    block = getattr(multirate, name)(M * 8e3, L * 8e3, M * 880, align=align,
                                     **given(kind, taps, L, M))
    mixed = x * tone(-0.11, len(x), np.complex128)
    assert_close(run(block, x).y, reference(mixed, taps, L, M, align, flush=True))


@pytest.mark.parametrize("kind, taps", [("taps", TAPS), ("taps", TURNED), ("plan", TAPS)])
def test_an_upconverter_filters_and_then_mixes(kind, taps):
    x = noise(2000)
    y = run(multirate.upconverter_cc(6e3, 21e3, 2100, **given(kind, taps, 7, 2)), x).y
    filtered = reference(x, taps, 7, 2, True, True)
    assert_close(y, filtered * tone(0.1, len(y), np.complex128))


def test_a_plan_gives_what_its_specification_does():
    x, plan = noise(20_000), multirate.plan(240e3, 48e3, attenuation=60, max_buffering=0)
    both = [run(multirate.downconverter_cc(240e3, 48e3, 1e4, **keywords), x).y
            for keywords in ({"plan": plan}, {"attenuation": 60, "max_buffering": 0})]
    assert both[0].tolist() == both[1].tolist()


def test_taps_hold_nothing_back_and_their_plan_and_tags_know_the_rates():
    block = multirate.downconverter_cc(1e6, 1e5, 2e4, taps=np.hanning(4001))
    plan = pickle.loads(pickle.dumps(block.plan()))
    assert (plan.in_rate, plan.out_rate, plan.buffering) == (1e6, 1e5, 0)
    assert "100 kS/s" in str(plan)
    flow = run(block, noise(9000), [Tag(0, "rx_freq", 1e8), Tag(0, "rx_rate", 1e6)])
    assert flow.tagged("rx_freq") == [(0, 1e8 + 2e4)]
    assert flow.tagged("rx_rate") == [(0, 1e5)]
    assert multirate.downconverter_cc(
        1e6, 1e5, 0, taps=np.hanning(4001), max_buffering=1e5).plan().buffering > 0


def test_new_taps_take_over_while_samples_flow():
    x = noise(20_000)
    block = multirate.downconverter_cc(40e3, 8e3, 4400, taps=TAPS)
    y = run(block, x, pauses={10_000: lambda: block.set_taps(TURNED)}).y
    mixed = x * tone(-0.11, len(x), np.complex128)
    assert_close(y[:1950], reference(mixed, TAPS, 1, 5, True, True)[:1950])
    assert_close(y[2050:], reference(mixed, TURNED, 1, 5, True, True)[2050:])


def test_the_last_of_taps_plan_and_specification_is_in_force():
    block = multirate.downconverter_cc(48e3, 12e3, 0, taps=TAPS)
    block.set_rates(48e3, 8e3)
    assert block.plan().decimation == 6
    assert block.plan().stages[0].taps.tolist() == TAPS.tolist()
    block.set_plan(multirate.plan(48e3, 8e3, attenuation=50))
    assert block.plan().attenuation == 50
    with pytest.raises(ValueError, match="out_rate is 6000.*8000 for this plan"):
        block.set_rates(48e3, 6e3)
    block.configure(out_rate=6e3, attenuation=70)
    assert (block.plan().decimation, block.plan().attenuation) == (8, 70)
    block.set_taps(TAPS)
    assert block.plan().attenuation is None
    block.set_taps([])
    assert block.plan().attenuation == 70


@pytest.mark.parametrize("keywords, words", [
    ({"taps": TAPS, "passband": 1e3}, "one of the three"),
    ({"taps": TAPS, "plan": multirate.Plan.from_taps(1, 4, TAPS)}, "one of the three"),
    ({"plan": multirate.Plan.from_taps(1, 3, TAPS)}, "out_rate is 12000.*16000"),
    ({"plan": multirate.plan(96e3, 24e3)}, "in_rate is 48000.*96000"),
    ({"plan": multirate.bandpass_decimator_cc(4, 1).plan()}, "shifts a band"),
    ({"taps": [1, np.nan]}, "taps")])
def test_a_filter_that_does_not_suit_is_refused(keywords, words):
    with pytest.raises(ValueError, match=words):
        multirate.downconverter_cc(48e3, 12e3, 0, **keywords)


def test_settings_cannot_bring_two_filters():
    with pytest.raises(ValueError, match="one of the three"):
        multirate.upconverter_cc(12e3, 48e3, 0).configure(taps=TAPS, ripple=0.1)
