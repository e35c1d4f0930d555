# SPDX-License-Identifier: GPL-3.0-or-later
"""Failures and warnings that name the file at fault."""

import contextlib
import warnings
from collections.abc import Iterator


class Failure(Exception):
    """One line that names a file and the cause."""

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


def warn(name: str, message: str) -> None:
    warnings.warn(f"{name}: {message}", stacklevel=2)
