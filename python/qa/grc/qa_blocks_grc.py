# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions, compiled by grcc and run."""
import numpy as np
import pytest
from companion import grcc, instantiate, write_flowgraph
from companion_cases import (
    DEFINITIONS, SPECIAL, VARIABLES, chain, every_variant, fields_of, filled_in, label,
    special_parts, variants,
)
from flowgraphs import Tag, log, noise, run, wait_for_end
from gnuradio import blocks, multirate


def blanked(definition):
    """All fields but the menus, and those that the manual gives no default."""
    required = {"in_rate", "out_rate", "center_freq", "decimation", "interpolation",
                "band", "samp_rate", "value"}
    if definition == "variable_multirate_taps":
        required |= {"passband", "stopband"}
    return {key: "" for key, field in fields_of(definition).items()
            if key not in required and field["dtype"] != "enum"}


def with_sliders(folder):
    def slider(value):
        return "variable_qtgui_range", {"value": value, "start": 0, "stop": 100}

    parts = {"decimation": slider(2), "out_rate": slider(24), "samp_rate": slider(48),
             "chosen": ("variable_multirate_plan", {
                 "out_rate": "out_rate", "passband": "out_rate/3",
                 "stopband": "out_rate/2", "attenuation": "out_rate+40", "ripple": "1/8",
                 "max_stages": "4/4", "max_latency": "2.4e6",
                 "objective": "storage", "method": "single"}),
             "edge": slider(4),
             "shape": ("variable_multirate_taps", {"passband": "edge", "stopband": "9"})}
    connections = []
    for name, block in {
        "by_factor": ("multirate_decimator_xxx", {"decimation": "decimation"}),
        "stock": ("fir_filter_xxx", {"type": "ccf", "taps": "shape"}),
        "by_rate": ("multirate_multistage_xx",
                    {"out_rate": "out_rate", "passband": "out_rate/3"}),
        "by_plan": ("multirate_multistage_xx", {"source": "plan", "plan": "chosen"}),
    }.items():
        more, wires = chain(name, block, "complex", "complex")
        parts.update(more)
        connections += wires
    return write_flowgraph(folder, "sliders", parts, connections, gui=True,
                           thread_safe_setters="1")


def with_special_cases(folder):
    parts, connections = special_parts(
        lambda: ("blocks_vector_source_x", {
            "vector": "[(n * n % 17) + 1j * (n % 5) for n in range(3000)]",
            "repeat": False}),
        lambda _, width: ("blocks_vector_sink_x", {"vlen": width}))
    parts.update({key: ("variable", {"value": each}) for key, each in VARIABLES.items()})
    return write_flowgraph(folder, "special", parts, connections)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grc")
    variables = {f"value_{i}": (definition, {})
                 for i, definition in enumerate(DEFINITIONS)
                 if definition.startswith("variable_")}
    variables.update({f"blank_{i}": (definition, blanked(definition))
                      for i, definition in enumerate(DEFINITIONS)
                      if definition.startswith("variable_")})
    variables["samp_rate"] = "variable", {"value": 96e3}
    result = grcc(folder, every_variant(folder, "defaults", lambda _: {}),
                  every_variant(folder, "expressions", lambda each: filled_in(each, 0)),
                  every_variant(folder, "blanks", blanked),
                  write_flowgraph(folder, "variables", variables), with_sliders(folder),
                  with_special_cases(folder))
    assert result.returncode == 0, result.stdout
    return folder


def test_every_block_has_a_definition():
    from gnuradio.multirate import _block_names

    defined = {key.removeprefix("multirate_").rsplit("_", 1)[0] + f"_{kind}"
               for key in DEFINITIONS if DEFINITIONS[key].get("inputs")
               for kind in fields_of(key).get("type", {}).get("options", ["cc"])}
    assert defined == set(_block_names.__all__)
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


def test_a_blank_field_means_its_default(compiled):
    blank, usual = (instantiate(compiled, name) for name in ("blanks", "defaults"))
    for name, _, choices in variants():
        first, second = (getattr(top, label(name, choices)) for top in (blank, usual))
        assert first.plan().to_json() == second.plan().to_json()
        assert first.delay() == second.delay()
    variables = vars(instantiate(compiled, "variables"))
    for name in [name for name in variables if name.startswith("blank_")]:
        assert str(variables[name]) == str(variables[name.replace("blank", "value")])
    blank.set_samp_rate(4.8e6)
    assert blank.multistage_cc_plain.plan().in_rate == 4.8e6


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


@pytest.mark.parametrize("changes", [{}, {"sps": 12, "passband": 5e4}])
def test_the_other_fields_and_blocks_mean_their_calls(compiled, changes):
    top = instantiate(compiled, "special")
    for name, value in changes.items():
        getattr(top, f"set_{name}")(value)
    x = [(n * n % 17) + 1j * (n % 5) for n in range(3000)]
    names, direct = {**vars(multirate), **VARIABLES, **changes}, {}
    for name, (_, fields, inputs, outputs, call) in SPECIAL.items():
        make, *then = call.split(";")
        block = direct[name] = eval(make, names)
        for setter in then:
            eval(setter, {**names, "configure": block.configure})
        assert block.plan().to_json() == getattr(top, name).plan().to_json(), name
        for k in range(inputs):
            top.connect(blocks.vector_source_c(x), (block, k))
        for k in range(outputs):
            direct[f"{name}_{k}"] = blocks.vector_sink_c(3 if "vector" in fields else 1)
            top.connect((block, k), direct[f"{name}_{k}"])
    top.start()
    wait_for_end(top)
    for name in direct.keys() - SPECIAL.keys() - {"bridge_0"}:  # That goes by the clock.
        assert direct[name].data(), name
        assert direct[name].data() == getattr(top, name).data(), name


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


def test_a_slider_past_the_stopband_leaves_the_old_taps(compiled):
    top = instantiate(compiled, "sliders")
    for edge in 6, 12:
        top._edge_win.d_widget.counter.setValue(edge)
    good = multirate.design.equiripple(6, 9, samp_rate=48, float32=True)
    assert top.stock.taps() == good.tolist()
    assert "it must be above passband, 12" in log()
