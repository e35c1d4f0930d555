# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample-rate conversion for GNU Radio: blocks, plans, streams and filter designs."""
from . import design  # noqa: F401
