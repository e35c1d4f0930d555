# SPDX-License-Identifier: GPL-3.0-or-later
"""The power of a whole recording by time and frequency, in constant memory."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_BINS, _LEAST_BINS = 2048, 16
# When the rows reach this number, neighbours are merged.
_MOST_ROWS = 512


class Spectrogram:
    """Takes every sample, so that a short burst shows. Channels are averaged.

    Powers are relative to a tone of full scale. `frames` is the length, if it is known.
    """

    def __init__(self, frames: int | None) -> None:
        # A short recording shares its samples between time and frequency.
        wanted = _MOST_BINS if frames is None else 2 << (frames.bit_length() // 2)
        self.size = min(max(wanted, _LEAST_BINS), _MOST_BINS)
        self.is_complex = False
        self._window = np.blackman(self.size + 1)[:-1].astype(np.float32)
        self._held: NDArray[Any] | None = None
        self._rows: list[NDArray[Any]] = []
        self._transforms, self._per_row = 0, 1
        self.peak: NDArray[Any] = np.zeros(1)

    def add(self, block: NDArray[Any]) -> None:
        """Takes samples of the shape (time, channel)."""
        self.is_complex = block.dtype.kind == "c"
        held = block if self._held is None else np.concatenate([self._held, block])
        # The windows overlap by half, so that none hides a burst at its edge.
        hop = self.size // 2
        count = max(len(held) // hop - 1, 0)
        self._held = held[count * hop:].copy()
        if count:
            windows = np.lib.stride_tricks.sliding_window_view(held, self.size, axis=0)
            self._add_powers(self._powers(windows[: count * hop: hop]))

    @property
    def frames(self) -> int:
        """The samples that the rows span; 0 until a whole window has come."""
        return len(self._rows) * self._per_row * self.size // 2

    @property
    def frequencies(self) -> NDArray[Any]:
        """In cycles a sample."""
        if self.is_complex:
            return np.fft.fftshift(np.fft.fftfreq(self.size, 1))
        return np.fft.rfftfreq(self.size, 1)

    @property
    def rows(self) -> NDArray[Any]:
        counts = np.full(len(self._rows), self._per_row)
        counts[-1] -= counts.sum() - self._transforms
        return np.array(self._rows) / counts[:, np.newaxis]

    @property
    def mean(self) -> NDArray[Any]:
        return np.asarray(np.sum(self._rows, axis=0) / self._transforms)

    @property
    def strongest(self) -> float:
        """Where the mean is highest: between bins, by a parabola through three levels."""
        level = np.log(self.mean + 1e-30)
        top, offset = int(level.argmax()), 0
        if 0 < top < len(level) - 1:
            below, at, above = level[top - 1:top + 2]
            offset = (below - above) / (2 * (below - 2 * at + above))
        return float(self.frequencies[top] + offset / self.size)

    def strongest_hertz(self, rate: float) -> float:
        """With no more digits than the bins justify."""
        digits = -math.floor(math.log10(rate / self.size / 4))
        return round(self.strongest * rate, digits) + 0.0

    def _powers(self, windows: NDArray[Any]) -> NDArray[Any]:
        """From (window, channel, time) to (window, frequency)."""
        with np.errstate(invalid="ignore"):
            weighted = windows * self._window
        weighted[~np.isfinite(weighted)] = 0
        scale = float(self._window.sum()) ** -2 / windows.shape[1]
        if self.is_complex:
            spectra = np.fft.fft(weighted)
        else:
            spectra, scale = np.fft.rfft(weighted), 4 * scale
        powers: NDArray[Any] = scale * (spectra.real**2 + spectra.imag**2).sum(axis=1)
        return np.fft.fftshift(powers, axes=1) if self.is_complex else powers

    def _add_powers(self, powers: NDArray[Any]) -> None:
        self.peak = np.maximum(self.peak, powers.max(axis=0))
        while len(powers):
            if self._transforms == _MOST_ROWS * self._per_row:
                self._rows = [a + b for a, b in zip(self._rows[::2], self._rows[1::2])]
                self._per_row *= 2
            if self._transforms % self._per_row == 0:
                self._rows.append(np.zeros(powers.shape[1]))
            taken = powers[: self._per_row - self._transforms % self._per_row]
            self._rows[-1] += taken.sum(axis=0)
            self._transforms += len(taken)
            powers = powers[len(taken):]
