# SPDX-License-Identifier: GPL-3.0-or-later
"""--start and --duration give that part of a whole pass, and read no more."""

import json
import math
import os
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from command_runner import codes, command_fixture, launcher, noise  # noqa: F401
from gnuradio.multirate._command import units
from gnuradio.multirate._files.containers.sigmf import rescale
from recording_files import (
    CENTER, RATE, START, archive, as_complex, auxi, iq_codes, kiwi, pipe_of, read_all,
    record_with_meta_sink, sigmf_members, wav,
)


def core(**fields):
    return {f"core:{name}": value for name, value in fields.items()}


def record(captures, annotations=(), frames=4000, rate=1000, **overall):
    overall = core(datatype="ci16_le", sample_rate=rate, version="1.0.0", **overall)
    document = {"global": overall, "captures": captures, "annotations": list(annotations)}
    Path("x.sigmf-meta").write_text(json.dumps(document))
    iq_codes(frames).tofile("x.sigmf-data")


def result(path="y.sigmf-meta"):
    return json.loads(Path(path).read_text())


def rows_of(text):
    return dict(line.split(maxsplit=1) for line in text.splitlines())


def parts(seed, seconds):
    """Options, each with its two ends in seconds."""
    a, b = sorted(Fraction(int(n), 10**6)
                  for n in np.random.default_rng(seed).integers(1, seconds * 10**6, 2))
    yield f"--start {float(a):f} --duration {float(b - a):f}", a, b
    yield f"--start {float(b):f}", b, 10**9
    yield f"--duration {float(a):f}", 0, a


@pytest.mark.parametrize("format, channels, rates, options", [
    ("cu8", 1, (2_400_000, 48_000), "--center 123456.7"),
    ("cs16", 3, (48_000, 48_001), "--center -7k --ppm -3000.5"),
    ("s16", 5, (44_100, 48_000), "--mono --ppm 20"),
    ("s16", 70, (3000, 2000), ""),
    ("cs8", 1, (1000, 5000), "--phase minimum"),
    ("s16", 1, (8000, 8000), ""),
    ("s16", 2, (8000, 4000), "--taps long.txt"),
])
def test_a_part_has_the_bits_of_the_whole_pass(command, format, channels, rates, options):
    np.savetxt("long.txt", noise(5001))
    x = codes("i2", 4200 * 60)
    x.tofile("x")
    iq = format[0] == "c"
    frames = x.nbytes // (channels * (1 + iq) * (2 if "16" in format else 1))
    options += (f" -f --in-rate {rates[0]} --out-rate {rates[1]} --in-format {format} "
                f"--channels {channels} --out-format {'c' * iq}f32")
    command.succeeds(f"convert x whole {options} -j 1")
    whole = Path("whole").read_bytes()
    size = 4 * (1 + iq) * (1 if "mono" in options else channels)
    for part, *ends in parts(frames, 0.99 * frames / rates[0]):
        first, stop = (size * math.ceil(end * rates[1]) for end in ends)
        with pipe_of(x.tobytes(), 9999) as pipe:
            for way in "x y -j 1", "x y -j 3", f"{pipe} y":
                command.succeeds(f"convert {way} {options} {part}")
                assert Path("y").read_bytes() == whole[first:stop] != b""


@pytest.mark.parametrize("kind", ["flac", "sigmf.gz", "sigmf.zip", "wav"])
def test_containers_give_parts_from_files_and_pipes(command, kind):
    x, name = iq_codes(25_000), f"x.{kind}"
    if kind == "flac":
        soundfile.write(name, x, RATE)
    else:
        data = kiwi(x) if kind == "wav" else archive(sigmf_members(x), kind[6:])
        Path(name).write_bytes(data)
    options = f"-f --iq --in-rate {RATE} --out-rate 50k --out-format cf32"
    assert command.run(f"convert {name} whole {options}")[0] == 0
    with pipe_of(Path(name).read_bytes()) as pipe:
        for way in name, pipe:
            line = f"convert {way} y {options} --start 50ms --duration 20ms"
            assert command.run(line)[0] == 0
            assert Path("y").read_bytes() == Path("whole").read_bytes()[20_000:28_000]


@pytest.mark.parametrize("format, options", [
    ("cu8", "--grid 50k"),
    ("cf32", "--grid 100k -j 2 --passband 300:2.7k"),
    ("cs16", "--centers 12345.6"),
    ("s16", "--centers 1k,200k --phase minimum"),
])
def test_a_part_of_a_split_has_the_bits_of_the_whole_pass(command, format, options):
    x = noise(1_200_000) if format == "cf32" else codes("i2", 1_200_000)
    x.tofile("x")
    options += f" -f --in-format {format} --in-rate 1.2M --out-rate 25k --extension cf32"
    command.succeeds(f"split x whole {options}")
    for part, *ends in parts(len(options), 0.5):
        first, stop = (8 * math.ceil(end * 25_000) for end in ends)
        with pipe_of(x.tobytes()) as pipe:
            for way in "x", pipe:
                command.succeeds(f"split {way} out {options} {part}")
                for path in Path("whole").iterdir():
                    own = Path("out", path.name).read_bytes()
                    assert own == path.read_bytes()[first:stop] != b""


@pytest.mark.parametrize("line", [
    "convert x.sigmf-meta y.cf32 --out-rate 25k",
    "split x.sigmf-meta out --out-rate 25k --grid 25k",
    "info x.sigmf-meta --plot y.png",
])
def test_only_the_part_is_read_and_so_no_checksum(command, monkeypatch, line):
    record([], frames=3_000_000, rate=250_000, sha512="0" * 128)
    places, read = [], os.preadv
    monkeypatch.setattr(os, "preadv", lambda *a: places.append(a[2]) or read(*a))
    command.succeeds(f"{line} --start 6 --duration 0.1")
    assert 5.9e6 < min(places) <= max(places) < 6.2e6


@pytest.mark.parametrize("line", [
    "convert - y.cf32 --out-rate 25k", "split - out --out-rate 25k --centers 0", "info -",
])
def test_an_endless_pipe_is_left_once_the_part_is_read(tmp_path, line):
    line += " --in-format cs8 --in-rate 1M --start 1 --duration 1"
    with open("/dev/zero", "rb") as zeros:
        subprocess.run(launcher(line), stdin=zeros, cwd=tmp_path, check=True, timeout=60)


CAPTURES = [
    core(sample_start=0, global_index=50, frequency=1e8, datetime="2020-01-01T00:00:00Z"),
    core(sample_start=1000, frequency=2e8),
    # 500 samples were lost.
    core(sample_start=2000, global_index=2550, frequency=3e8),
    core(sample_start=3000, datetime="2020-01-01T00:10:00.000Z"),
]


@pytest.mark.parametrize("start, time, captures", [
    (0.2001, "00:00.202", [core(sample_start=0, global_index=126, frequency=1e8 + 10),
                           core(sample_start=399, frequency=2e8 + 10)]),
    (1, "00:01", [core(sample_start=0, frequency=2e8 + 10)]),
    (2.5, "00:03", [core(sample_start=0, global_index=1525, frequency=3e8 + 10),
                    {**CAPTURES[3], "core:sample_start": 250}]),
    (3, "10:00.000", [core(sample_start=0)]),
])
def test_a_part_has_its_own_captures_and_time(command, start, time, captures):
    record(CAPTURES)
    command.succeeds("convert x.sigmf-meta y.sigmf-meta --out-rate 500 --center 10 "
                     f"--start {start} --duration 1")
    first = {**captures[0], "core:datetime": f"2020-01-01T00:{time}Z"}
    assert result()["captures"] == [first, *captures[1:]]


@pytest.mark.parametrize("offset", [0, 6000])
def test_annotations_are_cut_to_the_part(command, offset):
    def note(label, start, *count):
        return core(label=label, sample_start=offset + start,
                    **({"sample_count": count[0]} if count else {}))

    record([core(sample_start=offset), core(sample_start=offset + 600)], [
        note("over", 0, 4000), note("ended with its capture", 10),
        note("before", 500, 500), note("open", 700), note("into", 900, 200),
        note("point", 1000, 0), note("inside", 1200, 100), note("out of", 1900, 500),
        note("after", 2000, 10),
    ], offset=offset)
    part = "--start 1 --duration 1"
    command.succeeds(f"convert x.sigmf-meta y.sigmf-meta --out-rate 500 {part}")
    base = offset and offset // 2 + 500
    assert result()["global"]["core:offset"] == base
    assert result()["captures"] == [core(sample_start=base)]
    assert [(each["core:label"], each["core:sample_start"] - base,
             each.get("core:sample_count")) for each in result()["annotations"]] == [
        ("over", 0, 500), ("open", 0, None), ("into", 0, 50), ("point", 0, 0),
        ("inside", 100, 50), ("out of", 450, 50)]
    for line in f"x.sigmf-meta {part}", "y.sigmf-meta":
        assert rows_of(command.succeeds(f"info {line}"))["Annotations"] == "6"


def test_with_ppm_the_seconds_are_those_of_the_output(command):
    Path("x.wav").write_bytes(wav(iq_codes(RATE), auxi()))
    line = "convert x.wav y.wav --iq --out-rate 10k --ppm 100000 --start 0.5"
    assert command.run(line)[0] == 0
    samples, source, _ = read_all("y.wav")
    assert (len(samples), source.facts.start) == (6000, START + 0.5)


@pytest.mark.parametrize("through_pipe", [False, True])
@pytest.mark.parametrize("line, output", [
    ("convert {} y.wav", "y.wav"),
    ("convert {} y.sigmf", "y.sigmf"),
    ("split {} . --centers 0 --extension wav", f"ch0_{CENTER + 5}Hz_50000sps.wav"),
])
def test_a_part_after_a_retune_and_a_gap_has_the_new_centre_and_time(
    command, through_pipe, line, output
):
    def tags(at, seconds, center):
        time = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))
        return (at, "rx_time", time), (at, "rx_freq", pmt.from_double(center))

    record_with_meta_sink("x", as_complex(iq_codes(20_000)),
                          [*tags(0, START, CENTER), *tags(5000, START + 9, CENTER + 5)])
    with pipe_of(Path("x").read_bytes()) as pipe:
        line = line.format(pipe if through_pipe else "x")
        command.succeeds(f"{line} --out-rate 50k --start 30ms --duration 10ms")
    samples, source, said = read_all(output)
    assert (len(samples), said) == (500, "")
    assert (source.facts.center, source.facts.start) == (
        CENTER + 5, START + Fraction("9.01"))


def test_info_describes_and_draws_the_part(command):
    record(CAPTURES)
    tones = np.exp(2j * np.pi * np.repeat([0.1, 0.2, 0.3, 0.4], 1000) * np.arange(4000))
    (9000 * tones).view(float).astype("<i2").tofile("x.sigmf-data")
    rows = rows_of(command.succeeds(
        "info x.sigmf-meta --start 1.25 --duration 1 --plot y.png"))
    assert rows["Length"] == "1000 samples, 1 s, from sample 1250"
    assert rows["Centre"] == "200000000 Hz, from its header"
    assert rows["Start"] == "2020-01-01T00:00:01.25Z, from its header"
    assert rows["Captures"] == "2; the second begins at sample 750"
    assert rows["Strongest"] == "at --center 200"


def test_times_are_read_exactly():
    for text in "90.1 90.1s 90100ms 9.01e7us 1:30.1 0:01:30.1".split():
        assert units.instant(text) == units.duration(text) == Fraction("90.1")
    assert (units.instant("0"), units.instant("2:00:00")) == (0, 7200)


LINES = ["convert {} y --out-rate 500", "split {} out --out-rate 500 --centers 0",
         "info {}"]


@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize("options, words", [
    ("--start -1", "--start: '-1' must be a time from 0 up"),
    ("--start nan", "must be a time"),
    ("--start 1:60", "must be a time"),
    ("--duration 0", "--duration: '0' must be a time above 0"),
    ("--start 0.1ms --duration 0.1ms", "--duration is too short; samples are 0.00"),
    ("--start 2", "--start is too late; its last sample is at 1.99"),
    ("--start 1e9", "its last sample is at 1.99"),
    ("--start 1e99", "--start is too late"),
])
def test_a_bad_part_is_refused(command, line, options, words):
    iq_codes(2000).tofile("x")
    with pipe_of(Path("x").read_bytes()) as pipe:
        for way in "x", pipe:
            command.fails(f"{line.format(way)} --in-format cs16 --in-rate 1k {options}",
                          words)


@pytest.mark.parametrize("line", LINES)
def test_a_part_that_the_end_cuts_short_is_told(command, line):
    iq_codes(2000).tofile("x")
    line += " -f --in-format cs16 --in-rate 1k --start 1.5"
    command.succeeds(f"{line.format('x')} --duration 0.5")
    with pipe_of(Path("x").read_bytes()) as pipe:
        for way in "x", pipe:
            command.warns(f"{line.format(way)} --duration 9",
                          "it ends at 2 s, so the part lasts only 0.5 s")


def test_seconds_need_a_rate(command):
    iq_codes().tofile("x.cs16")
    command.fails("info x.cs16 --start 1", "pass --in-rate")


def test_a_split_retimes_each_annotation_once(command, monkeypatch):
    record([core(sample_start=0, frequency=1e8)], [
        core(sample_start=48 * n, sample_count=48, label=str(n),
             freq_lower_edge=1e8 + n % 48 * 25e3 - 600_100,
             freq_upper_edge=1e8 + n % 48 * 25e3 - 599_900) for n in range(480)
    ], frames=48_000, rate=1.2e6)
    calls, retime = [], rescale._annotation
    monkeypatch.setattr(rescale, "_annotation", lambda *a: calls.append(a) or retime(*a))
    command.succeeds("split x.sigmf-meta out --out-rate 25k --grid 25k --start 4ms")
    assert len(calls) == 480
    paths = sorted(Path("out").glob("*.sigmf-meta"))
    assert len(paths) == 48
    for k, path in enumerate(paths):
        notes = [(int(each["core:label"]), each["core:sample_start"])
                 for each in result(path)["annotations"]]
        assert notes == [(n, n - 100) for n in range(k, 480, 48) if n >= 100]
