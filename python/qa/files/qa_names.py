# SPDX-License-Identifier: GPL-3.0-or-later
"""A name gives a rate, a centre or a time only where it leaves no doubt."""

from pathlib import Path

import pytest
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from numpy.testing import assert_array_equal
from recording_files import START, as_complex, iq_codes, wav

CODES = iq_codes()
SATDUMP = "2024-03-05_12-34-56_2048000SPS_433920000Hz"
URH = "RTL-SDR-20240305_123456-433_92MHz-2_048MSps-2MHz.complex"

pytestmark = [
    pytest.mark.usefixtures("command"),
    pytest.mark.filterwarnings("error::UserWarning"),
]


@pytest.mark.parametrize(
    "name, rate, center, start",
    [
        (URH, 2.048e6, 433.92e6, START),
        ("HackRF-1_090GHz-250KSps.complex16s", 250e3, 1.09e9, None),
        # URH drops every "_000", even from the time.
        ("USRP-20240305512-868MHz-1_500MSps-1MHz.complex", 1.5e6, 868e6, None),
        (f"{SATDUMP}.cs16", 2.048e6, 433.92e6, START),
        ("2024-03-05_12-34-56-250_6000000SPS_1700000000Hz.s8", 6e6, 1.7e9, START + 0.25),
        ("2024-03-05_12-34-56-1709642096.0_8000SPS_7000Hz.f32", 8e3, 7e3, START),
        ("HDSDR_20240305_123456Z_7100kHz_RF.cs16", None, 7.1e6, START),
        ("SDRSharp_20240305_123456_7100000Hz_IQ.cs16", None, 7.1e6, None),
        ("20240305T123456Z_7100000_station_iq.cs16", None, None, START),
        ("baseband_7100000Hz_12-34-56_05-03-2024.cs16", None, 7.1e6, None),
        ("ch07_433920000Hz_25000sps.cf32", 25e3, 433.92e6, None),
        ("ch07_offset-500_25000sps.cf32", 25e3, None, None),
        ("g001_433.92M_1024k.cu8", 1.024e6, 433.92e6, None),
        ("g001_433.92m_1msps.cu8", 1e6, 433.92e6, None),
        ("g001_868m_250K.cu8", 250e3, 868e6, None),
        ("g001_433.92M_250k.am.s16", 250e3, None, None),
        ("take_2_433.92M_250k.cu8", 250e3, 433.92e6, None),
        ("pass 137.5MHz-2.4Msps.cs16", 2.4e6, 137.5e6, None),
        ("pass_2.4Msps_137.5MHz.cs16", 2.4e6, 137.5e6, None),
        ("beacon_40m_48k.cs16", 48e3, None, None),
        ("range_100m_48k.cs16", 48e3, None, None),
        ("adsb_1090MHz_2Msps_gain40.cu8", 2e6, 1.09e9, None),
        ("g001_433.92M_250k (1).cu8", 250e3, 433.92e6, None),
        ("speech_8k_clean.s16", 8e3, None, None),
        ("rec_2024-03-15_250k.cu8", 250e3, None, None),
        ("ch_12_48000sps.cf32", 48e3, None, None),
        ("ch0_7000Hz_8333.33333333333sps.cf32", 8333.33333333333, 7e3, None),
        ("pass_20240305_123456Z_137.1MHz_250k.cs16", 250e3, 137.1e6, START),
    ],
)
def test_a_writers_name_is_read(name, rate, center, start):
    CODES.tofile(name)
    recording = multirate.read(name)
    assert (recording.rate, recording.center) == (rate, center)
    assert (recording.start and recording.start.timestamp()) == start


@pytest.mark.parametrize(
    "name, rate, words",
    [
        ("GPS_L1_10ms_4MHz_cf32.iq", None, "4MHz"),
        ("capture_2.4M.cu8", None, "2.4M"),
        ("capture_2_048Msps.cu8", None, "2_048Msps"),
        ("capture_2_4Msps.cu8", None, "2_4Msps"),
        ("capture_433_92M_250k.cu8", 250e3, "433_92M"),
        ("capture_100M_20M_250k.cu8", 250e3, "100M or 20M"),
        ("from_48k_to_8k.cs16", None, "48k or 8k"),
        ("R-20240305_123456-433_92MHz-2_048MSps_cut.cs8", None, "2_048MSps or 433_92MHz"),
    ],
)
def test_an_unclear_word_is_passed_over_aloud(name, rate, words):
    CODES.tofile(name)
    with pytest.warns(UserWarning, match=f"nothing is taken from {words}$"):
        recording = multirate.read(name, format="cs16")
    assert (recording.rate, recording.center) == (rate, None)


@pytest.mark.parametrize(
    "name",
    ["x_2,4Msps.cu8", "tone_440Hz.s16", "10m_band_4k2.cs16", "250k/x.cs16",
     "_" * 240 + "1k!.s8"],
)
def test_any_other_name_gives_nothing(name):
    Path("250k").mkdir()
    CODES.tofile(name)
    assert multirate.read(name).origins == {}


def test_a_lone_frequency_is_the_centre_if_the_rate_is_less(command):
    CODES.tofile("x_4MHz.cs16")
    assert multirate.read("x_4MHz.cs16", rate=250e3).center == 4e6
    assert multirate.read("x_4MHz.cs16", rate=4e6).center is None
    rows = command.succeeds("info x_4MHz.cs16 --in-rate 1M")
    assert "4000000 Hz, from its name" in rows
    command.warns("info x_4MHz.cs16 --in-rate 5M", "nothing is taken from 4MHz")
    name = "SDRSharp_20240305_123456Z_137100kHz_IQ_noaa.wav"
    Path(name).write_bytes(wav(CODES))
    recording = multirate.read(name, iq=True)
    assert (recording.center, recording.start.timestamp()) == (137.1e6, START)


def test_a_local_time_is_announced(command):
    as_complex(CODES).tofile(URH)
    status, _, err = command.run(f"convert {URH} y --out-rate 48k")
    assert status == 0 and "local time is taken for UTC: start 2024-03-05T12:34:56" in err


@pytest.mark.parametrize(
    "ending, stored, scale",
    [("s16", CODES, 1), ("f32", as_complex(CODES), 1), ("s8", CODES.astype("i1"), 256)],
)
def test_satdump_records_i_and_q(ending, stored, scale):
    stored.tofile(f"{SATDUMP}.{ending}")
    expected = as_complex(CODES if scale == 1 else scale * stored.astype(int))
    assert_array_equal(multirate.read(f"{SATDUMP}.{ending}")[:], expected)
    assert len(multirate.read(f"{SATDUMP}.{ending}", format=ending)) == CODES.size
    stored.tofile(f"{SATDUMP} (1).{ending}")
    assert_array_equal(multirate.read(f"{SATDUMP} (1).{ending}")[:], expected)
