# SPDX-License-Identifier: GPL-3.0-or-later
"""The cases of each group, its targets, and seeded draws of their neighbours."""

import math
import random
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Callable, Sequence

from .options import Options, is_capped


@dataclass(frozen=True)
class Case:
    in_rate: int
    out_rate: int
    tap_count: int = 0
    """Of the taps that all contenders share; 0 where each designs its own."""
    passband: float = 0.4
    stopband: float = 0.5
    """Both as shares of the lower rate."""
    quality: str = "radio"
    center: float = 0
    """The frequency that a downconverter tunes to."""
    prompt: bool = False
    """Whether ours, given the taps, must hold nothing back."""
    channels: int = 1
    """Interleaved; a speed counts the samples of them all."""

    @property
    def factors(self) -> tuple[int, int]:
        return Fraction(self.out_rate, self.in_rate).as_integer_ratio()

    @property
    def low(self) -> int:
        return min(self.in_rate, self.out_rate)

    @property
    def attenuation(self) -> float:
        return 125 if self.quality == "audio" else 80

    @property
    def is_narrow(self) -> bool:
        return self.stopband < 0.5

    @property
    def high_per_input(self) -> float:
        """Samples at the higher rate for each input sample."""
        return max(1, self.out_rate / self.in_rate)

    @property
    def name(self) -> str:
        if self.tap_count:
            return "{}/{} N={}".format(*self.factors, self.tap_count)
        rates = [f"{rate / 1e6:g}M" if rate >= 1e6 else f"{rate / 1e3:g}k"
                 for rate in (self.in_rate, self.out_rate)]
        if self.is_narrow:
            edges = self.passband * self.low, self.stopband * self.low
            return "{}, edges {:g} and {:g}".format(rates[0], *edges)
        channels = f", {self.channels} channels" if self.channels > 1 else ""
        return " to ".join(rates) + (" tuned" if self.center else "") + channels


def given(L: int, M: int, N: int) -> Case:
    return Case(in_rate=M, out_rate=L, tap_count=N)


def audio(in_rate: int, out_rate: int, channels: int = 1) -> Case:
    return Case(in_rate, out_rate, passband=0.4569, quality="audio", channels=channels)


def narrow(rate: int, passband: int, stopband: int) -> Case:
    return Case(rate, rate, passband=passband / rate, stopband=stopband / rate)


def near(value: int, rng: random.Random) -> int:
    return max(2, round(value * 1.5 ** rng.uniform(-1, 1)))


def near_given(case: Case, rng: random.Random) -> Case:
    """Each factor other than 1, and the taps per unit of it, move by up to a half."""
    while True:
        L, M = (factor if factor == 1 else near(factor, rng) for factor in case.factors)
        if math.gcd(L, M) == 1:
            break
    length = case.tap_count * max(L, M) // max(case.factors)
    return replace(case, in_rate=M, out_rate=L, tap_count=near(length, rng))


RADIO_RATES = [1_024_000, 1_200_000, 1_536_000, 1_800_000, 1_920_000, 2_000_000,
               2_560_000, 2_880_000, 3_000_000, 3_200_000, 6_000_000, 8_000_000,
               12_000_000, 12_500_000, 15_360_000, 16_000_000, 25_000_000, 30_720_000]
CHANNEL_RATES = [16_000, 25_000, 32_000, 44_100, 48_000, 50_000, 64_000, 96_000, 192_000,
                 240_000, 250_000, 256_000, 384_000, 400_000, 600_000]
AUDIO_RATES = [22_050, 24_000, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000]


def near_rates(case: Case, rng: random.Random) -> Case:
    """Other rates that radios and their channels have, each within an octave."""
    def pick(rate: int) -> int:
        rates = RADIO_RATES if rate >= 1e6 else CHANNEL_RATES
        return rng.choice([other for other in rates if 0.5 <= other / rate <= 2])

    return Case(pick(case.in_rate), pick(case.out_rate), center=case.center)


def near_steep(case: Case, rng: random.Random) -> Case:
    """Another ratio of small numbers, between 1.5 and 4, in the same direction."""
    low, high = rng.choice([(1, 2), (2, 3), (1, 3), (2, 5), (3, 8), (1, 4), (25, 64)])
    rates = (high * 100_000, low * 100_000)
    return Case(*(rates if case.in_rate > case.out_rate else rates[::-1]))


def near_audio(case: Case, rng: random.Random) -> Case:
    rates = sorted(rng.sample(AUDIO_RATES, 2), reverse=case.in_rate > case.out_rate)
    return audio(rates[0], rates[1], case.channels)


def near_narrow(case: Case, rng: random.Random) -> Case:
    passband = near(round(case.passband * case.low), rng)
    transition = near(round((case.stopband - case.passband) * case.low), rng)
    return narrow(near_rates(case, rng).in_rate, passband, passband + transition)


@dataclass(frozen=True)
class Group:
    title: str
    types: tuple[str, ...]
    """The first is held to the targets, and others are reported."""
    mean_target: float
    least_target: float
    listed: Sequence[Case]
    neighbour: Callable[[Case, random.Random], Case]
    avx2_targets: tuple[float, float] = (1, 1)
    """The mean and the least, with our kernels capped to AVX2."""
    judges_all: bool = False
    """Whether every type is held to the targets."""

    @property
    def targets(self) -> tuple[float, float]:
        return self.avx2_targets if is_capped() else (self.mean_target, self.least_target)

    def drawn(self, options: Options) -> list[Case]:
        rng = random.Random(options.seed)
        cases = [self.neighbour(case, rng)
                 for _ in range(options.draws) for case in self.listed]
        return [case for case in dict.fromkeys(cases) if case not in self.listed]

    def cases(self, options: Options, drawn: bool = False) -> list[Case]:
        cases = self.drawn(options) if drawn else self.listed
        return [case for case in cases if options.selects(case.name)]


GROUPS = {
    "A": Group("A. Decimators, same taps", ("ccf", "fff"), 5, 3, [
        given(1, M, N) for M, N in [(2, 31), (2, 63), (4, 63), (5, 101), (8, 127),
                                    (10, 201), (16, 255), (50, 1001), (4, 1023),
                                    (100, 5081)]
    ], near_given),
    "B": Group("B. Interpolators and L/M, same taps", ("ccf", "fff"), 13, 5, [
        given(2, 1, 31), given(4, 1, 63), given(50, 1, 1641), given(3, 2, 99),
        given(160, 147, 5280), given(12, 125, 4104),
    ], near_given, (2.7, 2.7)),
    "C": Group("C. Radio rate pairs", ("ccf",), 13, 4, [
        Case(2_400_000, 48_000), Case(2_048_000, 48_000), Case(2_500_000, 48_000),
        Case(10_000_000, 24_000), Case(20_000_000, 200_000), Case(2_000_000, 500_000),
        Case(48_000, 2_400_000),
    ], near_rates, (2.4, 2.4)),
    "D": Group("D. Audio at libsoxr's HQ", ("fff",), 2.5, 1.8, [
        audio(in_rate, out_rate, channels) for channels in (1, 2, 8)
        for in_rate, out_rate in [(44_100, 48_000), (48_000, 44_100), (192_000, 48_000),
                                  (48_000, 96_000)]
    ], near_audio),
    "E": Group("E. Untuned flowgraph", ("ccf",), 12, 5, [
        Case(2_400_000, 48_000), Case(2_048_000, 48_000), Case(48_000, 2_400_000),
        Case(2_400_000, 48_000, center=250_000),
    ], near_rates),
    "F": Group("F. Steep small ratios", ("ccf",), 5, 3.4, [
        Case(2_000_000, 1_000_000), Case(3_000_000, 1_000_000),
        Case(1_000_000, 2_000_000), Case(61_440_000, 20_000_000),
    ], near_steep, (3, 2)),
    "G": Group("G. Nothing held back", ("ccf", "fff"), 1.6, 1.15, [
        Case(M, 1, N, prompt=True) for M in (1, 4) for N in (500, 2000, 20_000)
    ], near_given, (0.7, 0.7)),
    "M": Group("M. Narrow filters", ("ccf",), 8, 5, [
        narrow(2_400_000, 5000, 6000), narrow(48_000, 100, 150),
    ], near_narrow),
}
