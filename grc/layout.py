# SPDX-License-Identifier: GPL-3.0-or-later
"""The parts of a definition that follow from its fields, and a variable's whole."""

from __future__ import annotations

import textwrap
from itertools import groupby
from typing import Any, Callable, Iterable

from fields import Field

IMPORTS = "from gnuradio import multirate"
IMPORT_CPP = "<%! from gnuradio.multirate._grc.cpp import cpp, is_list %>\\\n"


def lines(entries: Iterable[tuple[str, str]]) -> str:
    """Template lines from (condition, line). An empty condition always holds."""
    text = ""
    for condition, group in groupby(entries, lambda entry: entry[0]):
        body = "".join(f"    {line}\n" for _, line in group)
        text += f"% if {condition}:\n{body}% endif\n" if condition else body
    return text


def python_dictionary(fields: list[Field], code: Callable[[Field], str]) -> str:
    """Keywords as **{...}: GRC would take bare ones for variables of the same name."""
    return "**{\n" + lines((f.used, f"'{f.id}': {code(f)},") for f in fields) + "}"


def cpp_fields(fields: list[Field]) -> str:
    """A grc_fields, without those that are left to their defaults."""
    def condition(each: Field) -> str:
        given = f"{each.id}() is not None" if each.blank == "None" else ""
        return " and ".join(filter(None, [each.used, given]))

    entries = ((condition(f), f'{{"{f.cpp_key or f.id}", {f.cpp_code()}}},')
               for f in fields)
    return "{\n" + lines(entries) + "}"


def cpp_section(fields: list[Field], header: str, **templates: Any) -> dict[str, Any]:
    includes = [f"#include <gnuradio/multirate/{header}.h>"] if header else []
    section = {"includes": [*includes, "#include <gnuradio/multirate/grc.h>"],
               **templates,
               "link": ["gnuradio::gnuradio-multirate"],
               "packages": ["gnuradio-multirate"]}
    if any(each.id == "taps" for each in fields):
        for key, text in (("includes", "#include <gnuradio/filter/firdes.h>"),
                          ("link", "gnuradio::gnuradio-filter")):
            section[key].append(f"${{'{text}' if 'firdes' in taps else ''}}")
    return section


def editor_call(function: str, maker: str, fields: list[Field]) -> str:
    """The expression multirate._grc.FUNCTION(MAKER, each field in use)."""
    parts = [maker]
    for used, group in groupby(fields, lambda each: each.used):
        keywords = ", ".join(f"{each.keyword}={each.id}" for each in group)
        parts.append(f"**(dict({keywords}) if {used} else {{}})" if used else keywords)
    return f"multirate._grc.{function}({', '.join(parts)})"


def documentation(summary: str, topics: Iterable[tuple[str, str]]) -> str:
    """A topic with no text shares that of the next."""
    paragraphs, titles = [summary], []
    for title, text in topics:
        titles.append(title)
        if text:
            paragraphs.append(f"{', '.join(titles)}:\n{text}")
            titles.clear()
    return "\n".join(" \\\n".join(textwrap.wrap(line, 82, break_on_hyphens=False))
                     for line in "\n\n".join(paragraphs).split("\n"))


def definition(
    id: str, label: str, summary: str, fields: list[Field],
    flags: list[str], topics: dict[str, str], **sections: Any,
) -> dict[str, Any]:
    """`topics` follow the fields in the help, and `sections` are taken as they are."""
    explained = [(each.label, each.help) for each in fields if each.help or each.passed]
    return {
        "id": id,
        "label": label,
        "category": "[Multirate]",
        "flags": [*flags, "python", "cpp"],
        "parameters": [each.parameter() for each in fields],
        **sections,
        "documentation": documentation(summary, [*explained, *topics.items()]),
        "file_format": 1,
    }


def variable(
    id: str, label: str, summary: str, fields: list[Field],
    review: str, value: str, python: str, cpp: str,
) -> dict[str, Any]:
    """`review` and `value` are the editor's expressions; the others are templates."""
    return definition(
        id, label, summary, fields, ["show_id"], {},
        value=f"${{ {value} }}",
        asserts=[f"${{ {review} }}"],
        templates={
            "imports": IMPORTS,
            "var_make": f"self.${{id}} = ${{id}} = {python}",
            "callbacks": [
                f"multirate._grc.attempt('${{id}}', lambda: self.set_${{id}}({python}))"],
        },
        cpp_templates=cpp_section(
            fields, "",
            var_make=f"{IMPORT_CPP}${{id}} = {cpp};",
            callbacks=[f'{IMPORT_CPP}gr::multirate::grc_attempt("${{id}}", '
                       f"[this] {{ this->set_${{id}}({cpp}); }})"],
        ),
    )
