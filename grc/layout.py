# SPDX-License-Identifier: GPL-3.0-or-later
"""From a block's fields to the whole of its definition."""

from __future__ import annotations

import textwrap
from itertools import groupby
from typing import Any, Iterable

from fields import Field

IMPORTS = "from gnuradio import multirate"


def arguments(fields: Iterable[Field], form: str) -> str:
    """Template lines, one for each field that is in use. `form` has {id} and {code}."""
    text = ""
    for used, group in groupby(fields, lambda each: each.used):
        lines = "".join(f"    {form.format(id=f.id, code=f.code())},\n" for f in group)
        text += f"% if {used}:\n{lines}% endif\n" if used else lines
    return text


def documentation(summary: str, topics: Iterable[tuple[str, str]]) -> str:
    """A topic with no text shares that of the next."""
    paragraphs, titles = [summary], []
    for title, text in topics:
        titles.append(title)
        if text:
            paragraphs.append(f"{', '.join(titles)}:\n{text}")
            titles.clear()
    lines = "\n\n".join(paragraphs).split("\n")
    return "\n".join(" \\\n".join(textwrap.wrap(line, 82, break_on_hyphens=False))
                     for line in lines)


def definition(
    id: str, label: str, summary: str, fields: list[Field],
    flags: list[str], topics: dict[str, str], **sections: Any,
) -> dict[str, Any]:
    """`topics` follow the fields in the help, and `sections` are taken as they are."""
    asserts = []
    for each in fields:
        unused = f"not ({each.used}) or " if each.used else ""
        for check, advice in each.checks.items():
            blame = f"multirate._grc.blame('{each.id}', '{advice}')"
            asserts.append(f"${{ {unused}{check} or {blame} }}")
    explained = [(each.label, each.help) for each in fields if each.help or each.passed]
    return {
        "id": id,
        "label": label,
        "category": "[Multirate]",
        "flags": flags,
        "parameters": [each.parameter() for each in fields],
        "asserts": asserts,
        **sections,
        "documentation": documentation(summary, [*explained, *topics.items()]),
        "file_format": 1,
    }


def stream_block(
    id: str, label: str, summary: str, fields: list[Field],
    name: str, input: str, output: str, ports: dict[str, str] = {},
) -> dict[str, Any]:
    """`name` is the template of its class; `ports` are message inputs, with help."""
    passed = [each for each in fields if each.passed]
    live = [each for each in passed if each.live]
    topics = {f"{port.title()} port": text for port, text in ports.items()}
    topics["Config port"] = (
        f"Takes a dictionary of new settings: {', '.join(each.id for each in live)}. "
        "These fields may also follow a slider. A bad value is logged, and the old "
        "setting runs on.")
    message: dict[str, Any] = {"domain": "message", "optional": True}
    # GRC would take a callback's bare keywords for variables of the same name.
    changes = arguments(live, "'{id}': {code}")
    return definition(
        id, label, summary, fields, ["python"], topics,
        inputs=[{"domain": "stream", "dtype": input},
                *({"id": port, **message} for port in ports),
                {"id": "config", **message, "hide": "${ not show_config }"}],
        outputs=[{"domain": "stream", "dtype": output}],
        templates={
            "imports": IMPORTS,
            "make": f"multirate.{name}(\n{arguments(passed, '{id}={code}')})",
            "callbacks": [f"try_configure(**{{\n{changes}}})"],
        },
    )
