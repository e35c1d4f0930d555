# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_multirate command. Its options are public; these modules are not."""
