# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading and writing recordings and taps. Nothing here knows of the command.

`reading` opens a recording as a Source, and `writing` opens a Sink for one. Both go by
the table in `containers`, which has a module for each kind of file. `recording` presents
a Source as an array, and `taps` reads filters.
"""
