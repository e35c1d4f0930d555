# SPDX-License-Identifier: GPL-3.0-or-later
"""Hypothesis on the readers of taps and SigMF: right values, or an error of one line."""

import io
import json
import math
import os
import re
import tarfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from command_runner import command_fixture  # noqa: F401
from exploring import explore, spoilt
from gnuradio.multirate._command import export
from gnuradio.multirate._files.containers.sigmf import metadata as sigmf_metadata
from gnuradio.multirate._files.taps import parse_taps as parse_with_doubts
from hypothesis import assume, note
from hypothesis import strategies as st

START, COUNT = "core:sample_start", "core:sample_count"


def parse_taps(data):
    return parse_with_doubts(data, note)


# One of these is in each of our messages, and in none of Python's own.
EXPLANATIONS = ("line ", "taps", "JSON", "bracket", "comment", "key")
FINITE = st.floats(-1e30, 1e30)
ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
WORDS = st.text(st.characters(blacklist_categories=("Cc", "Cs")), max_size=20)


@st.composite
def saved_taps(draw):
    """Taps, and one of the ways in which people save them."""
    complexes = st.builds(complex, FINITE, FINITE)
    taps = draw(st.lists(FINITE | complexes, min_size=1, max_size=12))
    spell = draw(st.sampled_from([repr, "{:.17e}".format, "{:+.17E}".format]))
    line_end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    comment = draw(st.sampled_from(["#", "//", "%"])) + draw(WORDS) + "\n"
    separator = draw(st.sampled_from([", ", ";", "\t", " ", "\n", ",\n", f" {comment}"]))
    frames = ["@", "[@]", "(@,)", "h = [@];", "float h[] = {\n@\n};"]
    frame = draw(st.sampled_from(frames))
    body = frame.replace("@", separator.join(map(spell, taps)))
    # "1 -2j" may be one tap or two.
    assume(not re.search(r"\d [-+][\d.]+(e[-+]\d+)?j", body))
    text = draw(st.sampled_from(["", "\n", comment])) + body
    text += draw(st.sampled_from(["", "\n"]))
    return taps, text.replace("\n", line_end).encode(draw(ENCODINGS))


def test_saved_taps_come_back_exactly():
    def check(saved, real):
        assert parse_taps(saved[1]).tolist() == saved[0]
        for write in (export.as_text, export.as_json):
            assert parse_taps(write(real, "kaiser", {}).encode()).tolist() == real

    explore(check, saved_taps(), st.lists(FINITE, min_size=1), examples=150)


@st.composite
def exported_taps(draw):
    """Taps, in a form of another program that shows where they end."""
    whole = st.integers(-(2**15), 2**15 - 1)
    taps = draw(st.lists(whole, min_size=2) | st.lists(FINITE, min_size=2))
    count, words = len(taps), list(map(repr, taps))
    fs = "# name: fs\n# type: scalar\n48000\n\n\n" * draw(st.booleans())
    size = f"# rows: 1\n# columns: {count}\n"
    pairs = " ".join(f"({word},0)" for word in words)
    forms = [
        f"{fs}# name: h\n# type: matrix\n{size} {' '.join(words)}\n",
        f"# name: h\n# type: complex matrix\n{size} {pairs}\n",
        f"# name: h\n# type: int16 matrix\n# ndims: 2\n {count} 1\n" + "\n".join(words),
        f"; taps\nradix=10;\ncoefdata={', '.join(words)};",
        f"const int BL = {count};\nconst real64_T B[{count}] = {{{', '.join(words)}}}",
        "h = [" + " ...\n ".join(words) + "]",
    ]
    forms[2] += "\n"
    if type(taps[0]) is int:
        codes = ",".join(f"{tap & 0xFFFF:x}" for tap in taps)
        forms.append(f"radix=16;\ncoefficient_width=16;\ncoefdata={codes};")
    return taps, draw(st.sampled_from(forms)).encode()


def test_exported_taps_are_whole_or_else_it_is_said():
    def check(exported, share):
        taps, data = exported
        doubts = []
        assert parse_with_doubts(data, doubts.append).tolist() == taps and not doubts
        try:
            cut = parse_with_doubts(data[: int(share * len(data))], doubts.append)
        except ValueError as error:
            assert str(error).isprintable()
        else:
            assert cut.tolist() == taps or doubts

    explore(check, exported_taps(), st.floats(0, 1), examples=200)


def test_an_indexed_column_gives_its_taps_or_their_start():
    def check(taps, head, first, separator, count):
        rows = [f"{n}{separator}{tap!r}" for n, tap in enumerate(taps, first)]
        text = "\n".join([head.replace(",", separator), *rows[:count]])
        try:
            assert parse_taps(text.encode()).tolist() == taps[:count]
        except ValueError:
            assert min(count, len(taps)) < 4

    heads, separators = st.sampled_from([",0", "n,h", ""]), st.sampled_from(",;\t")
    layout = heads, st.integers(-9, 1), separators, st.integers(2, 20)
    explore(check, st.lists(FINITE, min_size=2), *layout, examples=100)


@st.composite
def spoilt_taps(draw):
    return spoilt(draw, draw(saved_taps() | exported_taps())[1])


def test_any_bytes_give_taps_or_one_line():
    def check(data):
        try:
            taps = parse_taps(data)
        except ValueError as error:
            assert type(error) is ValueError and str(error).isprintable()
            assert any(word in str(error) for word in EXPLANATIONS), error
        else:
            assert taps.ndim == 1 and len(taps) and np.isfinite(taps).all()

    pieces = "0 1 . e - + j i f , ; [ ] ( ) { } /* */ # = \" : nan taps restype".split()
    pieces += ["ntaps", " ", "\n", "array", "1e400", "9" * 5000, "\u0663", '{"taps":']
    pieces += ["# name: h\n# type: matrix\n", "# rows: 1\n", "# columns: 2\n", "..."]
    pieces += ["# ndims: 2\n", "radix=10;", "radix=16;", "coefdata=", "1e308"]
    soup = st.lists(st.sampled_from(pieces)).map(lambda words: "".join(words).encode())
    explore(check, soup | st.binary() | spoilt_taps(), examples=400)


@pytest.mark.parametrize(
    "piece", ["1", " ", "(", "[ ", ",", "1 ", "1 +", "/*", "a", "a=", "\n", "1,", ". -1"]
)
def test_long_runs_do_not_stall_the_taps_reader(piece):
    """A pattern that backtracks would take hours here."""
    with pytest.raises(ValueError):
        parse_taps(f"0.5 {piece * 100_000}x!".encode())


def index(base):
    return st.integers(0, 300).map(lambda n: base + n)


@st.composite
def recordings(draw):
    """Sound metadata for 300 frames, with the bytes of its dataset and of its samples."""
    datatype = draw(st.sampled_from(["cu8", "ri8", "ci16_be", "ru16_le"]))
    channels = draw(st.integers(1, 3))
    frame = (1 + (datatype[0] == "c")) * (1 + ("16" in datatype)) * channels
    samples = np.random.default_rng(1).bytes(300 * frame)
    base = draw(st.just(0) | st.integers(0, 2**58))
    starts = sorted({base, *draw(st.lists(index(base), max_size=3))})
    headers = [draw(st.integers(0, 5)) for _ in starts]
    cuts = [(start - base) * frame for start in starts] + [None]
    data = b"".join(bytes(h) + samples[a:b] for h, a, b in zip(headers, cuts, cuts[1:]))
    trailer = draw(st.integers(0, 5))
    spans = map(sorted, draw(st.lists(st.tuples(index(base), index(base)), max_size=3)))
    document = {
        "global": {
            "core:datatype": datatype,
            "core:version": "1.2.0",
            "core:sample_rate": 1000,
            "core:num_channels": channels,
            "core:offset": base,
            "core:trailing_bytes": trailer,
            "core:description": draw(st.text()),
        },
        "captures": [
            {START: start, "core:header_bytes": header, "core:global_index": start + 77}
            for start, header in zip(starts, headers)
        ],
        "annotations": [{START: a, COUNT: b - a} for a, b in sorted(spans)],
    }
    return document, data + bytes(trailer), samples


def convert(command, metadata, data, options):
    Path("x.sigmf-meta").write_bytes(metadata)
    Path("x.sigmf-data").write_bytes(data)
    return convert_file(command, "x.sigmf-meta", options)


def convert_file(command, name, options):
    """The new metadata, which must be sound; or None after a failure of one line."""
    Path("h").write_text("1")
    for old in Path().glob("y.*"):
        old.unlink()
    status, _, err = command.run(f"convert {name} y.sigmf-meta --taps h -j 1 {options}")
    note(err)
    assert all(line.startswith("gr_multirate: ") for line in err.splitlines())
    if status:
        (failure,) = [line for line in err.splitlines() if ": warning: " not in line]
        assert failure.count(": ") >= 2 and not [*Path().glob("*y.sigmf*")]
        return None
    written = Path("y.sigmf-meta").read_bytes()
    metadata = sigmf_metadata.parse(written)
    frame = metadata.format.sample_bytes * metadata.channels
    assert metadata.frames_described <= os.path.getsize("y.sigmf-data") / frame
    document = json.loads(written)
    assert document["captures"] == metadata.captures
    assert document["annotations"] == metadata.annotations
    return document


def test_sound_sigmf_keeps_its_samples_and_its_times(command):
    def check(recording, encoding, rate):
        old, data, samples = recording
        metadata = json.dumps(old, ensure_ascii=False).encode(encoding)
        new = convert(command, metadata, data, f"--out-rate {rate}")
        assert new["global"]["core:description"] == old["global"]["core:description"]
        if rate == 1000:
            assert Path("y.sigmf-data").read_bytes() == samples

        def times(document):
            base = document["global"]["core:offset"]
            notes = document["annotations"]
            starts = [part[START] - base for part in document["captures"] + notes]
            return starts + [part[START] + part[COUNT] - base for part in notes]

        for before, after in zip(times(old), times(new), strict=True):
            assert abs(after - before * Fraction(rate, 1000)) <= 1.5
        leads = {part["core:global_index"] - part[START] for part in new["captures"]}
        assert leads == {math.floor(77 * Fraction(rate, 1000) + Fraction(1, 2))}

    rates = st.just(1000) | st.integers(1, 5000)
    explore(check, recordings(), ENCODINGS, rates, examples=60)


KEYS = [
    f"core:{name}"
    for name in "datatype sample_rate num_channels offset trailing_bytes sha512 dataset "
    "version metadata_only sample_start sample_count global_index header_bytes frequency "
    "freq_lower_edge extensions".split()
] + ["global", "captures", "annotations"]
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
VALUES = st.recursive(
    SCALARS | st.sampled_from([0, 1, 2**63 - 1, 10**400, 1e12, "\udc80", "cf64_be", "h"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=4,
)


@st.composite
def spoilt_recordings(draw):
    document, data, _ = draw(recordings())
    parts = [document, *[document["global"]] * 3, *document["captures"]]
    parts += document["annotations"]
    for _ in range(draw(st.integers(0, 3))):
        draw(st.sampled_from(parts))[draw(st.sampled_from(KEYS))] = draw(VALUES)
    metadata = json.dumps(document).encode()
    if draw(st.integers(0, 5)) == 5:
        metadata = spoilt(draw, metadata)
    return metadata, data[: draw(st.none() | st.integers(0, len(data)))]


def test_spoilt_sigmf_gives_sound_metadata_or_one_line(command):
    def check(recording, rate, center):
        # With the rate given, a spoilt one cannot ask for a huge output.
        options = f"--in-rate 1k --out-rate {rate} --center {center}"
        convert(command, *recording, options)

    rates = st.sampled_from([7, 1000, 2500])
    explore(check, spoilt_recordings(), rates, st.sampled_from([0, 100]), examples=100)


@st.composite
def spoilt_archives(draw):
    document, data, _ = draw(recordings())
    metadata = json.dumps(document).encode()
    members = [("x/x.sigmf-meta", metadata), ("x/x.sigmf-data", data)]
    format = draw(st.sampled_from([tarfile.PAX_FORMAT, tarfile.GNU_FORMAT]))
    keys = st.sampled_from(["size", "path", "GNU.sparse.size", "GNU.sparse.map", "mtime"])
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w", format=format) as archive:
        for name, contents in draw(st.permutations(members)):
            member = tarfile.TarInfo(name)
            member.size = len(contents)
            member.pax_headers = draw(st.dictionaries(keys, SCALARS.map(str), max_size=1))
            archive.addfile(member, io.BytesIO(contents))
        size = buffer.tell()
    return spoilt(draw, buffer.getvalue()[:size])


def test_a_spoilt_archive_gives_sound_metadata_or_one_line(command):
    def check(archive):
        Path("x.sigmf").write_bytes(archive)
        convert_file(command, "x.sigmf", "--in-rate 1k --out-rate 500")

    explore(check, spoilt_archives(), examples=50)
