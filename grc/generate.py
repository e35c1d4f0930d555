# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: generate.py FOLDER

Writes a .block.yml for each entry of BLOCKS in each file of definitions/, and copies
those beside this script, which are written out in full.
"""

import runpy
import shutil
import sys
from pathlib import Path

import yaml  # type: ignore[import]

HERE = Path(__file__).parent


def represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.Node:
    style = "|" if "\n" in text else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


def main(folder: Path) -> None:
    yaml.SafeDumper.add_representer(str, represent_text)
    for stale in folder.glob("*.yml"):
        stale.unlink()
    for file in HERE.glob("*.yml"):
        shutil.copyfile(file, folder / file.name)
    for file in HERE.glob("definitions/*.py"):
        for block in runpy.run_path(str(file))["BLOCKS"]:
            text = "# SPDX-License-Identifier: GPL-3.0-or-later\n"
            text += f"# Generated from gr-multirate's grc/definitions/{file.name}.\n"
            for key, value in block.items():
                text += "\n" + yaml.safe_dump({key: value}, sort_keys=False, width=88)
            (folder / f"{block['id']}.block.yml").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
