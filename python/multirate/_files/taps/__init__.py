# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading filter taps from text, as people and programs save them."""

import os
import re
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..problems import warn
from ..text import check_version, decode, parse_json, read_file
from .lists import from_list
from .numbers import Doubt
from .programs import FORMS

FORMAT = "gr-multirate taps"

_VERSION = re.compile(rf"{FORMAT}, version (\d{{1,9}})")
_OUR_COUNT = re.compile(r"^# (\d{1,9}) taps$", flags=re.MULTILINE)
_CSV_COUNT = re.compile(r"^ntaps,(\d{1,9})\b", flags=re.MULTILINE)


def _from_text(text: str, doubt: Doubt) -> list[complex]:
    """A stated length is checked, since a list without brackets can be cut unseen."""
    for mark, read in FORMS:
        if mark.search(text):
            return read(text.replace("\x1a", "\n"), doubt)
    version = _VERSION.search(text)
    if version:
        check_version(int(version[1]), "taps")
    taps = from_list(text, doubt)
    stated = (_OUR_COUNT if version else _CSV_COUNT).search(text)
    if stated and len(taps) < int(stated[1]):
        raise ValueError(f"it holds {len(taps)} taps, but says that it has {stated[1]}")
    return taps


def _from_json(fields: dict[str, Any]) -> list[complex]:
    if fields.get("format") == FORMAT:
        check_version(fields.get("version"), "taps")
    taps = fields.get("taps")
    if not isinstance(taps, list):
        raise ValueError('the JSON has no list named "taps"')
    for index, tap in enumerate(taps):
        if type(tap) not in (int, float) or not abs(tap) <= 1e308:
            raise ValueError(f"taps[{index}] is {reprlib.repr(tap)}, not a finite number")
    return [complex(tap) for tap in taps]


def parse_taps(data: bytes, doubt: Doubt) -> NDArray[Any]:
    """Raises a ValueError of one line for whatever is not clearly one list of taps."""
    text = decode(data, errors="replace")
    is_json = re.match(r'\s*\{\s*"[A-Za-z_]', text)
    values = _from_json(parse_json(text)) if is_json else _from_text(text, doubt)
    if not 1 <= len(values) <= _core.MAX_TAPS:
        raise ValueError(
            f"it holds {len(values)} taps; there must be 1 to {_core.MAX_TAPS}"
        )
    taps = np.array(values, np.complex128)
    return taps if taps.imag.any() else taps.real.copy()


def load_taps(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Reads taps from a text file, as float64 or, if any is complex, complex128.

    Numbers may be parted by commas, semicolons, spaces or lines, with or without
    brackets and comments. It also reads a column with an index, what gr_filter_design,
    Octave's `save` and MATLAB's filter designer export, Xilinx's .coe, and all that
    `gr_multirate design` writes.

    Raises:
        ValueError: The text is not clearly one list of taps. The message names the line.
        OSError: The file cannot be read.

    Warns:
        UserWarning: The numbers are read as one list, but may be something else.
    """
    name, doubts = os.fsdecode(path), list[str]()
    try:
        taps = parse_taps(read_file(path), doubts.append)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    for doubt in doubts:
        warn(name, doubt)
    return taps
