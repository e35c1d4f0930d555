# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample-rate conversion for GNU Radio: blocks, plans, streams and filter designs."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from . import design  # noqa: F401
from ._arrays.channels import channelize, combine  # noqa: F401
from ._arrays.resample import resample  # noqa: F401
from ._arrays.stream import Stream  # noqa: F401
from ._block_names import *  # noqa: F401, F403
from ._core import isa  # noqa: F401
from ._files.recording import Recording, read  # noqa: F401
from ._files.taps import load_taps  # noqa: F401
from ._plans.plan import Plan, plan  # noqa: F401
from ._stock.accelerate import accelerate, accelerated  # noqa: F401
from ._stock.buffers import size_buffers  # noqa: F401

if not _TYPE_CHECKING:  # To a type checker, this would make every name valid.
    def __getattr__(name: str) -> object:
        """`filter` is loaded on first use, so that `import *` hides no other `filter`."""
        if name == "filter":
            return _import_module(".filter", __name__)
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
