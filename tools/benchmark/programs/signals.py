# SPDX-License-Identifier: GPL-3.0-or-later
"""What the programs take in. Each signal repeats without a seam."""

import numpy as np

SCANNED = (-900e3, -300e3, 400e3, 1100e3)
"""The frequencies of the scanner's channels."""


def _phase(hertz: float, rate: float) -> np.ndarray:
    return 2 * np.pi * hertz * np.arange(round(rate / 20)) / rate


def _fm(rate: float, centre: float, index: float, pilot: float = 0) -> np.ndarray:
    swing = index * np.sin(_phase(1e3, rate)) + pilot * np.sin(_phase(19e3, rate))
    return np.exp(1j * (_phase(centre, rate) + swing)).astype(np.complex64)


def station() -> np.ndarray:
    return _fm(2.4e6, 300e3, 20, pilot=0.4)


def centred_station() -> np.ndarray:
    return _fm(2.4e6, 0, 20, pilot=0.4)


def narrow_station() -> np.ndarray:
    return _fm(2.4e6, 300e3, 2.5)


def busy_band() -> np.ndarray:
    return np.mean([_fm(4e6, centre, 2.5) for centre in SCANNED], axis=0)


def sound() -> np.ndarray:
    return 0.1 * np.random.default_rng(1).standard_normal(480_000, np.float32)


def data() -> np.ndarray:
    return np.random.default_rng(1).integers(0, 256, 1 << 20, np.uint8)


def qpsk() -> np.ndarray:
    quarters = np.random.default_rng(1).integers(0, 4, 60_000) + 0.5
    return np.exp(0.5j * np.pi * quarters).astype(np.complex64).repeat(4)


def fsk() -> np.ndarray:
    """9,600 baud at 48 kS/s, as a receiver's discriminator gives it."""
    return np.random.default_rng(1).choice(np.array([-1, 1], np.float32), 9600).repeat(5)
