# SPDX-License-Identifier: GPL-3.0-or-later
"""A file is known by its content, and its rate, centre and time reach the output."""

import json
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from gnuradio.multirate._files.problems import Failure
from numpy.testing import assert_array_equal
from recording_files import (
    CENTER, RATE, START, START_TEXT, archive, as_complex, auxi, chunk, fmt, iq_codes,
    kiwi, npy, read_all, read_bytes, riff, sdriq, sigmf_members, wav, xml_auxi,
)

CODES = iq_codes()
X = as_complex(CODES)
GQRX = "gqrx_20240305_123456_100000000_250000_fc.raw"

pytestmark = pytest.mark.usefixtures("command")

CONTAINERS = {
    "WAV": wav(CODES),
    "SDRangel": sdriq(CODES, 24),
    "NumPy": npy(X),
    "SigMF archive": archive(sigmf_members(CODES), ""),
    "compressed SigMF archive": archive(sigmf_members(CODES), "gz"),
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_content_comes_before_any_name(container):
    for name in ("x", "x.flac", "x.mp3", "x.cu8"):
        Path(name).write_bytes(CONTAINERS[container])
        samples, source, said = read_all(name, iq=True)
        assert source.container == container
        assert_array_equal(samples[:, 0], X)
        assert ("its name says cu8" in said) if name == "x.cu8" else not said
    assert_array_equal(read_bytes(CONTAINERS[container], "pipe", iq=True)[0][:, 0], X)


@pytest.mark.parametrize("way", ["file", "pipe"])
def test_a_given_format_wins_but_the_header_is_not_samples(way):
    samples, _, said = read_bytes(wav(CODES), way, format="cs16")
    assert_array_equal(samples[:, 0], X)
    assert not said
    samples, _, said = read_bytes(wav(CODES), way, format="s8")
    assert_array_equal(samples[:, 0], CODES.view("i1").ravel() / 128)
    assert "its header says 2 x s16" in said


def test_a_header_that_is_taken_for_samples_is_announced(command):
    Path("x.sdriq").write_bytes(b"\1" + sdriq(CODES)[1:])
    command.fails("convert x.sdriq z --out-rate 1k", "damaged", "--in-format")
    line = "convert x.sdriq z --in-rate 2 --out-rate 1 --in-format cs16"
    command.warns(line, "not SDRangel", "taken for samples")


@pytest.mark.parametrize("ending", ["sdriq", "npy", "hdr", "sigmf.gz", "ogg"])
def test_an_output_that_is_not_written_is_refused(command, ending):
    Path("x.wav").write_bytes(wav(CODES))
    command.fails(f"convert x.wav y.{ending} --out-rate 125k", f"y.{ending}", "use raw")


@pytest.mark.parametrize(
    "name, data, origin, start",
    [
        ("x.sdriq", sdriq(CODES), None, START_TEXT),
        ("x.sdriq", sdriq(CODES, 24), None, START_TEXT),
        ("x.wav", wav(CODES, auxi()), "its auxi chunk", START_TEXT),
        ("x.wav", riff(wav(CODES)[12:], auxi()), "its auxi chunk", START_TEXT),
        ("x.wav", wav(CODES, xml_auxi()), "its auxi chunk", START_TEXT),
        ("x_7M.wav", wav(CODES, xml_auxi("utf-16")), "its auxi chunk", START_TEXT),
        ("SDRSharp_20240305_123456Z_100000000Hz_IQ.wav", wav(CODES), "name", START_TEXT),
        ("20240305T123456Z_100000kHz.wav", kiwi(CODES), "its name", START_TEXT),
        (GQRX, X.tobytes(), "its name: rate 250000 Hz, centre 100000000 Hz", START_TEXT),
        ("g001_100.0M_250k.cs16", CODES.tobytes(), "its name", None),
        ("BBD_0001.C16", CODES.tobytes(), "BBD_0001.TXT", None),
    ],
    ids=range(11),
)
def test_facts_are_used_announced_and_carried(command, name, data, origin, start):
    Path(name).write_bytes(data)
    Path("BBD_0001.TXT").write_text(f"center_frequency={CENTER}\nsample_rate={RATE}\n")
    status, _, err = command.run(f"convert {name} y.sigmf-meta --iq --out-rate 250k")
    assert status == 0 and "warning" not in err
    assert (origin in err and err.count("\n") == 1) if origin else not err
    assert_array_equal(multirate.read("y")[:], X)
    (capture,) = json.loads(Path("y.sigmf-meta").read_text())["captures"]
    assert (capture["core:frequency"], capture.get("core:datetime")) == (CENTER, start)

    command.succeeds("convert y z.wav --out-rate 125k --center -25k")
    assert soundfile.info("z.wav").frames == 1024
    fields = struct.unpack_from("<16HI", Path("z.wav").read_bytes().split(b"auxi")[1], 4)
    times = [2024, 3, 2, 5, 12, 34, 56]
    assert list(fields) == ([*times, 0, *times, 8] if start else [0] * 16) + [99_975_000]


@pytest.mark.parametrize("way", ["file", "pipe"])
@pytest.mark.parametrize("bits", [16, 24])
@pytest.mark.parametrize("headers", [1, 2])
def test_an_older_sdrangel_counts_seconds_and_may_repeat_its_header(way, bits, headers):
    data = sdriq(CODES, bits, start=START)
    samples, source, said = read_bytes(data[:32] * headers + data[32:], way)
    assert_array_equal(samples[:, 0], X)
    assert (source.facts.start, said) == (START, "")


def write_sigmf(samples, overall, *captures):
    samples.tofile("x.sigmf-data")
    overall = {"core:datatype": "ci32_le", **overall}
    Path("x.sigmf-meta").write_text(json.dumps({"global": overall, "captures": captures}))


@pytest.mark.parametrize(
    "overall, shift",
    [
        ({}, 16),
        ({"sdrangel:version": "7.1.0", "sdrangel:rx_bits": 16}, 8),
        ({"sdrangel:rx_bits": 24}, 8),
    ],
)
def test_sdrangels_sigmf_leaves_out_a_start_of_0_and_holds_24_bits(overall, shift):
    write_sigmf(CODES.astype("<i4") << shift, overall, {"core:frequency": CENTER})
    samples, source, said = read_all("x")
    assert_array_equal(samples[:, 0], X)
    assert (source.facts.center, said) == (CENTER, "")


def test_sdrangel_may_leave_out_any_start_of_0():
    write_sigmf(CODES, {"sdrangel:version": "7"}, {}, {"core:frequency": CENTER})
    document = json.loads(Path("x.sigmf-meta").read_text())
    Path("x.sigmf-meta").write_text(json.dumps({**document, "annotations": [{}]}))
    _, source, said = read_all("x")
    assert (source.facts.center, said) == (CENTER, "")
    assert source.metadata.annotations == [{"core:sample_start": 0}]


@pytest.mark.parametrize("time", ["2024-03-05", "2024-13-05T00:00:00Z", 1709642096])
def test_a_time_that_is_not_understood_is_announced(time):
    write_sigmf(CODES, {}, {"core:datetime": time})
    _, source, said = read_all("x")
    assert source.facts.start is None and f"{time!r} is no time" in said


@pytest.mark.parametrize("overall, captures", [({}, 2), ({"core:offset": 5}, 1)])
def test_no_other_start_is_guessed(overall, captures):
    write_sigmf(CODES, overall, *[{}] * captures)
    with pytest.raises(Failure, match=rf"captures\[{captures - 1}\] has no core:sample"):
        read_all("x")


def test_a_name_that_the_font_lacks_is_drawn_in_silence(command):
    X.tofile("録音 기록 रेडियो.cf32")
    for ending in ("png", "svg", "pdf"):
        command.succeeds(f"info '録音 기록 रेडियो.cf32' --plot p.{ending}")
        assert Path(f"p.{ending}").stat().st_size > 1000


def test_an_option_wins_over_a_header_and_that_over_a_name(command):
    Path("x_7M_8k.wav").write_bytes(wav(CODES, auxi()))
    recording = multirate.read("x_7M_8k.wav", iq=True)
    assert (recording.rate, recording.center) == (RATE, CENTER)
    assert recording.start.timestamp() == START
    CODES.tofile("x_8k.cs16")
    command.succeeds("convert x_8k.cs16 a --in-rate 8k --out-rate 4k")
    command.warns("convert x_8k.cs16 b --in-rate 4k --out-rate 4k", "from its name")
    assert Path("b").read_bytes() == CODES.tobytes()


@pytest.mark.parametrize("value", ["250,000", "250.000", "250k", "1\nsample_rate=2"])
def test_an_unclear_side_file_is_not_guessed_at(value):
    CODES.tofile("x.C16")
    Path("x.TXT").write_text(f"sample_rate={value}\n", encoding="utf-16")
    with pytest.warns(UserWarning, match="x.TXT: sample_rate"):
        assert multirate.read("x.C16").rate is None


def test_what_the_output_cannot_hold_truly_is_announced(command):
    CODES.tofile("x_5.8GHz_250k.cs16")
    line = "convert --out-rate 125k x_5.8GHz_250k.cs16"
    for output, words in [("y.wav", "5800000000 Hz"), ("y_250k.cs16", "at 125000")]:
        status, _, err = command.run(f"{line} {output}")
        assert status == 0 and words in err.partition("warning: ")[2]


def test_center_on_two_real_channels_names_iq(command):
    Path("x.wav").write_bytes(wav(CODES))
    command.warns("convert x.wav y.wav --out-rate 125k --center 1k", "--iq")
    command.succeeds("convert x.wav z.wav --out-rate 125k --center 1k --iq")


def test_a_frequency_on_the_air_is_turned_into_its_offset(command):
    Path("x.sdriq").write_bytes(sdriq(CODES))
    command.fails("convert x.sdriq y --out-rate 8k --center 99.95M", "is at -50000")


@pytest.mark.parametrize(
    "array", [X.astype(">c16"), X[np.newaxis], CODES, CODES.T, X.real.copy(), X[:0]]
)
def test_numpy_files(array):
    samples, source, said = read_bytes(npy(array), "file")
    expected = CODES / 32768 if array.dtype.kind == "i" else array.reshape(-1, 1)
    assert_array_equal(samples, expected)
    assert (source.facts.rate, said) == (None, "")


@pytest.mark.parametrize(
    "data, cause",
    [
        (npy(np.arange(9)), "int64"),
        (npy(np.array([None])), "object"),
        (npy(CODES.T.copy()), r"shape \(2, 2048\)"),
        (npy(np.asfortranarray(CODES)), "C order"),
        (npy(np.zeros((9, 2, 2))), "shape"),
        (riff(fmt(), chunk(b"auxi", b"<")), "before its first sample"),
    ],
    ids=range(6),
)
def test_what_is_not_samples_in_order_is_refused(data, cause):
    with pytest.raises(Failure, match=cause):
        read_bytes(data, "file")


def test_a_second_array_is_announced():
    assert "ignoring the last 16512 bytes" in read_bytes(2 * npy(X), "file")[2]
