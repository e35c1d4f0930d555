# SPDX-License-Identifier: GPL-3.0-or-later
"""Failures and warnings that name the file at fault."""

import contextlib
import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator

_PACKAGE = os.path.dirname(os.path.dirname(__file__))


class Failure(Exception):
    """One line that names a file and the cause.

    `advice` is the cure. It puts a setting between backticks, by its Python name, so
    that a caller with other names can word it in its own terms.
    """

    def __init__(self, name: str, cause: object, advice: str = "") -> None:
        self.name, self._cause, self._advice = name, cause, advice
        super().__init__(self.worded("`{}`".format))

    def worded(self, spell: Callable[[str], str]) -> str:
        advice = re.sub(r"`(\w+)`", lambda setting: spell(setting[1]), self._advice)
        return f"{self.name}: {self._cause}{'; ' * bool(advice)}{advice}"


@contextlib.contextmanager
def blame(name: str) -> Iterator[None]:
    """Turns an error in handling the file `name` into a Failure."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Failure(name, error.strerror or error) from error
    except ValueError as error:
        raise Failure(name, error) from None


@contextlib.contextmanager
def builtin_errors() -> Iterator[None]:
    """For the public functions: the system's own OSError, or else a ValueError."""
    try:
        yield
    except Failure as failure:
        cause = failure.__cause__
        if isinstance(cause, OSError) and cause.errno:
            raise OSError(cause.errno, cause.strerror, failure.name) from None
        raise ValueError(str(failure)) from None


def warn(name: str, message: str) -> None:
    """The warning points at the user's call, however deep in the package it arises."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(f"{name}: {message}", stacklevel=level)
