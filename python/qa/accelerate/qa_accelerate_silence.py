# SPDX-License-Identifier: GPL-3.0-or-later
"""A closed squelch stays silent through a stand-in and an FM detector."""
import numpy as np
import pytest
from flowgraphs import tone, vector_source, wait_for_end
from gnuradio import analog, blocks, gr
from gnuradio import filter as stock
from gnuradio.fft import window
from gnuradio.multirate import filter as ours


def detect(block):
    """The filter's output and the detector's, for a carrier that comes and goes."""
    keyed = tone(0.002, 300_000) * (np.arange(300_000) % 23_456 < 9000)
    top, filtered, heard = gr.top_block(), blocks.vector_sink_c(), blocks.vector_sink_f()
    top.connect(vector_source((keyed + 1e-3).astype(np.complex64)),
                analog.pwr_squelch_cc(-20, 0.1, 0, False), block,
                analog.quadrature_demod_cf(1), heard)
    top.connect(block, filtered)
    top.start()
    wait_for_end(top)
    return np.array(filtered.data(), np.complex64), np.array(heard.data(), np.float32)


@pytest.mark.parametrize("shape", [window.WIN_HAMMING, window.WIN_HANN])
@pytest.mark.parametrize("name, before, count, after", [
    ("fir_filter_ccf", [1], 231, []),
    ("fir_filter_ccf", [1], 1001, []),
    ("fir_filter_ccc", [4], 2001, []),
    ("fft_filter_ccf", [16], 8001, []),
    ("fft_filter_ccc", [16], 8001, []),
    ("interp_fir_filter_ccf", [2], 2001, []),
    ("rational_resampler_ccf", [3, 2], 4001, []),
    ("freq_xlating_fir_filter_ccf", [2], 3001, [40, 48e3]),
])
def test_the_detector_is_silent_wherever_it_is_behind_the_stock_filter(
        name, before, count, after, shape):
    taps = np.array(window.build(shape, count))
    arguments = [*before, (taps / taps.sum()).tolist(), *after]
    y, heard = detect(getattr(ours, name)(*arguments))
    # The stock FFT filter has the clicks itself.
    stock_y, stock_heard = detect(getattr(stock, name.replace("fft", "fir"))(*arguments))
    length = min(len(y), len(stock_y))
    silent = np.flatnonzero(stock_y[:length] == 0)
    assert len(silent) > length / 5
    assert not y[silent].view(np.uint32).any()
    assert heard[silent].tobytes() == stock_heard[silent].tobytes()
    assert np.max(np.abs(y[:length] - stock_y[:length])) < 1e-3
