# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes Companion's window, a dialog and canvases, with flowgraphs open in it."""

import time
from pathlib import Path

import gi
import yaml  # type: ignore[import]
from companion import write_flowgraph
from gnuradio import gr

gi.require_versions({"Gdk": "3.0", "Gtk": "3.0", "PangoCairo": "1.0"})
from gi.repository import Gdk, Gtk  # noqa: E402
# Companion's modules import one another, and load only in this order.
from gnuradio.grc.gui.Platform import Platform  # noqa: E402
from gnuradio.grc.gui.Application import Application  # noqa: E402
from gnuradio.grc.gui import Actions, Utils  # noqa: E402
from gnuradio.grc.gui.PropsDialog import PropsDialog  # noqa: E402


def write_readme_flowgraph() -> Path:
    path = write_flowgraph(Path(), "readme", {
        "source": ("blocks_file_source", {"file": "in.cf32", "repeat": False}),
        "resampler": ("multirate_multistage_xx", {"in_rate": 2.4e6, "out_rate": 48e3}),
        "sink": ("blocks_file_sink", {"file": "out.cf32"}),
    }, [("source", "resampler"), ("resampler", "sink")])
    flowgraph = yaml.safe_load(path.read_text())
    for block, place in zip(flowgraph["blocks"], [[8, 204], [208, 220], [480, 220]]):
        block["states"]["coordinate"] = place
    path.write_text(yaml.safe_dump(flowgraph))
    return path


def settle() -> None:
    end = time.monotonic() + 2
    while time.monotonic() < end or Gtk.events_pending():
        Gtk.main_iteration_do(False)
        time.sleep(0.001)


def take(widget: Gtk.Window, name: str) -> None:
    settle()
    window = widget.get_window()
    pixels = Gdk.pixbuf_get_from_window(window, 0, 0, *window.get_geometry()[2:])
    pixels.savev(name, "png", [], [])


def take_canvas(window: Gtk.Window, path: Path, name: str) -> None:
    """As File > Screen Capture does, but only of the blocks that have ports."""
    window.new_page(str(path.resolve()), show=True)
    settle()
    graph = window.current_page.flow_graph
    if not graph.is_valid():
        raise SystemExit(f"{path}: {graph.get_error_messages()}")
    graph.blocks[:] = [block for block in graph.blocks if block.sinks or block.sources]
    graph.update_elements_to_draw()
    Utils.make_screenshot(graph, name)


def main() -> None:
    platform = Platform(gr.prefix(), version=gr.version(), prefs=gr.prefs())
    platform.build_library()
    application = Application(["tutorial_receiver.grc"], platform)
    application.register()
    application.activate()
    window = application.main_window
    Actions.TOGGLE_CONSOLE_WINDOW()
    Actions.TOGGLE_FLOW_GRAPH_VAR_EDITOR()
    window.resize(1380, 400)
    window.btwin.search_entry.show()
    window.btwin.search_entry.set_text("downconverter")
    Actions.ELEMENT_SELECT()  # Brings the toolbar up to date.
    take(window, "tutorial-companion.png")

    dialog = PropsDialog(window, window.current_page.flow_graph.get_block("channel"))
    dialog.resize(520, 520)
    take(dialog, "tutorial-dialog.png")
    dialog.destroy()

    window.resize(1380, 800)
    take_canvas(window, Path("tutorial_bridge.grc"), "tutorial-bridge.png")
    take_canvas(window, Path("tutorial_channels.grc"), "tutorial-channels.png")
    take_canvas(window, write_readme_flowgraph(), "grc.png")


if __name__ == "__main__":
    main()
