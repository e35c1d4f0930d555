# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the summed aliases and images that a Stream makes of white noise."""

import math
from fractions import Fraction

import numpy as np
from gnuradio import multirate
from scipy import fft
from tone_meter import span

BINS = 3000  # Between the stopband's edges, at least.


def period(plan):
    """The input samples after which every stage repeats."""
    ratio, common = Fraction(1), 1
    for stage in plan.stages:
        ratio *= Fraction(stage.interpolation, stage.decimation)
        common = math.lcm(common, ratio.denominator)
    return common


def periodic_output(plan, x):
    """One period of the steady output for an input that repeats `x`."""
    count = len(x) * plan.interpolation // plan.decimation
    lead = math.ceil(span(plan) / period(plan)) * period(plan)
    repeated = np.take(x, np.arange(-lead, len(x) + lead), mode="wrap")
    first = lead * plan.interpolation // plan.decimation
    return multirate.resample(repeated, plan)[first:][:count].astype(np.complex128)


def noise_rejection(plan, promise, seed=0, convert=periodic_output):
    """The power that passes between the stopband's edges over all the rest, in dB.

    The noise fills a random third of the bins of one period. The empty ones then show
    what is folded in among the others.
    """
    low = min(1, plan.interpolation / plan.decimation)
    width = (promise.stopband[1] - promise.stopband[0]) * low
    size = math.ceil(BINS / width / period(plan)) * period(plan)
    rng = np.random.default_rng(seed)
    filled = rng.random(size) < 1 / 3
    if promise.real:
        filled[size // 2:] = filled[0] = False
    x = fft.ifft(filled * np.exp(2j * np.pi * rng.random(size)), norm="ortho")
    y = convert(plan, x.real.astype(np.float32) if promise.real else x.astype("c8"))

    power = np.abs(fft.fft(y)) ** 2
    bins = np.round(fft.fftfreq(len(y)) * len(y)).astype(int)
    if promise.real:
        bins = np.abs(bins)
    frequencies = bins / size / low
    inside = (promise.stopband[0] < frequencies) & (frequencies < promise.stopband[1])
    wanted = inside & filled[bins % size]
    folded = power[inside & ~wanted].mean() * inside.sum() + power[~inside].sum()
    return 10 * np.log10(power[wanted].sum() / folded)
