# SPDX-License-Identifier: GPL-3.0-or-later
"""What the definitions in grc/ call inside GNU Radio Companion's editor."""
from functools import lru_cache

from . import _plan

# The editor evaluates every variable several times after each edit.
plan = lru_cache(maxsize=32)(_plan.plan)
