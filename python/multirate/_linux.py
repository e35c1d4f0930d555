# SPDX-License-Identifier: GPL-3.0-or-later
"""All that the Python asks of Linux and glibc beyond POSIX.

The command's launcher reads this file before the package, so it imports none of ours.
"""

import os
from typing import IO


def usable_processors() -> int:
    return len(os.sched_getaffinity(0))


def path_of(file: IO[bytes]) -> str:
    """A path by which to open it again, though it may have no name."""
    return f"/dev/fd/{file.fileno()}"


def links_gnuradio(program: str) -> bool:
    import subprocess

    libraries = subprocess.run(["ldd", program], capture_output=True).stdout
    return b"libgnuradio-runtime" in libraries


def preload_from(folder: str) -> bool:
    """Has the programs that start from now on load our library. False if they did."""
    name, preloaded = "libgnuradio-multirate-preload.so", os.environ.get("LD_PRELOAD", "")
    if name in preloaded:
        return False
    if " " in folder:  # LD_PRELOAD takes a space for the end of a path.
        searched = os.environ.get("LD_LIBRARY_PATH")
        os.environ["LD_LIBRARY_PATH"] = f"{searched}:{folder}" if searched else folder
    else:
        name = os.path.join(folder, name)
    os.environ["LD_PRELOAD"] = f"{preloaded}:{name}" if preloaded else name
    return True
