# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the tutorial's receiver, and takes its window."""

import runpy
import subprocess

from PyQt5.QtWidgets import QApplication


def main() -> None:
    subprocess.run(["grcc", "tutorial_receiver.grc"], check=True)
    application = QApplication([])
    top = runpy.run_path("tutorial_receiver.py")["tutorial_receiver"]()
    top.resize(700, 300)
    top.show()
    top.start()
    while top.scope.nitems_read(0) < 20_000:
        application.processEvents()
    top.stop()
    top.wait()
    application.processEvents()
    top.grab().save("tutorial-scope.png")


if __name__ == "__main__":
    main()
