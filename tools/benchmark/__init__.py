# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark behind tools/bench. Each section is a function from Options to Tables."""
