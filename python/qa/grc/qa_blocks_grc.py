# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, compiled by grcc and run."""
import os
import shutil

import numpy as np
import pytest
import yaml
from companion import BUILT_DEFINITIONS, grcc, instantiate, write_flowgraph
from flowgraphs import Tag, log, noise, run, wait_for_end
from gnuradio import gr, multirate

DEFINITIONS = {path.name.split(".")[0]: yaml.safe_load(path.read_text())
               for path in BUILT_DEFINITIONS.glob("*.block.yml")}
ITEMS = {"c": "complex", "f": "float", "s": "short"}
PAIRS = {"sc16": "short", "sc8": "byte", "cu8": "byte"}

# For each field, an expression that differs from its default, and the value of that. The
# variables are named as fields are, which trips GRC up in a callback's keywords.
VARIABLES = {"samp_rate": 2.4e6, "sps": 8, "decimation": 12, "passband": 90e3,
             "no": False}
FIELDS = {
    "decimation": ("decimation/4", 3), "interpolation": ("samp_rate/4.8e5", 5),
    "fractional_bw": ("1/sps", 0.125), "band": ("sps/8+1", 2),
    "in_rate": ("2.4e6", 2.4e6), "out_rate": ("samp_rate/4", 600e3),
    "center_freq": ("-samp_rate/7", -2.4e6 / 7), "passband": ("passband+1e4", 100e3),
    "stopband": ("samp_rate/sps-2e4", 280e3), "attenuation": ("sps*7", 56),
    "ripple": ("1/sps", 0.125), "max_latency": ("1/sps", 0.125), "upright": ("no", False),
    "taps": ("[1/sps, 2, 3]", [0.125, 2, 3]), "length_tag_key": ("'l' + 'en'", "len"),
}


def fields_of(definition):
    return {field["id"]: field for field in DEFINITIONS[definition]["parameters"]}


def variants():
    """Every block in every type and format: its class's name, definition and choices."""
    for definition in sorted(DEFINITIONS):
        if not definition.startswith("multirate_"):
            continue
        fields = fields_of(definition)
        family = definition[len("multirate_"):].rsplit("_", 1)[0]
        for kind in fields["type"]["options"] if "type" in fields else ["cc"]:
            choices = {"type": kind} if "type" in fields else {}
            yield f"{family}_{kind}", definition, choices
            for in_format in PAIRS if "in_format" in fields and kind == "cc" else []:
                yield f"{family}_{kind}", definition, {**choices, "in_format": in_format}


def label(name, choices):
    return f"{name}_{choices.get('in_format', 'plain')}"


def chain(name, block, in_type, out_type, width=1):
    """The blocks and connections that feed `block` 600 items."""
    item = {"type": in_type, "vlen": width}
    parts = {f"{name}_source": ("blocks_null_source", item),
             f"{name}_head": ("blocks_head", {**item, "num_items": 600}),
             name: block,
             f"{name}_sink": ("blocks_vector_sink_x", {"type": out_type})}
    return parts, list(zip(parts, list(parts)[1:]))


def filled_in(definition, which):
    """Each field's expression (0) or value (1), with align and flush turned over."""
    fields = fields_of(definition)
    flag = fields["align"]["default"] == "False"
    flags = [("not no" if flag else "no"), flag][which]
    return {**{key: pair[which] for key, pair in FIELDS.items() if key in fields},
            "align": flags, "flush": flags}


def every_variant(folder, name, extra_fields):
    parts = {key: ("variable", {"value": value}) for key, value in VARIABLES.items()}
    connections = []
    for block, definition, choices in variants():
        kind, pair = block.rsplit("_", 1)[1], PAIRS.get(choices.get("in_format"))
        more, wires = chain(label(block, choices),
                            (definition, {**choices, **extra_fields(definition)}),
                            pair or ITEMS[kind[0]], ITEMS[kind[1]], 2 if pair else 1)
        parts.update(more)
        connections += wires
    return write_flowgraph(folder, name, parts, connections)


def with_sliders(folder):
    def slider(value):
        return "variable_qtgui_range", {"value": value, "start": 0, "stop": 100}

    parts = {"decimation": slider(2), "out_rate": slider(24), "samp_rate": slider(48),
             "chosen": ("variable_multirate_plan", {
                 "out_rate": "out_rate", "passband": "out_rate/3",
                 "stopband": "out_rate/2", "attenuation": "out_rate+40", "ripple": "1/8",
                 "max_stages": "4/4", "max_latency": "2.4e6",
                 "objective": "storage", "method": "single"})}
    connections = []
    for name, block in {
        "by_factor": ("multirate_decimator_xxx", {"decimation": "decimation"}),
        "by_rate": ("multirate_multistage_xx",
                    {"out_rate": "out_rate", "passband": "out_rate/3"}),
        "by_plan": ("multirate_multistage_xx", {"source": "plan", "plan": "chosen"}),
    }.items():
        more, wires = chain(name, block, "complex", "complex")
        parts.update(more)
        connections += wires
    return write_flowgraph(folder, "sliders", parts, connections, gui=True)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grc")
    variables = {f"value_{i}": (definition, {})
                 for i, definition in enumerate(DEFINITIONS)
                 if definition.startswith("variable_")}
    variables["samp_rate"] = "variable", {"value": 96e3}
    result = grcc(folder, every_variant(folder, "defaults", lambda _: {}),
                  every_variant(folder, "expressions", lambda each: filled_in(each, 0)),
                  write_flowgraph(folder, "variables", variables), with_sliders(folder))
    assert result.returncode == 0, result.stdout
    return folder


def test_every_block_has_a_definition():
    from gnuradio.multirate import _block_names

    assert {name for name, _, _ in variants()} == set(_block_names.__all__)
    for definition in DEFINITIONS.values():
        assert definition["category"] == "[Multirate]" and definition["documentation"]


def test_every_type_runs_with_its_defaults(compiled):
    top = instantiate(compiled, "defaults")
    top.start()
    wait_for_end(top)
    for name, _, choices in variants():
        block = getattr(top, label(name, choices))
        sink = getattr(top, label(name, choices) + "_sink")
        assert type(block) is getattr(multirate, name)
        plan = block.plan()
        assert len(sink.data()) == 600 * plan.interpolation / plan.decimation


def test_variables_evaluate_with_their_defaults(compiled):
    top = instantiate(compiled, "variables")
    values = [value for name, value in vars(top).items() if name.startswith("value_")]
    [plan] = [value for value in values if isinstance(value, multirate.Plan)]
    assert (plan.interpolation, plan.decimation) == (1, 2)
    assert all(len(value) > 2 for value in values if value is not plan)


def test_every_field_takes_an_expression_and_reaches_the_block(compiled):
    top = instantiate(compiled, "expressions")
    top.disconnect_all()
    top.set_sps(8)
    top.set_decimation(12)
    top.set_passband(90e3)
    for name, definition, choices in variants():
        formats = {key: value for key, value in choices.items() if key != "type"}
        direct = getattr(multirate, name)(**filled_in(definition, 1), **formats)
        made = getattr(top, label(name, choices))
        assert made.plan().to_json() == direct.plan().to_json()

        letter = name.rsplit("_", 1)[1][0]
        x = noise(400, {"c": np.complex64, "f": np.float32, "s": np.int16}[letter])
        if formats:
            x = x.view(np.int16 if formats["in_format"] == "sc16" else np.uint8)
            x = x[:800].reshape(400, 2)
        tags = [Tag(0, "len", 101), Tag(101, "len", 299)]
        assert np.array_equal(run(made, x, tags).y, run(direct, x, tags).y)


def test_every_live_field_follows_its_variable(compiled):
    top = instantiate(compiled, "expressions")
    top.set_samp_rate(4.8e6)
    top.set_decimation(20)
    top.set_passband(1e4)
    top.set_sps(16)
    changed = {"decimation": 5, "interpolation": 10, "fractional_bw": 1 / 16, "band": 3,
               "out_rate": 1.2e6, "passband": 2e4, "attenuation": 112, "ripple": 1 / 16,
               "max_latency": 1 / 16, "taps": [1 / 16, 2, 3]}
    for name, definition, choices in variants():
        values = {key: changed.get(key, value)
                  for key, value in filled_in(definition, 1).items()}
        made = getattr(top, label(name, choices))
        direct = getattr(multirate, name)(**values)
        assert made.plan().to_json() == direct.plan().to_json()
        if "center_freq" in values:
            assert made.center_freq() == -4.8e6 / 7


def test_sliders_take_effect_and_survive_bad_values(compiled, capfd):
    top = instantiate(compiled, "sliders")
    for slider, values in (top._decimation_win, [5, 0]), (top._out_rate_win, [12, 0]):
        for value in values:
            slider.d_widget.counter.setValue(value)
    top.start()
    wait_for_end(top)
    assert len(top.by_factor_sink.data()) == 120
    assert len(top.by_rate_sink.data()) == len(top.by_plan_sink.data()) == 150
    plan = top.by_plan.plan()
    assert (plan.passband, plan.stopband, plan.attenuation) == (4, 6, 52)
    assert plan.ripple == 1 / 8 and len(plan.stages) == 1
    assert "decimation is 0" in log() and log().count("out_rate is 0") == 2


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    from gnuradio.grc.core import platform

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(platform.Constants, "CACHE_FILE",
                      str(tmp_path_factory.mktemp("cache") / "cache.json"))
        made = platform.Platform(name="tests", prefs=gr.prefs(), version=gr.version())
        core = [path for path in made.config.block_paths
                if os.path.exists(os.path.join(path, "options.block.yml"))]
        folder = tmp_path_factory.mktemp("definitions")
        for name in "options", "variable":
            shutil.copy(os.path.join(core[0], f"{name}.block.yml"), folder)
        made.build_library([str(folder), str(BUILT_DEFINITIONS)])
    return made


@pytest.mark.parametrize("definition, field, value, reason", [
    ("multirate_decimator_xxx", "decimation", "4.35", "4.35; use a whole number"),
    ("multirate_decimator_xxx", "taps", "[1j]", "invalid for type"),
    ("multirate_interpolator_xxx", "interpolation", "0", "from 1"),
    ("multirate_rational_resampler_xxx", "fractional_bw", "0.5", "less than 0.5"),
    ("multirate_bandpass_decimator_xx", "band", "4", "below the decimation"),
    ("multirate_bandpass_interpolator_xx", "attenuation", "141", "20 to 140"),
    ("multirate_multistage_xx", "passband", "24e3", "half the lower rate"),
    ("multirate_downconverter_xx", "out_rate", "-1", "within 10^7"),
    ("multirate_upconverter_cc", "stopband", "40e3", "less the passband"),
    ("variable_multirate_plan", "max_stages", "1.5", "whole number"),
    ("variable_multirate_taps", "stopband", "100", "more than the passband"),
])
def test_bad_value_marks_its_field(editor, definition, field, value, reason):
    def faults():
        graph.rewrite()
        graph.validate()
        assert block.params[field].hide != "all"
        return {key: each.get_error_messages() for key, each in block.params.items()
                if not each.is_valid()}

    graph = editor.make_flow_graph()
    for key, fields in (("variable", {"id": "samp_rate", "value": "96e3"}),
                        (definition, {"id": "block"})):
        block = graph.new_block(key)
        for name, text in fields.items():
            block.params[name].set_value(text)
    assert faults() == {}
    block.params[field].set_value(value)
    assert reason in faults()[field][0]
    assert not block.is_valid()
    block.params[field].set_value("misspelt")
    assert list(faults()) == [field]
