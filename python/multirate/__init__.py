# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample-rate conversion for GNU Radio: blocks, plans, streams and filter designs."""

from . import design  # noqa: F401
from ._arrays.resample import resample  # noqa: F401
from ._arrays.stream import Stream  # noqa: F401
from ._block_names import *  # noqa: F401, F403
from ._core import isa  # noqa: F401
from ._files.taps import load_taps  # noqa: F401
from ._plans.plan import Plan, plan  # noqa: F401
