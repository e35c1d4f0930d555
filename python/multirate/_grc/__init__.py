# SPDX-License-Identifier: GPL-3.0-or-later
"""What Companion's definitions call: in the editor, and in generated programs."""

from typing import Callable

from gnuradio import gr

from .editor import review, value  # noqa: F401


def attempt(name: str, change: Callable[[], None]) -> None:
    """Logs a refusal, since PyQt ends the program when a slider's slot raises one.

    Generated programs call this, so it keeps its name and place.
    """
    try:
        change()
    except (TypeError, ValueError) as refusal:
        gr.logger(name).error(f"{refusal}; the value stays as it was")
