# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a Python program or a .grc file with its stock filter blocks made faster."""

import argparse
import atexit
import builtins
import os
import re
import shutil
import sys
import types
from importlib.machinery import SourceFileLoader
from pathlib import Path

from .._files.problems import Failure
from .._stock.accelerate import accelerate
from .messages import Parser, say


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--report", action="store_true",
                        help="at exit, list what was replaced, and what was left and why")
    parser.add_argument("script", metavar="SCRIPT",
                        help="a Python program, here or on PATH, or a .grc file")
    parser.add_argument("arguments", metavar="ARGUMENT", nargs=argparse.REMAINDER,
                        help="passed on to the program")


def _find(name: str) -> Path:
    found = name if os.path.lexists(name) else shutil.which(name)
    if not found:
        raise Failure(name, "no such file, here or on PATH")
    return Path(found)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # And not a fork of the program.
        shutil.rmtree(folder, ignore_errors=True)


def _generate(flowgraph: Path) -> Path:
    """Compiles into a folder that lasts as long as this process."""
    import subprocess
    import tempfile

    if not shutil.which("grcc"):
        raise Failure(str(flowgraph), "it needs GNU Radio's grcc, which is not on PATH")
    folder = Path(tempfile.mkdtemp(prefix="gr_multirate-"))
    atexit.register(_remove, folder, os.getpid())
    done = subprocess.run(["grcc", "-o", folder, flowgraph.absolute()], text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)
    generated = re.findall(r">>> Generating: (.*)", done.stdout)
    if done.returncode != 0 or not generated:
        print(done.stdout[max(done.stdout.find(">>>"), 0):], file=sys.stderr)
        raise Failure(str(flowgraph), "grcc could not compile it")
    script = Path(generated[-1])
    if script.suffix != ".py" or "__main__" not in script.read_text():
        raise Failure(str(flowgraph), "it is a hierarchical block or a C++ flowgraph",
                      "it must generate a Python program")
    return script


def _read(script: Path) -> bytes:
    source = script.read_bytes()
    first = source.partition(b"\n")[0]
    if b"\0" in source or first.startswith(b"#!") and b"python" not in first:
        raise Failure(str(script), "it is not a Python program",
                      "add multirate.accelerate() to the one that it starts")
    return source


def _start(script: Path, source: bytes) -> None:
    """Runs it as __main__, which it stays for threads and handlers that outlive it."""
    name = str(script.absolute())
    module = types.ModuleType("__main__")
    vars(module).update(__file__=name, __cached__=None, __builtins__=builtins,
                        __loader__=SourceFileLoader("__main__", name))
    sys.modules["__main__"] = module
    exec(compile(source, name, "exec", dont_inherit=True), vars(module))


def run(options: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    try:
        given = _find(options.script)
        script = _generate(given) if given.suffix.lower() == ".grc" else given
        source = _read(script)
    except (Failure, OSError) as error:
        say(error)
        raise SystemExit(1) from None
    accelerate(report=options.report)
    sys.argv[:] = [str(script), *options.arguments]
    # Companion would have put the script beside the .grc file and its modules.
    sys.path[:0] = dict.fromkeys(str(path.resolve().parent) for path in (script, given))
    _start(script, source)


def main(words: list[str]) -> int:
    """The launcher's way in, without the other commands' imports and signal handlers."""
    parser = Parser(prog="gr_multirate run", description=__doc__)
    add_options(parser)
    # What follows SCRIPT is kept from argparse, which would drop a "--" among it.
    end = next((i + 1 for i, word in enumerate(words) if word[:1] != "-"), len(words))
    options = parser.parse_args(words[:end])
    options.arguments = words[end:]
    run(options, parser)
    return 0
