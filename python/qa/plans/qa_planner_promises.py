# SPDX-License-Identifier: GPL-3.0-or-later
"""Any mixture of keywords gives a plan that keeps every promise, or a value that does."""

import os
import re
from ast import literal_eval

import numpy as np
import pytest
from gnuradio import multirate
from gnuradio.multirate._bank import Bank
from latency_meter import lateness
from tone_meter import Promise, span, worst_excess

SEEDS = range(3000 if os.environ.get("MULTIRATE_SLOW_TESTS") == "1" else 28)
OBJECTIVES = ["speed", "delay", "multiplies", "storage"]
RATES = [(48e3, 48e3), (48e3, 96e3), (48e3, 144e3), (48e3, 192e3), (44100, 48e3),
         (32e3, 48e3), (8e3, 48e3), (48e3, 48001), (7e3, 23e3), (8e3, 56e3)]
# The thorough objectives take seconds here, so only banks have these as a rule.
WIDE_RATES = [(48e3, 768e3), (25e3, 500e3), (192e3, 3.2e6), (48e3, 2.4e6)]
COMPLEX_FORMAT = 1


class Planner:
    """Each way in is made with two rates and keywords, and has a plan and a stream."""

    lacks = ()

    def __init__(self, rates, spec):
        self.plan = multirate.plan(*rates, **spec)

    def running(self, real, align, ppm):
        dtype = np.float32 if real else np.complex64
        return multirate.Stream(self.plan, dtype, align, ppm=ppm).process


class Block(Planner):
    lacks = ("objective", "method", "max_stages", "tolerance")

    def __init__(self, rates, spec):
        spec = dict(spec)
        real = spec.pop("signal", None) == "real"
        make = multirate.multistage_ff if real else multirate.multistage_cc
        self.plan = make(*rates, **spec).plan()


class Channels(Planner):
    """Enough of them for a shared split, where the keywords allow one."""

    lacks = ("signal", "max_ppm")

    def __init__(self, rates, spec):
        self.combines = rates[0] < rates[1]
        self.bank = Bank(self.combines, *rates, [0] * 32, COMPLEX_FORMAT, 1, **spec)
        self.plan = self.bank.plan(0)

    def running(self, real, align, ppm):
        if self.combines:  # Python has no combiner that takes its input in pieces.
            return super().running(real, align, ppm)
        out = np.empty((len(self.bank), 64 + round(self.plan.buffering)), np.complex64)

        def process(x):
            row = out[0, :self.bank.output_count(0, 1) + 1]
            row[:] = np.nan
            self.bank.split(x, out, False)
            return row[~np.isnan(row)]

        return process


def draw_edges(rng, low, real):
    style = rng.integers(5)
    if style == 0:
        return {}
    if style == 1:  # Narrow.
        passband = low * rng.uniform(0.022, 0.04)
        return {"passband": passband, "stopband": passband * rng.uniform(1.5, 2.5)}
    if style == 2:  # Up to the highest stopband, and a little past it.
        passband = low * rng.uniform(0.2, 0.45)
        share = rng.choice([rng.uniform(0.4, 1), 1, 1.001])
        return {"passband": passband, "stopband": passband + share * (low - 2 * passband)}
    width = low * rng.uniform(0.2, 0.33)
    if style == 3:  # A sideband.
        start = width * rng.uniform(0.035, 0.1)
        band = start, start + width
        return {"passband": band if real or rng.random() < 0.5 else (-band[1], -start)}
    start = rng.uniform(0.08 * low if real else -0.42 * low, 0.42 * low - width)
    gaps = low * rng.uniform(0.03, 0.07, 2)
    return {"passband": (start, start + width),
            "stopband": (start - gaps[0], start + width + gaps[1])}


def draw_keywords(rng, low, lacks):
    """All but the limits, which depend on what the others make possible."""
    attenuation = rng.uniform(*((110, 140) if rng.random() < 0.06 else (30, 90)))
    methods = ["single", "halfband", "optimal", "goodman_carey"]
    offers = {
        "attenuation": (0.8, attenuation),
        "ripple": (0.7, 10 ** rng.uniform(-5 if rng.random() < 0.1 else -3, 0)),
        "far_attenuation": (0.2, rng.uniform(attenuation, min(attenuation + 50, 140))),
        "quality": (0.06, "audio"),
        "phase": (0.2, "minimum"),
        "gain": (0.3, rng.choice([-1, 1]) * 10 ** rng.uniform(-3, 3)),
        "signal": (0.5, str(rng.choice(["real", "complex"]))),
        "objective": (0.3, str(rng.choice(OBJECTIVES[1:]))),
        "method": (0.2, str(rng.choice(methods))),
        "tolerance": (0.15, 10 ** rng.uniform(-6, -2.5)),
        "max_ppm": (0.25, 10 ** rng.uniform(0, 4.5)),
    }
    spec = {name: value for name, (chance, value) in offers.items()
            if rng.random() < chance and name not in lacks}
    if "far_attenuation" in spec:
        spec["attenuation"] = attenuation
    if spec.get("method") in ("halfband", "goodman_carey"):
        spec.pop("phase", None)
    return spec | draw_edges(rng, low, spec.get("signal") == "real")


def draw_limits(rng, free, lacks):
    """About what the plan with no limits has, so that some can't be met."""
    delay = max(free.delay, 1) / free.in_rate
    factors = [1, rng.uniform(0.75, 1), rng.uniform(0.9, 1.1), rng.uniform(1, 3)]
    offers = {
        "max_latency": (0.85, delay * rng.choice(factors)),
        "max_buffering": (0.3, free.buffering * rng.choice([0, 1, rng.random()])),
        "max_stages": (0.3, max(1, len(free.stages) - int(rng.integers(3)))),
    }
    return {name: value for name, (chance, value) in offers.items()
            if rng.random() < chance and name not in lacks}


def advice_in(refusal):
    """The keywords that a refusal says to change, with their values."""
    number = r"[\d.e+-]*\d"
    found = re.findall(rf"\b(?:raise|lower|set|narrow) (\w+) to (auto|{number}|\(.*?\))",
                       refusal)
    found += re.findall(rf"^(stopband) is .* at most ({number})", refusal)
    assert found, f"no value is suggested: {refusal}"
    return {name: text if text == "auto" else literal_eval(text) for name, text in found}


def granted(way, rates, spec):
    """What comes of the keywords once any refusal's advice is taken, and that advice."""
    try:
        return way(rates, spec), {}
    except ValueError as refusal:
        advice = advice_in(str(refusal))
    return way(rates, spec | advice), advice


def promise_of(plan, spec):
    """The plan supplies the defaults, which have tests of their own."""
    asked = {name: spec.get(name, getattr(plan, name)) for name in
             ("passband", "stopband", "attenuation", "ripple", "far_attenuation")}
    for edge in ("passband", "stopband"):
        asked[edge] = np.divide(asked[edge], min(plan.in_rate, plan.out_rate))
    promise = Promise(**asked, gain=spec.get("gain", 1), real=plan.signal == "real")
    if "stopband" not in spec and promise.passband[0] * promise.passband[1] > 0:
        mirror = -promise.passband[1], -promise.passband[0]
        assert mirror[1] <= promise.stopband[0] or promise.stopband[1] <= mirror[0]
    return promise


def assert_in_time(made, spec, align=False, ppm=0):
    plan, promise = made.plan, promise_of(made.plan, spec)
    ratio = plan.interpolation / plan.decimation
    low, high = np.multiply(promise.passband, min(ratio, 1))
    margins = plan.delay + 10, span(plan) + 3 * plan.buffering + 100
    wait, delay = lateness(made.running(promise.real, align, ppm),
                           ratio * (1 + 1e-6 * ppm), (low + high) / 2, (high - low) / 2,
                           margins, promise.real)
    # The pulse's middle moves with rounding, and with what leaks onto it: its own
    # aliases, or with minimum phase others that come at any time.
    reach = span(plan) if plan.phase == "minimum" else 4 / (high - low)
    doubt = 1e-4 * plan.delay + 1e-3 + promise.leak * reach
    assert wait + delay <= plan.latency * plan.in_rate + doubt
    assert plan.latency <= spec.get("max_latency", np.inf)
    assert wait + delay - plan.delay <= spec.get("max_buffering", np.inf) + doubt


def check_request(way, rates, spec, rng, seed):
    for _ in range(2):  # An edge and a method may each be out of range.
        try:
            way(rates, spec)
        except ValueError as refusal:
            spec |= advice_in(str(refusal))
    spec |= draw_limits(rng, way(rates, spec).plan, way.lacks)
    print(way.__name__, rates, spec)
    made, advice = granted(way, rates, spec)
    if advice and "objective" not in way.lacks:
        with pytest.raises(ValueError):
            way(rates, spec | {"objective": str(rng.choice(OBJECTIVES))})
    spec |= advice
    plan = made.plan
    print(advice, plan, sep="\n")

    assert len(plan.stages) <= spec.get("max_stages", 32)
    assert plan.out_rate == pytest.approx(rates[1], rel=spec.get("tolerance", 1e-15))
    assert plan.max_ppm == spec.get("max_ppm", 0)
    assert_in_time(made, spec, rng.random() < 0.5, plan.max_ppm * rng.choice([-1, 0, 1]))
    excess, tone = worst_excess(plan, promise_of(plan, spec), seed, 2)
    assert excess <= 1, f"a tone at {tone}"


@pytest.mark.parametrize("seed", SEEDS)
def test_random_requests(seed):
    rng = np.random.default_rng([24, seed])
    way = (Planner, Block, Planner, Planner, Block, Planner, Channels)[seed % 7]
    wide = way is Channels or rng.random() < 0.03
    pair = rng.choice(WIDE_RATES, p=[0.4, 0.35, 0.2, 0.05]) if wide else rng.choice(RATES)
    rates = rng.permutation(pair).tolist()
    check_request(way, rates, draw_keywords(rng, min(rates), way.lacks), rng, seed)


@pytest.mark.parametrize("seed", SEEDS[:len(SEEDS) // 7])
def test_random_trimmed_rises(seed):
    rng = np.random.default_rng([26, seed])
    way = (Planner, Block)[seed % 2]
    rates = [8e3, 100.0 * rng.integers(560, 5000)]
    spec = draw_keywords(rng, rates[0], (*way.lacks, "method", "objective"))
    check_request(way, rates, spec | {"max_ppm": 10 ** rng.uniform(0, 4.5)}, rng, seed)


@pytest.mark.parametrize("rates, spec", [
    ((48e3, 192e3), {"quality": "audio", "max_latency": 0.002}),
    ((48e3, 96e3), {"max_latency": 0.00051}),
    ((48e3, 48e3), {"passband": 3000, "stopband": 3300, "max_latency": 0.008}),
])
@pytest.mark.parametrize("way", [Planner, Block])
def test_a_latency_that_estimates_rule_out_is_met(way, rates, spec):
    assert_in_time(way(rates, spec), spec)


def test_a_latency_that_only_another_objective_reaches_is_met():
    spec = {"max_latency": 113.8e-6}
    assert_in_time(Planner((192e3, 3.2e6), spec), spec)


def test_the_suggested_latency_is_that_of_the_least_delay():
    made, advice = granted(Planner, (48e3, 16e3), {"max_latency": 1e-6})
    least = multirate.plan(48e3, 16e3, objective="delay").latency
    assert made.plan.latency <= advice["max_latency"] <= least * 1.001


def test_a_bank_suggests_the_latency_of_its_slowest_channel():
    def bank(rates, spec):
        return Bank(False, 96e3, rates, [0, 0], COMPLEX_FORMAT, 1, **spec)

    made, advice = granted(bank, [48e3, 24e3], {"max_latency": 1e-5})
    assert 1.5 * made.plan(0).delay < made.plan(1).delay
    assert made.plan(1).latency <= advice["max_latency"]


@pytest.mark.parametrize("rates, spec, changed", [
    ((1e7, 1), {"method": "single"}, {"method"}),
    ((1e6, 1), {"max_stages": 1, "phase": "minimum"}, {"max_stages"}),
    ((2, 1), {"max_ppm": 10, "max_stages": 1, "max_latency": 1},
     {"max_stages", "max_latency"}),
    ((10, 1), {"passband": 0.5 - 1e-9}, {"passband"}),
    ((10, 10), {"passband": (1, 2), "stopband": (1 - 1e-9, 3)}, {"passband"}),
    ((48, 48), {"passband": (4, 16), "stopband": (1, 19), "signal": "real",
                "max_ppm": 1e4, "phase": "minimum", "attenuation": 140, "ripple": 1e-5},
     {"attenuation"}),
])
def test_a_refusal_names_what_stands_in_the_way(rates, spec, changed):
    assert set(granted(Planner, rates, spec)[1]) == changed
