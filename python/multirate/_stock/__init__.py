# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own filter blocks, on our kernels."""
