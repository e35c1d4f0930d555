# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan's response, in a process of its own: Companion's GTK loop must run on."""

import subprocess
import sys
import tempfile

from .._plans.plan import Plan


def open_window(plan: Plan) -> "subprocess.Popen[bytes]":
    with tempfile.TemporaryFile("w+") as file:
        file.write(plan.to_json())
        file.seek(0)
        return subprocess.Popen([sys.executable, "-m", __name__], stdin=file)


if __name__ == "__main__":
    from matplotlib import pyplot

    shown = Plan.from_json(sys.stdin.read())
    print(shown, flush=True)
    shown.plot().canvas.manager.set_window_title("Multirate response")
    pyplot.show()
