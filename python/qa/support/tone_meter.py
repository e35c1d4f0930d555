# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures what a Stream makes of tones. It knows the promise, but not the proof."""

import math
from fractions import Fraction

import numpy as np
from gnuradio import multirate
from scipy import fft, signal

BLOCK = 1 << 15


def tone_blocks(cycles, start, real):
    """A unit tone of `cycles` per sample, a Fraction, from sample `start` on."""
    ramp = np.exp(2j * np.pi * float(cycles % 1) * np.arange(BLOCK))
    while True:
        block = ramp * np.exp(2j * np.pi * float(cycles * start % 1))
        yield block.real.astype(np.float32) if real else block.astype(np.complex64)
        start += BLOCK


def steady_output(plan, cycles, count, real=False):
    """`count` outputs from past the filters' start, and the index of the first."""
    ratio = Fraction(plan.interpolation, plan.decimation)
    stream = multirate.Stream(plan, np.float32 if real else np.complex64)
    first = math.ceil((plan.delay + 8) * ratio) + 8
    piece = max(1, min(BLOCK, int(BLOCK / ratio)))
    pieces, made = [], 0
    for block in tone_blocks(cycles, stream.seek(first), real):
        for at in range(0, BLOCK, piece):
            pieces.append(stream.process(block[at:][:piece]))
            made += len(pieces[-1])
            if made >= count:
                return np.concatenate(pieces)[:count].astype(np.complex128), first


def split_lines(y, first, known):
    """The complex amplitudes at the `known` frequencies, and the highest other line."""
    n = np.arange(len(y))
    lines = [
        np.exp(2j * np.pi * (float(f % 1) * n + float(f * first % 1))) for f in known
    ]
    taper = signal.get_window("hann", len(y)) ** 3
    gram = [[np.vdot(a, taper * b) for b in lines] for a in lines]
    amplitudes = []
    if lines:
        products = [np.vdot(a, taper * y) for a in lines]
        amplitudes = np.linalg.lstsq(gram, products, 1e-6)[0]
    rest = y - sum(amplitude * line for amplitude, line in zip(amplitudes, lines))
    flat = signal.get_window("flattop", len(y))
    return amplitudes, np.abs(fft.fft(rest * flat)).max() / flat.sum()


class Promise:
    """The specification, with edges in units of the lower rate."""

    def __init__(self, passband=0.4, stopband=0.5, attenuation=80, ripple=0.01):
        self.passband, self.stopband = passband, stopband
        self.leak = 10 ** (-attenuation / 20)
        self.wobble = 10 ** (ripple / 20) - 1

    def excess(self, offset, gain, other):
        """The worst share of a tolerance that a tone `offset` from 0 uses."""
        if offset >= self.stopband:
            return max(abs(gain), other) / self.leak
        error = abs(abs(gain) - 1) if offset <= self.passband else abs(gain) - 1
        return max(error / self.wobble, other / self.leak)


def tone_excess(plan, promise, frequency, periods):
    """For a complex tone at `frequency` times the lower rate, watched for so many of
    that rate's periods."""
    ratio = Fraction(plan.interpolation, plan.decimation)
    low = min(ratio, 1)
    cycles = Fraction(frequency) * low
    count = fft.next_fast_len(math.ceil(periods * ratio / low))
    y, first = steady_output(plan, cycles, count)
    known = [cycles / ratio]
    if ratio > 1 and 1 - frequency < promise.stopband:
        known.append((cycles - 1) / ratio)
    amplitudes, other = split_lines(y, first, known)
    return promise.excess(frequency, amplitudes[0], other)


def telling_tones(plan, promise, rng, count):
    """The edges, and tones at random: half of them ones that a stage would alias."""
    top = max(plan.decimation / plan.interpolation, 1) / 2
    tones = [promise.passband, rng.uniform(0, promise.passband)]
    tones += [promise.stopband, rng.uniform(promise.passband, promise.stopband)]
    rates = 2 * top * np.cumprod([s.interpolation / s.decimation for s in plan.stages])
    for i in range(count):
        if top == 0.5 or not plan.stages:
            tones.append(rng.uniform(0, 0.5))
        elif i % 2:
            tones.append(promise.stopband * (top / promise.stopband) ** rng.random())
        else:
            near = rng.choice(rates) * rng.choice([1, 1, 2]) + rng.uniform(-0.5, 0.5)
            tones.append(near)
    # At half the input rate a tone is its own image.
    return [tone for tone in tones if tone < top * (1 - 1e-9)]


def worst_excess(plan, promise, seed=0, count=8):
    """The worst share of a tolerance that any tone uses, and that tone."""
    factor = max(plan.interpolation, plan.decimation) / min(
        plan.interpolation, plan.decimation
    )
    periods = int(np.clip(2e5 / factor, 32, 4096))
    results = []
    for tone in telling_tones(plan, promise, np.random.default_rng(seed), count):
        excess = tone_excess(plan, promise, tone, periods)
        # Lines too close to tell apart add up, so a failure is watched for longer.
        longer = periods
        while excess > 1 and longer < 2**18 and longer * factor < 3e7:
            longer *= 8
            excess = tone_excess(plan, promise, tone, longer)
        results.append((excess, tone))
    return max(results)


def assert_keeps_promise(plan, seed=0, count=8, **spec):
    """`spec` is as for multirate.plan()."""
    low = min(plan.in_rate, plan.out_rate)
    for edge in {"passband", "stopband"} & set(spec):
        spec[edge] = spec[edge] / low
    excess, tone = worst_excess(plan, Promise(**spec), seed, count)
    assert excess <= 1, f"a tone at {tone} of the lower rate, through\n{plan}"
