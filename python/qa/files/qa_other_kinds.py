# SPDX-License-Identifier: GPL-3.0-or-later
"""What libsndfile opens is read. Other kinds that can be told are refused by name."""

import bz2
import io
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import command_fixture  # noqa: F401
from gnuradio import multirate
from gnuradio.multirate._files.containers import foreign
from gnuradio.multirate._files.problems import Failure
from numpy.testing import assert_array_equal
from recording_files import iq_codes, read_all, read_bytes

pytestmark = pytest.mark.usefixtures("command")
both_ways = pytest.mark.parametrize("way", ["file", "pipe"])


def sound(format, subtype=None, frames=20_000):
    """The file's bytes, and what libsndfile decodes from them in one pass."""
    if not soundfile.check_format(format, subtype):
        pytest.skip(f"this libsndfile has no {format} {subtype}")
    file = io.BytesIO()
    x = np.random.default_rng(1).normal(0, 0.1, (frames, 2))
    soundfile.write(file, x, 48_000, subtype, format=format)
    data = file.getvalue()
    return data, soundfile.read(io.BytesIO(data), frames, dtype="float32")[0]


@both_ways
@pytest.mark.parametrize(
    "container, format, subtype",
    [
        ("Ogg", "OGG", "VORBIS"),
        ("Ogg", "OGG", "OPUS"),
        ("AIFF", "AIFF", "PCM_24"),
        ("AIFF", "AIFF", "FLOAT"),
        ("AU", "AU", "ULAW"),
        ("CAF", "CAF", "ALAC_24"),
        ("Wave64", "W64", "PCM_U8"),
        ("NIST Sphere", "NIST", None),
        ("VOC", "VOC", None),
        ("IRCAM", "IRCAM", None),
        *(("other sound", format, None) for format in ("PAF", "AVR", "PVF")),
    ],
)
def test_libsndfiles_kinds_are_known_by_content(container, format, subtype, way):
    data, expected = sound(format, subtype)
    samples, source, said = read_bytes(data, way)
    assert_array_equal(samples, expected)
    assert (source.container, source.facts.rate, said) == (container, 48_000, "")


def test_an_mp3_is_known_by_its_name():
    data, expected = sound("MP3")
    Path("x.mp3").write_bytes(data)
    samples, _, said = read_all("x.mp3")
    assert abs(samples - expected).max() < 1e-6 and not said
    Path("x.mp3").write_bytes(data[: len(data) // 2])
    assert "is it whole" in read_all("x.mp3")[2]


def test_any_part_of_an_ogg_is_that_of_the_whole():
    """libsndfile's own seek misses in the last page."""
    data, expected = sound("OGG", "VORBIS", 200_000)
    Path("x.ogg").write_bytes(data)
    recording = multirate.read("x.ogg")
    for first in (5000, 100_001, 199_000):
        assert_array_equal(recording[first:first + 999], expected[first:first + 999])


@pytest.mark.parametrize("format", ["OGG", "AIFF", "AU", "W64", "VOC"])
def test_a_cut_sound_is_announced(format):
    data, expected = sound(format, frames=100_000)
    samples, _, said = read_bytes(data[: len(data) // 2], "file")
    assert len(samples) and "truncated" in said
    assert_array_equal(samples, expected[: len(samples)])


def test_a_second_ogg_stream_is_announced():
    assert "only the first" in read_bytes(sound("OGG")[0] + sound("OGG")[0], "file")[2]


def vita_49(kind, count=6, streams=1, context=False):
    """Packets with both time stamps, of 256 samples each."""
    packets = []
    for k in range(count * streams):
        body = struct.pack(">I", k % streams) * (kind % 2) + struct.pack(">IQ", 7, k)
        body += iq_codes(256, k).astype(">i2").tobytes()
        flags = 0x60 | (14 + k // streams) % 16
        packets.append(struct.pack(">BBH", kind << 4, flags, 1 + len(body) // 4) + body)
    opening = struct.pack(">BBHI16x", 0x40, 0x60, 6, 0) * context
    return opening + b"".join(packets)


@both_ways
@pytest.mark.parametrize("format", [None, "ci16_be"])
@pytest.mark.parametrize(
    "data, kind",
    [
        (b"BLUEEEEIEEEI".ljust(512, b"\0") + iq_codes().tobytes(), "MIDAS Blue"),
        (b"BLUEIEEEIEEE".ljust(512, b"\0") + iq_codes().tobytes(), "MIDAS Blue"),
        (vita_49(0, 3), "VITA 49"),
        (vita_49(1, streams=4), "VITA 49"),
        (vita_49(1, context=True), "VITA 49"),
        (b"VRLP\0\0\1\7" + vita_49(1, 1) + b"VEND", "VITA 49"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "HDF5"),
        (bz2.compress(bytes(99), 1), "bzip2"),
        (struct.pack("<IIIHHqI", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28), "packets"),
    ],
    ids=range(9),
)
def test_a_kind_that_is_not_read_is_named(data, kind, format, way):
    with pytest.raises(Failure, match=f"{kind}.*not read"):
        read_bytes(data, way, format=format)


def test_quiet_samples_may_begin_as_a_packet_capture_does():
    samples, _, said = read_bytes(bytes([10, 13, 13, 10] * 9), "file", format="cs8")
    assert (len(samples), said) == (18, "")


@pytest.mark.parametrize("dtype", ["i1", "u1", "<i2", ">i2", "<f4"])
def test_samples_are_not_taken_for_packets(dtype):
    random, n = np.random.default_rng(1), np.arange(20_000)
    signals = [n, n // 256, 0 * n, 0 * n + 5]
    for level in (1, 3, 100):
        signals += [random.normal(0, level, len(n)) for _ in range(40)]
        signals += [level * (1 + np.cos(f * n)) for f in random.uniform(0, 3, 40)]
    for x in signals:
        assert not foreign._is_vita_49(x.astype(int).astype(dtype).tobytes())
