# SPDX-License-Identifier: GPL-3.0-or-later
"""The variables that hold a plan, and a filter's taps."""

from typing import Any

from _keywords import KEYWORDS
from fields import (
    FORMER_DEFAULTS, Field, menu, of_keyword, optional, rates, switch, views,
)
from layout import cpp_fields, editor_call, python_dictionary, variable


def hidden_value(dtype: str, default: str = "") -> Field:
    """The C++ generator takes a variable's type from this field."""
    return Field("value", "Value", default, dtype=repr(dtype), hide="'all'", passed=False)


def plan() -> dict[str, Any]:
    fields = rates() + [of_keyword(keyword) for keyword in KEYWORDS.values()]
    # Saved flowgraphs have 0 in these fields, where plan() takes None.
    zeros = [name for name, former in FORMER_DEFAULTS.items() if former == 0]

    def in_editor(function: str) -> str:
        call = editor_call(function, "multirate.plan", fields)
        for name in zeros:
            call = call.replace(f"{name}={name}", f"{name}={name} or None")
        return call

    def code(each: Field) -> str:
        return each.python_code() + (" or None" if each.id in zeros else "")

    return variable(
        "variable_multirate_plan", "Multirate Plan",
        "A variable that holds a plan: the chain of stages for one conversion, measured "
        "to meet the specification. Give its ID to a Multistage Resampler that is Set By "
        "Plan. Its figures can be used in other fields, as ID.delay or ID.out_rate.",
        [*fields, *views("Stages"), hidden_value("raw", "0")],
        in_editor("review"), in_editor("value"),
        python=f"multirate.plan({python_dictionary(fields, code)})",
        cpp=f"gr::multirate::grc_plan({cpp_fields(fields)})",
    )


def taps() -> dict[str, Any]:
    method = menu(
        "method", "Method",
        {"equiripple": "Equiripple", "kaiser": "Kaiser window", "multiband": "Multiband",
         "halfband": "Half-band"},
        help="Equiripple is the shortest low-pass, up to 32,768 taps. Kaiser window is "
        "longer, but quick at any length. Multiband stops only what would alias into the "
        "passband when the rate changes by Factor. Half-band suits a factor of 2: every "
        "other tap is zero, and it stops from half the sample rate less the passband.",
        hide="'none'")
    fields = [
        Field("samp_rate", "Sample Rate (Hz)", "samp_rate",
              "The rate at which the filter runs: a decimator's input, an interpolator's "
              "output, or a rational resampler's input times its interpolation."),
        Field("factor", "Factor", "4", "The decimation or interpolation, for Multiband.",
              used="method == 'multiband'"),
        Field("passband", "Passband (Hz)", "samp_rate / 10"),
        Field("stopband", "Stopband (Hz)", "samp_rate / 8",
              "The one-sided edges up to which the signal passes, and from which it is "
              "attenuated.", used="method in ('equiripple', 'kaiser')"),
        optional("attenuation", "Attenuation (dB)", 80, "Of the stopband, 1 to 140.",
                 hide="'none'"),
        optional("ripple", "Ripple (dB)", 0.01,
                 "The most that the passband's gain may deviate.",
                 used="method != 'halfband'"),
        optional("gain", "Gain", 1,
                 "The passband's. An interpolator needs its interpolation here."),
        switch("odd", "Odd Length", False,
               "Allows only filters that delay by a whole number of samples.",
               used="method != 'halfband'"),
    ]
    maker = "getattr(multirate.design, method), float32=True"
    keywords = python_dictionary(fields, Field.python_code)
    return variable(
        "variable_multirate_taps", "Multirate Filter Taps (Low Pass)",
        "A variable that holds the taps of a low-pass filter, designed from tolerances "
        "and measured to meet them in float32. Put its ID in the Taps field of any "
        "filter block, the stock ones included. The taps follow changes to its fields "
        "while running. A bad value is logged, and the old taps run on.",
        [method, *fields, *views("Taps"), hidden_value("float_vector")],
        editor_call("review", maker, fields),
        editor_call("value", maker, fields) + " or []",
        python="multirate.design.${method}(**{'float32': True}, %s).tolist()" % keywords,
        cpp=f"gr::multirate::grc_design({cpp_fields([method, *fields])})",
    )


BLOCKS = [plan(), taps()]
