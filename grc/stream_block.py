# SPDX-License-Identifier: GPL-3.0-or-later
"""The definition of a block that has plan(), configure() and try_configure()."""

from __future__ import annotations

from typing import Any, Sequence

from _keywords import OF_BLOCKS
from fields import Field, views
from layout import (
    IMPORT_CPP, IMPORTS, cpp_fields, cpp_section, definition, editor_call, lines,
    python_dictionary,
)


def streams(dtype: str) -> dict[str, str]:
    """A port for each of Streams. Companion counts them before it checks that field."""
    return {"dtype": dtype,
            "multiplicity": "${ int(streams) if streams in range(1, 4097) else 1 }"}


def cpp_call(function: str, fields: list[Field], first: str = "") -> str:
    """A call with a grc_fields, as an argument of make()."""
    return f"gr::multirate::{function}({first}{cpp_fields(fields)[:-1]}    }})"


def _cpp_arguments(fields: list[Field], order: str, last: str) -> str:
    by_id = {each.id: each for each in fields}
    keywords = [by_id[name] for name in OF_BLOCKS if name in by_id]
    planned = keywords[0].used if "SPEC" in order else ""
    entries = []
    for word in order.split():
        if word == "SPEC":
            code = cpp_call("grc_spec", [each.only_if("") for each in keywords])
            entries.append((planned, code))
        elif word == "max_buffering" and planned:
            # It is in SPEC where that is in use, and negative for the default.
            entries.append((f"not ({planned})", "${cpp(max_buffering, '-1')}"))
        else:
            each = by_id[word]
            used = "" if word == "in_format" else each.used
            entries.append((used, each.cpp or each.cpp_code()))
    last = last or entries.pop()[1]
    return lines((used, f"{code},") for used, code in entries) + f"    {last}"


def stream_block(
    id: str, label: str, summary: str, fields: list[Field], *,
    name: str, header: str, order: str, input: dict[str, str], output: dict[str, str],
    ports: dict[str, str] = {}, callbacks: Sequence[list[Field]] = (), last: str = "",
    counted: str = "Stages",
) -> dict[str, Any]:
    """A live field that no constructor takes is configured as soon as the block is made.

    Args:
        label: Words in brackets at its end are for the search box only.
        name: Of its class, before any letters of the type.
        header, order: Its C++ header, and the fields that make() takes. SPEC stands for
            the specification's keywords.
        last: The template of a last argument that takes all the other fields.
        input, output: Its stream ports.
        ports: Message inputs besides `config`, with their help.
        callbacks: The fields that change as one; by default, all that are live.
        counted: What the canvas shows the number of.
    """
    passed = [each for each in fields if each.passed]
    live = [each for each in fields if each.live]
    callbacks = callbacks or [live]
    later = [each for each in live if not each.passed]
    in_make = {*order.split(), *(OF_BLOCKS if "SPEC" in order else ())}
    later_in_cpp = later if last else [each for each in live if each.id not in in_make]

    typed = fields[0].id == "type"
    maker = f"getattr(multirate, '{name}_' + type)" if typed else f"multirate.{name}"
    name += "_${type}" if typed else ""
    keywords = lines((f.used, f"{f.keyword}={f.python_code()},") for f in passed)
    make = f"multirate.{name}(\n{keywords})"
    cpp_make = (f"{IMPORT_CPP}this->${{id}} = gr::multirate::{name}::make(\n"
                f"{_cpp_arguments(passed, order, last)});")
    for each in later:
        maker += f", then=dict({each.id}={each.id}) if {each.id} is not None else None"
        make += (f"\n% if {each.id}() is not None:\n"
                 f"self.${{id}}.configure({each.id}={each.python_code()})\n% endif\n")
    if later_in_cpp:
        cpp_make += ("\nthis->${id}->configure("
                     f"gr::multirate::grc_settings({cpp_fields(later_in_cpp)}));")

    topics = {f"{port.title()} port": text for port, text in ports.items()}
    topics["Config port"] = (
        f"Takes a dictionary of new settings: {', '.join(each.id for each in live)}. "
        "These fields may also follow a slider. A bad value is logged, and the old "
        "setting runs on.")
    message: dict[str, Any] = {"domain": "message", "optional": True}
    return definition(
        id, label, summary, fields + views(counted), [], topics,
        inputs=[{"domain": "stream", **input},
                *({"id": port, **message} for port in ports),
                {"id": "config", **message, "hide": "${ not show_config }"}],
        outputs=[{"domain": "stream", **output}],
        asserts=[f"${{ {editor_call('review', maker, passed)} }}"],
        templates={
            "imports": IMPORTS,
            "make": make,
            "callbacks": [f"try_configure({python_dictionary(group, Field.python_code)})"
                          for group in callbacks],
        },
        cpp_templates=cpp_section(
            fields, header,
            declarations=f"gr::multirate::{name}::sptr ${{id}};",
            make=cpp_make,
            callbacks=[f"{IMPORT_CPP}this->${{id}}->try_configure("
                       f"gr::multirate::grc_settings({cpp_fields(group)}))"
                       for group in callbacks],
        ),
    )
