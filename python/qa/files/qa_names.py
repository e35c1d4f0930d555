# SPDX-License-Identifier: GPL-3.0-or-later
"""A name gives a rate, a centre or a time only if it is as a known writer makes it."""

from pathlib import Path

import pytest
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from numpy.testing import assert_array_equal
from recording_files import START, as_complex, iq_codes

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
    ],
)
def test_a_writers_name_is_read(name, rate, center, start):
    CODES.tofile(name)
    recording = multirate.read(name)
    assert (recording.rate, recording.center) == (rate, center)
    assert (recording.start and recording.start.timestamp()) == start


@pytest.mark.parametrize(
    "name",
    [
        "GPS_L1_10ms_4MHz_cf32.iq",
        "capture_2.4M.cu8",
        "capture_2_048Msps.cu8",
        "capture_2_4Msps.cu8",
        "capture_2,4Msps.cu8",
        "capture_433_92M_250k.cu8",
        "capture_100M_20M_250k.cu8",
        "g001_433.92M_250k_decimated.cu8",
        "from_48k_to_8k.cs16",
        "tone_440Hz.s16",
        "10m_band_4k2.cs16",
        "250k/x.cs16",
        "_" * 240 + "1k!",
    ],
)
def test_any_other_name_gives_nothing(name):
    Path("250k").mkdir()
    CODES.tofile(name)
    assert multirate.read(name, format="cs16").origins == {}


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
