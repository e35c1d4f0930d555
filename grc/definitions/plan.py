# SPDX-License-Identifier: GPL-3.0-or-later
"""The variable that holds a plan."""

from _keywords import KEYWORDS
from fields import of_keyword, rates
from layout import IMPORTS, definition

FIELDS = rates() + [of_keyword(keyword) for keyword in KEYWORDS.values()]
# plan() takes None where a field has 0.
OR_NONE = {name: " or None" for name, each in KEYWORDS.items() if each.default is None}

VALUES = ", ".join(f"{f.id}=str({f.id})" if f.options else
                   f"{f.id}={f.id}{OR_NONE.get(f.id, '')}" for f in FIELDS)
# The keywords are quoted because GRC would take them for variables of the same name.
CALL = "multirate.plan(**{\n%s    })" % "".join(
    f"        '{f.id}': {f.code()}{OR_NONE.get(f.id, '')},\n" for f in FIELDS)

BLOCKS = [definition(
    "variable_multirate_plan", "Multirate Plan",
    "A variable that holds a plan: the chain of stages for one conversion, measured to "
    "meet the specification. Give its ID to a Multistage Resampler that is Set By Plan. "
    "Its figures can be used in other fields, as ID.delay or ID.out_rate.",
    FIELDS, ["show_id", "python"], {},
    value=f"${{ multirate._grc.plan({VALUES}) }}",
    templates={
        "imports": IMPORTS,
        "var_make": "self.${id} = ${id} = " + CALL,
        # An exception that left a slider's callback would end the program.
        "callbacks": ["try:\n    self.set_${id}(" + CALL + ")\n"
                      "except ValueError as _refusal:\n"
                      "    gr.logger('${id}').error(str(_refusal))"],
    },
)]
