# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading and writing recordings and taps. Nothing here knows of the command."""
