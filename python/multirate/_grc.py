# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions in grc/ call inside GNU Radio Companion's editor."""
import sys
import traceback
from functools import lru_cache

from ._plans.plan import plan as _plan

# The editor evaluates every variable several times after each edit.
plan = lru_cache(maxsize=32)(_plan)


def blame(field: str, reason: str) -> bool:
    """Turns a field red, from a definition's assertion: `CHECK or blame(...)`.

    An assertion can only fail the whole block, with its own text as the message, and is
    not told which block that is. So look for the block among the callers. If it is not
    there, the assertion fails in the usual way.
    """
    for frame, _ in traceback.walk_stack(sys._getframe(1)):
        block = frame.f_locals.get("self")
        if getattr(block, "is_block", False) and field in getattr(block, "params", ()):
            param = getattr(block, "params")[field]
            param.add_error_message(f"The value is {param.get_evaluated()}; {reason}.")
            return True
    return False
