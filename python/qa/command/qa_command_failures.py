# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate loses nothing, and fails in one line."""

import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from command_runner import codes, command_fixture, contents, launcher  # noqa: F401
from gnuradio.multirate._files.containers import sndfile
from numpy.testing import assert_array_equal

RATES = "--in-rate 8k --out-rate 4k"
COPY = "--in-rate 8k --out-rate 8k"
SAMPLES = codes("i2", 40_000) // 4


@pytest.fixture(autouse=True)
def inputs(command):
    for name in ("x.cs16", "x.s16", "x.bin", "noise.wav", "noise.sigmf"):
        SAMPLES.tofile(name)
    soundfile.write("x.wav", SAMPLES.reshape(-1, 2), 8000)
    Path("h.txt").write_text("0.5\n0.5\n")


@pytest.mark.parametrize(
    "line, words",
    [
        ("x.cs16 y --out-rate 4k", "x.cs16|--in-rate"),
        ("x.cs16 y --in-rate 4k", "--out-rate"),
        (f"x.bin y {RATES}", "x.bin|unknown format|--in-format"),
        (f"x.bin y {RATES} --in-format cs12", "x.bin|'cs12'|cs16"),
        (f"x.cs16 y {RATES} --out-format m4a", "y: |'m4a'"),
        (f"x.cs16 y {RATES} --out-format wav", "y: |extension"),
        (f"x.cs16 y.m4a {RATES}", "y.m4a|unknown format"),
        (f"gone.cs16 y {RATES}", "gone.cs16|No such file"),
        (f"'two\nlines.cs16' y {RATES}", "two\\nlines"),
        (f". y {RATES} --in-format cs16", "directory"),
        (f"x.cs16 . {RATES} --force", "directory"),
        (f"x.cs16 gone/y {RATES}", "gone/y|No such file"),
        (f"x.cs16 '' {RATES}", "needs a file name"),
        (f"noise.wav y {RATES}", "noise.wav|cannot read it as WAV"),
        (f"noise.sigmf y {RATES}", "noise.sigmf|not a SigMF archive"),
        ("x.cs16 y --in-rate 2,4M --out-rate 4k", "--in-rate|ambiguous|write 2.4M"),
        ("x.wav y --out-rate 48,000", "write 48000 or 48.000"),
        ("x.wav y --out-rate 2,400,000", "write 2400000 ("),
        ("x.wav y --out-rate 2.4m", "2.4M for mega"),
        ("x.wav y --out-rate fast", "'fast'|2.4e6"),
        ("x.wav y --out-rate -4k", "above 0"),
        ("x.wav y --out-rate 1/0", "divides by zero"),
        ("x.wav y --out-rate 1e999999999", "cannot read"),
        ("x.wav y --out-rate 1e-9", "x.wav|out_rate"),
        ("x.wav y --out-rate 4k --attenuation 200", "attenuation|200|140"),
        ("x.wav y --out-rate 4k --jobs 1e6", "--jobs|256"),
        (f"x.s16 y {RATES} --channels 2000", "--channels|1024"),
        (f"x.cs16 y {RATES} --center 100M", "x.cs16|--center|4000 Hz"),
        (f"x.cs16 y.f32 {RATES}", "y.f32|use cf32"),
        (f"x.wav y.cf32 {RATES}", "y.cf32|--iq"),
        (f"x.s16 y {RATES} --iq", "x.s16|2 channels"),
        (f"x.wav y {RATES} --in-format cu8", "x.wav|holds s16"),
        (f"x.wav y {RATES} --channels 3", "x.wav|2 channels"),
        ("x.wav y.wav --out-rate 13e3/48", "y.wav|whole number"),
        ("x.wav y.flac --out-rate 2M", "y.flac|655350"),
        (f"x.wav y.flac {RATES} --out-format f32", "y.flac|s16, s24"),
        (f"x.s16 y.flac {RATES} --channels 10", "y.flac|8 channels"),
        (f"x.wav y.s24 {RATES}", "y.s24|s32"),
        (f"x.wav y {RATES} --taps gone.txt", "gone.txt|No such file"),
        (f"x.wav y {RATES} --taps x.bin", "x.bin|binary"),
        (f"x.wav y {RATES} --taps h.txt --ripple 1", "--taps|--ripple"),
        ("x.wav y --plan h.txt", "h.txt|JSON"),
    ],
)
def test_a_mistake_is_one_line(command, line, words):
    command.fails(f"convert {line}", *words.split("|"))


def test_a_missing_package_is_named(command, monkeypatch):
    soundfile.write("x.flac", SAMPLES, 8000)
    sndfile._sound_file.cache_clear()
    monkeypatch.setitem(sys.modules, "soundfile", None)
    command.fails(f"convert x.flac y {RATES}", "python3-soundfile")
    command.succeeds(f"convert x.wav y.wav {RATES}")


@pytest.mark.parametrize(
    "existing, output",
    [("y", "y"), ("y.wav", "y.wav"), ("y.sigmf-meta", "y.sigmf-data"), ("y.sigmf",) * 2],
)
def test_an_existing_file_is_kept_unless_forced(command, existing, output):
    Path(existing).write_text("precious")
    os.chmod(existing, 0o600)
    command.fails(f"convert x.cs16 {output} {RATES}", existing, "--force")
    command.succeeds(f"convert x.cs16 {output} {RATES} --force")
    assert Path(existing).read_bytes() != b"precious"
    assert os.stat(existing).st_mode & 0o777 == 0o600


@pytest.mark.parametrize("output", ["x.cs16", "./x.cs16", "hard", "soft", "h"])
def test_an_input_is_kept_even_if_forced(command, output):
    os.link("x.cs16", "hard")
    os.symlink("x.cs16", "soft")
    os.rename("h.txt", "h")
    command.fails(f"convert x.cs16 {output} {RATES} -f --taps h", output, "an input")


def test_an_input_is_kept_from_the_shells_redirections():
    before = contents()
    with open("x.cs16", "r+b") as file:
        for line, streams in [
            (f"convert - x.cs16 {RATES} -f --in-format cs16", {"stdin": file}),
            (f"convert x.cs16 - {RATES}", {"stdout": file}),
        ]:
            done = subprocess.run(launcher(line), stderr=subprocess.PIPE, **streams)
            assert done.returncode == 1 and b"an input" in done.stderr
    assert contents() == before


def start_and_wait(output):
    """A conversion that has written samples, and waits for more."""
    line = launcher(f"convert - {output} {COPY} --in-format cs16")
    run = subprocess.Popen(
        line,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    run.stdin.write(SAMPLES.tobytes())
    run.stdin.flush()
    while not any(path.stat().st_size > 20_000 for path in Path().glob(".*.part")):
        assert run.poll() is None
        time.sleep(0.01)
    return run


@pytest.mark.parametrize(
    "number, output",
    [
        (signal.SIGINT, "y.cs16"),
        (signal.SIGINT, "y.flac"),
        (signal.SIGTERM, "y.sigmf-meta"),
        (signal.SIGINT, "x.wav --force"),
    ],
)
def test_an_interruption_leaves_nothing(number, output):
    before = contents()
    with start_and_wait(output) as run:
        assert {k: v for k, v in contents().items() if k[0] != "."} == before
        run.send_signal(number)
        assert run.wait() == -number
        assert run.stderr.read() == b"gr_multirate: interrupted\n"
    assert contents() == before


def test_an_interruption_stops_the_threads():
    with open("big.cu8", "wb") as file:
        file.truncate(1 << 40)
    before = set(os.listdir())
    with subprocess.Popen(
        launcher("convert big.cu8 y --in-rate 2.4M --out-rate 480 --jobs 3"),
        stderr=subprocess.PIPE,
    ) as run:
        while not any(path.stat().st_size for path in Path().glob(".*.part")):
            assert run.poll() is None
            time.sleep(0.01)
        run.terminate()
        assert run.stderr.read() == b"gr_multirate: interrupted\n"
    assert set(os.listdir()) == before
    os.remove("big.cu8")


def test_a_file_that_appears_meanwhile_is_kept():
    with start_and_wait("y.sigmf-data") as run:
        Path("y.sigmf-meta").write_text("precious")
        assert b"y.sigmf-meta: it exists" in run.communicate()[1]
    assert run.returncode == 1
    assert {k: v for k, v in contents().items() if "y." in k} == {
        "y.sigmf-meta": b"precious"
    }


@pytest.mark.parametrize("share", [0, 0.5, 0.9999])
@pytest.mark.parametrize("output", ["y", "y.wav", "y.flac", "y.sigmf", "y.sigmf-data"])
def test_a_full_disk_leaves_the_old_file(command, monkeypatch, output, share):
    """A limit on a file's size fails its writes as a full disk does."""
    command.succeeds(f"convert x.cs16 {output} {RATES}")
    before = contents()
    said = []
    monkeypatch.setattr("gnuradio.multirate._command.main.say", said.append)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    room = int(share * os.path.getsize(output))
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
    try:
        status, _, err = command.run(f"convert x.cs16 {output} {RATES} --force")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, err) == (1, "")
    assert list(map(str, said)) == [f"{output}: File too large"]
    assert contents() == before


def test_a_full_device_is_one_line():
    with open("/dev/full", "wb") as full:
        line = launcher(f"convert x.cs16 - {RATES}")
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr == b"gr_multirate: standard output: No space left on device\n"


@pytest.mark.parametrize("line", [f"convert x.cs16 - {RATES}", f"plan {RATES}"])
def test_a_closed_pipe_ends_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(launcher(line), stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_named_pipe_is_written_in_place(command):
    SAMPLES[:100].tofile("short.s16")
    os.mkfifo("fifo")
    reader = os.open("fifo", os.O_RDONLY | os.O_NONBLOCK)
    command.succeeds(f"convert short.s16 fifo {COPY}")
    assert os.read(reader, 1000) == SAMPLES[:100].tobytes()
    os.close(reader)


def test_a_trailing_partial_sample_is_dropped_with_a_warning(command):
    data = SAMPLES.tobytes()[:-1]
    Path("x.cs16").write_bytes(data)
    command.warns(f"convert x.cs16 y {COPY}", "x.cs16", "partial sample", "3 bytes")
    assert Path("y").read_bytes() == data[:-3]
    line = launcher(f"convert - - {COPY} --in-format cs16")
    done = subprocess.run(line, input=data, capture_output=True, check=True)
    assert done.stdout == data[:-3] and b"partial sample" in done.stderr


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize("container, least", [("wav", 19_900), ("rf64", 19_900),
                                              ("flac", 16_384)])
def test_a_truncated_recording_converts_what_is_there(command, container, least, jobs):
    name = f"cut.{container}"
    soundfile.write(name, SAMPLES, 8000)
    os.truncate(name, os.path.getsize(name) // 2)
    command.warns(f"convert {name} y {COPY} -j {jobs}", name, "truncated")
    y = np.fromfile("y", "i2")
    assert len(y) >= least
    assert_array_equal(y, SAMPLES[: len(y)])


@pytest.mark.parametrize("size", [0, 4000, 2**32 - 1])
def test_a_wav_whose_recorder_never_wrote_the_sizes(command, size):
    data = bytearray(Path("x.wav").read_bytes())
    data[4:8] = min(size + 36, 2**32 - 1).to_bytes(4, "little")
    data[40:44] = size.to_bytes(4, "little")
    Path("x.wav").write_bytes(data)
    assert command.run(f"convert x.wav y {COPY}")[0] == 0
    assert Path("y").read_bytes() == SAMPLES.tobytes()


@pytest.mark.parametrize("tag", [b"LIST\4\0\0\0INFO", b"TAG" + bytes(125)])
def test_a_tag_after_a_wav_is_not_taken_for_samples(command, tag):
    with open("x.wav", "ab") as file:
        file.write(tag)
    command.succeeds(f"convert x.wav y {COPY}")
    assert Path("y").read_bytes() == SAMPLES.tobytes()


def test_damage_inside_a_flac_is_an_error(command):
    soundfile.write("x.flac", SAMPLES, 8000)
    with open("x.flac", "r+b") as file:
        file.seek(30_000)
        file.write(bytes(500))
    command.fails(f"convert x.flac y {RATES}", "x.flac")


@pytest.mark.parametrize("output", ["y.cs16", "y.wav", "y.sigmf"])
def test_an_empty_input_gives_an_empty_output(command, output):
    Path("empty.cs16").touch()
    command.warns(f"convert empty.cs16 {output} {RATES}", "empty.cs16", "no samples")
    command.warns(f"convert {output} z --in-rate 4k --out-rate 4k", "no samples")
    assert os.path.getsize("z") == 0


def test_a_rate_that_is_not_the_expected_one_is_announced(command):
    command.warns("convert x.wav y --in-rate 9k --out-rate 3k", "overrides", "8000 Hz")
    command.warns("convert x.wav z.wav --out-rate 4001 --tolerance 1e-3", "is 4000 Hz")
    assert soundfile.info("z.wav").samplerate == 4000
