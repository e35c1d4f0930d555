# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading filter taps as people and programs save them."""

import contextlib
import os
import re
import reprlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _core
from ..containers import npy
from ..input import BLOCK_BYTES, Input
from ..problems import warn
from ..text import MAX_BYTES, check_version, decode, parse_json, read_file
from .lists import from_list
from .numbers import HEAD, Doubt, Numbers
from .programs import FORMS

FORMAT = "gr-multirate taps"

_VERSION = re.compile(rf"{FORMAT}, version (\d{{1,9}})")
_OUR_COUNT = re.compile(r"^# (\d{1,9}) taps$", flags=re.MULTILINE)
_CSV_COUNT = re.compile(r"^ntaps,(\d{1,9})\b", flags=re.MULTILINE)

# Comments and settings, whose numbers are no taps.
_ASIDE = re.compile(rb"/\*.*?\*/|(?:#|//|%)[^\n]*|[:=] *\d+", flags=re.DOTALL)
# Turns each character of a number into 0, each letter into a, and all else into a space.
_KINDS = bytes(
    ord("0" if character in "0123456789+-." else "a" if character.isalpha() else " ")
    for character in map(chr, range(256))
)


def _check_count(count: int) -> None:
    if not 1 <= count <= _core.MAX_TAPS:
        raise ValueError(f"it holds {count} taps; there must be 1 to {_core.MAX_TAPS}")


def _refuse_too_many(input: Input) -> None:
    """Counts the numbers of a long file, which takes no memory and little time."""
    count, last = 0, b" "
    block = _ASIDE.sub(b" ", input.read(HEAD).replace(b"\0", b""))
    while block:
        kinds = last + block.translate(_KINDS, b"\0")
        count, last = count + kinds.count(b" 0"), kinds[-1:]
        if count > _core.MAX_TAPS:
            cause = f"it holds more than {_core.MAX_TAPS} numbers"
            raise ValueError(f"{cause}, and that is the most taps there may be")
        block = input.read(BLOCK_BYTES)


def _from_npy(input: Input) -> Numbers:
    shape, _, dtype = npy.read_header(input)
    count, *others = [length for length in shape if length != 1] or [1]
    if others or dtype.kind not in "cfiu":
        raise ValueError(f"it holds {dtype.name} of shape {shape}; save one list of taps")
    _check_count(count)
    data = input.read(count * dtype.itemsize)
    if len(data) < count * dtype.itemsize or input.peek(1):
        raise ValueError(f"its length is not that of the {count} taps that it states")
    taps = np.frombuffer(data, dtype)
    if not (is_finite := np.isfinite(taps)).all():
        raise ValueError(f"taps[{is_finite.argmin()}] is not a finite number")
    return taps


def _from_json(fields: dict[str, Any]) -> Numbers:
    if fields.get("format") == FORMAT:
        check_version(fields.get("version"), "taps")
    taps = fields.get("taps")
    if not isinstance(taps, list):
        raise ValueError('the JSON has no list named "taps"')
    for index, tap in enumerate(taps):
        if type(tap) not in (int, float) or not abs(tap) <= 1e308:
            raise ValueError(f"taps[{index}] is {reprlib.repr(tap)}, not a finite number")
    return np.array(taps, float)


def _from_text(text: str, doubt: Doubt) -> Numbers:
    """A stated length is checked, since a list without brackets can be cut unseen."""
    head = text[:HEAD]
    if re.match(r'\s*\{\s*"[A-Za-z_]', head):
        return _from_json(parse_json(text))
    for mark, read in FORMS:
        if mark.search(head):
            return read(text.replace("\x1a", "\n"), doubt)
    version = _VERSION.search(head)
    if version:
        check_version(int(version[1]), "taps")
    taps = from_list(text, doubt)
    stated = (_OUR_COUNT if version else _CSV_COUNT).search(head)
    if stated and len(taps) < int(stated[1]):
        raise ValueError(f"it holds {len(taps)} taps, but says that it has {stated[1]}")
    return taps


def _finished(taps: Numbers) -> Numbers:
    _check_count(len(taps))
    is_complex = np.iscomplexobj(taps) and taps.imag.any()
    return taps.astype(complex) if is_complex else taps.real.astype(float)


def parse_taps(data: bytes | str, doubt: Doubt) -> Numbers:
    """Raises a ValueError of one line for whatever is not clearly one list of taps."""
    return _finished(_from_text(decode(data, errors="replace"), doubt))


def _read(name: str, doubt: Doubt) -> Numbers:
    # A pipe can be read only once.
    if os.path.isfile(name):
        with open(name, "rb") as file:
            input = Input(name, name, file, contextlib.ExitStack())
            if npy.recognise(input):
                return _finished(_from_npy(input))
            if 2 * _core.MAX_TAPS < (input.size or 0) <= MAX_BYTES:
                _refuse_too_many(input)
    return parse_taps(decode(read_file(name), errors="replace"), doubt)


def load_taps(path: str | os.PathLike[str]) -> NDArray[Any]:
    """Reads taps from text or .npy, as float64 or, if any is complex, complex128.

    Numbers may be parted by commas, semicolons, spaces or lines, with or without
    brackets and comments. It also reads a column with an index, what gr_filter_design,
    Octave's `save` and MATLAB's filter designer export, Xilinx's .coe, all that
    `gr_multirate design` writes, and binary or hexadecimal that is marked as such.

    Raises:
        ValueError: The text is not clearly one list of taps. The message names the line.
        OSError: The file cannot be read.

    Warns:
        UserWarning: The numbers are read as one list, but may be something else.
    """
    name, doubts = os.fsdecode(path), list[str]()
    try:
        taps = _read(name, doubts.append)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    for doubt in doubts:
        warn(name, doubt)
    return taps
