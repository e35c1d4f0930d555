# SPDX-License-Identifier: GPL-3.0-or-later
"""The fields of Companion's dialogs, and those that several blocks share."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from _keywords import OF_BLOCKS, Keyword


@dataclass(frozen=True)
class Field:
    """`dtype`, `hide` and `used` are Python expressions over the block's fields."""

    id: str
    label: str
    default: str
    help: str = ""
    dtype: str = "'real'"
    options: dict[str, str] = field(default_factory=dict)  # Each with its label.
    attributes: dict[str, list[str]] = field(default_factory=dict)
    advanced: bool = False
    hide: str = "'none'"
    used: str = ""  # Unless this holds, the field is hidden and not passed on.
    blank: str = ""  # The Python that stands for it when it is blank, if it may be.
    listed: bool = False  # Whether it takes several numbers, even with no brackets.
    passed: bool = True  # Whether it is a keyword of the constructor,
    live: bool = True  # and whether it follows its variables.
    cpp: str = ""  # The template of its argument of make(), where that is not plain.
    cpp_key: str = ""  # And that of its name as a setting.
    passed_as: str = ""  # Its keyword, where that is not its ID.

    @property
    def keyword(self) -> str:
        return self.passed_as or self.id

    def only_if(self, used: str) -> Field:
        return replace(self, used=used)

    def parameter(self) -> dict[str, Any]:
        dtype, hide = self.dtype, self.hide
        if self.used:
            hide = f"'all' if not ({self.used}) else {hide}"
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

    def python_code(self) -> str:
        """The template of its value in Python."""
        if self.dtype == "'enum'":
            return f"'${{{self.id}}}'"
        code = f"{self.id} or {self.blank}" if self.blank else self.id
        if self.listed:
            code = f"'(%s)' % {self.id} if ',' in {self.id} else {code}"
        return f"${{{code}}}"

    def cpp_code(self) -> str:
        if self.dtype == "'enum'":
            return f'"${{{self.id}}}"'
        blank = f", '{self.blank}'" if self.blank not in ("", "None") else ""
        return f"${{cpp({self.id}{blank})}}"


def substitution(expression: str) -> str:
    """A plain word stays one."""
    word = expression.strip("'")
    return word if word.isidentifier() and word != expression else f"${{ {expression} }}"


def shown_unless(id: str, *usual: object) -> str:
    """A `hide` that puts a field on the canvas once it has an unusual value."""
    return f"'part' if str({id}) in {list(map(str, usual))} else 'none'"


def optional(id: str, label: str, blank: object, help: str, **more: Any) -> Field:
    """A number that may be left blank, which only a raw field can be."""
    more = {"hide": shown_unless(id, *dict.fromkeys([None, blank])), **more}
    default = "" if blank is None else str(blank)
    return Field(id, label, default, help, dtype="'raw'", blank=str(blank), **more)


def menu(id: str, label: str, options: dict[str, str], **more: Any) -> Field:
    more = {"hide": "'part'", "passed": False, "live": False, **more}
    return Field(id, label, next(iter(options)), dtype="'enum'", options=options, **more)


def switch(id: str, label: str, default: bool, help: str = "", **more: Any) -> Field:
    more = {"hide": shown_unless(id, default), "live": False, **more}
    return Field(id, label, str(default), help, dtype="'bool'", blank=str(default),
                 options={"True": "Yes", "False": "No"}, **more)


def whole(id: str, default: str, help: str = "A whole number from 1 to 10^7.") -> Field:
    """Its type is real, so that samp_rate/48e3 will do."""
    return Field(id, id.title(), default, help,
                 cpp=f'gr::multirate::grc_whole("{id}", ${{cpp({id})}})')


def rates(in_rate: str = "samp_rate", out_rate: str = "48e3") -> list[Field]:
    return [
        Field("in_rate", "Input Rate (Hz)", in_rate),
        Field("out_rate", "Output Rate (Hz)", out_rate,
              "Any two within 10^7 times of each other. Their ratio is kept exactly."),
    ]


# Flowgraphs saved with release 1.0 have these where new ones are blank.
FORMER_DEFAULTS = {"passband": 0, "stopband": 0, "attenuation": 80, "ripple": 0.01,
                   "max_latency": 0, "max_stages": 0}


def of_keyword(keyword: Keyword) -> Field:
    name = keyword.name
    if keyword.choices:
        return menu(name, keyword.label, keyword.choices, help=keyword.help,
                    hide=shown_unless(name, keyword.default), advanced=keyword.advanced,
                    passed=True, live=True)
    usual = dict.fromkeys([None, keyword.default, FORMER_DEFAULTS.get(name)])
    hide = shown_unless(name, *usual)
    if FORMER_DEFAULTS.get(name):
        # A saved 80 dB overrides another quality, so it must then be in view.
        hide = f"'none' if {name} and quality != 'radio' else {hide}"
    return optional(name, keyword.label, keyword.default, keyword.explain(),
                    hide=hide, advanced=keyword.advanced, listed=keyword.pair)


def specification(*left_out: str) -> list[Field]:
    return [of_keyword(each) for name, each in OF_BLOCKS.items() if name not in left_out]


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
    hide=shown_unless("in_format", "fc32"), used="type == 'cc'", passed=True,
    cpp="MR_FORMAT_${in_format.upper() if type == 'cc' else real_format.cpp}",
)
REAL_FORMAT = menu(
    "real_format", "Input Format", {"f32": "Float", "s16": "Int16"},
    help="So can a direct-sampling radio's real 16-bit samples, as v / 32768.",
    attributes={"item": ["float", "short"], "cpp": ["F32", "S16_SCALED"]},
    hide=shown_unless("real_format", "f32"), used="type != 'cc'", passed=True,
    passed_as="in_format",
)
IN_FORMATS = [IN_FORMAT, REAL_FORMAT]
MAX_BUFFERING = optional(
    "max_buffering", "Max Buffering", 0,
    "The most input samples that fast convolution may hold back. With 0, an output "
    "leaves as soon as the inputs under its filter have come. More can be faster for a "
    "long filter.", advanced=True)
COMPLEX_OUTPUT = menu("type", "Type", {"cc": "Complex->Complex", "fc": "Float->Complex"})
FORMATTED_INPUT = "${ in_format.item if type == 'cc' else real_format.item }"


STREAMS = optional(
    "streams", "Streams", 1,
    "So many inputs and outputs share the filter and any tuning, and a change reaches "
    "them all on the same sample.",
    advanced=True, live=False, cpp="${int(streams() or 1)}")

SHOW_CONFIG = switch("show_config", "Show Config Port", False,
                     advanced=True, hide="'part'", passed=False)


def align_and_flush(default: bool) -> list[Field]:
    return [
        switch("align", "Align", default,
               "Takes out the filter's delay, so that the output keeps time with the "
               "input."),
        switch("flush", "Flush", default,
               "Runs the filter past the end of the input and of each burst, so that "
               "their last samples come out.", advanced=True),
    ]


def ends(default: bool) -> list[Field]:
    """The last fields of most blocks. `default` is that of align and flush."""
    length_tag_key = Field(
        "length_tag_key", "Length Tag Key", "",
        "If not empty, each packet is converted by itself and this tag is rewritten.",
        dtype="'string'", advanced=True, live=False,
        hide=shown_unless("length_tag_key", ""))
    return [*align_and_flush(default), length_tag_key, STREAMS, SHOW_CONFIG]


def views(counted: str) -> list[Field]:
    """The two fields that multirate._grc.review() serves."""
    return [
        menu("response", "Response", {"none": "Not shown", "plot": "Plot it now"},
             help="Plot it now opens a window with the filter's response."),
        menu("summary", counted, {"shown": "Shown on the canvas", "hidden": "Not shown"},
             help=f"The canvas shows the number of {counted.lower()}, and the latency: "
             "the delay and buffering together.",
             advanced=True, hide=shown_unless("summary", "hidden")),
    ]
