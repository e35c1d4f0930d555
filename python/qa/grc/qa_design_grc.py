# SPDX-License-Identifier: GPL-3.0-or-later
"""The taps variable compiles with grcc, feeds a stock filter, and follows its fields."""

import numpy as np
import pytest
from companion import grcc, instantiate, write_flowgraph
from filter_measures import excess, multiband_edges

METHODS = ["equiripple", "kaiser", "multiband", "halfband"]
# Named as the design functions' keywords are, which GRC must not confuse with them.
VARIABLES = {"samp_rate": "48e3", "gain": "1", "odd": "True", "passband": "4000"}
FIELDS = {"samp_rate": "samp_rate", "factor": "samp_rate / 12e3", "passband": "passband",
          "stopband": "samp_rate / 8", "attenuation": "2 * 45", "ripple": "1 / 20",
          "gain": "2 * gain", "odd": "odd"}


def compile_flowgraph(folder, methods, **fields):
    """For each method: an impulse, the stock FIR filter with its taps, and a sink."""
    blocks = {name: ("variable", {"value": value}) for name, value in VARIABLES.items()}
    blocks["impulse"] = ("blocks_vector_source_x",
                         {"type": "float", "vector": "[1] + [0] * 999", "repeat": False})
    connections = []
    for method in methods:
        taps, fir, sink = (f"{method}_{part}" for part in ("taps", "filter", "sink"))
        blocks[taps] = "variable_multirate_taps", {"method": method, **FIELDS, **fields}
        blocks[fir] = "fir_filter_xxx", {"type": "fff", "decim": 1, "taps": taps}
        blocks[sink] = "blocks_vector_sink_x", {"type": "float"}
        connections += [("impulse", fir), (fir, sink)]
    return grcc(folder, write_flowgraph(folder, "designs", blocks, connections))


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("grc")
    done = compile_flowgraph(folder, METHODS)
    assert done.returncode == 0, done.stdout
    return folder


def check_taps(taps, method, passband, gain):
    edge = passband / 48e3
    stopbands = {"multiband": multiband_edges(4, edge), "halfband": [0.5 - edge, 0.5]}
    assert len(taps) % 2 == 1
    worst = excess(np.divide(taps, gain), edge, stopbands.get(method, [1 / 8, 0.5]),
                   90, 0.05)
    assert 0.1 < worst <= 1


def test_stock_filter_meets_the_tolerances(compiled):
    flowgraph = instantiate(compiled, "designs")
    flowgraph.run()
    for method in METHODS:
        response = np.trim_zeros(getattr(flowgraph, f"{method}_sink").data())
        assert response == getattr(flowgraph, f"{method}_taps")
        check_taps(response, method, 4000, 2)


def test_changed_variables_reach_the_stock_filter(compiled):
    flowgraph = instantiate(compiled, "designs")
    flowgraph.set_passband(5000)
    flowgraph.set_gain(3)
    for method in METHODS:
        check_taps(getattr(flowgraph, f"{method}_filter").taps(), method, 5000, 6)


@pytest.mark.parametrize("stopband, message", [
    ("3000", "stopband is 3000; it must be above passband, 4000"),
    ("4000.01", "past the limit of 32768"),
])
def test_impossible_design_stops_grcc_with_the_reason(tmp_path, stopband, message):
    done = compile_flowgraph(tmp_path, ["equiripple"], stopband=stopband)
    assert done.returncode != 0
    assert message in done.stdout
