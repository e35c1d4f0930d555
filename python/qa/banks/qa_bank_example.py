# SPDX-License-Identifier: GPL-3.0-or-later
"""The band of FM stations in apps/, compiled, run and tuned as a click tunes it."""
import numpy as np
import pmt
from companion import ROOT, grcc, instantiate, qt_application
from flowgraphs import wait_until
from gnuradio import blocks


def test_a_click_moves_the_nearer_channel_to_another_programme(tmp_path):
    result = grcc(tmp_path, ROOT / "apps" / "fm_band.grc")
    assert result.returncode == 0, result.stdout
    top, sink = instantiate(tmp_path, "fm_band"), blocks.vector_sink_f()
    top.connect(top.demodulator_0, sink)

    def pitch(first):
        wait_until(lambda: qt_application().processEvents()
                   or sink.nitems_read(0) >= first + 5000)
        return 50 * np.argmax(np.abs(np.fft.rfft(sink.data()[first:first + 5000])))

    top.start()
    if hasattr(top, "flowgraph_started"):  # Later Companions' probes wait for it.
        top.flowgraph_started.set()
    try:
        assert pitch(1000) == 400
        click = pmt.cons(pmt.intern("freq"), pmt.from_double(-400e3))
        top.receivers.to_basic_block()._post(pmt.intern("freq"), click)
        wait_until(sink.tags)
        assert pitch(sink.tags()[0].offset + 1000) == 700
        wait_until(lambda: top.marker_0.frequency() == -400e3)
        assert top.marker_1.frequency() == 900e3
    finally:
        top.stop()
        top.wait()


def test_the_band_plays_on_while_a_channel_is_off(tmp_path):
    assert grcc(tmp_path, ROOT / "apps" / "fm_band.grc").returncode == 0
    top, sink = instantiate(tmp_path, "fm_band"), blocks.null_sink(4)
    top.connect(top.demodulator_0, sink)
    top.start()
    try:
        for on in False, True:
            top.receivers.set_enabled(1, on)
            goal = sink.nitems_read(0) + 40_000
            wait_until(lambda: qt_application().processEvents()
                       or sink.nitems_read(0) > goal)
    finally:
        top.stop()
        top.wait()
