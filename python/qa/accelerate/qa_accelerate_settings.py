# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in keeps the scheduler's settings as the stock block does, and its place."""
import gc

import numpy as np
import pytest
from driven import Driven, Sink, Source
from flowgraphs import buffer_items, noise
from gnuradio import filter as stock
from gnuradio import multirate
from gnuradio.multirate import filter as ours

TAPS = np.hanning(96).tolist()
MAKERS = {
    "fir": lambda module: module.fir_filter_ccf(5, TAPS),
    "fft": lambda module: module.fft_filter_ccf(5, TAPS[:31]),
    "interp": lambda module: module.interp_fir_filter_ccf(2, TAPS),
    "xlating": lambda module: module.freq_xlating_fir_filter_ccf(5, TAPS, 1, 10),
    "rational": lambda module: module.rational_resampler_ccf(2, 25, TAPS),
    "arbitrary": lambda module: module.pfb_arb_resampler_ccf(0.08, TAPS),
    "arbitrary up": lambda module: module.pfb_arb_resampler_ccf(2.5, TAPS),
}
each_kind = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


def arrivals(block):
    """The sink's count after each of many small transfers, and at the end."""
    graph = Driven(Source(noise(1000)), Sink(np.complex64))
    graph.top.connect(graph.source, block, graph.sinks[0])
    counts = []
    with graph:
        for step in range(1, 61):
            graph.feed(step * round(100 / block.relative_rate()))
            counts.append(graph.sinks[0].count)
        graph.finish()
    return counts, graph.sinks[0].count


@pytest.mark.parametrize("kind", sorted(MAKERS.keys() - {"fft"}))
def test_it_gives_the_users_batches(kind):
    both = [MAKERS[kind](module) for module in (stock, ours)]
    for block in both:
        block.set_output_multiple(1024)
    (theirs, their_end), (mine, my_end) = map(arrivals, both)
    assert len(set(mine)) == len(set(theirs)) == 6 and my_end >= their_end
    assert np.abs(np.array(sorted(set(mine))) - sorted(set(theirs))).max() < 16
    assert both[1].output_multiple() == 1024


@each_kind
def test_it_keeps_the_users_limits(make):
    def limits(block):
        block.set_max_noutput_items(2048)
        block.set_min_output_buffer(0, 40_000)
        block.declare_sample_delay(7)
        arrivals(block)
        return (block.max_noutput_items(), buffer_items(block),
                block.sample_delay(0), block.tag_propagation_policy())

    assert limits(make(ours)) == limits(make(stock))


@each_kind
def test_its_alias_is_the_stock_blocks(make):
    gc.collect()
    aliases = [make(module).alias() for module in (stock, ours)]
    assert aliases[0] == aliases[1] and aliases[0].endswith("0")


@each_kind
@pytest.mark.parametrize("is_kept", [False, True])
def test_the_report_gives_the_taps_that_it_ran_with(make, is_kept):
    block = make(ours)
    block.set_taps([1] * 64)
    if not is_kept:
        del block
    assert multirate.accelerated()[-1].arguments.endswith(", 64 taps")
