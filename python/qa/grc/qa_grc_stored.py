# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that release 1.0 saved, with each block plain and with odd values."""
import numpy as np
import pytest
import yaml
from companion import ROOT, Editor, grcc, instantiate, write_flowgraph
from flowgraphs import Tag, noise, run
from gnuradio import multirate as m

STORED = ROOT / "python/qa/stored/flowgraph-1.grc"

SPEC = dict(passband=30e3, stopband=60e3, attenuation=60, ripple=0.1, max_latency=0.01,
            align=False, flush=False, length_tag_key="len")
ENDS = dict(align=True, flush=True, length_tag_key="len")
BAND = 5, 3, 0.3, 60, 0.1, False, False, False


def odd_plan():
    return m.plan(960e3, 44101, passband=10e3, stopband=30e3, attenuation=60, ripple=0.1,
                  max_latency=0.01, objective="storage", method="optimal", max_stages=2,
                  tolerance=0.01)


def odd_taps():
    return m.design.multiband(3, 50e3, 60, 0.1, 960e3, gain=3, odd=True, float32=True)


MEANINGS = {
    "plain_multistage": lambda: m.multistage_cc(960e3, 48e3),
    "odd_multistage": lambda: m.multistage_cc(960e3, 96e3, in_format="cu8", **SPEC),
    "by_plan": lambda: m.multistage_ff(odd_plan()),
    "plain_downconverter": lambda: m.downconverter_cc(960e3, 48e3, 0),
    "odd_downconverter": lambda: m.downconverter_fc(960e3, 96e3, 1e5, **SPEC),
    "plain_upconverter": lambda: m.upconverter_cc(48e3, 960e3, 0),
    "odd_upconverter": lambda: m.upconverter_cc(96e3, 960e3, -1e5, **SPEC),
    "plain_decimator": lambda: m.decimator_ccf(2),
    "odd_decimator": lambda: m.decimator_fsf(3, odd_taps(), **ENDS),
    "plain_interpolator": lambda: m.interpolator_ccf(2),
    "odd_interpolator": lambda: m.interpolator_scc(3, [1, 2j, 3], **ENDS),
    "plain_rational_resampler": lambda: m.rational_resampler_ccf(1, 1),
    "odd_rational_resampler": lambda: m.rational_resampler_fff(3, 7, [], 0.3, **ENDS),
    "plain_bandpass_decimator": lambda: m.bandpass_decimator_cc(4, 1),
    "odd_bandpass_decimator": lambda: m.bandpass_decimator_ff(*BAND),
    "plain_bandpass_interpolator": lambda: m.bandpass_interpolator_cc(4, 1),
    "odd_bandpass_interpolator": lambda: m.bandpass_interpolator_ff(*BAND),
}


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    result = grcc(folder, STORED)
    assert result.returncode == 0, result.stdout
    made = instantiate(folder, "release_1")
    made.disconnect_all()
    return made


def test_every_field_is_kept():
    graph = Editor(STORED).graph
    for saved in yaml.safe_load(STORED.read_text())["blocks"]:
        if "multirate" in saved["id"]:
            opened = graph.get_block(saved["name"]).export_data()
            assert saved["parameters"].items() <= opened["parameters"].items()


def test_a_bridge_saved_without_sink_buffer_keeps_its_values(tmp_path):
    saved = {"type": "cc", "in_rate": "96e3", "latency": "0.3", "streams": "2"}
    path = write_flowgraph(tmp_path, "old", {"b": ("multirate_clock_bridge_xx", saved)})
    block = Editor(path).graph.get_block("b")
    assert saved.items() <= block.export_data()["parameters"].items()
    assert block.params["sink_buffer"].get_value() == ""
    assert [port.dtype for port in block.sources] == ["complex"] * 2


def test_the_variables_mean_the_same(top):
    assert top.plain_plan.to_json() == m.plan(960e3, 48e3).to_json()
    assert top.odd_plan.to_json() == odd_plan().to_json()
    assert top.plain_taps == m.design.equiripple(96e3, 120e3, samp_rate=960e3,
                                                 float32=True).tolist()
    assert top.odd_taps == odd_taps().tolist()


@pytest.mark.parametrize("name", MEANINGS)
def test_the_blocks_mean_the_same(top, name):
    opened, meant = getattr(top, name), MEANINGS[name]()
    assert type(opened) is type(meant)
    assert opened.plan().to_json() == meant.plan().to_json()
    letter = type(meant).__name__.rsplit("_", 1)[1][0]
    x = noise(4000, {"c": np.complex64, "f": np.float32, "s": np.int16}[letter])
    if name == "odd_multistage":
        x = x.view(np.uint8)[:8000].reshape(4000, 2)
    tags = [Tag(0, "len", 1001), Tag(1001, "len", 2999)]
    assert np.array_equal(run(opened, x, tags).y, run(meant, x, tags).y)
