# SPDX-License-Identifier: GPL-3.0-or-later
"""Taps as text, JSON or a C header. load_taps reads all three back exactly."""

import json
import re
import textwrap
from argparse import ArgumentTypeError
from typing import Any

from .._files.problems import warn
from .._files.taps import FORMAT

_HEADING = f"{FORMAT}, version 1"
_C_KEYWORDS = set(
    "auto bool break case char const continue default do double else enum extern false "
    "float for goto if inline int long register restrict return short signed sizeof "
    "static struct switch true typedef union unsigned void volatile while".split()
)
# A header that uses one of these is good in C, and only there.
_CPP_KEYWORDS = set(
    "alignas alignof and and_eq asm bitand bitor catch char16_t char32_t char8_t class "
    "co_await co_return co_yield compl concept const_cast consteval constexpr constinit "
    "decltype delete dynamic_cast explicit export friend mutable namespace new noexcept "
    "not not_eq nullptr operator or or_eq private protected public reinterpret_cast "
    "requires static_assert static_cast template this thread_local throw try typeid "
    "typename using virtual wchar_t xor xor_eq".split()
)


def c_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", text) or text in _C_KEYWORDS:
        raise ArgumentTypeError(f"{text!r} must be a C identifier, such as lowpass_taps")
    return text


def _call(kind: str, arguments: dict[str, Any]) -> str:
    """The Python that makes the taps. It holds only numbers and our own words."""
    listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    return f"multirate.design.{kind}({listed})"


def as_text(taps: list[float], kind: str, arguments: dict[str, Any]) -> str:
    comments = [f"# {_HEADING}", f"# {_call(kind, arguments)}", f"# {len(taps)} taps"]
    return "\n".join([*comments, *map(repr, taps), ""])


def as_json(taps: list[float], kind: str, arguments: dict[str, Any]) -> str:
    fields = {"format": FORMAT, "version": 1, "design": kind, "arguments": arguments}
    return json.dumps({**fields, "taps": taps}, indent=2) + "\n"


def as_header(taps: list[float], kind: str, arguments: dict[str, Any], name: str) -> str:
    """Floats, as mr_plan_from_taps takes them, with all the digits of the design."""
    if name in _CPP_KEYWORDS:
        warn(f"--name {name}", "it is a keyword of C++, so only C can include the header")
    # A compiler warns of a constant that is too small for a float.
    numbers = ", ".join(f"{tap if abs(tap) > 1e-45 else 0.0!r}f" for tap in taps)
    body = textwrap.fill(numbers, 90, initial_indent="    ", subsequent_indent="    ")
    macro = name.upper()
    return (
        f"/* {_HEADING}\n * {_call(kind, arguments)} */\n"
        f"#ifndef {macro}_H\n#define {macro}_H\n\n"
        f"#define {macro}_COUNT {len(taps)}\n\n"
        f"static const float {name}[{macro}_COUNT] = {{\n{body}\n}};\n\n#endif\n"
    )
