# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio's own file_meta_sink and wavfile_sink write, finished or killed."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pmt
import pytest
from command_runner import command_fixture  # noqa: F401
from gnuradio import blocks, gr
from gnuradio.blocks import parse_file_metadata
from numpy.testing import assert_array_equal
from recording_files import (
    CENTER, RATE, START, as_complex, iq_codes, pipe_of, read_all, read_bytes,
    record_with_meta_sink,
)

X = as_complex(iq_codes())

pytestmark = pytest.mark.usefixtures("command")


def time_tag(offset, seconds, fraction):
    value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
    return offset, "rx_time", value


OPENING = [time_tag(0, START, 0.25), (0, "rx_freq", pmt.from_double(CENTER))]


def captures():
    return json.loads(Path("y.sigmf-meta").read_text())["captures"]


@pytest.mark.parametrize("name", ["attached", "pipe", "detached", "detached.hdr"])
def test_samples_rate_time_and_frequency(name):
    record_with_meta_sink("attached", X, OPENING)
    record_with_meta_sink("detached", X, OPENING, detached=True)
    attached = Path("attached").read_bytes()
    is_pipe = name == "pipe"
    samples, source, said = read_bytes(attached, name, 99) if is_pipe else read_all(name)
    assert_array_equal(samples[:, 0], X)
    theirs = parse_file_metadata.parse_header(pmt.deserialize_str(attached[:149]))
    facts = source.facts
    assert (facts.rate, facts.start) == (theirs["rx_rate"], theirs["rx_time"])
    assert (facts.rate, facts.center, facts.start) == (RATE, CENTER, START + 0.25)
    assert (len(facts.captures), said) == (1, "")


def test_a_sink_without_tags_gives_no_time():
    record_with_meta_sink("x.cfile", X, segment=512)
    samples, source, said = read_all("x.cfile")
    assert (len(samples), len(source.facts.captures), said) == (2048, 1, "")
    assert source.facts.origins == {"rate": "its header"}


@pytest.mark.parametrize("through_pipe", [False, True])
def test_retunes_and_gaps_become_captures(command, through_pipe):
    tags = [
        *OPENING,
        # The sink's times are false from here on, until the next rx_time.
        (100, "burst", pmt.make_f32vector(5, 1)),
        (1000, "rx_freq", pmt.from_long(CENTER + 5)),
        time_tag(1500, START + 1, 1e-9),
    ]
    record_with_meta_sink("x.cfile", X, tags)
    with pipe_of(Path("x.cfile").read_bytes()) as pipe:
        name = pipe if through_pipe else "x.cfile"
        command.succeeds(f"convert {name} y.sigmf-meta --out-rate 125k --center 1k")
    assert [list(capture.values()) for capture in captures()] == [
        [0, CENTER + 1000, "2024-03-05T12:34:56.25Z"],
        [500, CENTER + 1005, "2024-03-05T12:34:56.254Z"],
        [750, CENTER + 1005, "2024-03-05T12:34:57.000000001Z"],
    ]
    command.warns("convert x.cfile y.wav --out-rate 125k", "not the 2 later")


@pytest.mark.parametrize("ratio, segment", [(0.25, 1500), (0.25, 300), (3, 300)])
def test_a_relative_rate_without_tags_is_announced_and_gives_no_time(ratio, segment):
    record_with_meta_sink("x", X, segment=segment, ratio=ratio)
    samples, source, said = read_all("x")
    assert_array_equal(samples[:, 0], X)
    assert said.count(f"advance as at {RATE * ratio:g} Hz") == 1
    assert [capture.start for capture in source.facts.captures] == [None]


def test_a_relative_rate_is_announced_unless_a_tag_gave_the_rate():
    record_with_meta_sink("x", X, OPENING, ratio=0.25)
    _, source, said = read_all("x")
    assert source.facts.start == START + 0.25 and "advance as at 62500 Hz" in said
    record_with_meta_sink("x", X, [(0, "rx_rate", pmt.from_double(RATE))], ratio=0.25)
    _, source, said = read_all("x")
    assert (source.facts.rate, len(source.facts.captures), said) == (62_500, 1, "")


def test_a_change_of_rate_is_refused(command):
    record_with_meta_sink("x.cfile", X, [(700, "rx_rate", pmt.from_double(1e6))])
    command.fails("convert x.cfile y --out-rate 125k", "250000 to 1000000", "sample 700")


def test_vectors_of_shorts_are_channels_or_i_and_q():
    codes = iq_codes()
    sink = blocks.file_meta_sink(4, "x", 1e6 / 3, 1, blocks.GR_FILE_SHORT, False)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_s(codes.ravel().tolist(), False, 2), sink)
    graph.run()
    sink.close()
    samples, source, _ = read_all("x")
    assert_array_equal(samples, codes / 32768)
    assert Fraction(source.facts.rate) == 1e6 / 3
    assert_array_equal(read_all("x", format="cs16")[0][:, 0], X)


def test_floats_that_the_sink_calls_complex_by_default():
    sink = blocks.file_meta_sink(4, "x")
    graph = gr.top_block()
    graph.connect(blocks.vector_source_f([1, 2, 3]), sink)
    graph.run()
    sink.close()
    samples, _, said = read_all("x")
    assert samples.tolist() == [[1], [2], [3]] and "taking them for f32" in said


def test_detached_headers_are_an_input_too(command):
    record_with_meta_sink("x.cfile", X, detached=True)
    os.link("x.cfile.hdr", "same")
    command.fails("convert x.cfile same --out-rate 125k --force", "an input")


KILLED = """
import os, signal, time
import numpy as np, pmt
from gnuradio import blocks, gr
graph = gr.top_block()
source = blocks.vector_source_f(np.arange(1000) / 1024, True)
slow = blocks.throttle(4, 1e6)
graph.connect(source, slow)
for name, kind in ("x.rf64", blocks.FORMAT_RF64), ("x.wav", blocks.FORMAT_WAV):
    graph.connect(slow, blocks.wavfile_sink(name, 1, 8000, kind, blocks.FORMAT_FLOAT))
for name, detached in ("attached", False), ("detached", True):
    layout = blocks.GR_FILE_FLOAT, False, 999_999_937, pmt.make_dict(), detached
    graph.connect(slow, blocks.file_meta_sink(4, name, 8000, 1, *layout))
graph.start()
while min(map(os.path.getsize, ["x.rf64", "x.wav", "attached", "detached"])) < 50_000:
    time.sleep(0.01)
os.kill(os.getpid(), signal.SIGKILL)
"""


def test_killed_sinks_lose_nothing_that_they_wrote():
    assert subprocess.run([sys.executable, "-c", KILLED], timeout=120).returncode == -9
    for name in ("x.rf64", "x.wav", "attached", "detached"):
        samples, source, said = read_all(name)
        assert "unfinished" in said and source.facts.rate == 8000
        assert 0 <= os.path.getsize(name) - 4 * len(samples) < 200
        assert_array_equal(samples[:, 0], np.arange(len(samples)) % 1000 / 1024)
