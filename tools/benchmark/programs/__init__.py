# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole programs of stock blocks, paced by the clock."""
