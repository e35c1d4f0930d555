# SPDX-License-Identifier: GPL-3.0-or-later
"""The fields of Companion's dialogs, and those that several blocks share."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from _keywords import Keyword


@dataclass(frozen=True)
class Field:
    """`hide`, `used` and `checks` are Python expressions over the block's fields."""

    id: str
    label: str
    default: str
    help: str = ""
    dtype: str = "'real'"  # An expression too.
    options: dict[str, str] = field(default_factory=dict)  # Each with its label.
    attributes: dict[str, list[str]] = field(default_factory=dict)
    advanced: bool = False
    hide: str = "'none'"
    used: str = ""  # Unless this holds, the field is hidden and not passed on.
    checks: dict[str, str] = field(default_factory=dict)  # Each with its advice.
    passed: bool = True  # Whether it is a keyword of the constructor,
    live: bool = True  # and of configure().

    def only_if(self, used: str) -> Field:
        return replace(self, used=used)

    def parameter(self) -> dict[str, Any]:
        dtype, hide = self.dtype, self.hide
        if self.used:
            hide = f"({hide}) if {self.used} else 'all'"
        if self.used and not self.options:
            # As a string, a field that is not in use cannot hold an unseen error.
            dtype = f"{dtype} if {self.used} else 'string'"
        entries = {
            "id": self.id,
            "label": self.label,
            "category": "Advanced" if self.advanced else None,
            "dtype": substitution(dtype),
            "default": self.default,
            "options": list(self.options) or None,
            "option_labels": list(self.options.values()) or None,
            "option_attributes": self.attributes or None,
            "hide": substitution(hide),
        }
        return {key: value for key, value in entries.items() if value is not None}

    def code(self) -> str:
        """The template of its value in Python."""
        return f"'${{{self.id}}}'" if self.dtype == "'enum'" else f"${{{self.id}}}"


def substitution(expression: str) -> str:
    """A plain word stays one."""
    word = expression.strip("'")
    return word if word.isidentifier() and word != expression else f"${{ {expression} }}"


def menu(id: str, label: str, options: dict[str, str], **more: Any) -> Field:
    more = {"hide": "'part'", "passed": False, "live": False, **more}
    return Field(id, label, next(iter(options)), dtype="'enum'", options=options, **more)


def switch(id: str, label: str, default: bool, help: str = "", **more: Any) -> Field:
    """It shows on the canvas once it is turned over."""
    hide = f"'part' if {id} else 'none'" if default else f"'none' if {id} else 'part'"
    options = {"True": "Yes", "False": "No"}
    more = {"hide": hide, "live": False, "options": options, **more}
    return Field(id, label, str(default), help, dtype="'bool'", **more)


def factor(id: str, default: str, help: str = "A whole number from 1 to 10^7.") -> Field:
    check = {f"1 <= {id} <= 1e7 and {id} % 1 == 0": "use a whole number from 1 to 10^7"}
    return Field(id, id.title(), default, help, checks=check)


def rates(in_rate: str = "samp_rate", out_rate: str = "48e3") -> list[Field]:
    return [
        Field("in_rate", "Input Rate (Hz)", in_rate,
              checks={"0 < in_rate < float('inf')": "use a rate above 0 Hz"}),
        Field("out_rate", "Output Rate (Hz)", out_rate,
              "Any two within 10^7 times of each other. Their ratio is kept exactly.",
              checks={"0 < in_rate / 1e7 <= out_rate <= in_rate * 1e7":
                      "use a rate within 10^7 times of the input rate"}),
    ]


_LOW = "min(in_rate, out_rate)"
_EDGE = f"(passband or 0.4 * {_LOW})"
_KEYWORD_CHECKS = {
    "passband": {
        f"0 <= passband < {_LOW} / 2": "use under half the lower rate, or 0 for 0.4 of it"
    },
    "stopband": {
        f"stopband == 0 or {_EDGE} < stopband <= {_LOW} - {_EDGE}":
        "use more than the passband, up to the lower rate less the passband"
    },
    "attenuation": {"20 <= attenuation <= 140": "use 20 to 140 dB"},
    "ripple": {"1e-5 <= ripple <= 3": "use 1e-5 to 3 dB"},
    "max_latency": {"max_latency >= 0": "use seconds, or 0 for no limit"},
    "max_stages": {
        "max_stages >= 0 and max_stages % 1 == 0": "use a whole number, or 0 for no limit"
    },
    "tolerance": {"0 <= tolerance <= 0.5": "use a share of the output rate, up to 0.5"},
}


def of_keyword(keyword: Keyword) -> Field:
    name, default = keyword.name, str(keyword.default or 0)
    shows = keyword.choices or keyword.unit == "HZ"
    return Field(
        name, keyword.label, default,
        keyword.help + (f" 0 means {keyword.unset}." if keyword.unset else ""),
        dtype="'enum'" if keyword.choices else "'real'",
        options=keyword.choices,
        advanced=keyword.advanced,
        hide=f"'part' if str({name}) == '{default}' else 'none'" if shows else "'part'",
        checks=_KEYWORD_CHECKS.get(name, {}),
    )


COMPLEX_OR_FLOAT = menu("type", "Type", {"cc": "Complex", "ff": "Float"},
                        attributes={"item": ["complex", "float"]})

IN_FORMAT = menu(
    "in_format", "Input Format",
    {"fc32": "Complex float", "sc16": "Complex int16", "sc8": "Complex int8",
     "cu8": "Complex uint8 (RTL-SDR)"},
    help="A radio's integers can come straight in, one I/Q pair to an item. To read them "
    "from a file, set File Source to Short (int16) or Byte (int8, uint8) with a vector "
    "length of 2.",
    attributes={"item": ["complex", "sc16", "sc8", "sc8"]},
    used="type == 'cc'", passed=True,
)
FORMATTED_INPUT = "${ in_format.item if type == 'cc' else 'float' }"


def ends(default: bool) -> list[Field]:
    """The last fields of every stream block. `default` is that of align and flush."""
    return [
        switch("align", "Align", default,
               "Takes out the filter's delay, so that the output keeps time with the "
               "input."),
        switch("flush", "Flush", default,
               "Runs the filter past the end of the input and of each burst, so that "
               "their last samples come out.", advanced=True),
        Field("length_tag_key", "Length Tag Key", "",
              "If not empty, each packet is converted by itself and this tag is "
              "rewritten.", dtype="'string'", advanced=True, live=False,
              hide="'none' if length_tag_key else 'part'"),
        switch("show_config", "Show Config Port", False,
               advanced=True, hide="'part'", passed=False),
    ]
