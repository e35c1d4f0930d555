# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio Companion's compiler and its results, for the tests."""
import os
import runpy
import subprocess
import tempfile
from functools import lru_cache
from pathlib import Path
from unittest import mock

import yaml

ROOT = Path(__file__).resolve().parents[3]
BUILT_DEFINITIONS = Path(os.environ["MULTIRATE_BUILD_DIR"], "grc")


def write_flowgraph(folder, name, blocks, connections=(), gui=False, **options):
    """`blocks` maps names to (definition, fields). Other fields keep their defaults.

    A connection's end is a name, or NAME:PORT.
    """
    def port(end):
        return (end + ":0").split(":")[:2]

    def entry(fields, **rest):
        return {"parameters": {key: str(value) for key, value in fields.items()},
                "states": {"coordinate": [0, 0], "rotation": 0, "state": "enabled"},
                **rest}

    path = folder / f"{name}.grc"
    path.write_text(yaml.safe_dump({
        "options": entry({"id": name, "generate_options": "qt_gui" if gui else "no_gui",
                          **options}),
        "blocks": [entry(fields, name=block, id=definition)
                   for block, (definition, fields) in blocks.items()],
        "connections": [[*port(source), *port(sink)] for source, sink in connections],
        "metadata": {"file_format": 1}}))
    return path


def grc_environment():
    """With our definitions, and a home of its own for GRC's cache and settings."""
    home = Path(os.environ["MULTIRATE_BUILD_DIR"], "grc-home")
    home.mkdir(exist_ok=True)
    return {**os.environ, "HOME": str(home), "GRC_BLOCKS_PATH": str(BUILT_DEFINITIONS)}


def grcc(folder, *flowgraphs):
    """Compiles into `folder`."""
    return subprocess.run(
        ["grcc", "-o", folder, *flowgraphs], env=grc_environment(),
        text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300)


@lru_cache(maxsize=None)
def _platform():
    from gnuradio import gr
    from gnuradio.grc.core import platform

    cache = platform.Cache  # The user's own is left alone.
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(
            platform, "Cache", lambda _, **rest: cache(f"{folder}/cache.json", **rest)):
        made = platform.Platform(name="tests", prefs=gr.prefs(), version=gr.version())
        stock = [Path(path, f"{name}.block.yml") for path in made.config.block_paths
                 for name in ("options", "variable", "filter_fir_filter_xxx",
                              "blocks_null_source", "blocks_null_sink")]
        stock += [Path(path, f"{name}.domain.yml") for path in made.config.block_paths
                  for name in ("stream", "message")]
        made.build_library([*map(str, stock), str(BUILT_DEFINITIONS)])
    return made


class Editor:
    """A flowgraph as Companion's window holds it, with our blocks and variables."""

    def __init__(self, path=None, **variables):
        self.graph = _platform().make_flow_graph(path and str(path))
        for name, value in variables.items():
            self.add("variable", id=name, value=value)

    def add(self, definition, **fields):
        block = self.graph.new_block(definition)
        self.set(block, **{"id": f"block_{len(self.graph.blocks)}", **fields})
        return block

    def set(self, block, **fields):
        for name, text in fields.items():
            block.params[name].set_value(text)
        self.graph.rewrite()
        self.graph.validate()

    @staticmethod
    def faults(block):
        """Every message but those of unconnected ports, by field; "" is the block's."""
        found = {}
        for element, message in block.iter_error_messages():
            if not element.is_port:
                key = element.key if element.is_param else ""
                found.setdefault(key, []).append(message)
        return found


@lru_cache(maxsize=None)
def qt_application():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PyQt5.QtWidgets import QApplication

    return QApplication([])


def instantiate(folder, name, **parameters):
    """The top block of a compiled flowgraph."""
    script = folder / f"{name}.py"
    if "PyQt5" in script.read_text():
        qt_application()
    return runpy.run_path(str(script))[name](**parameters)
