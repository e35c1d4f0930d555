# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64 as recorders leave them, the same from a file and from a pipe."""

import contextlib
import fcntl
import io
import os
import subprocess
import sys
import wave
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import codes, command_fixture, launcher  # noqa: F401
from gnuradio.multirate._files.problems import Failure
from gnuradio.multirate._files.reading import open_source
from numpy.testing import assert_array_equal
from recording_files import (
    chunk, fmt, iq_codes, kiwi, pipe_of, read_all, read_bytes, rf64, riff, wav,
)

CODES = iq_codes()
DATA = chunk(b"data", CODES.tobytes())
COMMENT = chunk(b"LIST", b"INFO" + chunk(b"ICMT", 200 * b"c"))

pytestmark = pytest.mark.usefixtures("command")
both_ways = pytest.mark.parametrize("way", ["file", "pipe"])

# The bytes, and what the warning must say.
CASES = {
    "RF64 of no size": (rf64(CODES.tobytes(), 0), "unfinished"),
    "RF64 of a stale size": (rf64(CODES.tobytes(), 2048), "unfinished"),
    "stale within a frame": (wav(CODES, size=1001), "unfinished"),
    "SoX's size": (wav(CODES, size=0x7FFFF000), ""),
    "the largest size": (wav(CODES, size=2**32 - 1), ""),
    "KiwiSDR": (kiwi(CODES), ""),
    "KiwiSDR, stale": (b"RIFF\0\0\0\0" + kiwi(CODES)[8:], ""),
    "odd chunk": (wav(CODES, chunk(b"note", b"odd")), ""),
    "odd chunk, unpadded": (wav(CODES, chunk(b"note", b"odd", 3))[:-1], ""),
    "unknown chunk after": (riff(fmt(), DATA, chunk(b"mine", bytes(99_000))), ""),
    "chunk appended": (wav(CODES) + chunk(b"mine", bytes(9)), ""),
    "ID3 appended": (wav(CODES) + b"ID3\3\0\0\0\0\1\2" + bytes(130), ""),
    "two recordings": (2 * wav(CODES), "another recording begins at byte 8236"),
    "junk after a chunk": (wav(CODES) + chunk(b"LIST", b"INFO") + bytes(50), "no chunk"),
    "cut behind much metadata": (
        wav(CODES, *[COMMENT] * 40, size=9000),
        "truncated",
    ),
}


@both_ways
@pytest.mark.parametrize("case", CASES)
def test_all_samples_are_read_and_nothing_else(case, way):
    data, expected = CASES[case]
    samples, source, said = read_bytes(data, way, piece=999)
    assert_array_equal(samples, CODES / 32768)
    assert source.facts.rate == 250_000
    assert expected in said and bool(said) == bool(expected)


@both_ways
def test_samples_that_spell_a_name_are_not_a_chunk(way):
    spelt = np.frombuffer(b"abcd\4\0\0\0" + CODES.tobytes(), "<i2").reshape(-1, 2)
    assert_array_equal(read_bytes(wav(spelt, size=0), way)[0], spelt / 32768)


@both_ways
@pytest.mark.parametrize(
    "container, subtype, endian",
    [
        *(("WAV", s, "FILE") for s in "PCM_U8 PCM_24 DOUBLE ULAW ALAW".split()),
        *(("WAV", s, "FILE") for s in "IMA_ADPCM MS_ADPCM GSM610".split()),
        *(("WAV", s, "BIG") for s in "PCM_16 PCM_24 FLOAT".split()),
        *((c, s, "FILE") for c in ("RF64", "WAVEX") for s in ("PCM_24", "FLOAT")),
        ("FLAC", "PCM_24", "FILE"),
    ],
)
def test_libsndfile_agrees(container, subtype, endian, way):
    file = io.BytesIO()
    x = codes("i4", 2560).reshape(-1, 1 if subtype == "GSM610" else 2) / 2**32
    soundfile.write(file, x, 8000, subtype, endian, container)
    data = file.getvalue()
    expected = soundfile.read(io.BytesIO(data), 10**5, dtype="float32", always_2d=True)[0]
    samples, _, said = read_bytes(data, way)
    assert_array_equal(samples, expected)
    assert said == ""


@both_ways
@pytest.mark.parametrize(
    "data, cause",
    [
        (wav(CODES)[:40], "ends before its first sample"),
        (riff(DATA), "no fmt chunk"),
        (riff(fmt(channels=2000), DATA), "2000 channels"),
        (riff(fmt(code=0x999), DATA), "cannot read it as WAV"),
    ],
    ids=range(4),
)
def test_a_broken_header_is_one_line(data, cause, way):
    with pytest.raises(Failure, match=cause):
        read_bytes(data, way)


def padded(words, bits=24):
    return riff(fmt(bits=bits, word_bits=32), chunk(b"data", words.tobytes()), COMMENT)


@both_ways
@pytest.mark.parametrize("shift, mask", [(0, -1), (0, 2**24 - 1), (8, -1)])
def test_24_bits_in_4_bytes_at_either_end(way, shift, mask):
    values = CODES.astype("<i4") * 999
    samples, _, said = read_bytes(padded(values << shift & mask), way)
    assert_array_equal(samples, values / 2**23)
    assert not said


def test_words_that_do_not_show_their_bits_are_announced_or_refused():
    assert "which 3 of their 4" in read_bytes(padded(np.zeros(8, "<i4")), "file")[2]
    with pytest.raises(Failure, match="fill all 4"):
        read_bytes(padded((CODES / 9999).astype("<f4")), "file")
    with pytest.raises(Failure, match="which bytes count"):
        read_bytes(padded(CODES.astype("<i4"), bits=16), "file")


def test_a_frame_size_that_the_rest_of_the_header_denies_is_no_padding():
    head = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 16_000, 4, 16))
    samples, _, _ = read_bytes(riff(head, chunk(b"data", CODES.tobytes())), "file")
    assert_array_equal(samples[:, 0], CODES.ravel() / 2**15)


def test_8_bits_have_their_zero_at_128_as_i_and_q_too(command):
    values = np.arange(256, dtype=np.uint8)
    Path("x.wav").write_bytes(riff(fmt(bits=8), chunk(b"data", values.tobytes())))
    expected = (values / 128 - 1).view(complex)
    for settings in ({"iq": True}, {"format": "cu8"}):
        assert_array_equal(read_all("x.wav", **settings)[0][:, 0], expected)
    command.succeeds("convert x.wav y.cf32 --iq --out-rate 250k")
    assert_array_equal(np.fromfile("y.cf32", np.complex64), expected)
    command.succeeds("convert y.cf32 z.wav --in-rate 8k --out-rate 8k --out-format u8")
    assert Path("z.wav").read_bytes().endswith(values.tobytes())


def test_a_pipe_goes_on_past_soxs_size():
    size = 0x7FFFF000 + 4000
    Path("x").write_bytes(wav(CODES[:0], size=0x7FFFF000))
    zeros = f"dd if=/dev/zero bs=1M count={size} iflag=count_bytes status=none"
    with subprocess.Popen(f"cat x; {zeros}", shell=True, stdout=subprocess.PIPE) as cat:
        fcntl.fcntl(cat.stdout, fcntl.F_SETPIPE_SZ, 1 << 20)
        with contextlib.ExitStack() as stack:
            source = open_source(f"/dev/fd/{cat.stdout.fileno()}", stack)
            assert sum(block.nbytes for block in source.blocks(0, sys.maxsize)) == size


@pytest.mark.parametrize("size", [0, 0x7FFFF000])
def test_a_live_wav_is_answered_at_once(size):
    line = launcher("convert - - --out-rate 250k")
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        os.write(run.stdin.fileno(), wav(CODES[:3], size=size))
        assert run.stdout.read(12) == CODES[:3].tobytes()
        assert run.communicate(CODES[3:].tobytes())[0] == CODES[3:].tobytes()


def test_threads_share_a_file_of_many_chunks(command):
    Path("x.wav").write_bytes(kiwi(iq_codes(50_000)))
    iq_codes(50_000).tofile("x.cs16")
    command.succeeds("convert x.wav a.cf32 --iq --out-rate 48k --jobs 5")
    command.succeeds("convert x.cs16 b.cf32 --in-rate 250k --out-rate 48k --jobs 1")
    assert Path("a.cf32").read_bytes() == Path("b.cf32").read_bytes()


@pytest.mark.parametrize("channels, width", [(1, 1), (2, 2), (3, 3), (6, 4)])
def test_a_wav_made_from_a_pipe_is_plain(command, channels, width):
    data = np.random.default_rng(1).integers(0, 256, (channels * 101, width), np.uint8)
    # Arithmetic keeps 24 bits.
    data[:, :-3] = 0
    given = riff(fmt(channels, 8 * width), chunk(b"data", data.tobytes()))
    with pipe_of(given) as name:
        command.succeeds(f"convert {name} y.wav --out-rate 250k")
    with wave.open("y.wav") as file:
        assert file.getparams()[:4] == (channels, width, 250_000, 101)
        assert file.readframes(200) == data.tobytes()
    written = Path("y.wav").read_bytes()
    assert len(written) % 2 == 0
    assert int.from_bytes(written[4:8], "little") == len(written) - 8


def test_flac_names_the_rates_that_it_takes(command):
    Path("x.wav").write_bytes(wav(CODES))
    command.fails("convert x.wav y.flac --out-rate 88201", "65535", "multiple of 10")
    for rate in (65535, 88210, 655350):
        command.succeeds(f"convert x.wav {rate}.flac --out-rate {rate}")
        assert soundfile.info(f"{rate}.flac").samplerate == rate
