# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and runs GNU Radio's own example flowgraphs, without and with Accelerate.

Usage: debian_examples.py FOLDER. It leaves its findings in FOLDER/results.pickle. It
needs a process of its own, which the Accelerate block changes for good.
"""
import os
import pickle
import random
import re
import sys
from pathlib import Path
from unittest import mock

import numpy as np
from companion import instantiate
from flowgraphs import wait_until
from gnuradio import blocks, gr, multirate
from gnuradio.grc.core.platform import Platform

EXAMPLES = Path(gr.prefix(), "share/gnuradio/examples")
COVERED = re.compile(
    r"\bid: (?!uhd)(\w*fir_filter_xxx|fft_filter_xxx|\w+_pass_filter|band_reject_filter"
    r"|root_raised_cosine_filter|rational_resampler|pfb_arb_resampler|hilbert|filter_fft_"
    r"|freq_xlating|analog_(wfm|nbfm|[af]m_demod)|vocoder_cvsd|dtv_atsc_rx"
    r"|digital_(constellation_modulator|g[fm]sk_mod))")
# These use no hardware, no network and no file of the user's. Some that would run are
# left out, since their timing loops pick among discrete phases, and so magnify rounding.
RUNNABLE = """demo_gmsk demo_quantization constellation_soft_decoder pam_sync pam_timing
    test_corr_est example_corr_est example_corr_est_and_clock_sync
    example_corr_est_and_phase_sync filter_taps resampler_demo test_qtgui_msg""".split()
OUTSIDE = re.compile("uhd|soapy|iio|audio|network|zeromq|socket|tuntap|xmlrpc|ctrlport")
ACCELERATE = {"name": "accelerate", "id": "multirate_accelerate", "parameters": {},
              "states": {"state": "enabled"}}
SIZED = {**ACCELERATE, "parameters": {"buffer_time": "0.02"}}
SAMPLES = 2000
EVERY_EXAMPLE = bool(os.environ.get("MULTIRATE_SLOW_TESTS"))


def generate(platform, path, folder, extra_blocks):
    """The name of the script, or None if the flowgraph does not compile."""
    data = platform.parse_flow_graph(str(path))
    for block in data["blocks"]:
        assert path.stem not in RUNNABLE or not OUTSIDE.search(block["id"])
        if "seed" in block["parameters"]:  # 0 stands for the time of day.
            block["parameters"]["seed"] = "1"
    data["blocks"] += extra_blocks
    graph = platform.make_flow_graph()
    graph.grc_file_path = str(path)
    graph.import_data(data)
    graph.rewrite()
    graph.validate()
    if not graph.is_valid():
        return None
    generator = platform.Generator(graph, str(folder))
    try:
        generator.write()
    except Exception:  # As grcc: an example may need a module that is not installed.
        return None
    script = Path(generator.file_path)
    compile(script.read_text(), script, "exec")
    return script.stem


def displayed(folder, name):
    """The first samples of every stream that the flowgraph's windows show."""
    shown, connect = [], gr.top_block.connect

    def watch(top, source, sink):
        # That block's error output differs from run to run with stock blocks alone.
        varies = "pfb_clock_sync" in type(source[0]).__name__ and source[1] == 1
        if "qtgui" in type(sink[0]).__module__ and not varies:
            shown.append(source)
        connect(top, source, sink)

    random.seed(1)
    np.random.seed(1)
    with mock.patch.object(gr.top_block, "connect", watch):
        top = instantiate(folder, name)
    # Companion writes the connections between two blocks in no fixed order.
    names = {id(block): name for name, block in vars(top).items()}
    sinks = []
    for block, port in sorted(shown, key=lambda own: (names[id(own[0])], own[1])):
        size = block.output_signature().sizeof_stream_item(port)
        sinks.append(blocks.vector_sink_f(size // 4))
        top.connect((block, port), sinks[-1])
    top.start()
    try:
        wait_until(lambda: all(sink.nitems_read(0) >= SAMPLES for sink in sinks))
    finally:
        top.stop()
        top.wait()
    return [np.float32(sink.data()[:SAMPLES]) for sink in sinks]


def survey(platform, folder, extra_blocks):
    """Of those that can run; with MULTIRATE_SLOW_TESTS, of all with a covered block."""
    folder.mkdir()
    sys.path.insert(0, str(folder))
    compiled, outputs, replaced = set(), {}, {}
    for path in sorted(EXAMPLES.rglob("*.grc")):
        wanted = path.stem in RUNNABLE or (
            EVERY_EXAMPLE and COVERED.search(path.read_text()))
        name = wanted and generate(platform, path, folder, extra_blocks)
        if name:
            compiled.add(path.stem)
        if name and path.stem in RUNNABLE:
            before = len(multirate.accelerated())
            outputs[path.stem] = displayed(folder, name)
            replaced[path.stem] = [c.replaced for c in multirate.accelerated()[before:]]
    return {"compiled": compiled, "outputs": outputs, "replaced": replaced}


def main(folder):
    platform = Platform(name="", prefs=gr.prefs(), version=gr.version(), version_parts=(
        gr.major_version(), gr.api_version(), gr.minor_version()))
    platform.build_library()
    results = [survey(platform, folder / "stock", []),
               survey(platform, folder / "accelerated", [ACCELERATE]),
               survey(platform, folder / "sized", [SIZED])]
    (folder / "results.pickle").write_bytes(pickle.dumps(results))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
    os._exit(0)  # Qt's windows and Python's shutdown free each other's objects.
