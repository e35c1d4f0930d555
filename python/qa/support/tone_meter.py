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


def span(plan):
    """The length of the whole impulse response, in input samples."""
    total, rate = 0, 1
    for stage in plan.stages:
        total += (len(stage.taps) + 4) / (rate * (stage.phases or stage.interpolation))
        rate *= stage.interpolation / stage.decimation
    return total


def steady_output(plan, cycles, count, real=False):
    """`count` outputs from past the filters' start, and the index of the first."""
    ratio = Fraction(plan.interpolation, plan.decimation)
    stream = multirate.Stream(plan, np.float32 if real else np.complex64)
    first = math.ceil((span(plan) + 8) * ratio) + 8
    piece = max(1, min(BLOCK, int(BLOCK / ratio)))
    pieces, made = [], 0
    for block in tone_blocks(cycles, stream.seek(first), real):
        for at in range(0, BLOCK, piece):
            pieces.append(stream.process(block[at:][:piece]))
            made += len(pieces[-1])
            if made >= count:
                return np.concatenate(pieces)[:count].astype(np.complex128), first


def line_spectrum(y, first, known):
    """The complex amplitudes at the `known` frequencies, and the spectrum of the rest."""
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
    return amplitudes, np.abs(fft.fft(rest * flat)) / flat.sum()


def split_lines(y, first, known):
    """The same with only the highest other line."""
    amplitudes, others = line_spectrum(y, first, known)
    return amplitudes, others.max()


def both_edges(edges):
    return tuple(map(float, edges if np.ndim(edges) else (-edges, edges)))


class Promise:
    """The specification, with edges in units of the lower rate."""

    def __init__(self, passband=0.4, stopband=0.5, attenuation=80, ripple=0.01,
                 far_attenuation=None, gain=1, real=False):
        self.passband, self.stopband = both_edges(passband), both_edges(stopband)
        self.leak = 10 ** (-attenuation / 20)
        self.far_leak = 10 ** (-(far_attenuation or attenuation) / 20)
        self.wobble = 10 ** (ripple / 20) - 1
        self.gain, self.real = abs(gain), real

    def allowed(self, frequency):
        """The highest alias of a tone at that frequency, or the highest image there."""
        frequency = np.abs(frequency) if self.real else frequency
        far = (frequency < self.passband[0] - 10) | (frequency > self.passband[1] + 10)
        return np.where(far, self.far_leak, self.leak)

    def excess(self, frequency, gain, other):
        """The worst share of a tolerance that a tone uses."""
        gain, other = abs(gain) / self.gain, other / self.gain
        if not self.stopband[0] < frequency < self.stopband[1]:
            return max(gain, other) / float(self.allowed(frequency))
        passed = self.passband[0] <= frequency <= self.passband[1]
        error = abs(gain - 1) if passed else gain - 1
        return max(error / self.wobble, other / self.leak)


def tone_excess(plan, promise, frequency, periods):
    """For a tone at `frequency` times the lower rate, watched for so many of that rate's
    periods."""
    ratio = Fraction(plan.interpolation, plan.decimation)
    low = min(ratio, 1)
    cycles = Fraction(frequency) * low
    count = fft.next_fast_len(math.ceil(periods * ratio / low))
    y, first = steady_output(plan, cycles, count, promise.real)
    known = [cycles / ratio]
    # A raised stopband lets the mirror about half the lower rate through.
    if 1 / ratio <= 1.01 and ratio != 1 and 1 / low - frequency < promise.stopband[1]:
        known.append((cycles - 1) / ratio)
    if promise.real:
        y, known = 2 * y, known + [-line for line in known]
    amplitudes, others = line_spectrum(y, first, known)
    if ratio > 1:
        others *= promise.leak / promise.allowed(fft.fftfreq(count) * float(ratio))
    return promise.excess(frequency, amplitudes[0], others.max())


def telling_tones(plan, promise, rng, count):
    """The edges, and tones at random: half of them ones that a stage would alias."""
    top = max(plan.decimation / plan.interpolation, 1) / 2
    passband, stopband = promise.passband[1], promise.stopband[1]
    centre = sum(promise.passband) / 2
    tones = [passband, rng.uniform(centre, passband)]
    tones += [stopband, rng.uniform(passband, stopband)]
    rates = 2 * top * np.cumprod([s.interpolation / s.decimation for s in plan.stages])
    reach = stopband - centre
    for i in range(count):
        if top == 0.5 and not min(rates, default=1) < 0.5:
            tones.append(rng.uniform(0, 0.5))
        elif i % 2:
            tones.append(centre + reach * (top / reach) ** rng.random())
        else:
            near = rng.choice(rates) * rng.choice([1, 1, 2])
            tones.append(centre + near + rng.uniform(-1, 1) * min(2 * reach, 0.5))
    if centre:
        tones += [promise.passband[0], promise.stopband[0]]
        tones.append(-rng.uniform(*promise.passband))
    if promise.real:
        # Two lines of a real tone meet at each multiple of half the lower rate.
        tones = [abs(tone) for tone in tones if abs(math.remainder(tone, 0.5)) > 1e-4]
    # At half the input rate a tone is its own image.
    return [tone for tone in tones if abs(tone) < top * (1 - 1e-9)]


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
        while excess > 1 and longer < 2**21 and longer * factor < 3e7:
            longer *= 8
            excess = tone_excess(plan, promise, tone, longer)
        results.append((excess, tone))
    return max(results)


def assert_keeps_promise(plan, seed=0, count=8, **spec):
    """`spec` is as for multirate.plan()."""
    low = min(plan.in_rate, plan.out_rate)
    for edge in {"passband", "stopband"} & set(spec):
        spec[edge] = np.divide(spec[edge], low).astype(float)
    excess, tone = worst_excess(plan, Promise(**spec), seed, count)
    assert excess <= 1, f"a tone at {tone} of the lower rate, through\n{plan}"
