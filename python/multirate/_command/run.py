# SPDX-License-Identifier: GPL-3.0-or-later
"""Run a GNU Radio program or a .grc file with less processor time."""

import argparse
import atexit
import builtins
import os
import re
import shutil
import signal
import subprocess
import sys
import types
from importlib.machinery import SourceFileLoader
from pathlib import Path

from .._files.problems import Failure
from .._linux import links_gnuradio
from .._stock.accelerate import accelerate
from . import units
from .messages import Parser, say

_WITH_VALUES = ("--buffer-time", "--samp-rate")


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--buffer-time", type=units.seconds, metavar="TIME",
                        help="size buffers to span this long: 1ms to 1, such as 20ms")
    parser.add_argument("--samp-rate", type=units.rate, metavar="RATE",
                        help="that of the fastest source or sink, if no block states one")
    parser.add_argument("--report", action="store_true",
                        help="at exit, list what was replaced, where the time and the "
                        "delay went, and what to try next")
    parser.add_argument("script", metavar="PROGRAM",
                        help="a program, here or on PATH, or a .grc file")
    parser.add_argument("arguments", metavar="ARGUMENT", nargs=argparse.REMAINDER,
                        help="passed on to the program").required = False


def _find(name: str) -> Path:
    # A folder here, such as a program's source, does not hide the program on PATH.
    is_folder = os.path.isdir(name)
    found = name if os.path.lexists(name) and not is_folder else shutil.which(name)
    if not found:
        raise Failure(name, "it is a folder, not a program" if is_folder
                      else "no such file, here or on PATH")
    return Path(found)


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # And not a fork of the program.
        shutil.rmtree(folder, ignore_errors=True)


def _generate(flowgraph: Path) -> Path:
    """Compiles into a folder that lasts as long as this process."""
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


def _is_python(program: Path) -> bool:
    with program.open("rb") as file:
        start = file.read(4096)
    first = start.partition(b"\n")[0]
    return b"\0" not in start and (not first.startswith(b"#!") or b"python" in first)


def _become(program: Path, words: list[str]) -> None:
    """The library that the launcher has preloaded does the rest."""
    if os.access(program, os.X_OK) and not links_gnuradio(str(program.absolute())):
        say(f"{words[0]}: it does not link GNU Radio, so it runs as it is; any GNU Radio "
            "program that it starts or loads is accelerated")
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    try:
        os.execv(program.absolute(), words)
    except OSError as error:
        raise Failure(words[0], f"it cannot be run: {error.strerror}") from None


def _pass_on(options: argparse.Namespace, rate: float | None) -> None:
    """For the preloaded library, in this process and in its children."""
    for name, value in [("BUFFER_TIME", options.buffer_time), ("SAMP_RATE", rate),
                        ("REPORT", options.report)]:
        if value:
            os.environ[f"MULTIRATE_{name}"] = repr(float(value))


def _start(script: Path, source: bytes) -> None:
    """Runs it as __main__, which it stays for threads and handlers that outlive it."""
    name = str(script.absolute())
    module = types.ModuleType("__main__")
    vars(module).update(__file__=name, __cached__=None, __builtins__=builtins,
                        __loader__=SourceFileLoader("__main__", name))
    sys.modules["__main__"] = module
    exec(compile(source, name, "exec", dont_inherit=True), vars(module))


def run(options: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    rate = options.samp_rate and float(options.samp_rate)
    try:
        accelerate(options.buffer_time, rate)
    except ValueError as error:
        parser.error("--" + str(error).replace("_", "-", 1))
    try:
        given = _find(options.script)
        script = _generate(given) if given.suffix.lower() == ".grc" else given
        _pass_on(options, rate)
        if not _is_python(script):
            _become(script, [options.script, *options.arguments])
        source = script.read_bytes()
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
    # What follows PROGRAM is kept from argparse, which would drop a "--" among it.
    end = next((i + 1 for i, word in enumerate(words)
                if word[:1] != "-" and (i == 0 or words[i - 1] not in _WITH_VALUES)),
               len(words))
    options = parser.parse_args(words[:end])
    options.arguments = words[end:]
    run(options, parser)
    return 0
