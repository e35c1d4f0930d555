# SPDX-License-Identifier: GPL-3.0-or-later
"""One tap as text, and the way in which a reader voices a doubt."""

import cmath
import re
import reprlib
from collections.abc import Callable

UNSIGNED = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
NUMBER = re.compile(rf"[-+]?{UNSIGNED}(?:[fF]|[ij]|[-+]{UNSIGNED}[ij])?", flags=re.ASCII)

# Is told why a reading that may be right may also be wrong.
Doubt = Callable[[str], None]


def number(word: str, line: int) -> complex:
    if NUMBER.fullmatch(word):
        value = complex(word.rstrip("fF").replace("i", "j"))
        if cmath.isfinite(value):
            return value
    hint = "; the list was shortened when it was printed" if word == "..." else ""
    raise ValueError(f"line {line}: {reprlib.repr(word)} is not a finite number{hint}")
