# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios of stock blocks alone, as their tutorials build them.

Usage: radios.py NAME INPUT SAMPLES [OUTPUT]. INPUT is repeated until so many samples
have entered a transmitter, or left any other radio.
"""

import sys
from typing import Any

from gnuradio import analog, blocks, digital, filter, gr
from gnuradio.filter import firdes

Chain = list[Any]


def fm_receiver() -> Chain:
    taps = firdes.low_pass(1, 2.4e6, 100e3, 20e3)
    return [filter.freq_xlating_fir_filter_ccf(5, taps, 300e3, 2.4e6),
            analog.wfm_rcv(480e3, 10)]


def stereo_receiver() -> Chain:
    return [filter.fft_filter_ccf(10, firdes.low_pass(1, 2.4e6, 100e3, 20e3)),
            analog.wfm_rcv_pll(240e3, 5, 75e-6)]


def voice_receiver() -> Chain:
    taps = firdes.low_pass(1, 2.4e6, 12e3, 6e3)
    return [filter.freq_xlating_fir_filter_ccf(50, taps, 300e3, 2.4e6),
            analog.nbfm_rx(48000, 48000), filter.rational_resampler_fff(147, 160)]


def fm_transmitter() -> Chain:
    return [analog.wfm_tx(48000, 480000), filter.rational_resampler_ccc(5, 1)]


def sideband_transmitter() -> Chain:
    return [filter.fir_filter_fff(1, firdes.band_pass(1, 48e3, 300, 3000, 200)),
            filter.hilbert_fc(255), filter.pfb.arb_resampler_ccf(1e6 / 48e3)]


def qpsk_transmitter() -> Chain:
    return [digital.generic_mod(digital.constellation_qpsk(), samples_per_symbol=4)]


def television_shaper() -> Chain:
    return [filter.fft_filter_ccc(1, firdes.root_raised_cosine(1, 2, 1, 0.2, 100))]


def qpsk_receiver() -> Chain:
    return [filter.fir_filter_ccf(1, firdes.root_raised_cosine(1, 4, 1, 0.35, 44)),
            digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.01),
            digital.costas_loop_cc(0.01, 4)]


def main(name: str, source: str, samples: str, output: str = "") -> None:
    chain = globals()[name]()
    in_size = chain[0].input_signature().sizeof_stream_item(0)
    last, ports = chain[-1], chain[-1].output_signature()
    out_size = ports.sizeof_stream_item(0)
    if name.endswith("transmitter"):
        chain.insert(0, blocks.head(in_size, int(samples)))
    else:
        chain.append(blocks.head(out_size, int(samples)))
    top = gr.top_block()
    sink = blocks.file_sink(out_size, output) if output else blocks.null_sink(out_size)
    top.connect(blocks.file_source(in_size, source, True), *chain, sink)
    for port in range(1, ports.min_streams()):
        top.connect((last, port), blocks.null_sink(out_size))
    top.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
