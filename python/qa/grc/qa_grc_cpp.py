# SPDX-License-Identifier: GPL-3.0-or-later
"""One flowgraph of every block, generated as C++ and as Python: both give the same."""
import os

import numpy as np
import pytest
from companion import Editor, grcc, instantiate, write_flowgraph
from companion_cases import (
    VARIABLES, filled_in, items_of, label, special_parts, variants,
)
from flowgraphs import noise
from gnuradio.multirate._grc.cpp import cpp
from installation import CMAKE, Install, run

# The last two are refused, and must leave all as it was.
CHANGES = [("sps", 16), ("decimation", 20), ("passband", 1e4), ("edge", 3000),
           ("edge", 9000), ("edge", -1)]
WITH_VARIABLES = {
    "by_plan": ("multirate_multistage_xx", {"source": "plan", "plan": "chosen"}),
    "by_taps": ("multirate_decimator_xxx", {"taps": "taps"}),
    "by_firdes": ("multirate_decimator_xxx", {
        "type": "ccc",
        "taps": "firdes.low_pass(1, 48e3, 4e3, 16e3/sps, window.WIN_HANN)"}),
    "by_list": ("multirate_interpolator_xxx", {"type": "ccc", "taps": "1, 2j, 3"}),
    "stock": ("fir_filter_xxx", {"type": "ccf", "taps": "taps"}),
    "blank": ("multirate_rational_resampler_xxx", {
        "interpolation": "2**2", "taps": "", "fractional_bw": "", "align": ""}),
}


def flowgraph(folder, name, language):
    # The stock blocks' C++ needs its file names in double quotes.
    def source(kind, width=1):
        return "blocks_file_source", {"file": f'"{folder}/{kind}.in"', "type": kind,
                                      "vlen": width, "repeat": False}

    def sink(name, kind, width=1):
        return "blocks_file_sink", {"file": f'"{folder}/{name}.out"', "type": kind,
                                    "vlen": width, "unbuffered": True}

    parts = {key: ("variable", {"value": value}) for key, value in VARIABLES.items()}
    parts["edge"] = "variable", {"value": 2000}
    parts["chosen"] = "variable_multirate_plan", {
        "in_rate": "48e3", "out_rate": "48e3/3", "passband": "edge", "max_stages": "1",
        "objective": "storage"}
    parts["taps"] = "variable_multirate_taps", {
        "samp_rate": "48000", "passband": "edge", "stopband": "8e3", "gain": "sps/3"}
    # The stock filter gives Python's very bits only if it is accelerated in both.
    parts["faster"] = "multirate_accelerate", {"buffer_time": "0.02", "samp_rate": "1e6"}
    cases = [(label(block, choices), definition,
              {**choices, **filled_in(definition, 0), "length_tag_key": ""},
              items_of(block, choices)) for block, definition, choices in variants()]
    cases += [(block, *what, ("complex", "complex", 1))
              for block, what in WITH_VARIABLES.items()]
    connections = []
    for block, definition, fields, (in_type, out_type, width) in cases:
        parts[f"{block}_in"] = source(in_type, width)
        parts[block] = definition, fields
        parts[f"{block}_out"] = sink(block, out_type)
        connections += [(f"{block}_in", block), (block, f"{block}_out")]
    more, wires = special_parts(
        lambda: source("complex"), lambda name, width: sink(name, "complex", width))
    return write_flowgraph(folder, name, {**parts, **more}, connections + wires,
                           output_language=language, run_options="run")


def take_outputs(folder):
    outputs = {path.stem: path.read_bytes() for path in folder.glob("*.out")}
    for path in folder.glob("*.out"):
        path.unlink()
    return outputs


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """The program makes CHANGES before it starts if it is given an argument."""
    folder = tmp_path_factory.mktemp("cpp")
    for name, dtype in {"complex": np.complex64, "float": np.float32,
                        "short": np.int16}.items():
        noise(3000, dtype).tofile(folder / f"{name}.in")
    noise(3000, np.int16).tofile(folder / "byte.in")
    result = grcc(folder, flowgraph(folder, "in_cpp", "cpp"),
                  flowgraph(folder, "in_python", "python"))
    assert result.returncode == 0, result.stdout

    source, start = folder / "in_cpp/in_cpp.cpp", "top_block->tb->start();"
    setters = "".join(f"top_block->set_{name}({value});" for name, value in CHANGES)
    source.write_text(source.read_text().replace(start, f"if (argc > 1) {{ {setters} }}"
                                                 + start))
    paths = Install(folder / "prefix").advised("CMAKE_PREFIX_PATH")
    run(CMAKE, "-S", source.parent, "-B", folder / "in_cpp/build", **paths)
    run(CMAKE, "--build", folder / "in_cpp/build")
    return folder


@pytest.mark.parametrize("changes", [[], CHANGES], ids=["as_made", "changed"])
def test_cpp_gives_the_samples_that_python_gives(built, changes):
    isa = {name: os.environ[name] for name in ["MULTIRATE_ISA"] if name in os.environ}
    logged = run(built / "in_cpp/build/in_cpp", *["change"] * bool(changes), **isa)
    from_cpp = take_outputs(built)
    assert ("passband is -1" in logged) == bool(changes)

    top = instantiate(built, "in_python")
    for name, value in changes:
        getattr(top, f"set_{name}")(value)
    top.run()
    from_python = take_outputs(built)
    assert from_cpp["bridge_0"] and from_python.pop("bridge_0")  # It goes by the clock.
    assert len(from_python) > len(WITH_VARIABLES) and all(from_python.values())
    assert [name for name in from_python if from_cpp[name] != from_python[name]] == []


@pytest.mark.parametrize("python, expected", [
    ("n/7", "(double(n) / 7.0)"),
    ("-2**n", "(-std::pow(2.0, double(n)))"),
    ("int(n//2)", "std::trunc(std::floor(double(n) / 2.0))"),
    ("n*len('ab')", "(double(n) * 2.0)"),
    ("[1, n]", "std::vector<double>{1.0, double(n)}"),
    ("[1]*2", "std::vector<double>{1.0, 1.0}"),
    ("'a\"b'", '"a\\"b"'),
])
def test_expressions_keep_their_python_meaning(python, expected):
    param = Editor(n="5").add("variable", value=python).params["value"]
    assert cpp(param.template_arg) == expected


def test_what_cannot_follow_its_variable_is_reported(monkeypatch):
    said = []
    monkeypatch.setattr("gnuradio.grc.core.Messages.send_warning", said.append)
    param = Editor(n="5").add("variable", value="sum(range(n))").params["value"]
    assert cpp(param.template_arg) == "10.0"
    assert "sum(range(n)) keeps the value" in said[0]
