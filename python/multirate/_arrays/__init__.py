# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams over NumPy and Dask arrays."""
