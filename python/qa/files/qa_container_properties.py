# SPDX-License-Identifier: GPL-3.0-or-later
"""Hypothesis on each container's reader, from a file and from a pipe.

Cut anywhere, a recording gives the start of its samples, with a warning wherever the cut
can be seen; or one line. Damaged anyhow, it gives samples or one line.
"""

import io
import json
from pathlib import Path

import numpy as np
import pmt
import pytest
import recording_files as make
import soundfile
from command_runner import command_fixture  # noqa: F401
from exploring import explore, spoilt
from gnuradio.blocks.parse_file_metadata import parse_header
from gnuradio.multirate._files.problems import Failure
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

pytestmark = pytest.mark.usefixtures("command")

SAMPLES = st.builds(make.iq_codes, st.integers(1, 300), st.integers(0, 999))
CHUNKS = st.lists(
    st.builds(make.chunk, st.sampled_from([b"LIST", b"mine"]), st.binary(max_size=9))
    | st.sampled_from([make.auxi(), make.xml_auxi()]),
    max_size=2,
)


def frame_ends(first, frame_bytes, data):
    return range(first, len(data) + 1, frame_bytes)


# Each of these draws a recording's bytes, and the lengths at which a cut leaves a file
# that is as sound as the whole, so that no reader can know of it.


@st.composite
def wavs(draw):
    codes, before = draw(SAMPLES), draw(CHUNKS)
    if draw(st.booleans()):
        data = make.chunk(b"data", codes.tobytes())
        return make.riff(make.fmt(), *before, data, *draw(CHUNKS)), ()
    size = draw(st.sampled_from([0, 4, 2**32 - 1, 0x7FFFF000]))
    data = make.wav(codes, *before, size=size)
    return data, frame_ends(len(data) - codes.nbytes, 4, data)


@st.composite
def rf64s(draw):
    samples = draw(SAMPLES).tobytes() * 3
    size = draw(st.sampled_from([None, 0, 12]))
    data = make.rf64(samples, size, bits=draw(st.sampled_from([16, 24])))
    return data, () if size is None else [80 + size]


@st.composite
def coded_wavs(draw):
    file = io.BytesIO()
    subtype = draw(st.sampled_from(["ULAW", "IMA_ADPCM", "MS_ADPCM"]))
    soundfile.write(file, np.tile(draw(SAMPLES), (5, 1)), 8000, subtype, format="WAV")
    return file.getvalue(), ()


@st.composite
def kiwis(draw):
    return make.kiwi(draw(SAMPLES), draw(st.integers(16, 99))), ()


@st.composite
def sdriqs(draw):
    bits = draw(st.sampled_from([16, 24]))
    data = make.sdriq(draw(SAMPLES), bits)
    return data, frame_ends(32, 4 if bits == 16 else 8, data)


@st.composite
def npys(draw):
    codes = draw(SAMPLES)
    return make.npy(draw(st.sampled_from([codes, make.as_complex(codes)]))), ()


def archives(packing):
    def pack(codes, order):
        members = list(make.sigmf_members(codes).items())[::order]
        return make.archive(dict(members), packing), ()

    return st.builds(pack, SAMPLES, st.sampled_from([1, -1]))


def meta_sink_file(segment, detached):
    tags = [(0, "rx_freq", pmt.from_double(1e8)), (70, "note", pmt.intern("a tag"))]
    samples = make.as_complex(make.iq_codes(150))
    make.record_with_meta_sink("made", samples, tags, detached, segment)
    return Path("made").read_bytes()


def segment_ends(data):
    ends = [0]
    while ends[-1] < len(data):
        header = parse_header(pmt.deserialize_str(data[ends[-1]:ends[-1] + 149]))
        ends.append(ends[-1] + header["hdr_len"] + header["nbytes"])
    return ends


def meta_sink_files():
    files = [meta_sink_file(segment, False) for segment in (7, 50, 1000)]
    return st.sampled_from([(data, segment_ends(data)) for data in files])


RECORDINGS = {
    "wav": wavs,
    "rf64": rf64s,
    "coded": coded_wavs,
    "kiwi": kiwis,
    "meta": meta_sink_files,
    "sdriq": sdriqs,
    "npy": npys,
    **{packing: lambda p=packing: archives(p) for packing in ("gz", "xz", "zip")},
}


def outcome(read, *arguments, **settings):
    """The samples and the warnings, or None after a failure of one line."""
    try:
        samples, _, said = read(*arguments, **settings)
    except Failure as failure:
        assert ": " in str(failure) and "\n" not in str(failure)
        return None
    return samples, said


def both_ways(data, piece):
    found = outcome(make.read_bytes, data, "file")
    piped = outcome(make.read_bytes, data, "pipe", piece)
    assert (found is None) == (piped is None)
    if found:
        assert_array_equal(found[0], piped[0])
    return found, piped


def check_prefix(found, whole, is_visible):
    if found:
        samples, said = found
        assert_array_equal(samples, whole[: len(samples)])
        assert said or len(samples) == len(whole) or not is_visible


def place(draw, data):
    """Anywhere, and more often in the header."""
    return draw(st.integers(0, len(data)) | st.integers(0, min(len(data), 200)))


@pytest.mark.parametrize("kind", RECORDINGS)
def test_a_cut_or_damaged_recording(kind):
    def check(recording, data):
        recording, unseen = recording
        # A header with no mark is known on a pipe only if it comes in one piece.
        piece = data.draw(st.sampled_from([32 if kind == "sdriq" else 11, 1 << 16]))
        whole = make.read_bytes(recording, "file")[0]
        length = place(data.draw, recording)
        for found in both_ways(recording[:length], piece):
            check_prefix(found, whole, length not in unseen)
        both_ways(spoilt(data.draw, recording), 1 << 16)
        at, byte = place(data.draw, recording), data.draw(st.integers(0, 255))
        both_ways(recording[:at] + bytes([byte]) + recording[at + 1:], 1 << 16)

    explore(check, RECORDINGS[kind](), st.data(), examples=30)


def test_cut_or_damaged_detached_headers():
    samples = meta_sink_file(40, True)
    headers = Path("made.hdr").read_bytes()
    whole = np.frombuffer(samples, np.complex64)[:, np.newaxis]

    def read(samples, headers):
        Path("x").write_bytes(samples)
        Path("x.hdr").write_bytes(headers)
        return outcome(make.read_all, "x")

    def check(data):
        check_prefix(read(samples[: place(data.draw, samples)], headers), whole, True)
        found = read(samples, headers[: place(data.draw, headers)])
        assert found is None or (len(found[0]) == len(whole))
        check_prefix(found, whole, True)
        read(samples, spoilt(data.draw, headers))

    explore(check, st.data(), examples=40)


def test_cut_or_damaged_sdrangel_sigmf():
    def check(codes, data):
        overall = {"core:datatype": "ci32_le", "sdrangel:version": "7.13.0"}
        capture = {"core:length": len(codes), "sdrangel:sample_rate": 48_000}
        metadata = json.dumps({"global": overall, "captures": [capture]}).encode()
        samples = (codes.astype("<i4") << 8).tobytes()
        Path("x.sigmf-data").write_bytes(samples[: place(data.draw, samples)])
        Path("x.sigmf-meta").write_bytes(metadata)
        found, _, said = make.read_all("x")
        check_prefix((found, said), make.as_complex(codes)[:, np.newaxis], True)
        Path("x.sigmf-meta").write_bytes(spoilt(data.draw, metadata))
        outcome(make.read_all, "x")

    explore(check, SAMPLES, st.data(), examples=30)


def test_a_side_file_or_a_name_gives_true_facts_or_none():
    def check(rate, center, line_end, encoding, stem, data):
        text = f"center_frequency={center}{line_end}sample_rate={rate}{line_end}"
        side, facts = text.encode(encoding), []
        Path("x.C16").write_bytes(bytes(4))
        for contents in (side, side[: place(data.draw, side)], spoilt(data.draw, side)):
            Path("x.TXT").write_bytes(contents)
            facts.append(make.read_all("x.C16")[1:])
        (whole, said), (cut, doubts), _ = facts
        assert (whole.facts.rate, whole.facts.center, said) == (rate, center, "")
        assert doubts or (cut.facts.rate in (rate, None))
        assert doubts or (cut.facts.center in (center, None))
        name = Path("x.C16").rename(f"g_{''.join(stem)}.cu8")
        found = make.read_all(name)[1].facts
        name.unlink()
        assert found.rate is None or found.rate > 0

    hertz = st.integers(1, 10**10)
    layout = st.sampled_from(["\n", "\r\n"]), st.sampled_from(["utf-8", "utf-16"])
    parts = "0 1 . _ - k M G Hz sps 20241399 20240305 T 123456 Z \u0663".split()
    stems = st.lists(st.sampled_from(parts), max_size=12)
    explore(check, hertz, hertz, *layout, stems, st.data(), examples=50)
