# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's pictures. tools/take-pictures runs this."""
