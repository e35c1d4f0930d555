# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells CMake where Python and GNU Radio Companion look without being told.

folder PREFIX   the folder for packages, relative to PREFIX
list            every folder that either of them searches, as a CMake list
"""

import site
import sys
from pathlib import Path


def package_folders() -> list[Path]:
    # Debian's own folder comes before the versioned one, and neither need exist yet.
    folders = [*site.getsitepackages(), site.getusersitepackages(), *sys.path]
    return [Path(folder) for folder in folders if folder.endswith("-packages")]


def folder_under(prefix: Path) -> Path:
    for folder in package_folders():
        # Three levels, as lib/python3/dist-packages: /usr/local is not part of /usr.
        if folder.parents[2].resolve() == prefix.resolve():
            return folder.relative_to(folder.parents[2])
    return Path("lib/python{}.{}/site-packages".format(*sys.version_info))


def block_folders() -> list[str]:
    from gnuradio import gr

    return [folder for key in ("local_blocks_path", "global_blocks_path")
            for folder in gr.prefs().get_string("grc", key, "").split(":") if folder]


if __name__ == "__main__":
    if sys.argv[1] == "folder":
        print(folder_under(Path(sys.argv[2])))
    else:
        print(*package_folders(), *block_folders(), sep=";")
