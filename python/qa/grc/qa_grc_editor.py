# SPDX-License-Identifier: GPL-3.0-or-later
"""What Companion's editor makes of the definitions: errors, summaries and the search."""
import subprocess
import sys

import pytest
from companion import Editor, instantiate, write_flowgraph
from companion_cases import DEFINITIONS, fields_of
from gnuradio import multirate
from gnuradio.multirate._grc import response

WITH_FIELDS = [key for key, each in DEFINITIONS.items() if "summary" in fields_of(key)]


@pytest.mark.parametrize("definition", WITH_FIELDS)
@pytest.mark.parametrize("samp_rate", ["32000", "2.4e6"])
def test_a_new_block_is_valid(definition, samp_rate):
    editor = Editor(samp_rate=samp_rate)
    assert editor.faults(editor.add(definition)) == {}


def test_the_bridges_dialog_suits_an_audio_sink():
    block = Editor(samp_rate="240e3").add("multirate_clock_bridge_xx")
    assert block.sources[0].dtype == "float"
    assert block.params["streams"].category == block.params["latency"].category
    # Companion's own rule for underlining a field as live.
    live = {key for key in block.params
            if any(key in each for each in block.templates["callbacks"])}
    assert "in_rate" in live and not live & {"latency", "sink_buffer", "out_rate"}
    assert "'max_latency': None" in block.templates.render("callbacks")[0]


def test_new_converters_go_the_way_of_their_names():
    editor = Editor(samp_rate="32000")
    for definition, rises in ("downconverter_xx", False), ("upconverter_cc", True):
        fields = editor.add(f"multirate_{definition}").namespace
        assert (fields["out_rate"] > fields["in_rate"]) == rises


@pytest.mark.parametrize("definition, field, value, reason", [
    ("multirate_decimator_xxx", "decimation", "4.35", "4.35; it must be a whole number"),
    ("multirate_decimator_xxx", "decimation", "", "needs a value"),
    ("multirate_decimator_xxx", "taps", "[1j]", "invalid for type"),
    ("multirate_decimator_xxx", "taps", "[1, float('nan')]", "nan"),
    ("multirate_interpolator_xxx", "interpolation", "0", "from 1"),
    ("multirate_rational_resampler_xxx", "fractional_bw", "0.5", "below 0.5"),
    ("multirate_bandpass_decimator_xx", "band", "4", "band is 4"),
    ("multirate_bandpass_interpolator_xx", "attenuation", "141", "20 to 140"),
    ("multirate_multistage_xx", "passband", "24e3", "half the lower rate"),
    ("multirate_multistage_xx", "max_latency", "1e-6", "the filters delay by"),
    ("multirate_multistage_xx", "attenuation", "'deep'", "a real number"),
    ("multirate_multistage_xx", "ripple", "{1}", "a real number"),
    ("multirate_downconverter_xx", "out_rate", "-1", "out_rate is -1"),
    ("multirate_downconverter_xx", "center_freq", "1e999", "finite"),
    ("multirate_upconverter_cc", "stopband", "40e3", "stopband is 40000"),
    ("multirate_upconverter_cc", "freq_slope", "1e999", "finite"),
    ("multirate_upconverter_cc", "ppm", "10", "max_ppm"),
    ("multirate_clock_bridge_xx", "latency", "100", "latency is 100"),
    ("multirate_clock_bridge_xx", "sink_buffer", "-1", "sink_buffer is -1"),
    ("multirate_channelizer_xx", "out_rate", "", "out_rate is None"),
    ("multirate_channelizer_xx", "passband", "[1e3, 2e3, 3e3]", "has 3 values"),
    ("multirate_combiner_cc", "enabled", "[True]", "has 1 values"),
    ("variable_multirate_plan", "max_stages", "1.5", "whole number"),
    ("variable_multirate_plan", "max_latency", "1e-6", "the filters delay by"),
    ("variable_multirate_taps", "stopband", "100", "above passband"),
])
def test_a_bad_value_marks_its_field_with_one_reason(definition, field, value, reason):
    editor = Editor(samp_rate="96e3")
    block = editor.add(definition, **{field: value})
    [(marked, [message])] = editor.faults(block).items()
    assert marked == field and reason in message
    assert block.params[field].hide != "all"


@pytest.mark.parametrize("definition", WITH_FIELDS)
def test_a_typo_in_any_field_gives_the_one_reason(definition, caplog):
    editor = Editor(samp_rate="96e3")
    block = editor.add(definition)
    for key in fields_of(definition):
        param = block.params[key]
        if param.hide != "all" and param.dtype not in ("enum", "string"):
            editor.set(block, **{key: "foo"})
            [(marked, [message])] = editor.faults(block).items()
            assert marked == key and "name 'foo' is not defined" in message
            editor.set(block, **{key: param.default})
    assert "Traceback" not in caplog.text


def test_a_block_set_by_a_bad_plan_says_so():
    editor = Editor(samp_rate="96e3")
    plan = editor.add("variable_multirate_plan", id="chosen")
    block = editor.add("multirate_multistage_xx", source="plan", plan="chosen")
    assert editor.faults(block) == {}
    assert block.params["plan"].pretty_print() == "chosen"
    editor.set(plan, attenuation="300")
    assert list(editor.faults(plan)) == ["attenuation"]
    assert "Multirate Plan" in editor.faults(block)["plan"][0]


def test_taps_are_designed_once(monkeypatch):
    def counted(**arguments):
        calls.append(arguments)
        return design(**arguments)

    calls, design = [], multirate.design.equiripple
    monkeypatch.setattr(multirate.design, "equiripple", counted)
    editor = Editor(samp_rate="96e3")
    editor.add("variable_multirate_taps", id="shape")
    block = editor.add("multirate_decimator_xxx", taps="shape")
    editor.set(block, decimation="4")
    assert len(calls) == 1
    assert block.namespace["taps"] == design(**calls[0]).tolist()


def test_the_canvas_shows_stages_and_latency():
    def shown(definition, **fields):
        block = editor.add(definition, **fields)
        assert block.params["summary"].hide == "none"
        assert block.export_data()["parameters"]["summary"] == "shown"
        return block.params["summary"].pretty_print()

    editor = Editor(samp_rate="2.4e6")
    plan = multirate.multistage_cc(2.4e6, 4e3).plan()
    assert shown("multirate_multistage_xx", out_rate="4e3") == (
        f"{len(plan.stages)}, latency {plan.latency * 1e3:.3g} ms")
    assert shown("multirate_decimator_xxx", taps="[1] * 21") == "1, latency 10 samples"
    for bank in "multirate_channelizer_xx", "multirate_combiner_cc":
        assert shown(bank, center_freqs="[0] * 7", vector="True").startswith("7, latency")
    assert shown("multirate_multistage_xx", out_rate="0") == "?"
    count = len(multirate.design.kaiser(0.1, 0.125, float32=True))
    assert shown("variable_multirate_taps", method="kaiser") == (
        f"{count}, latency {(count - 1) / 2 / 2.4:.3g} us")


def test_the_canvas_shows_an_unusual_input_format():
    editor = Editor(samp_rate="2.4e6")
    block = editor.add("multirate_downconverter_xx")
    assert block.params["in_format"].hide == "part"
    editor.set(block, in_format="cu8")
    assert block.params["in_format"].hide == "none"


@pytest.mark.parametrize("family, kind", [
    ("multistage", "ff"), ("downconverter", "fc"), ("channelizer", "fc")])
def test_a_real_input_may_be_16_bit(family, kind):
    editor = Editor(samp_rate="2.4e6")
    block = editor.add(f"multirate_{family}_xx", type=kind, in_format="cu8")
    assert block.sinks[0].dtype == "float"
    editor.set(block, real_format="s16")
    assert block.sinks[0].dtype == "short"
    assert block.params["summary"].pretty_print() != "?"
    assert "in_format='s16'" in block.templates.render("make")
    assert "MR_FORMAT_S16_SCALED" in block.cpp_templates.render("make")


@pytest.mark.parametrize("definition", WITH_FIELDS)
def test_the_window_plots_once_for_each_request(definition, monkeypatch):
    plotted = []
    monkeypatch.setattr(response, "open_window", plotted.append)
    editor = Editor(samp_rate="96e3")
    block = editor.add(definition, response="plot")
    assert plotted == []  # As in grcc.
    block.params["response"].get_input = None  # As in the window.
    editor.set(block)
    editor.set(block)
    assert [type(each) for each in plotted] == [multirate.Plan]


def refuse(*_):
    raise AttributeError("this Companion has no such thing")


@pytest.mark.parametrize("inside, changed", [
    ("gnuradio.multirate._grc.editor.traceback.walk_stack", lambda _: []),  # No caller.
    ("gnuradio.grc.core.params.Param.pretty_print", property(refuse, refuse)),
])
def test_other_insides_cost_only_the_summary(inside, changed, monkeypatch, tmp_path):
    rates = {"in_rate": "96e3", "out_rate": "48e3"}
    editor = Editor(write_flowgraph(tmp_path, "plain", {
        "chosen": ("variable_multirate_plan", rates),
        "samp_rate": ("variable", {"value": "96e3"}),
        "taps": ("variable_multirate_taps", {}),
        "source": ("blocks_null_source", {}), "sink": ("blocks_null_sink", {}),
        "first": ("multirate_multistage_xx", {"source": "plan", "plan": "chosen"}),
        "second": ("multirate_decimator_xxx", {"taps": "taps"}),
    }, [("source", "first"), ("first", "second"), ("second", "sink")]))
    second = editor.graph.get_block("second")
    vars(second.params["summary"]).pop("pretty_print", None)
    monkeypatch.setattr(inside, changed, raising=False)
    editor.set(second)
    assert editor.graph.get_error_messages() == []
    assert "pretty_print" not in vars(second.params["summary"])
    editor.graph.parent.Generator(editor.graph, str(tmp_path)).write()
    assert instantiate(tmp_path, "plain").first.plan().decimation == 2

    editor.set(second, decimation="0")
    assert not editor.graph.is_valid()


def test_the_plot_is_drawn_by_another_process(monkeypatch, capfd):
    monkeypatch.setenv("MPLBACKEND", "agg")
    assert response.open_window(multirate.plan(96e3, 48e3)).wait(120) == 0
    assert "96 kS/s to 48 kS/s" in capfd.readouterr().out


def test_an_import_loads_nothing_of_companion():
    script = "import sys, gnuradio.multirate; assert 'gnuradio.grc' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("words, definition", [
    ("low pass", "multirate_decimator_xxx"), ("low pass", "variable_multirate_taps"),
    ("xlating", "multirate_downconverter_xx"), ("channel", "multirate_downconverter_xx"),
    ("band pass", "multirate_bandpass_decimator_xx"), ("fir", "multirate_decimator_xxx"),
    ("rational resampler", "multirate_rational_resampler_xxx"),
    ("pfb", "multirate_channelizer_xx"), ("underrun", "multirate_clock_bridge_xx"),
    ("arbitrary", "multirate_multistage_xx"),
])
def test_the_search_finds_ours(words, definition):
    """Companion searches the classes' labels, and draws the blocks' own."""
    block = Editor(samp_rate="96e3").add(definition)
    assert words in type(block).label.lower()
    assert "(" not in block.label


def test_streams_give_ports_in_pairs():
    editor = Editor(samp_rate="96e3")
    block = editor.add("multirate_downconverter_xx", streams="6/2")
    for ports in block.sinks, block.sources:
        assert [port.key for port in ports if port.domain == "stream"] == ["0", "1", "2"]
    editor.set(block, streams="0")
    assert list(editor.faults(block)) == ["streams"]
