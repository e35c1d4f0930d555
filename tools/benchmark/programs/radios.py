# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios of stock blocks alone, as their tutorials and authors build them.

Each function connects its blocks between two ends. `source` gives a block to read from:
a receiver's one radio, or for a transmitter a new file source at each call.
"""

from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np
from gnuradio import analog, blocks, digital, filter
from gnuradio.filter import firdes

from . import signals

Source = Callable[[], Any]


def fm_receiver(top: Any, source: Source, sink: Any) -> None:
    taps = firdes.low_pass(1, 2.4e6, 100e3, 20e3)
    top.connect(source(), filter.freq_xlating_fir_filter_ccf(5, taps, 300e3, 2.4e6),
                analog.wfm_rcv(480e3, 10), sink)


def stereo_receiver(top: Any, source: Source, sink: Any) -> None:
    channel = filter.fft_filter_ccf(10, firdes.low_pass(1, 2.4e6, 100e3, 20e3))
    decoder = analog.wfm_rcv_pll(240e3, 5, 75e-6)
    top.connect(source(), channel, decoder, sink)
    top.connect((decoder, 1), (sink, 1))


def voice_receiver(top: Any, source: Source, sink: Any) -> None:
    taps = firdes.low_pass(1, 2.4e6, 12e3, 6e3)
    top.connect(source(), filter.freq_xlating_fir_filter_ccf(50, taps, 300e3, 2.4e6),
                analog.nbfm_rx(48000, 48000), filter.rational_resampler_fff(147, 160),
                sink)


def qpsk_receiver(top: Any, source: Source, sink: Any) -> None:
    top.connect(source(),
                filter.fir_filter_ccf(1, firdes.root_raised_cosine(1, 4, 1, 0.35, 44)),
                digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.01),
                digital.costas_loop_cc(0.01, 4), sink)


def gr_satellites(top: Any, source: Source, sink: Any) -> None:
    """Its decoder for US01. That ends in messages, so the sink gets the soft symbols."""
    from satellites.components import deframers, demodulators

    demodulator = demodulators.fsk_demodulator(9600, 48000, iq=False)
    # The deframer has Python blocks, which live only as long as their objects.
    top.deframer = deframers.ax25_deframer(g3ruh_scrambler=True)
    top.connect(source(), blocks.multiply_const_ff(1), demodulator, top.deframer)
    top.connect(demodulator, sink)


def scanner(top: Any, source: Source, sink: Any) -> None:
    fifth, adder = firdes.low_pass(1, 1, 0.09, 0.01), blocks.add_ff()
    for port, centre in enumerate(signals.SCANNED):
        top.connect(source(), filter.freq_xlating_fir_filter_ccc(5, fifth, centre, 4e6),
                    filter.fir_filter_ccc(5, fifth),
                    filter.fir_filter_ccc(4, firdes.low_pass(1, 160e3, 12.5e3, 1e3)),
                    analog.pwr_squelch_cc(-60, 0.1), analog.quadrature_demod_cf(1),
                    filter.fir_filter_fff(5, firdes.low_pass(1, 40e3, 3.5e3, 500)),
                    filter.pfb.arb_resampler_fff(2), (adder, port))
    top.connect(adder, sink)


def narrow_fm(top: Any, source: Source, sink: Any) -> None:
    def prototype(ratio: float) -> Any:
        return firdes.low_pass(32, 32, 0.4 * ratio, 0.2 * ratio)

    half = firdes.low_pass(1, 2.4e6, 120e3, 960e3)
    resampler = filter.pfb_arb_resampler_ccf(0.08, prototype(0.08), 32)
    resampler.set_output_multiple(4096)
    band = firdes.complex_band_pass(1, 96e3, -5e3, 5e3, 1e3)
    top.connect(source(), filter.freq_xlating_fir_filter_ccf(2, half, 300e3, 2.4e6),
                resampler, filter.fir_filter_ccc(1, band),
                analog.simple_squelch_cc(-60, 0.001), analog.agc2_cc(),
                analog.quadrature_demod_cf(3),
                filter.pfb_arb_resampler_fff(0.5, prototype(0.5), 32), sink)


def fm_transmitter(top: Any, source: Source, sink: Any) -> None:
    top.connect(source(), analog.wfm_tx(48000, 480000),
                filter.rational_resampler_ccc(5, 1), sink)


def sideband_transmitter(top: Any, source: Source, sink: Any) -> None:
    top.connect(source(),
                filter.fir_filter_fff(1, firdes.band_pass(1, 48e3, 300, 3000, 200)),
                filter.hilbert_fc(255), filter.pfb.arb_resampler_ccf(1e6 / 48e3), sink)


def qpsk_transmitter(top: Any, source: Source, sink: Any) -> None:
    modulator = digital.generic_mod(digital.constellation_qpsk(), samples_per_symbol=4)
    top.connect(source(), modulator, sink)


def television_shaper(top: Any, source: Source, sink: Any) -> None:
    taps = firdes.root_raised_cosine(1, 2, 1, 0.2, 100)
    top.connect(source(), filter.fft_filter_ccc(1, taps), sink)


def many_carriers(top: Any, source: Source, sink: Any) -> None:
    adder = blocks.add_cc()
    for port, centre in enumerate((-300e3, -100e3, 100e3, 300e3)):
        mixer = blocks.multiply_cc()
        top.connect(source(), analog.nbfm_tx(48000, 48000),
                    filter.rational_resampler_ccc(40, 1), mixer, (adder, port))
        top.connect(analog.sig_source_c(1.92e6, analog.GR_COS_WAVE, centre, 0.25),
                    (mixer, 1))
    top.connect(adder, sink)


def voice_transmitter(top: Any, source: Source, sink: Any) -> None:
    top.connect(source(),
                filter.fir_filter_fff(1, firdes.band_pass(1, 48e3, 300, 3000, 200)),
                blocks.multiply_const_ff(1), analog.nbfm_tx(48000, 192000),
                filter.fir_filter_ccf(1, firdes.low_pass(1, 192e3, 8e3, 4e3)),
                filter.rational_resampler_ccc(10, 1), sink)


@dataclass(frozen=True)
class Program:
    connect: Callable[[Any, Source, Any], None]
    signal: Callable[[], np.ndarray]
    in_rate: float
    out_rate: float
    sink: str
    """A "radio" paces the program. "sound" and "stereo" take periods, and "symbols" and
    "soft" take whatever comes; with those, the source paces it."""
    transfer: int = 131_072
    """Samples in a transfer of the end that paces it."""
    states_rate: bool = False
    """Whether a block tells its rate, so that samp_rate need not be given."""

    @property
    def transmits(self) -> bool:
        return self.sink == "radio"

    @property
    def period(self) -> float:
        return self.transfer / (self.out_rate if self.transmits else self.in_rate)


def _named(*programs: Program) -> dict[str, Program]:
    return {program.connect.__name__: program for program in programs}


GROUP = _named(
    Program(fm_receiver, signals.station, 2.4e6, 48e3, "sound", states_rate=True),
    Program(stereo_receiver, signals.centred_station, 2.4e6, 48e3, "stereo"),
    Program(voice_receiver, signals.narrow_station, 2.4e6, 44.1e3, "sound",
            states_rate=True),
    Program(qpsk_receiver, signals.qpsk, 2.4e6, 600e3, "symbols"),
    Program(gr_satellites, signals.fsk, 48e3, 9600, "soft", transfer=480),
    Program(scanner, signals.busy_band, 4e6, 16e3, "sound", transfer=2040,
            states_rate=True),
    Program(narrow_fm, signals.narrow_station, 2.4e6, 48e3, "sound", states_rate=True),
    Program(fm_transmitter, signals.sound, 48e3, 2.4e6, "radio"),
    Program(sideband_transmitter, signals.sound, 48e3, 1e6, "radio"),
    Program(qpsk_transmitter, signals.data, 125e3, 2e6, "radio"),
    Program(television_shaper, signals.qpsk, 10e6, 10e6, "radio"),
    Program(many_carriers, signals.sound, 48e3, 1.92e6, "radio", states_rate=True))
PAUSED = {
    "fm_receiver": GROUP["fm_receiver"],
    "fm_receiver_2040": replace(GROUP["fm_receiver"], transfer=2040),
    "scanner": GROUP["scanner"]}
"""The receivers whose delay is measured closely, also when their source pauses."""
LAGGING = _named(Program(voice_transmitter, signals.sound, 48e3, 1.92e6, "radio"))
PROGRAMS = GROUP | PAUSED | LAGGING
