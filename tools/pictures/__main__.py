# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes each picture in the home folder, and stores it with few colours."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from companion import ROOT
from PIL import Image

PLOTS = [
    "plan --in-rate 2.4M --out-rate 48k --plot plan.png",
    "info band_145M_2400k.cu8 --plot tutorial-band.png",
]


def run(*command: str | Path) -> None:
    subprocess.run(command, check=True, timeout=600)


def main(folder: Path) -> None:
    os.chdir(Path.home())
    for flowgraph in ROOT.glob("apps/tutorial_*.grc"):
        shutil.copy(flowgraph, ".")
    run(sys.executable, ROOT / "apps/make_band.py")
    for arguments in PLOTS:
        run("gr_multirate", *arguments.split())
    # GTK and Qt each want a process to themselves.
    run(sys.executable, "-B", "-m", "pictures.editor")
    run(sys.executable, "-B", "-m", "pictures.running")

    folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(Path().glob("*.png")):
        picture = Image.open(path).convert("RGB")
        small = picture.quantize(64, Image.Quantize.FASTOCTREE)
        small.save(folder / path.name, optimize=True)
        print(folder / path.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
