# SPDX-License-Identifier: GPL-3.0-or-later
"""clock_bridge between paced blocks. The loop's precision is tested in simulation, and a
real audio sink by tools/soak-audio. Here the errors and the queue are large, so that a
few seconds tell, however busy the machine is."""
import time
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from clocked import LEVEL, Radio, SoundCard, breaks
from flowgraphs import (Tag, log, noise, run, to_gr_tag, vector_source, wait_for_end,
                        wait_until)
from gnuradio import gr, multirate

RATE = 8000


@contextmanager
def playing(*chains):
    """Each chain is a source, a bridge and a sound card."""
    top = gr.top_block()
    for source, bridge, card in chains:
        for port in range(bridge.input_signature().max_streams()):
            top.connect(source, (bridge, port), (card, port))
    top.start()
    try:
        yield
    finally:
        top.stop()
        top.wait()


def play_for(card, seconds):
    end = card.nitems_read(0) + seconds * RATE
    wait_until(lambda: time.sleep(0.05) or card.nitems_read(0) >= end)


def tone_breaks(card, hertz):
    """After the tone has begun, and a click that the filters smear counts once."""
    y = card.sound()[0]
    found = breaks(y[np.argmax(y > 0.9 * LEVEL) + 100:], hertz / RATE, 0.015)
    return int(np.sum(np.diff(found, prepend=-RATE) > 200))


def test_a_fast_and_a_slow_radio_play_without_a_break():
    chains = [(Radio(3 * RATE, ppm, hertz=97),
               multirate.clock_bridge_ff(3 * RATE, RATE, 0.6, max_ppm=200_000, streams=2),
               SoundCard(RATE, channels=2)) for ppm in (60_000, -60_000)]
    with playing(*chains):
        play_for(chains[0][2], 14)
    for (_, bridge, card), truth in zip(chains, (-56_604, 63_830)):
        assert (bridge.slips(), card.underruns, tone_breaks(card, 97)) == (0, 0, 0)
        assert bridge.ppm() == pytest.approx(truth, rel=0.15)
        assert bridge.queued() == pytest.approx(0.6, rel=0.2)
        assert np.array_equal(*card.sound())


def test_a_stall_is_one_slip_with_true_tags():
    stamp = Tag(0, "rx_time", pmt.from_double(0))
    marks = [Tag(n, "mark", n) for n in range(0, 20 * RATE, 500)]
    chains = [(Radio(RATE, hertz=3, tags=map(to_gr_tag, [stamp, *marks])),
               multirate.clock_bridge_ff(RATE, RATE, 0.5), SoundCard(RATE)) for _ in "ab"]
    with playing(*chains):
        play_for(chains[0][2], 4.5)
        chains[0][0].lose(1.25)
        chains[1][2].freeze(1.25)
        wait_until(lambda: time.sleep(0.05) or all(chain[1].slips() for chain in chains))
        play_for(chains[1][2], 3)
    for (_, bridge, card), sign in zip(chains, (1, -1)):
        def tagged(key):
            return [(tag.offset, pmt.to_python(tag.value)) for tag in card.tags
                    if pmt.to_python(tag.key) == key]

        assert bridge.slips() == 1
        assert sign * sum(count for _, count in tagged("multirate_slip")) > 0.3 * RATE
        heard = [n for _, n in tagged("mark")]
        assert heard == list(range(0, 500 * len(heard), 500))
        y = card.sound()[0]
        for output, seconds in tagged("rx_time")[1:]:
            assert abs(y[output] - LEVEL * np.cos(6 * np.pi * seconds)) < 6e-4
        assert tagged("rx_time")[-1][0] > tagged("multirate_slip")[-1][0] - 1


def test_without_a_clock_downstream_it_says_so_once(capfd):
    bridge = multirate.clock_bridge_cc(48e3, 44.1e3, latency=2)
    x = noise(400_000)
    y = run(bridge, x).y
    signal = multirate.resample(x, bridge.plan())
    assert np.array_equal(y, np.concatenate([np.zeros(88_200), signal]))
    assert (bridge.slips(), bridge.ppm()) == (0, 0)
    assert log().count("no clock downstream") == 1


def test_a_file_plays_whole(capfd):
    x, card = noise(4 * RATE, np.float32), SoundCard(RATE)
    bridge = multirate.clock_bridge_ff(RATE, RATE)
    top = gr.top_block()
    source = vector_source(x)
    source.set_max_output_buffer(1024)
    top.connect(source, bridge, card)
    top.start()
    wait_for_end(top)
    y = np.trim_zeros(card.sound()[0], "f")
    assert len(y) > len(x) - card.period
    assert np.array_equal(y, multirate.resample(x, bridge.plan())[:len(y)])
    assert log().count("no clock upstream") == 1


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="latency is 0; it must be from 0.001 to 60"):
        multirate.clock_bridge_ff(48e3, 48e3, 0)
    with pytest.raises(ValueError, match="max_ppm is 300000"):
        multirate.clock_bridge_ff(48e3, 48e3, max_ppm=3e5)
    bridge = multirate.clock_bridge_ff(48e3, 48e3)
    assert bridge.plan().max_ppm == 2000
    for key in ("out_rate", "max_ppm", "ppm", "latency"):
        with pytest.raises(ValueError, match=key):
            bridge.configure(**{key: 1000})
    bridge.configure(in_rate=96e3)
    assert bridge.plan().decimation == 2
