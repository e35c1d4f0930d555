# SPDX-License-Identifier: GPL-3.0-or-later
"""Text as people save it: its encoding, and JSON with one-line errors."""

import codecs
import json
import os
import reprlib
from typing import Any

# Room for the longest filter's taps.
MAX_BYTES = 1 << 30

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16: every text that we read starts with an ASCII character.
    if data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def read_file(path: str | os.PathLike[str]) -> bytes:
    """The file's bytes. A recording that is named by mistake is refused at once."""
    with open(path, "rb") as file:
        pieces = [file.read(1 << 20)]
        if "\0" in decode(pieces[0], errors="replace"):
            raise ValueError("it is binary, not text")
        size = os.fstat(file.fileno()).st_size
        while pieces[-1] and max(size, len(pieces) << 20) <= MAX_BYTES:
            pieces.append(file.read(1 << 20))
        if pieces[-1]:
            raise ValueError(f"it is longer than the limit of {MAX_BYTES >> 20} MiB")
    return b"".join(pieces)


def decode(data: bytes | str, errors: str = "strict") -> str:
    """The text, with no byte-order mark and with \\n for every line end.

    Pass errors="replace" where only comments can hold letters outside ASCII.
    """
    if not isinstance(data, str):
        encoding = _encoding(data)
        try:
            data = data.decode(encoding, errors)
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"line {line} is not {encoding.upper()} text; save the file as UTF-8"
            ) from None
    return data.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields and fields[key] != value:
            raise ValueError(f"the key {reprlib.repr(key)} has two different values")
        fields[key] = value
    return fields


def _integer(digits: str) -> int:
    """Python refuses a long one too, but in terms of its own settings."""
    if len(digits) > 600:
        raise ValueError(f"the JSON has a number of {len(digits)} digits")
    return int(digits)


def parse_json(text: str) -> Any:
    """Like json.loads, but every failure is a ValueError of one line."""
    try:
        return json.loads(text, object_pairs_hook=_unique_keys, parse_int=_integer)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"not valid JSON at {where}: {error.msg}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def check_version(version: object, what: str, latest: int = 1) -> None:
    """Refuses a stored plan or stored taps in a form that this release does not know."""
    if version not in range(1, latest + 1) or isinstance(version, bool):
        known = f"versions 1 to {latest}" if latest > 1 else "version 1"
        raise ValueError(
            f"the {what} format's version is {reprlib.repr(version)}; "
            f"this release reads {known}"
        )
