# SPDX-License-Identifier: GPL-3.0-or-later
"""Plans in Python: the class, its stored form, its table and its plot."""
