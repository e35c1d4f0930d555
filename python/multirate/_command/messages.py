# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command says on standard error: failures, warnings and progress."""

import argparse
import contextlib
import os
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn


def one_line(message: object) -> str:
    """Printable, whatever a file's name or contents hold."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(message))


def say(message: object) -> None:
    if sys.stderr is not None:
        start = "\r\x1b[K" if sys.stderr.isatty() else ""
        with contextlib.suppress(OSError):
            print(f"{start}gr_multirate: {one_line(message)}", file=sys.stderr)


class Parser(argparse.ArgumentParser):
    """Fails in one line, and takes no abbreviations, which new options would break."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        say(f"{message} (see {self.prog} --help)")
        raise SystemExit(2)


@contextlib.contextmanager
def progress(
    label: str, total: int | None, unit: str, quiet: bool
) -> Iterator[Callable[[int], object]]:
    """Yields a function that advances a bar, which only a terminal is shown."""
    if quiet or not os.isatty(2):
        yield lambda count: None
        return
    try:
        from tqdm import tqdm
    except ImportError:
        yield lambda count: None
        return
    with tqdm(desc=label, total=total, unit=unit, unit_scale=True, leave=False) as bar:
        yield bar.update
