# SPDX-License-Identifier: GPL-3.0-or-later
"""What is public stays for good, so it is listed in public_names.txt.

Run this file as a script to print today's names.
"""

import inspect
import os
import re
import subprocess
from pathlib import Path

import yaml
from companion import BUILT_DEFINITIONS
from gnuradio import multirate
from gnuradio.multirate import design

ROOT = Path(__file__).resolve().parents[3]
LISTED = (ROOT / "python/qa/public_names.txt").read_text().splitlines()


def c_symbols():
    library = Path(os.environ["MULTIRATE_BUILD_DIR"]) / "lib/libmultirate.so"
    symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", library],
                                      text=True)
    return {line.split()[-1] for line in symbols.splitlines()}


def members(cls):
    """Those of a class that GNU Radio's own base classes do not give it."""
    inherited = [name for base in cls.__mro__ if base.__module__.startswith("gnuradio.gr")
                 for name in dir(base)]
    names = {*dir(cls), *getattr(cls, "__annotations__", {})} - set(inherited)
    return sorted(name for name in names if not name.startswith("_"))


def python_names(module):
    public = [name for name in vars(module) if not name.startswith("_")]
    for name in getattr(module, "__all__", public):
        value, parts = getattr(module, name), []
        if inspect.isclass(value):
            parts = members(value)
        elif inspect.isfunction(value):
            parts = list(inspect.signature(value).parameters)
        yield f"{module.__name__.removeprefix('gnuradio.')}.{name}", parts


def companion_fields():
    for file in BUILT_DEFINITIONS.glob("*.block.yml"):
        block = yaml.safe_load(file.read_text())
        yield f"grc:{block['id']}", [field["id"] for field in block["parameters"]]


def current_lines():
    """A name on each line, followed by its members, arguments or fields."""
    entries = [*((name, []) for name in c_symbols()), *python_names(multirate),
               *python_names(design), *companion_fields()]
    return sorted(" ".join([name, *parts]) for name, parts in entries)


def pairs(lines):
    return {(line.split()[0], word) for line in lines for word in line.split()}


def test_no_public_name_has_gone():
    assert sorted(pairs(LISTED) - pairs(current_lines())) == []


def test_every_public_name_is_listed():
    assert sorted(pairs(current_lines()) - pairs(LISTED)) == [], "hide it, or list it"


def test_the_c_library_exports_what_its_headers_declare():
    headers = "".join(file.read_text() for file in ROOT.glob("include/multirate/*.h"))
    declared = re.findall(r"^MR_API\s[^(;]*?(\w+)\(", headers, re.MULTILINE)
    assert c_symbols() == set(declared)


if __name__ == "__main__":
    print(*current_lines(), sep="\n")
