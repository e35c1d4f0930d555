# SPDX-License-Identifier: GPL-3.0-or-later
"""Change the sample rate of recordings, and plan and design the filters for it."""

import argparse
import re
import signal
import warnings

from .. import _core
from .._files.outputs import STOP_SIGNALS
from .._files.problems import Failure
from . import convert, design, info, plan, recordings, run, split
from .messages import Parser, say

_COMMANDS = {
    "convert": convert, "split": split, "plan": plan, "design": design, "info": info,
    "run": run,
}


class _Stopped(BaseException):
    """Unwinds the command when a signal ends it, so that drafts are removed."""


def _parser() -> argparse.ArgumentParser:
    parser = Parser(prog="gr_multirate", description=__doc__)
    version = f"gr_multirate {_core.version()} ({_core.isa()})"
    parser.add_argument("--version", action="version", version=version)
    commands = parser.add_subparsers(metavar=f"{{{','.join(_COMMANDS)}}}", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__
        )
        command.set_defaults(run=module.run, parser=command)
        module.add_options(command)
    return parser


def _attach_negatives(arguments: list[str]) -> list[str]:
    """Writes --center -250k as --center=-250k, which argparse takes for a value."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            if re.match(r"-\.?\d", argument):
                joined[-1] += f"={argument}"
                continue
        joined.append(argument)
    return joined


def execute(arguments: list[str]) -> int:
    """Runs one command line, and returns the exit status."""
    try:
        options = _parser().parse_args(_attach_negatives(arguments))
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            options.run(options, options.parser)
    except SystemExit as stop:
        return int(stop.code or 0)
    except BrokenPipeError:
        return 0
    except Failure as failure:
        say(failure.worded(recordings.flag))
    except (ValueError, OSError) as error:
        say(error)
    except MemoryError:
        say("out of memory")
    except ModuleNotFoundError as error:
        say(f"this needs the Python package {error.name} (python3-{error.name})")
    else:
        return 0
    return 1


def _stop(number: int, frame: object) -> None:
    # A second Ctrl-C must not cut the cleaning short.
    for other in STOP_SIGNALS:
        signal.signal(other, signal.SIG_IGN)
    raise _Stopped(number)


def main(arguments: list[str]) -> int:
    """The same, as the whole of a process."""
    try:
        for number in STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _stop)
        return execute(arguments)
    except _Stopped as stop:
        say("interrupted")
        # Dying of the signal tells a shell's loop to stop too.
        signal.signal(stop.args[0], signal.SIG_DFL)
        signal.raise_signal(stop.args[0])
        return 1
