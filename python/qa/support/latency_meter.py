# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures how late a running converter is, one input sample at a time."""

import numpy as np


def lateness(process, ratio, centre, width, margins, real=False):
    """The longest wait for an output, and the signal's delay in it, in input samples.

    Output m is due with input m / ratio, and waits until `process` hands it over. The
    delay is the shift in the middle of a slow pulse, whose spectrum lies within `width`
    of `centre`, both in cycles per input sample. `margins` are the silences around it.
    """
    spread = 1 / width
    middle = round(margins[0] + 6 * spread)
    n = np.arange(middle + round(6 * spread + margins[1]))
    x = np.exp(-0.5 * ((n - middle) / spread) ** 2 + 2j * np.pi * centre * n)
    x = x.real.astype(np.float32) if real else x.astype(np.complex64)
    pieces = [process(sample) for sample in x.reshape(-1, 1)]

    y = np.concatenate(pieces)
    due = np.arange(len(y)) / ratio
    left = np.repeat(n, [len(piece) for piece in pieces])
    pulse = y * np.exp(-2j * np.pi * centre * due)
    return np.max(left - due), (np.sum(pulse * (due - middle)) / np.sum(pulse)).real
