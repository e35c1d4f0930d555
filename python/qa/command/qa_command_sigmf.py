# SPDX-License-Identifier: GPL-3.0-or-later
"""gr_multirate convert keeps SigMF metadata true."""

import hashlib
import json
import os
import subprocess
import tarfile
from pathlib import Path

import numpy as np
import pytest
from command_runner import codes, command_fixture  # noqa: F401
from gnuradio.multirate._files.containers.sigmf.sink import tar_header
from numpy.testing import assert_allclose

SAMPLES = (codes("<i2", 2000) // 4).tobytes()
WIDE = [f"{t}_{e}" for t in "f32 f64 i32 i16 u32 u16".split() for e in ("le", "be")]


def core(**fields):
    return {f"core:{name}": value for name, value in fields.items()}


def record(data=SAMPLES, captures=None, annotations=(), name="x", **overall):
    """1,000 I/Q samples at 1 kS/s, unless told otherwise."""
    overall = core(**{"datatype": "ci16_le", "sample_rate": 1000, **overall})
    document = {
        "global": {"core:version": "1.0.0", **overall},
        "captures": captures or [core(sample_start=0)],
        "annotations": list(annotations),
    }
    Path(f"{name}.sigmf-meta").write_text(json.dumps(document))
    Path(overall.get("core:dataset", f"{name}.sigmf-data")).write_bytes(data)
    return document


def result():
    return json.loads(Path("y.sigmf-meta").read_bytes())


def sha512(data):
    return hashlib.sha512(data).hexdigest()


@pytest.mark.parametrize("number", [*WIDE, "i8", "u8"])
@pytest.mark.parametrize("kind", "rc")
def test_every_datatype_round_trips(command, kind, number):
    bits = int(number[1:3])
    x = codes(f"{'<>'[number.endswith('be')]}{number[0]}{bits // 8}", 1200)
    record(x.tobytes(), datatype=kind + number, num_channels=3)
    command.succeeds("convert x.sigmf-meta y.sigmf-meta --out-rate 1k")
    assert Path("y.sigmf-data").read_bytes() == x.tobytes()
    assert result()["global"] == core(
        version="1.0.0",
        datatype=kind + number,
        sample_rate=1000,
        num_channels=3,
        sha512=sha512(x.tobytes()),
    )
    command.succeeds(f"convert x.sigmf-data z --out-rate 1k --out-format {kind}f32")
    scale = 1 if number[0] == "f" else 2.0 ** (bits - 1) - 0.5 * (kind + number == "cu8")
    expected = x.astype(float) / scale - (number[0] == "u")
    assert_allclose(np.fromfile("z", "f4"), expected, atol=2e-7)


def test_positions_are_rescaled_and_the_rest_is_kept(command):
    document = record(
        captures=[
            core(sample_start=0, global_index=70, frequency=1e8, datetime="2020-01-01Z"),
            core(sample_start=505, global_index=2505, frequency=2e8),
        ],
        annotations=[
            core(sample_start=4, sample_count=14, freq_lower_edge=1, freq_upper_edge=2),
            core(sample_start=100, sample_count=1, label='naïve "\udc80" */\n'),
            core(sample_start=200, sample_count=0),
            {**core(sample_start=300), "ours:snr": [1, None]},
            core(sample_start=999, sample_count=1),
        ],
        sha512=sha512(SAMPLES).upper(),
        data_doi="10.1000/1",
        meta_doi="10.1000/2",
        hw="a dongle",
    )
    command.warns("convert x y.sigmf-data --out-rate 300", "'2020-01-01Z' is no time")
    data = Path("y.sigmf-data").read_bytes()
    assert len(data) == 4 * 300
    del document["global"]["core:data_doi"], document["global"]["core:meta_doi"]
    document["global"].update(core(sample_rate=300, sha512=sha512(data)))
    document["captures"][0].update(core(global_index=21))
    document["captures"][1].update(core(sample_start=152, global_index=752))
    for annotation, start in zip(document["annotations"], [1, 30, 60, 90, 299]):
        annotation.update(core(sample_start=start))
    document["annotations"][0].update(core(sample_count=4))
    assert result() == document


def test_an_annotation_still_marks_its_event(command):
    x = np.zeros(1000, "<f4")
    x[707] = 1
    record(x.tobytes(), None, [core(sample_start=707)], datatype="rf32_le")
    command.succeeds("convert x y.sigmf-meta --out-rate 2600")
    peak = np.fromfile("y.sigmf-data", "<f4").argmax()
    assert result()["annotations"] == [core(sample_start=peak)]


@pytest.mark.parametrize("base, new_base", [(2**62 + 4, 2**61 + 2), (0, 0)])
def test_indices_count_from_the_offset_or_from_zero(command, base, new_base):
    note = core(sample_start=base + 101, sample_count=50)
    record(SAMPLES, [core(sample_start=base)], [note], offset=2**62 + 4)
    command.succeeds("convert x y.sigmf-meta --out-rate 500")
    assert result()["global"]["core:offset"] == 2**61 + 2
    assert result()["captures"] == [core(sample_start=new_base)]
    assert result()["annotations"] == [core(sample_start=new_base + 51, sample_count=25)]


def test_center_moves_frequencies(command):
    at_rf = core(freq_lower_edge=1e8 - 260, freq_upper_edge=1e8 - 240)
    record(
        captures=[core(sample_start=0, frequency=1e8), core(sample_start=500)],
        annotations=[
            {**core(sample_start=0), **at_rf},
            core(sample_start=600, freq_lower_edge=-260, freq_upper_edge=-240),
        ],
    )
    command.succeeds("convert x y.sigmf-meta --out-rate 100 --center -250")
    assert result()["captures"] == [
        core(sample_start=0, frequency=1e8 - 250),
        core(sample_start=50),
    ]
    assert result()["annotations"] == [
        {**core(sample_start=0), **at_rf},
        core(sample_start=60, freq_lower_edge=-10, freq_upper_edge=10),
    ]


@pytest.mark.parametrize("jobs", [1, 4])
def test_header_and_trailing_bytes_are_skipped(command, jobs):
    data = b"abc" + SAMPLES[:1200] + b"defgh" + SAMPLES[1200:] + b"trailer"
    captures = [
        core(sample_start=0, header_bytes=3),
        core(sample_start=100),
        core(sample_start=300, header_bytes=5),
    ]
    record(data, captures, dataset="x.dat", trailing_bytes=7, sha512=sha512(data))
    command.succeeds(f"convert x.sigmf-meta y.sigmf-meta --out-rate 1k -j {jobs}")
    assert Path("y.sigmf-data").read_bytes() == SAMPLES
    assert result()["captures"] == [core(sample_start=n) for n in (0, 100, 300)]
    assert not {"core:dataset", "core:trailing_bytes"} & set(result()["global"])


def test_raw_samples_get_new_metadata(command):
    Path("x.cs16").write_bytes(SAMPLES)
    command.succeeds("convert x.cs16 y.sigmf-data --in-rate 1M --out-rate 13e6/48")
    digest = sha512(Path("y.sigmf-data").read_bytes())
    overall = core(datatype="ci16_le", sample_rate=13e6 / 48, version="1.2.0")
    assert result() == {
        "global": {**overall, **core(sha512=digest)},
        "captures": [core(sample_start=0)],
        "annotations": [],
    }
    command.succeeds("convert y z.cs16 --out-rate 13e6/24")
    assert os.path.getsize("z.cs16") == 2 * os.path.getsize("y.sigmf-data")


def test_iq_and_mono_change_the_layout(command):
    record(datatype="ri16_le", num_channels=2)
    for option, datatype in [("--iq", "ci16_le"), ("--mono", "ri16_le")]:
        command.succeeds(f"convert x y.sigmf-meta --out-rate 1k -f {option}")
        expected = core(datatype=datatype, num_channels=1)
        assert expected.items() <= result()["global"].items()


def test_archives_agree_with_tar(command):
    record(annotations=[core(sample_start=10, sample_count=20)], sha512=sha512(SAMPLES))
    subprocess.check_call("tar cf x.sigmf ./x.sigmf-meta ./x.sigmf-data".split())
    command.succeeds("convert x.sigmf y.sigmf --out-rate 500")
    command.succeeds("convert x.sigmf-meta y.sigmf-meta --out-rate 500")
    assert subprocess.run(["tar", "xf", "y.sigmf"], capture_output=True).stderr == b""
    for name in ("y.sigmf-meta", "y.sigmf-data"):
        assert Path("y", name).read_bytes() == Path(name).read_bytes()


@pytest.mark.parametrize("name", ["a", "é" * 120, *("n" * n for n in range(400, 520, 7))])
def test_an_archives_header_keeps_its_length_past_8_gib(tmp_path, name):
    header = tar_header(name, 1 << 34)
    assert len(header) == len(tar_header(name, 0))
    (tmp_path / "t").write_bytes(header)
    with tarfile.open(tmp_path / "t") as archive:
        assert (archive.firstmember.name, archive.firstmember.size) == (name, 1 << 34)


def test_archives_that_are_not_one_recording(command):
    record(name="a")
    record(name="b")
    for members, cause in [
        ("a.sigmf-meta a.sigmf-data b.sigmf-meta b.sigmf-data", "2 recordings"),
        ("a.sigmf-meta", "lacks a.sigmf-data"),
        ("a.sigmf-data", "no .sigmf-meta"),
    ]:
        subprocess.check_call(["tar", "cf", "x.sigmf", *members.split()])
        command.fails("convert x.sigmf y --out-rate 500", "x.sigmf", cause)


def test_a_wrong_checksum_is_an_error(command):
    record(sha512=sha512(b"other"))
    command.fails("convert x y.sigmf-meta --out-rate 500", "x.sigmf-data", "checksum")
    command.fails("convert x - --out-rate 500", "--no-checksum")
    command.succeeds("convert x y.sigmf-meta --out-rate 500 --no-checksum")


def test_a_truncated_recording_keeps_the_metadata_that_still_applies(command):
    record(
        SAMPLES[:2000],
        [core(sample_start=0), core(sample_start=800)],
        [core(sample_start=start, sample_count=300) for start in (400, 600)],
        sha512=sha512(SAMPLES),
    )
    command.warns("convert x y.sigmf-meta --out-rate 500", "truncated", "checksum")
    assert os.path.getsize("y.sigmf-data") == 1000
    assert result()["captures"] == [core(sample_start=0)]
    assert result()["annotations"] == [core(sample_start=200, sample_count=50)]


def test_a_recording_that_ends_before_its_first_capture(command):
    record(SAMPLES[:2000], [core(sample_start=800, frequency=1e6)])
    command.warns("convert x y.sigmf-meta --out-rate 500", "truncated")
    assert result()["captures"] == [core(sample_start=0)]


def test_a_truncated_archive_converts_what_is_there(command):
    record(sha512=sha512(SAMPLES))
    subprocess.check_call("tar cf x.sigmf -H ustar x.sigmf-meta x.sigmf-data".split())
    os.truncate("x.sigmf", 3 * 512 + 2000)
    command.warns("convert x.sigmf y --out-rate 1k", "x.sigmf", "truncated")
    assert Path("y").read_bytes() == SAMPLES[:2000]


@pytest.mark.parametrize(
    "fields, cause",
    [
        (dict(datatype="ci12_le"), "core:datatype is 'ci12_le'"),
        (dict(datatype=None), "core:datatype is missing"),
        (dict(sample_rate="1k"), "core:sample_rate is '1k'"),
        (dict(sample_rate=0), "core:sample_rate is 0"),
        (dict(sample_rate=float("nan")), "core:sample_rate is nan"),
        (dict(sample_rate=None), "pass --in-rate"),
        (dict(num_channels=10**9), "core:num_channels"),
        (dict(offset=-1), "core:offset is -1"),
        (dict(sha512="abc"), "128 hexadecimal"),
        (dict(dataset="./x.dat"), "no folder"),
        (dict(captures=[{}, {}]), "captures[1] has no core:sample_start"),
        (dict(annotations=[core(sample_start=1.5)]), "annotations[0]'s core:sample"),
        (dict(annotations=[7]), "annotations[0] is 7"),
    ],
)
def test_broken_metadata_is_one_line(command, fields, cause):
    record(**fields)
    command.fails("convert x.sigmf-data y --out-rate 500", "x.sigmf-", cause)


@pytest.mark.parametrize(
    "text, cause",
    [
        (b'{"global": {', "not valid JSON at line 1"),
        (b"[]", "JSON object"),
        (b"{}", '"global"'),
        (b"[" * 10**5, "nested too deeply"),
        (b'{"a": 1, "a": 2}', "two different values"),
        (b'{\n"a": "\xe9"}', "line 2 is not UTF-8"),
    ],
    ids=range(6),
)
def test_metadata_that_is_not_json_is_one_line(command, text, cause):
    record()
    Path("x.sigmf-meta").write_bytes(text)
    command.fails("convert x y --out-rate 500", "x.sigmf-meta", cause)


@pytest.mark.parametrize("missing", ["x.sigmf-meta", "x.sigmf-data"])
def test_half_a_pair_names_the_other(command, missing):
    record()
    os.remove(missing)
    command.fails(f"convert {os.listdir()[0]} y --out-rate 500", missing, "No such file")


def test_what_sigmf_cannot_state_is_refused(command):
    record(offset=2**62)
    command.fails("convert x y.sigmf --out-rate 4k", "y.sigmf", "core:offset")
    command.fails("convert x y.sigmf --out-rate 0.5", "y.sigmf", "1 to 1e12")


def test_neither_file_of_the_input_is_overwritten(command):
    record(dataset="x.dat")
    command.fails("convert x x.sigmf-data --out-rate 500 -f", "x.sigmf-meta", "an input")
    command.fails("convert x x.dat --out-rate 500 -f", "x.dat", "an input")


def sdrangel(rates):
    captures = [{"core:length": 500, "sdrangel:sample_rate": rate} for rate in rates]
    captures[1].update(core(sample_start=500))
    x = np.frombuffer(SAMPLES, "<i2").astype("<i4") << 8
    document = record(x.tobytes(), captures, datatype="ci32_le", sample_rate=48_000)
    document["global"].update({"sdrangel:version": "7.13.0", "sdrangel:rx_bits": 24})
    Path("x.sigmf-meta").write_text(json.dumps(document))


def test_sdrangels_dialect_is_read_at_its_true_level_and_rate(command):
    sdrangel([1000, 1000])
    command.succeeds("convert x y.sigmf-meta --out-rate 1k")
    command.succeeds("convert y z.cs16 --out-rate 1k")
    assert Path("z.cs16").read_bytes() == SAMPLES
    command.succeeds("convert x y.sigmf-meta --out-rate 300 -f")
    assert not any(key.startswith("sdrangel") for key in result()["global"])
    assert result()["captures"] == [
        {**core(sample_start=start, length=150), "sdrangel:sample_rate": 300}
        for start in (0, 150)
    ]
    sdrangel([1000, 2000])
    command.fails("convert x w --out-rate 1k", "rates from 1000 to 2000")


def test_a_required_extension_is_reported_and_a_collection_is_left(command):
    listed = [dict(name=f"e{n}", version="1.0.0", optional=bool(n)) for n in (0, 1)]
    record(extensions=listed, collection="all")
    status, _, err = command.run("convert x y.sigmf-meta --out-rate 500")
    assert status == 0 and "requires the SigMF extension 'e0'" in err and "e1" not in err
    assert result()["global"]["core:extensions"] == listed
    assert "core:collection" not in result()["global"]


@pytest.mark.parametrize("tuned", [{}, {"frequency": 1e8}])
def test_annotations_outside_the_new_band_are_dropped_and_counted(command, tuned):
    def note(low, high):
        low, high = (edge + tuned.get("frequency", 0) for edge in (low, high))
        return core(sample_start=0, freq_lower_edge=low, freq_upper_edge=high)

    bands = [(-20, 20), (140, 160), (190, 210), (-400, 400), (251, 300)]
    record(SAMPLES, [core(sample_start=0, **tuned)], [note(*band) for band in bands])
    line = "convert x y.sigmf-meta --out-rate 100 --center 200"
    command.warns(line, "2 annotations lie outside")
    shift = 0 if tuned else 200
    assert result()["annotations"] == [note(a - shift, b - shift) for a, b in bands[1:4]]
