# SPDX-License-Identifier: GPL-3.0-or-later
"""clock_bridge between paced blocks. The loop's precision is tested in simulation, and a
real audio sink in qa_blocks_bridge_servers.py. Here the errors and the queue are large,
so that a few seconds tell, even on a busy machine."""
import re
import time
from contextlib import contextmanager

import numpy as np
import pmt
import pytest
from clocked import LEVEL, Radio, SoundCard, breaks
from flowgraphs import (Tag, log, noise, run, to_gr_tag, vector_source, wait_for_end,
                        wait_until)
from gnuradio import blocks, gr, multirate
from real_time import report, all_at_once

RATE = 8000
SCENES = []


def scene(function):
    """Marks a test that runs by the clock. They all run at once."""
    SCENES.append(function)
    return function


@contextmanager
def running(top):
    top.start()
    try:
        yield top
    finally:
        top.stop()
        top.wait()


@contextmanager
def playing(*chains):
    """Each chain is a source, a bridge, any blocks behind that, and a sound card."""
    top = gr.top_block()
    for source, bridge, *between, card in chains:
        for port in range(bridge.input_signature().max_streams()):
            top.connect(source, (bridge, port), *between, (card, port))
    with running(top):
        yield top


class StuckCard(gr.sync_block):
    """Takes nothing, and notes the longest call."""

    PERIOD = 80

    def __init__(self, channels, name="sound card"):
        super().__init__(name, [np.float32] * channels, None)
        self.set_output_multiple(self.PERIOD)
        self.channels, self.longest = channels, 0

    def work(self, input_items, output_items):
        self.longest = max(self.longest, len(input_items[0]))
        time.sleep(0.01)
        return 0


def play_for(card, seconds):
    end = card.nitems_read(0) + seconds * RATE
    wait_until(lambda: time.sleep(0.05) or card.nitems_read(0) >= end)


def slip_tags(card):
    return [pmt.to_long(tag.value) for tag in card.tags
            if pmt.to_python(tag.key) == "multirate_slip"]


def warning_with(words):
    lines = [line for line in log().splitlines() if words in line]
    assert len(lines) == 1
    return lines[0]


def tone_breaks(card, hertz):
    """After the tone has begun, and a click that the filters smear counts once."""
    y = card.sound()[0]
    found = breaks(y[np.argmax(y > 0.9 * LEVEL) + 100:], hertz / RATE, 0.015)
    return int(np.sum(np.diff(found, prepend=-RATE) > 200))


@scene
def a_fast_and_a_slow_radio_play_without_a_break():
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


@scene
def a_stall_is_one_slip_with_true_tags():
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


@scene
def what_it_cannot_hold_is_counted_and_said_once_with_the_cure():
    def chain(radio, latency, **keywords):
        return (radio, multirate.clock_bridge_ff(RATE, RATE, latency, **keywords),
                SoundCard(RATE, holds=0.1, name="audio_mock"))

    # By the words that tell each one's warning: the setting, and the least that would do.
    cases = {
        "latency of 0.1 s": (chain(Radio(RATE, lump=0.5), 0.1), "latency", 0.3),
        "latency of 0.02 s": (chain(Radio(RATE, 300), 0.02), "latency", 0.045),
        "max_ppm is 1000": (chain(Radio(RATE, 20_000), 0.2, max_ppm=1000),
                            "max_ppm", 19_608),
        "max_ppm is 2000": (chain(Radio(RATE, 60_000), 0.3), "max_ppm", 56_604),
    }
    with playing(*(each for each, _, _ in cases.values())):
        wait_until(lambda: time.sleep(0.2) or all(words in log() for words in cases), 120)
    for words, ((_, bridge, card), key, least) in cases.items():
        cure = re.search(rf"[Ss]et {key} to ([\d.]+)", warning_with(words))
        assert float(cure[1]) > least
        # The last slips may not have reached the card.
        assert len(slip_tags(card)) <= bridge.slips() <= len(slip_tags(card)) + 3
        if key == "max_ppm":
            assert bridge.slips() > 0 and bridge.ppm() == pytest.approx(-least, rel=0.2)


@scene
def it_finds_its_queue_or_says_what_hides_it():
    def chain(*rest, **keywords):
        bridge = multirate.clock_bridge_ff(RATE, RATE, 0.6, max_ppm=200_000, **keywords)
        return Radio(RATE, 60_000), bridge, *rest

    plain = blocks.multiply_const_ff(0.5), blocks.add_const_ff(0)
    steered = [chain(*plain, SoundCard(RATE)),
               chain(SoundCard(RATE, holds=1.5), sink_buffer=1.5)]
    blind = {"set sink_buffer": chain(SoundCard(RATE, holds=1.5)),
             "0.1 s of sink_buffer": chain(SoundCard(RATE, holds=1.5), sink_buffer=0.1),
             "past delay": chain(blocks.delay(4, 1), SoundCard(RATE)),
             "OK to Block": chain(SoundCard(RATE, holds=99, name="audio_mock"))}
    with playing(*steered, *blind.values()):
        play_for(steered[0][-1], 8)
    for _, bridge, *_, card in steered:
        assert (bridge.slips(), card.underruns) == (0, 0)
        assert bridge.ppm() == pytest.approx(-56_604, rel=0.25)
    assert log().count("no clock downstream") == len(blind)
    assert all("no clock downstream" in warning_with(cure) for cure in blind)


@scene
def a_jack_sink_in_stereo_is_given_every_sample_in_short_calls():
    class Jack(SoundCard):
        longest = 0

        def work(self, input_items, output_items):
            self.longest = max(self.longest, len(input_items[0]))
            return super().work(input_items, output_items)

    x, card = noise(4 * RATE, np.float32), Jack(RATE, 0.01, 2, name="audio_jack_sink")
    source = vector_source(x, tags=[Tag(n, "mark", n) for n in range(0, len(x), 1000)])
    bridge, top = multirate.clock_bridge_ff(RATE, RATE, 0.5, streams=2), gr.top_block()
    for port in 0, 1:
        top.connect(source, (bridge, port), (card, port))
    top.start()
    wait_for_end(top)
    assert card.longest <= 15 * card.period
    y = np.trim_zeros(card.sound()[1], "f")
    assert len(y) > len(x) - card.period
    assert np.array_equal(y, multirate.resample(x, bridge.plan())[:len(y)])
    start = card.sound().shape[1] - len(y)
    assert [tag.offset - start for tag in card.tags if pmt.to_python(tag.key) == "mark"] \
        == list(range(0, len(x), 1000))


@scene
def without_a_clock_downstream_it_says_so_once():
    bridge = multirate.clock_bridge_cc(48e3, 44.1e3, latency=2)
    x = noise(400_000)
    y = run(bridge, x).y
    signal = multirate.resample(x, bridge.plan())
    assert np.array_equal(y, np.concatenate([np.zeros(88_200), signal]))
    assert (bridge.slips(), bridge.ppm()) == (0, 0)
    assert log().count("no clock downstream") == 1


@scene
def a_file_plays_whole():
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


@scene
def it_steers_on_after_a_lock_and_after_a_stop():
    bridge = multirate.clock_bridge_ff(RATE, RATE, 0.6, max_ppm=200_000)
    card = SoundCard(RATE)
    with playing((Radio(RATE, 60_000), bridge, blocks.multiply_const_ff(1), card)) as top:
        play_for(card, 5)
        top.lock()
        top.unlock()
        play_for(card, 4)
        top.stop()
        top.wait()
        top.start()
        play_for(card, 4)
    assert (bridge.slips(), log()) == (0, "")
    assert bridge.ppm() == pytest.approx(-56_604, rel=0.25)
    assert bridge.queued() == pytest.approx(0.6, rel=0.4)


@pytest.fixture(scope="module")
def played(request):
    return all_at_once([item.callspec.params["name"] for item in request.session.items
                        if item.function is test_in_real_time])


@pytest.mark.parametrize("name", SCENES)
def test_in_real_time(played, name):
    report(played[name])


def joined(sinks, bridge, *between):
    """The first ports feed each sink, through blocks that `between` make."""
    top, source = gr.top_block(), blocks.null_source(4)
    for port in range(bridge.input_signature().max_streams()):
        top.connect(source, (bridge, port))
    for sink in sinks:
        for port in range(sink.channels):
            top.connect((bridge, port), *(make() for make in between), (sink, port))
    return top


def show_queue(sinks, *between):
    bridge = multirate.clock_bridge_ff(RATE, RATE, 1, streams=2)
    with running(joined(sinks, bridge, *between)):
        wait_until(lambda: all(sink.longest for sink in sinks))


@pytest.mark.parametrize("channels", [(2, 1), (1, 2)])
def test_a_jack_sink_in_stereo_is_spared_beside_one_in_mono(channels):
    sinks = [StuckCard(count, "audio_jack_sink") for count in channels]
    show_queue(sinks)
    assert sinks[channels.index(2)].longest <= 15 * StuckCard.PERIOD


def test_a_jack_sink_in_stereo_is_fed_through_blocks_that_each_wait_for_a_batch():
    def batcher(items):
        block = blocks.multiply_const_ff(1)
        block.set_output_multiple(items)
        return block

    sink = StuckCard(2, "audio_jack_sink")
    show_queue([sink], lambda: batcher(1000), lambda: batcher(1001))
    assert sink.longest <= 15 * StuckCard.PERIOD


def test_a_jack_sink_that_cannot_be_spared_is_named_at_the_start(capfd):
    show_queue([StuckCard(2, "audio_jack_sink")], lambda: blocks.delay(4, 1))
    assert "may hang" in warning_with("cannot see past delay")


@pytest.mark.parametrize("sized", [False, True])
def test_each_stream_has_room_for_a_long_queue(sized):
    bridge = multirate.clock_bridge_ff(48e3, 48e3, 2, streams=2)
    card = StuckCard(2)
    top = joined([card], bridge)
    if sized:
        multirate.size_buffers(top, 0.02)
    with running(top):
        wait_until(lambda: bridge.nitems_written(1) >= 2 * 2 * 48e3)


def test_buffer_time_leaves_the_buffers_of_its_queue():
    top, volume = gr.top_block(), blocks.multiply_const_ff(1)
    top.connect(Radio(RATE), multirate.clock_bridge_ff(RATE, 48e3), volume,
                blocks.multiply_const_ff(1), blocks.throttle(4, 48e3),
                blocks.null_sink(4))
    rows = multirate.size_buffers(top, 0.02)
    assert volume.alias() in [row.writer for row in rows]
    assert all(row.after >= row.before for row in rows)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="latency is 0; it must be from 0.001 to 60"):
        multirate.clock_bridge_ff(48e3, 48e3, 0)
    with pytest.raises(ValueError, match="max_ppm is 300000"):
        multirate.clock_bridge_ff(48e3, 48e3, max_ppm=3e5)
    for bad in -1, 61, float("nan"):
        with pytest.raises(ValueError, match="sink_buffer is .* from 0 to 60"):
            multirate.clock_bridge_ff(48e3, 48e3, sink_buffer=bad)
    bridge = multirate.clock_bridge_ff(48e3, 48e3)
    assert bridge.plan().max_ppm == 2000
    for key in ("out_rate", "max_ppm", "ppm", "latency", "sink_buffer"):
        with pytest.raises(ValueError, match=key):
            bridge.configure(**{key: 1000})
    bridge.configure(in_rate=96e3)
    assert bridge.plan().decimation == 2
