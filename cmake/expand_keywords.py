# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: expand_keywords.py TEMPLATE OUTPUT

Copies a C++ header or a stub, with the specification's keywords in place of its marker.
"""

import re
import sys
from pathlib import Path

from _keywords import KEYWORDS, OF_BLOCKS, Keyword


def visit(keyword: Keyword) -> str:
    flags = f"{keyword.default is None}, {keyword.blocks}, {keyword.nonzero}".lower()
    choices = ", ".join(f'"{choice}"' for choice in keyword.choices)
    row = f'keyword{{ "{keyword.name}", {flags}, {{ {choices} }} }}'
    field = f"options.{keyword.name}"
    if keyword.pair:
        return f"visit_edges(visit, {row}, {field}, {field}_edges);"
    return f"visit({row}, {field});"


def parameter(keyword: Keyword) -> str:
    kind = "str" if keyword.choices else "Real"
    if keyword.pair:
        kind += " | tuple[Real, Real]"
    return f"{keyword.name}: {kind}{' | None' if keyword.default is None else ''} = ...,"


def main(template: Path, output: Path) -> None:
    text = template.read_text()
    for marker, lines in (("@KEYWORDS@", map(visit, KEYWORDS.values())),
                          ("**spec: object,", map(parameter, OF_BLOCKS.values()))):
        expansion = "".join(rf"\1{line}\n" for line in lines)
        text = re.sub(rf"(?m)^( +){re.escape(marker)}\n", expansion, text)
    # An edit of a help text then compiles nothing.
    if not output.exists() or output.read_text() != text:
        output.parent.mkdir(parents=True, exist_ok=True)
        output.write_text(text)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
