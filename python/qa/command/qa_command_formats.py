# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate convert: the samples that come out, in raw files, pipes, WAV and FLAC."""

import os
import pty
import struct
import subprocess
import sys
import termios
import wave
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import codes, command_fixture, launcher, noise  # noqa: F401
from gnuradio import multirate
from gnuradio.multirate._command import units, workers
from gnuradio.multirate._files import formats
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

COPY = "--in-rate 8k --out-rate 8k"

# The type of a number, its zero and its full scale.
RAW = {
    "cf32": ("<f4", 0, 1),
    "cs16": ("<i2", 0, 32768),
    "cs8": ("i1", 0, 128),
    "cu8": ("u1", 127.5, 127.5),
    "f32": ("<f4", 0, 1),
    "s16": ("<i2", 0, 32768),
    "u8": ("u1", 128, 128),
    "ci16_be": (">i2", 0, 32768),
}


@pytest.mark.parametrize("name", RAW)
def test_raw_formats_round_trip_through_floats(command, name):
    dtype, zero, scale = RAW[name]
    floats = "cf32" if name[0] == "c" else "f32"
    x = codes(dtype, 2000)
    x.tofile(f"x.{name}")
    command.succeeds(f"convert x.{name} y.{floats} {COPY}")
    expected = (x - float(zero)) / scale
    assert_allclose(np.fromfile(f"y.{floats}", "<f4"), expected, atol=2e-7)
    command.succeeds(f"convert y.{floats} z.bin {COPY} --out-format {name}")
    assert Path("z.bin").read_bytes() == x.tobytes()


@pytest.mark.parametrize("name", RAW)
def test_a_tone_is_converted_and_keeps_its_format(command, name):
    dtype, zero, scale = RAW[name]

    def tone(rate, count):
        x = 0.7 * np.exp(2j * np.pi * 5e3 * np.arange(count) / rate)
        return (x.view(float) if name[0] == "c" else x.real) * scale + zero

    x = tone(240e3, 5001)
    (x if scale == 1 else x.round()).astype(dtype).tofile("x")
    command.succeeds(f"convert x y --in-rate 240k --out-rate 48k --in-format {name}")
    y, step = np.fromfile("y", dtype), float(scale != 1)
    assert_allclose(y[100:-100], tone(48e3, 1001)[100:-100], atol=1e-3 * scale + step)


@pytest.mark.parametrize(
    "name, aliases",
    {
        "cf32": "CF32 .cfile fc32 cf32_le complex64",
        "cs16": "sc16 CI16 ci16_le c16",
        "cs8": "SC8 ci8 complex16s",
        "cu8": "Cu8 uc8 complex16u",
        "f32": "float rf32_le F32",
        "s16": "short int16 ri16_le",
    }.items(),
)
def test_aliases(name, aliases):
    assert {str(formats.find(alias)) for alias in aliases.split()} == {name}


def test_rates_as_people_type_them():
    for text in "2400000 2.4e6 2.4M 2.4MHz 2400k 2400K 2.4Msps 2.4MS/s 4.8M/2".split():
        assert units.rate(text) == 2_400_000
    assert units.rate("13e6/48") == Fraction(13_000_000, 48)
    assert units.frequency(" -0.1 kHz") == -100


def test_integers_are_rounded_and_saturated(command):
    x = np.array([0.4, 0.6, -0.6, 32767.4, 32768, -32768, -40000, 1e30]) / 32768
    x.astype("f4").tofile("x.F32")
    command.warns(f"convert x.F32 y.S16 {COPY}", "y.S16: 3 of 8 values were clipped")
    expected = [0, 1, -1, 32767, 32767, -32768, -32768, 32767]
    assert np.fromfile("y.S16", "i2").tolist() == expected


def test_numbers_that_are_not_finite_get_defined_codes():
    values = np.array([np.nan, np.inf, -np.inf, 1], np.float32)
    encoded, clipped = formats.find("s32").encode(values)
    assert (encoded.tolist(), clipped) == ([0, 2**31 - 1, -(2**31), 2**31 - 1], 4)


@pytest.mark.parametrize("name, dtype", [("cf32", np.complex64), ("f32", np.float32)])
def test_center_equals_mixing_and_then_converting(command, name, dtype):
    x = noise(50_000, dtype=dtype)
    x.tofile(f"x.{name}")
    command.succeeds(f"convert x.{name} y --in-rate 2.4M --out-rate 48k --center -250k")
    mixed = x * np.exp(2j * np.pi * 250e3 / 2.4e6 * np.arange(len(x)))
    assert_allclose(np.fromfile("y", "c8"), multirate.resample(mixed, 50, 1), atol=1e-6)


def test_given_taps_equal_scipy(command):
    taps, x = signal.firwin(61, 0.18), noise(1000)
    x.tofile("x.f32")
    np.savetxt("gain3.txt", 3 * taps)
    np.savetxt("gain1.txt", taps)
    command.succeeds("convert x.f32 y --in-rate 50k --out-rate 30k --taps gain3.txt")
    expected = signal.resample_poly(x, 3, 5, window=taps)
    assert_allclose(np.fromfile("y", "f4"), expected, atol=1e-6)
    command.warns("convert x.f32 z --in-rate 5 --out-rate 3 --taps gain1.txt", "gain 3")


def test_channels_stay_apart_or_are_averaged(command):
    x = noise(3000, 3)
    x.tofile("x.f32")
    line = "convert x.f32 y -f --in-rate 3 --out-rate 2 --channels 3"
    command.succeeds(line)
    expected = multirate.resample(x, 3, 2, axis=0)
    assert_array_equal(np.fromfile("y", "f4").reshape(-1, 3), expected)
    command.succeeds(f"{line} --mono")
    assert_allclose(np.fromfile("y", "f4"), expected.mean(axis=1), atol=1e-6)


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_thousand_channels_cost_a_call_each_for_thousands_of_frames(
    command, monkeypatch, jobs
):
    x = noise(5000, 1000)
    x.tofile("x.f32")
    steps, convert = [], workers._Converter._convert
    monkeypatch.setattr(
        workers._Converter, "_convert", lambda *a: steps.append(1) or convert(*a)
    )
    line = "convert x.f32 y --in-rate 3 --out-rate 2 --channels 1000"
    command.succeeds(f"{line} --jobs {jobs}")
    assert len(steps) <= 3
    expected = multirate.resample(x, 3, 2, axis=0)
    assert_array_equal(np.fromfile("y", "f4").reshape(-1, 1000), expected)


@pytest.mark.parametrize(
    "source, options",
    [
        ("x.cu8", "--in-rate 2.4M --out-rate 48k --center 123456.7"),
        ("x.cs16", "--in-rate 48k --out-rate 48001"),
        ("x.s16", "--in-rate 44.1k --out-rate 48k --passband 21k --channels 5 --mono"),
        ("x.cs8", "--in-rate 1 --out-rate 5"),
        ("x.flac", "--out-rate 44.1k"),
    ],
)
def test_threads_and_pipes_equal_one_core(command, monkeypatch, source, options):
    x = codes("i2", 600_000)
    if source == "x.flac":
        soundfile.write(source, x.reshape(-1, 2), 48_000)
    else:
        x.tofile(source)
    options += f" --out-format {'cf32' if '.c' in source else 'f32'}"
    command.succeeds(f"convert {source} one {options} --jobs 1")
    seeks = []
    run = workers._Converter.run
    monkeypatch.setattr(workers._Converter, "run", lambda *a: seeks.append(a) or run(*a))
    command.succeeds(f"convert {source} many {options} --jobs 7")
    assert len(seeks) >= 7
    assert Path("many").read_bytes() == Path("one").read_bytes()
    if source != "x.flac":
        line = launcher(f"convert - - {options} --in-format {source[2:]}")
        piped = subprocess.check_output(line, input=x.tobytes())
        assert piped == Path("one").read_bytes()


def test_a_live_pipe_is_answered_at_once_and_may_split_a_sample():
    x = codes("i2", 4).tobytes()
    line = launcher(f"convert - - {COPY} --in-format cs16")
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
        os.write(run.stdin.fileno(), x[:7])
        assert run.stdout.read(4) == x[:4]
        assert run.communicate(x[7:])[0] == x[4:]


def test_memory_does_not_grow_with_the_file(command):
    with open("x.cu8", "wb") as file:
        file.truncate(1 << 30)
    line = launcher("convert x.cu8 y.cf32 --in-rate 2.4M --out-rate 48k --jobs 2")
    # Linux counts the parent's pages in a child's peak, so the parent is a small one.
    script = (
        "import resource as r, subprocess, sys; subprocess.check_call(sys.argv[1:]); "
        "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script, *line])) < 200 << 10
    assert os.path.getsize("y.cf32") == 8 * -(-(1 << 29) // 50)
    os.remove("y.cf32")


@pytest.mark.parametrize("option, shown", [("", True), ("--quiet", False)])
def test_a_terminal_is_shown_progress(command, option, shown):
    noise(1000).tofile("x.f32")
    terminal, screen = pty.openpty()
    termios.tcsetwinsize(screen, (24, 80))
    subprocess.check_call(launcher(f"convert x.f32 y {COPY} {option}"), stderr=screen)
    os.write(screen, b".")
    assert (b"converting:   0%" in os.read(terminal, 4096)) == shown
    os.close(terminal)
    os.close(screen)


@pytest.mark.parametrize("channels", [1, 2, 7])
@pytest.mark.parametrize(
    "container, subtype",
    [
        *(("WAV", s) for s in "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE".split()),
        *(("RF64", s) for s in ("PCM_16", "FLOAT")),
        *(("FLAC", s) for s in ("PCM_S8", "PCM_16", "PCM_24")),
    ],
)
def test_audio_round_trips(command, container, subtype, channels):
    x = codes("i4" if "PCM" in subtype else "f4", 700 * channels).reshape(-1, channels)
    soundfile.write(f"x.{container}", x, 8000, subtype)
    command.succeeds(f"convert x.{container} y.{container} --out-rate 8k")
    info = soundfile.info(f"y.{container}")
    assert (info.format, info.subtype, info.samplerate) == (container, subtype, 8000)
    old, new = (soundfile.read(f"{name}.{container}")[0] for name in "xy")
    assert_array_equal(new, old)


@pytest.mark.parametrize("container", ["wav", "flac", "sigmf", "sigmf-data"])
@pytest.mark.parametrize("name", ["cs16", "cs8", "cu8", "s16", "u8"])
def test_raw_round_trips_through_each_container(command, name, container):
    x = codes(RAW[name][0], 2000)
    x.tofile(f"x.{name}")
    status, _, _ = command.run(f"convert x.{name} y.{container} {COPY}")
    assert status == 0
    command.succeeds(f"convert y.{container} z.{name} {COPY} {'--iq' * (name[0] == 'c')}")
    assert Path(f"z.{name}").read_bytes() == x.tobytes()


def test_iq_takes_the_left_channel_as_i(command):
    tone = 0.5 * np.exp(2j * np.pi * 0.25 * np.arange(4000))
    soundfile.write("x.wav", tone.view(float).reshape(-1, 2), 96_000, "PCM_16")
    command.succeeds("convert x.wav y.wav --iq --center 24k --out-rate 8k")
    y, rate = soundfile.read("y.wav")
    assert rate == 8000 and abs(y[100:-100] - [0.5, 0]).max() < 1e-3


def test_a_wav_of_unknown_length_is_still_a_plain_wav(command):
    x = codes("i2", 1001)
    line = launcher(f"convert - y.wav {COPY} --in-format s16")
    subprocess.run(line, input=x.tobytes(), check=True)
    data = Path("y.wav").read_bytes()
    assert struct.unpack("<4sI", data[:8]) == (b"RIFF", len(data) - 8)
    assert data.endswith(struct.pack("<4sI", b"data", x.nbytes) + x.tobytes())
    assert_array_equal(soundfile.read("y.wav", dtype="int16")[0], x)
    line = launcher("convert - - --in-format wav --out-rate 8k")
    assert subprocess.check_output(line, input=data) == x.tobytes()


def test_the_standard_library_reads_our_wav(command):
    codes("i2", 1000).tofile("x.cs16")
    command.succeeds(f"convert x.cs16 y.wav {COPY}")
    with wave.open("y.wav") as file:
        assert file.getparams()[:4] == (2, 2, 8000, 500)


def test_a_wav_is_known_by_its_header(command):
    soundfile.write("x.bin", codes("i2", 100), 8000, format="WAV")
    command.succeeds("convert x.bin y --out-rate 8k")
    assert Path("y").read_bytes() == codes("i2", 100).tobytes()


@pytest.mark.skipif(not os.environ.get("MULTIRATE_SLOW_TESTS"), reason="writes 4 GiB")
def test_a_wav_past_4_gib_becomes_rf64(command):
    with open("x.cf32", "wb") as file:
        file.seek(1 << 32)
        file.write(np.complex64(0.5 - 0.25j).tobytes())
    command.succeeds(f"convert x.cf32 y.wav {COPY}")
    assert soundfile.info("y.wav").format == "RF64"
    assert soundfile.read("y.wav", start=1 << 29)[0].tolist() == [[0.5, -0.25]]
    os.remove("y.wav")
