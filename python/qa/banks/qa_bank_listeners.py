# SPDX-License-Identifier: GPL-3.0-or-later
"""Random set_channel calls in a running bank of 200 channels, against the tone meter.

In each round, every other channel gets one call. Its tones begin with that call, so a
marked sample that came too early would show their start.
"""
import os
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from bank_graphs import split
from gnuradio import multirate
from scipy import fft
from tone_meter import Promise, line_spectrum

WIDE, LOW, FACTOR, COUNT = 1.2e6, 4e3, 300, 200
ROUNDS = 100 if os.environ.get("MULTIRATE_SLOW_TESTS") else 2
ROUND = 800  # Outputs; the first round has no calls.
STEP = LOW / ROUND  # Every tone begins at a multiple of this.
HOMES = (np.arange(COUNT) - COUNT / 2 + 0.5) * 6e3
CHANGED = range(0, COUNT, 2)


@dataclass
class Listener:
    center_freq: float  # As it is when the round begins.
    freq_slope: float = 0
    passband: object = 0.4 * LOW
    stopband: object = 0.5 * LOW
    gain: float = 1
    enabled: bool = True

    def edges(self):
        return [edge if np.ndim(edge) else (-edge, edge)
                for edge in (self.passband, self.stopband)]


def draw_band(rng):
    def steps(low, high):
        return STEP * int(rng.integers(low / STEP, high / STEP + 1))

    gap = steps(100, 400)
    if rng.random() < 0.4:
        edge = steps(200, LOW / 2 - gap)
        return dict(passband=edge, stopband=edge + gap)
    low = steps(gap - LOW / 2, 1000)
    high = steps(low + 300, LOW / 2 - gap)
    return dict(passband=(low, high), stopband=(low - gap, high + gap))


def draw_call(rng, k, listener):
    call = {}
    while not call:
        if rng.random() < 0.4:
            call["center_freq"] = HOMES[k] + STEP * int(rng.integers(-100, 101))
        if rng.random() < 0.4 and k % 8 == 0:
            call["freq_slope"] = STEP * LOW / ROUND * int(rng.integers(-2, 3))
        if rng.random() < 0.35:
            call.update(draw_band(rng))
        if rng.random() < 0.4:
            call["gain"] = rng.uniform(0.1, 10)
        if rng.random() < (0.05 if listener.enabled else 0.7):
            call["enabled"] = not listener.enabled
    after = replace(listener, **{"freq_slope": 0} if "center_freq" in call else {})
    after = replace(after, **call)
    return (call, after) if after != listener else draw_call(rng, k, listener)


def draw_tones(rng, listener):
    """One that must pass and one that must not, each at an edge or near it."""
    passband, stopband = listener.edges()
    side, inward = rng.integers(2), STEP * rng.choice([0, rng.integers(60)])
    sign = 1 if side else -1
    passed = passband[side] - sign * inward
    side, outward = rng.integers(2), STEP * rng.choice([0, rng.integers(200)])
    stopped = stopband[side] + (outward if side else -outward)
    # The meter cannot tell an alias from the tone that it falls beside.
    apart = abs((passed - stopped + LOW / 2) % LOW - LOW / 2) > 100
    return (passed, stopped) if apart else draw_tones(rng, listener)


def one_round(listeners, tones):
    t = np.arange(ROUND * FACTOR) / WIDE
    by_slope = defaultdict(lambda: np.zeros(len(t), complex))
    for k, listener in listeners.items():
        for frequency in listener.center_freq + np.array(tones[k]):
            by_slope[listener.freq_slope][round(frequency / STEP)] += 1
    return sum(fft.ifft(lines, norm="forward") * np.exp(1j * np.pi * slope * t**2)
               for slope, lines in by_slope.items()).astype(np.complex64)


def check(port, start, listener, tones):
    marks = [tag.offset for tag in port.tags if start <= tag.offset < start + ROUND
             and tag.key in ("multirate_change", "rx_time")]
    if not listener.enabled:
        assert not marks and not port.y[start:start + ROUND].any()
        return
    # The filter looks as far ahead as behind, and the next round's tones are others.
    first, = marks
    y = port.y[first:start + ROUND - max(first - start, 150)].astype(complex)
    known = [Fraction(tone) / Fraction(LOW) for tone in tones]
    amplitudes, others = line_spectrum(y, first, known)
    promise = Promise(*np.divide(listener.edges(), LOW), gain=listener.gain)
    for frequency, amplitude in zip(known, amplitudes):
        assert promise.excess(frequency, amplitude, others.max()) <= 1
    # The meter's window hides the first samples. A dozen lines may leak into each.
    m = first + np.arange(len(y))
    passed = amplitudes[0] * np.exp(2j * np.pi * float(known[0]) * m)
    assert np.abs(y - passed).max() < 12 * promise.leak * listener.gain


def test_each_call_meets_its_specification_and_leaves_the_others_bits():
    rng = np.random.default_rng(0)
    block, quiet = (multirate.channelizer_cc(WIDE, LOW, HOMES, when_off="zeros")
                    for _ in range(2))
    listeners = {k: Listener(HOMES[k]) for k in CHANGED}
    pieces, pauses, rounds = [np.zeros(ROUND * FACTOR, np.complex64)], {}, []
    for number in range(1, ROUNDS + 1):
        calls = {}
        for k, listener in listeners.items():
            reached = listener.center_freq + listener.freq_slope * ROUND / LOW
            calls[k], listeners[k] = draw_call(
                rng, k, replace(listener, center_freq=reached))
        tones = {k: draw_tones(rng, listeners[k]) for k in CHANGED}
        pieces.append(one_round(listeners, tones))
        rounds.append((number * ROUND, dict(listeners), tones))
        pauses[number * ROUND * FACTOR] = lambda calls=calls: [
            block.set_channel(k, **call) for k, call in calls.items()]
    x = np.concatenate(pieces)

    ports = split(block, x, pauses=pauses, patience=100 * ROUNDS)
    for k, undisturbed in enumerate(split(quiet, x, patience=100 * ROUNDS)):
        assert len(ports[k].y) == len(undisturbed.y)
        if k not in CHANGED:
            assert np.array_equal(ports[k].y, undisturbed.y) and not ports[k].tags
    for start, settings, tones in rounds:
        for k in CHANGED:
            check(ports[k], start, settings[k], tones[k])
