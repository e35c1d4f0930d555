# SPDX-License-Identifier: GPL-3.0-or-later
"""What the command says on standard error: failures, warnings and progress."""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator


class Failure(Exception):
    """Ends the command with one line that names a file and the cause."""

    def __init__(self, name: str, cause: object) -> None:
        super().__init__(f"{name}: {cause}")


@contextlib.contextmanager
def blame(name: str) -> Iterator[None]:
    """Turns an error in handling the file `name` into a Failure."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(name, error.strerror or error) from None
    except ValueError as error:
        raise Failure(name, error) from None


def say(message: object) -> None:
    """Prints one line, whatever a file's name or contents hold."""
    line = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(message))
    if sys.stderr is not None:
        start = "\r\x1b[K" if sys.stderr.isatty() else ""
        with contextlib.suppress(OSError):
            print(f"{start}gr_multirate: {line}", file=sys.stderr)


def warn(name: str, message: str) -> None:
    say(f"warning: {name}: {message}")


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
