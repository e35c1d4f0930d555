# SPDX-License-Identifier: GPL-3.0-or-later
"""Random flowgraphs, run once with the stock FIR blocks and once with ours.

Whatever the stock one has delivered when it comes to rest, ours must have delivered too.
MULTIRATE_SLOW_TESTS=1 runs 2,000 of them.
"""
import os
import random
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, gcd, prod

import numpy as np
import pytest
from driven import Driven, Sink, Source
from flowgraphs import Tag, noise
from gnuradio import blocks, filter, multirate

COUNT = 2000 if os.environ.get("MULTIRATE_SLOW_TESTS") else 60
LENGTHS = [1, 2, 7, 31, 100, 353, 1157, 1999, 5000]
SMALL_BUFFERS = [None, None, 1024, 2048, 4096]
FLOOD = 100_000
RESTARTS = [("lock",), ("stop",)]


def taps_of(length):
    return (noise(length, np.float32, length) / length ** 0.5).tolist()


def unaligned(block):
    """Stock arithmetic keeps up to 15 samples back, as its calls happen to fall."""
    block.set_output_multiple(1)
    return block


@dataclass(eq=False)
class Step:
    """A filter, or with no `kind` a stock gain block."""

    kind: str | None
    L: int = 1
    M: int = 1
    length: int = 0  # Of the taps; 0 has the block design them.
    max_buffer: int | None = None
    max_call: int | None = None
    multiple: int | None = None

    def make(self, ours, real):
        suffix, taps = "_fff" if real else "_ccf", taps_of(self.length)
        if self.kind is None:
            gain = blocks.multiply_const_ff if real else blocks.multiply_const_cc
            block = unaligned(gain(0.5))
        else:
            name, stock, factors = {
                "down": ("decimator", "fir_filter", [self.M]),
                "up": ("interpolator", "interp_fir_filter", [self.L]),
                "both": ("rational_resampler", "rational_resampler", [self.L, self.M]),
            }[self.kind]
            module, name = (multirate, name) if ours else (filter, stock)
            block = getattr(module, name + suffix)(*factors, taps)
        if self.max_buffer:
            block.set_max_output_buffer(self.max_buffer)
        if self.max_call:
            block.set_max_noutput_items(self.max_call)
        if self.multiple:
            block.set_output_multiple(self.multiple)
        return block


class Scenario:
    """head -> branches, which rejoin or end in sinks of their own -> tail."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.real, self.source_buffer = rng.random() < 0.5, rng.choice(SMALL_BUFFERS)
        self.source_bite = rng.choice([2**30, 2**30, 2040, 500])
        self.sink_bite = rng.choice([2**30, 2**30, 1000, 256])
        self.shape = rng.choice(["row", "rejoin", "rejoin", "fork"])
        self.head, self.tail = self.row(rng.choice([0, 0, 1])), []
        if self.shape == "rejoin":
            self.branches = [self.level_row(), rng.choice([[], [], self.level_row()])]
            self.tail = self.row(rng.choice([0, 0, 1]))
        else:
            self.branches = [self.row(rng.choice([1, 2]))
                             for _ in range(1 + (self.shape == "fork"))]
        self.paths = [self.head + branch + self.tail for branch in self.branches]
        self.steps = self.head + sum(self.branches, []) + self.tail

        count = max(50, int(rng.choice([3000, 20_000, 40_000]) / self.load()))
        self.pauses = sorted({rng.randint(1, count) for _ in range(3)} | {count})
        self.actions = {at: self.action() for at in self.pauses[:-1]}
        offsets = {rng.randrange(count) for _ in range(rng.choice([0, 0, 3, 40]))}
        self.tags = [Tag(n, "n", n) for n in offsets]
        self.floods = rng.random() < 0.25 and self.load() <= 2

    def step(self, kind, L=1, M=1):
        rng = self.rng
        length = rng.choice(LENGTHS + [0, 0] * (kind == "both")) if kind else 0
        return Step(kind, L, M, length, rng.choice(SMALL_BUFFERS),
                    rng.choice([None, None, None, 200, 1000]),
                    rng.choice([None] * 9 + [100]) if kind == "down" else None)

    def with_gains(self, steps):
        for _ in range(self.rng.choice([0, 0, 1, 2])):
            steps.insert(self.rng.randint(0, len(steps)), self.step(None))
        return steps

    def ratio(self):
        L, M = self.rng.choice([(3, 2), (5, 2), (160, 147), (7, 40), (1, 6)])
        assert gcd(L, M) == 1
        return self.rng.choice([(L, M), (M, L)])

    def row(self, count):
        choices = [lambda: self.step("down", M=self.rng.choice([1, 1, 2, 6, 50, 400])),
                   lambda: self.step("up", L=self.rng.choice([1, 2, 4, 10])),
                   lambda: self.step("both", *self.ratio())]
        return self.with_gains([self.rng.choice(choices)() for _ in range(count)])

    def level_row(self):
        """One whose output has the rate of its input."""
        (L, M), step = self.ratio(), self.step
        small, large = self.rng.choice([2, 4, 10]), self.rng.choice([2, 10, 50, 200])
        return self.with_gains(self.rng.choice([
            [step("down")], [step("down"), step("up")],
            [step("down", M=large), step("up", L=large)],
            [step("down", M=small), step("down", M=large), step("up", L=large),
             step("up", L=small)],
            [step("up", L=small), step("down", M=small)],
            [step("both", L, M), step("both", M, L)]]))

    def action(self):
        given = [step for step in self.steps if step.length]
        kind = self.rng.choice([None, None, None, "taps", "taps", "lock", "stop"])
        if kind == "taps" and given:
            return kind, self.rng.choice(given), self.rng.choice(LENGTHS + [8000])
        return (kind,) if kind in ("lock", "stop") else None

    def load(self):
        """The highest rate in the flowgraph, over the source's."""
        return max(float(prod(Fraction(s.L, s.M) for s in path[:end]))
                   for path in self.paths for end in range(len(path) + 1))

    def per_sink(self, figure, join):
        figures = [figure(path) for path in self.paths]
        return [join(figures)] if self.shape == "rejoin" else figures

    def exact(self, inputs):
        """What each sink gets of so many inputs, with none lost and none doubled."""
        def through(path, count=inputs):
            for step in path:
                count = ceil(Fraction(count * step.L, step.M))
            return count
        return self.per_sink(through, min)

    def reach(self):
        """Bounds the source's samples that the filters span."""
        longest = {action[1]: 8000 for action in self.actions.values()
                   if action and action[0] == "taps"}

        def through(path, span=0):
            for step in reversed(path):
                length = longest.get(step, step.length or 60 * max(step.L, step.M))
                span = ((span + (step.multiple or 1)) * step.M + length) / step.L
            return span
        return max(map(through, self.paths))

    def tags_at_risk(self):
        """Those that a restart may find on a branch that is ahead of the other."""
        return {tag.value for at, action in self.actions.items() for tag in self.tags
                if action in RESTARTS and self.shape == "rejoin"
                and at - self.reach() <= tag.offset < at}

    def rounds_tags_back(self):
        """Whether an L/M filter is so short that a tag may fall on an earlier output."""
        lengths = [(step, step.length) for step in self.steps] + [
            action[1:] for action in self.actions.values() if action and len(action) > 1]
        return any(step.L > 1 and 0 < length <= step.M for step, length in lengths)

    def held_for_tags(self):
        """Each filter may keep its newest output while a tag may yet have to go on it."""
        def through(path, held=0):
            for step in path:
                held = ceil(Fraction(held * step.L, step.M))
                batch = step.multiple or 1
                held = ceil((held + bool(step.kind)) / batch) * batch
            return held
        return self.per_sink(through, max)


@dataclass
class Outcome:
    counts: list = field(default_factory=list)  # Of each sink, at each pause.
    ended: bool = False
    queued: int = 0


def build(scenario, ours):
    dtype = np.float32 if scenario.real else np.complex64
    source = Source(noise(20_000, dtype), scenario.tags, scenario.source_bite)
    if scenario.source_buffer:
        source.set_max_output_buffer(scenario.source_buffer)
    graph = Driven(source, *(Sink(dtype, scenario.sink_bite) for _ in scenario.exact(0)))
    made = {step: step.make(ours, scenario.real) for step in scenario.steps}

    def connect(*row):
        row = [made[block] if isinstance(block, Step) else block for block in row]
        if len(row) > 1:
            graph.top.connect(*row)
        return row[-1]

    fork = connect(source, *scenario.head)
    if scenario.shape == "rejoin":
        join = unaligned(blocks.sub_ff() if scenario.real else blocks.sub_cc())
        for port, branch in enumerate(scenario.branches):
            connect(fork, *branch, (join, port))
        connect(join, *scenario.tail, graph.sinks[0])
    else:
        for branch, sink in zip(scenario.branches, graph.sinks):
            connect(fork, *branch, sink)
    return graph, made


def play(scenario, ours):
    graph, made = build(scenario, ours)
    outcome, longest = Outcome(), {step: step.length for step in made}
    with graph:
        for at in scenario.pauses:
            graph.feed(at)
            outcome.counts.append([sink.count for sink in graph.sinks])
            match scenario.actions.get(at):
                case "taps", step, length:
                    # Given shorter taps, a stock filter would repeat samples.
                    longest[step] = length if ours else max(length, longest[step])
                    made[step].set_taps(taps_of(longest[step]))
                case (how,):
                    graph.restart(how == "lock")
        if scenario.floods:
            for sink in graph.sinks:
                sink.gate.set(allowed=sink.count)
            graph.feed(at + FLOOD)
            outcome.queued = graph.source.sent - at
        else:
            outcome.ended = graph.finish()
    return outcome, graph


@pytest.mark.parametrize("seed", range(COUNT))
def test_ours_delivers_all_that_the_stock_blocks_do(seed):
    scenario = Scenario(seed)
    (stock, theirs), (ours, mine) = play(scenario, False), play(scenario, True)
    actions = [action[0] for action in scenario.actions.values() if action]

    lost_at_restart = False
    for at, wanted, given in zip(scenario.pauses, stock.counts, ours.counts):
        tagged = scenario.rounds_tags_back() or any(
            at - scenario.reach() <= tag.offset < at for tag in scenario.tags)
        for want, give, exact, held in zip(
                wanted, given, scenario.exact(at), scenario.held_for_tags()):
            least = want - (held if tagged or lost_at_restart else 0)
            assert least <= give <= exact, f"at the pause after {at} samples"
        lost_at_restart |= tagged and scenario.actions.get(at) in RESTARTS

    if theirs.source.sent < at:
        return  # The stock flowgraph has stalled, or a block in it has given up.
    assert mine.source.most_room <= 2 * theirs.source.most_room
    if scenario.floods and not actions:
        # A long queue is lag, and with a short one a radio would overflow sooner.
        slack = scenario.reach()
        assert stock.queued / 1.3 - slack <= ours.queued <= 1.3 * stock.queued + slack
    if not stock.ended:
        return
    assert ours.ended
    for old, new, exact in zip(theirs.sinks, mine.sinks, scenario.exact(at)):
        lost = {tag[2] for tag in old.tags} - {tag[2] for tag in new.tags}
        assert lost <= scenario.tags_at_risk()
        assert new.count >= old.count or lost_at_restart
        if set(actions) <= {"taps"}:
            assert new.count == exact
        if not actions and all(step.kind != "both" for step in scenario.steps):
            assert np.allclose(new.y[:old.count], old.y, atol=1e-4 * np.max(
                np.abs(new.y), initial=1))
