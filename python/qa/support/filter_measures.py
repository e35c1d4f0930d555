# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements of symmetric filters with NumPy alone, to check the library's own."""

import numpy as np


def decibels(passband_deviation, stopband_deviation):
    """(attenuation, ripple) for the paper's two deviations."""
    return -20 * np.log10(stopband_deviation), 20 * np.log10(1 + passband_deviation)


def amplitude(taps, frequencies):
    """The response less the delay, summed directly. Frequencies in cycles per sample."""
    times = np.arange(len(taps)) - (len(taps) - 1) / 2
    turns = np.outer(frequencies, times.astype(np.longdouble))
    return np.cos(2 * np.pi * (turns % 1).astype(float)) @ taps


def band_amplitudes(taps, edges, density=128):
    """The amplitude over each band, edges included, at `density` points to a lobe."""
    size = 1 << int(np.ceil(np.log2(max(len(taps) * density, 8192))))
    centred = np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2))
    grid = np.arange(size // 2 + 1) / size
    spectrum = np.fft.rfft(centred)
    if len(taps) % 2 == 0:
        spectrum *= np.exp(-1j * np.pi * grid)
    bands = []
    for low, high in np.reshape(edges, (-1, 2)):
        inside = spectrum.real[(grid > low) & (grid < high)]
        if len(inside) < 256:
            inside = amplitude(taps, np.linspace(low, high, 258)[1:-1])
        first, last = amplitude(taps, [low, high])
        bands.append(np.r_[first, inside, last])
    return bands


def weighted_error(taps, edges, desired, weight, density=128):
    bands = band_amplitudes(taps, edges, density)
    return np.concatenate([w * (d - a) for a, d, w in zip(bands, desired, weight)])


def alternations(error, share):
    """How often the error alternates between peaks within `share` of its largest."""
    signs = np.sign(error[abs(error) >= (1 - share) * abs(error).max()])
    return 1 + np.count_nonzero(np.diff(signs))


def is_equiripple(taps, error, share=0.01):
    """The alternation theorem: no filter this long errs less by more than `share`."""
    return alternations(error, share) >= (len(taps) + 1) // 2 + 1


def excess(taps, passband, stopbands, attenuation, ripple):
    """The worst deviation over its tolerance, the gain between bands included."""
    passed, whole, *stopped = band_amplitudes(taps, [0, passband, 0, 0.5, *stopbands])
    return max(max(1 - passed.min(), abs(whole).max() - 1) / (10 ** (ripple / 20) - 1),
               abs(np.concatenate(stopped)).max() * 10 ** (attenuation / 20))


def multiband_edges(factor, passband):
    """The stopbands of equation (85)."""
    centres = np.arange(1, factor // 2 + 1) / factor
    return np.minimum(np.c_[centres - passband, centres + passband].ravel(), 0.5)


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
