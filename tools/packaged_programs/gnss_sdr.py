# SPDX-License-Identifier: GPL-3.0-or-later
"""GNSS-SDR filters a file of noise: whether its input filter's dump stays the same."""

import os
from pathlib import Path

import numpy as np
from benchmark.report import Table, markdown

from .launch import Failure, Launcher

RATE, SAMPLES = 4_000_000, 4_000_000
TOLERANCE = 1e-5
"""Of the largest difference, against the largest sample."""
DRIFT, SPAN = 1e-7, 64
"""The stock translating filter's oscillator is a float32, and may drift by so many
radians for each input. Its phase is estimated over so many outputs."""

SETTINGS = """\
[GNSS-SDR]
GNSS-SDR.internal_fs_sps={out_rate}
SignalSource.implementation=File_Signal_Source
SignalSource.filename=noise
SignalSource.item_type=gr_complex
SignalSource.sampling_frequency={rate}
SignalConditioner.implementation=Signal_Conditioner
DataTypeAdapter.implementation=Pass_Through
InputFilter.implementation={implementation}
InputFilter.input_item_type=gr_complex
InputFilter.output_item_type=gr_complex
InputFilter.taps_item_type=float
InputFilter.number_of_taps=63
InputFilter.number_of_bands=2
InputFilter.band1_begin=0.0
InputFilter.band1_end=0.4
InputFilter.band2_begin=0.5
InputFilter.band2_end=1.0
InputFilter.ampl1_begin=1.0
InputFilter.ampl1_end=1.0
InputFilter.ampl2_begin=0.0
InputFilter.ampl2_end=0.0
InputFilter.band1_error=1.0
InputFilter.band2_error=1.0
InputFilter.filter_type=bandpass
InputFilter.grid_density=16
InputFilter.sampling_frequency={rate}
InputFilter.IF={shift}
InputFilter.decimation_factor={decimation}
InputFilter.dump=true
InputFilter.dump_filename=dump
Resampler.implementation=Pass_Through
Channels_1C.count=1
Channels.in_acquisition=1
Acquisition_1C.implementation=GPS_L1_CA_PCPS_Acquisition
Acquisition_1C.pfa=0.000001
Tracking_1C.implementation=GPS_L1_CA_DLL_PLL_Tracking
TelemetryDecoder_1C.implementation=GPS_L1_CA_Telemetry_Decoder
Observables.implementation=Hybrid_Observables
PVT.implementation=RTKLIB_PVT
PVT.output_enabled=false
"""
FILTERS = {"Fir_Filter": (1, False), "Freq_Xlating_Fir_Filter": (2, True)}
"""Each one's decimation, and whether it has an oscillator."""
SHIFT = 120_000


def dump(launcher: Launcher, implementation: str, folder: Path) -> np.ndarray:
    decimation, _ = FILTERS[implementation]
    (folder / "receiver.conf").write_text(SETTINGS.format(
        implementation=implementation, rate=RATE, out_rate=RATE // decimation,
        decimation=decimation, shift=SHIFT))
    (folder / "dump").unlink(missing_ok=True)
    command = ["gnss-sdr", "--config_file=receiver.conf", "--keyboard=false"]
    with launcher.start(command, folder, os.environ, samp_rate=RATE) as process:
        if status := process.wait(120):
            raise Failure(f"it ended with status {status}")
        samples = np.fromfile(folder / "dump", np.complex64)
        if len(samples) < SAMPLES / decimation / 2:
            raise Failure(f"its dump has only {len(samples):,} samples")
    return samples


def compare(stock: np.ndarray, ours: np.ndarray) -> tuple[float, float, float]:
    """The largest difference; the drift in radians for each output; and the largest
    difference without that drift. Where a dump ends varies from run to run."""
    count = min(len(stock), len(ours)) // SPAN * SPAN
    stock, ours = (y[:count].astype(complex).reshape(-1, SPAN) for y in (stock, ours))
    turns = np.unwrap(np.angle((stock * ours.conj()).sum(axis=1, keepdims=True)), axis=0)
    # The drift starts from nothing, so a wrong phase at the start is not forgiven.
    turns -= turns[0]
    scale = np.abs(stock).max()
    return (np.abs(ours - stock).max() / scale, np.abs(turns).max() / count,
            np.abs(ours * np.exp(1j * turns) - stock).max() / scale)


def run(launchers: list[Launcher], folder: Path) -> Table:
    noise = np.random.default_rng(1).standard_normal(2 * SAMPLES, np.float32)
    noise.tofile(folder / "noise")
    table = Table("GNSS-SDR's input filter, against the stock run",
                  ["Filter", "Run", "Samples", "Stock's", "Largest difference",
                   "Drift, rad an input", "Without the drift"])
    same = True
    for name, (decimation, drifts) in FILTERS.items():
        stock, *others = (dump(launcher, name, folder) for launcher in launchers)
        for launcher, ours in zip(launchers[1:], others):
            plain, drift, steady = compare(stock, ours)
            drift /= decimation
            if plain == 0:
                raise Failure(f"{name} ({launcher.column.title}) gave the stock block's "
                              "very bits, so it was not replaced")
            same &= (steady if drifts else plain) <= TOLERANCE and drift <= DRIFT
            table.rows.append([name, launcher.column.title, f"{len(ours):,}",
                               f"{len(stock):,}",
                               *(f"{x:.1e}" for x in (plain, drift, steady))])
    if not same:
        raise Failure(f"the samples differ by more than rounding.\n\n{markdown(table)}")
    table.notes.append(f"The samples are the same to {TOLERANCE:g} of the largest, but "
                       "for the drift of the stock translating filter's oscillator.")
    return table
