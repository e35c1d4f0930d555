# SPDX-License-Identifier: GPL-3.0-or-later
"""The keywords of the specification, each declared once.

The command's flags and the docstrings are made from this table at import. The build
makes from it the C++ table, the blocks' stubs and Companion's fields, so this module
imports nothing of the package.
"""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Keyword:
    """A field of mr_plan_options, which has the same name and checks the range."""

    name: str
    label: str  # In Companion.
    help: str
    unit: str = ""  # How the command reads it, and shows it in its usage.
    # None leaves the field as mr_plan_options_defaults() sets it; `unset` says what that
    # means. So C can tell a keyword that was not given, by a value of its own choice.
    default: float | str | None = None
    unset: str = ""
    # Each choice with its label, in the order of C's enumeration.
    choices: dict[str, str] = field(default_factory=dict)
    blocks: bool = True  # Whether the blocks that take rates have it, as plan() does.
    pair: bool = False  # Whether it also takes two edges, for C's field NAME_edges.
    nonzero: bool = False  # Whether even the blocks refuse 0, C's "not given".
    advanced: bool = False  # Whether Companion puts it on the Advanced tab.

    def explain(self) -> str:
        shown = self.unset if self.default is None else self.default
        return f"{self.help} By default {shown}."


KEYWORDS = {keyword.name: keyword for keyword in (
    Keyword(
        "passband", "Passband (Hz)",
        "The one-sided edge, in Hz, up to which tones pass; or the lower and upper "
        "edges of a band.",
        unit="HZ", pair=True, unset="0.4 of the lower rate, or 0.4569 for audio",
    ),
    Keyword(
        "stopband", "Stopband (Hz)",
        "The one-sided edge, in Hz, from which all is attenuated; or two for a band.",
        unit="HZ", pair=True,
        unset="0.5 of the lower rate, so that nothing aliases, or a tenth of a band's "
        "width outside it, and no more than stops the other sideband",
    ),
    Keyword(
        "attenuation", "Attenuation (dB)",
        "Of the stopband, aliases and images: 20 to 140 dB.",
        unit="DB", nonzero=True, unset="80, or 125 for audio",
    ),
    Keyword(
        "ripple", "Ripple (dB)",
        "The most that the passband's gain may deviate, in dB.",
        unit="DB", nonzero=True, unset="0.01, or 0.00001 for audio", advanced=True,
    ),
    Keyword(
        "far_attenuation", "Far Attenuation (dB)",
        "Of aliases and images more than ten times the lower rate from the passband: "
        "from the attenuation to 140 dB.",
        unit="DB", nonzero=True, advanced=True,
        unset="32 dB more than the attenuation, up to 125, with summed noise 7 dB more",
    ),
    Keyword(
        "quality", "Quality",
        "A set of defaults for the passband, the attenuation and the ripple.",
        default="radio", choices={"radio": "Radio", "audio": "Audio"},
    ),
    Keyword(
        "phase", "Phase",
        "Minimum phase delays far less, but not all frequencies alike.",
        default="linear", advanced=True,
        choices={"linear": "Linear", "minimum": "Minimum"},
    ),
    Keyword(
        "gain", "Gain",
        "The passband's gain, as a factor.",
        unit="FACTOR", default=1, nonzero=True, advanced=True,
    ),
    Keyword(
        "signal", "Signal",
        "The samples to be fastest for. A band is one-sided unless they are real.",
        default="any", blocks=False, advanced=True,
        choices={"any": "Any", "real": "Real", "complex": "Complex"},
    ),
    Keyword(
        "max_latency", "Max Latency (s)",
        "A limit on delay and buffering together, in seconds.",
        unit="SECONDS", advanced=True,
        unset="no limit",
    ),
    Keyword(
        "max_buffering", "Max Buffering",
        "The most input samples that fast convolution may hold back, from 0 up.",
        unit="SAMPLES", advanced=True,
        unset="2,048 samples or 5 ms in a block, whichever is less; elsewhere 20 ms or "
              "the filters' length, whichever is more",
    ),
    Keyword(
        "max_ppm", "Max Trim (ppm)",
        "How far ppm and time_offset may trim the ratio while it runs: up to 200,000.",
        unit="PPM", default=0, advanced=True,
    ),
    Keyword(
        "objective", "Objective",
        "What the planner optimises. Any but speed may take some seconds.",
        default="speed", blocks=False,
        choices={"speed": "Speed", "multiplies": "Fewest multiplies",
                 "storage": "Least storage", "delay": "Least delay"},
    ),
    Keyword(
        "method", "Method",
        "How to split the conversion into stages. The automatic choice mixes the others.",
        default="auto", blocks=False, advanced=True,
        choices={"auto": "Automatic", "single": "Single stage",
                 "halfband": "Half-band cascade", "optimal": "Optimal factors",
                 "goodman_carey": "Goodman-Carey"},
    ),
    Keyword(
        "max_stages", "Max Stages",
        "The most stages to use.",
        unit="N", unset="no limit", blocks=False, advanced=True,
    ),
    Keyword(
        "tolerance", "Rate Tolerance",
        "The relative error allowed in the output rate, for the sake of a simpler ratio.",
        unit="SHARE", default=0, blocks=False, advanced=True,
    ),
)}

OF_BLOCKS = {name: keyword for name, keyword in KEYWORDS.items() if keyword.blocks}


def docstring(blocks: bool) -> str:
    """The keywords' entries under `Args:`."""
    text = ""
    for name, keyword in (OF_BLOCKS if blocks else KEYWORDS).items():
        choices = f" One of {', '.join(keyword.choices)}." if keyword.choices else ""
        entry = f"{name}: {keyword.explain()}{choices}"
        text += textwrap.indent("\n    ".join(textwrap.wrap(entry, 78)), "    ") + "\n"
    return text
