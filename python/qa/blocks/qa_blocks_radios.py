# SPDX-License-Identifier: GPL-3.0-or-later
"""The tags that radios send and obey, and tags that come late."""
import numpy as np
import pmt
import pytest
from driven import chain
from flowgraphs import (
    Tag, log, mapped, noise, run, to_gr_tag, tone, vector_source, wait_for_end,
)
from gnuradio import blocks, filter, gr, multirate
from gnuradio.blocks import parse_file_metadata


def stamp(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("key", ["", "len"])
@pytest.mark.parametrize("align, flush", [(False, False), (False, True), (True, True)])
def test_tune_commands_stay_outside_the_burst(align, flush, key, order):
    block = multirate.interpolator_ccf(8, [], align, flush, key)
    tags = []
    for start in (0, 500):
        tags += [Tag(start, name, 1) for name in ("tx_sob", "tx_freq", "tx_command")]
        tags += [Tag(start, key, 500)] * bool(key) + [Tag(start + 200, "tx_freq", 2)]
        tags += [Tag(start + 499, name, 3)
                 for name in ("tx_freq", "tx_command", "tx_eob")]
    result = run(block, noise(1000), tags[::order], most=100)
    length, inside = len(result.y) // 2, mapped(200, block.delay(), 8, 1)
    assert result.tagged("tx_command") == [
        (0, 1), (length - 1, 3), (length, 1), (2 * length - 1, 3)]
    assert result.tagged("tx_freq") == [
        (start + offset, value) for start in (0, length)
        for offset, value in [(0, 1), (inside, 2), (length - 1, 3)]]


@pytest.mark.parametrize("order", [1, -1])
def test_tune_command_goes_with_a_start_of_burst_in_mid_stream(order):
    tags = [Tag(100, "tx_sob", True), Tag(100, "tx_freq", 1)][::order]
    result = run(multirate.interpolator_ccf(8), noise(300), tags)
    assert [tag.offset for tag in result.tags] == [800, 800]


def test_first_header_of_a_recording_is_true(tmp_path):
    """The phase of a tone is a clock that owes nothing to delay()."""
    path = str(tmp_path / "recording")
    tags = [Tag(0, "rx_time", stamp(1000, 0.5)), Tag(0, "rx_rate", 1e6),
            Tag(0, "rx_freq", 433e6)]
    top = gr.top_block()
    sink = blocks.file_meta_sink(8, path, 1e5, detached_header=True)
    source = vector_source(tone(1e3 / 1e6, 5000), tags)
    top.connect(source, multirate.decimator_ccf(10), sink)
    top.run()
    sink.close()

    with open(path + ".hdr", "rb") as file:
        headers = file.read()
    first = parse_file_metadata.parse_header(pmt.deserialize_str(headers))
    rest = headers[parse_file_metadata.HEADER_LENGTH:]
    extra = pmt.to_python(pmt.deserialize_str(rest))
    assert (first["nitems"], first["rx_rate"], extra["rx_freq"]) == (500, 1e5, 433e6)
    seconds = first["rx_time"] - 1000.5 + 200 / 1e5
    y = np.fromfile(path, np.complex64)
    assert abs(np.angle(y[200] * np.exp(-2j * np.pi * 1e3 * seconds))) < 1e-4


def test_rx_freq_is_true_at_the_radios_real_rate(capfd):
    rate, block = 100e6 / 41, multirate.downconverter_cc(2.4e6, 48e3, 500e3)
    tags = [Tag(n, key, value) for n in (0, 20_000)
            for key, value in [("rx_freq", 100e6), ("rx_rate", rate)]]
    result = run(block, tone(510e3 / rate, 50_000), tags)
    y = result.y.astype(complex)
    turn = np.angle(np.vdot(y[200:800], y[201:801])) / (2 * np.pi)
    [(_, out_rate), _] = result.tagged("rx_rate")
    assert len(result.tagged("rx_freq")) == 2
    for _, centre in result.tagged("rx_freq"):
        assert centre + turn * out_rate == pytest.approx(100.51e6, abs=0.01)
    [warning] = log().splitlines()
    assert "2439024.39" in warning and "2400000" in warning


def test_new_rx_rate_alone_corrects_rx_freq(capfd):
    tags = [Tag(0, "rx_freq", 100e6), Tag(0, "rx_rate", 1e6 + 0.01),
            Tag(1000, "rx_rate", 2e6)]
    result = run(multirate.downconverter_cc(1e6, 1e5, 2e5), noise(2000), tags)
    assert result.tagged("rx_freq") == [(0, pytest.approx(100.2e6)), (100, 100.4e6)]
    [warning] = log().splitlines()
    assert "2000000" in warning


def test_tuning_beyond_the_band_is_reported_once(capfd):
    block = multirate.downconverter_cc(1e6, 1e5, 100.1e6, streams=2)
    block.set_center_freq(100.2e6)
    [warning] = log().splitlines()
    assert "100100000 Hz" in warning and "acts as 100000 Hz" in warning
    block.set_center_freq(400e3)
    block.set_rates(5e5, 1e5)
    assert len(log().splitlines()) == 2


class LateTagger(gr.sync_block):
    """Tags the last three samples of each call in the next."""

    def __init__(self, key="n"):
        super().__init__("late", [np.complex64], [np.complex64])
        self.key = key

    def work(self, input_items, output_items):
        start, count = self.nitems_written(0), len(output_items[0])
        for n in range(max(start - 3, 0), start + count - 3):
            self.add_item_tag(0, to_gr_tag(Tag(n, self.key, n)))
        output_items[0][:] = input_items[0]
        return count


@pytest.mark.parametrize("slow_sink", [False, True])
def test_tags_on_samples_already_released_arrive_once(slow_sink):
    block = multirate.decimator_ccf(1, np.ones(21))
    block.set_max_output_buffer(512)
    graph = chain(noise(100), LateTagger(), block)
    graph.sink.gate.allowed = 0 if slow_sink else 2**62
    with graph:
        for until in range(100, 1300, 100):
            graph.feed(until)
        graph.sink.gate.set(allowed=2**62)
        graph.finish()
    assert graph.sink.tags == [(min(n + 10, 1199), "n", n) for n in range(1197)]


def test_no_tag_is_lost_behind_the_stock_resampler():
    """The stock FIR filter loses some."""
    count, top, sink = 6000, gr.top_block(), blocks.vector_sink_c()
    stock, slow = filter.rational_resampler_ccf(5, 2, [1] * 5), blocks.copy(8)
    stock.set_max_noutput_items(37)
    slow.set_max_noutput_items(16)
    source = vector_source(noise(count), [Tag(n, "n", n) for n in range(count)])
    top.connect(source, stock, multirate.decimator_ccf(1, np.ones(21)), slow, sink)
    top.start()
    wait_for_end(top)
    values = [pmt.to_long(tag.value) for tag in sink.tags()]
    assert values == list(range(len(values))) and len(values) >= count - 3


def test_late_end_of_burst_still_ends_it():
    class LateEnd(gr.sync_block):
        def __init__(self):
            super().__init__("late", [np.complex64], [np.complex64])

        def work(self, input_items, output_items):
            if self.nitems_written(0) == 100:
                self.add_item_tag(0, to_gr_tag(Tag(98, "tx_eob", True)))
            output_items[0][:] = input_items[0]
            return len(output_items[0])

    block = multirate.interpolator_ccf(2, np.ones(6), flush=True)
    with chain(noise(100), LateEnd(), block) as graph:
        graph.feed(100)
        graph.feed(200)
        graph.finish()
    assert graph.sink.count == 2 * 204 and graph.sink.tags == [(203, "tx_eob", True)]
