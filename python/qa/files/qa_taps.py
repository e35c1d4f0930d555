# SPDX-License-Identifier: GPL-3.0-or-later
"""load_taps reads taps as people save them, and does not guess."""

import csv
from pathlib import Path

import numpy as np
import pytest
from gnuradio import multirate
from numpy.testing import assert_array_equal

STORED = Path(__file__).parents[1] / "stored"
TAPS = [-0.125, 0.5, 1.0, 2.5e-5]


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "h.txt").write_bytes(text.encode(encoding))
        return multirate.load_taps(tmp_path / "h.txt")

    return load


@pytest.mark.parametrize(
    "text",
    [
        "-0.125,0.5,1,2.5e-5",
        "-0.125\n0.5\n\n1\n2.5E-05\n\n",
        "-0.125\r\n0.5\r\n1\r\n2.5e-5\r\n\x1a",
        "-0.125\r0.5\r1\r2.5e-5",
        "-.125 +.5\t1. 0.000025",
        "-0.125; 0.5; 1; 2.5e-5;",
        "-0.125, 0.5,\n1, 2.5e-5,\n",
        "-0.125,,\n0.5,,\n,,\n1,,\n2.5e-5,,\n",
        "[-0.125, 0.5,\n 1, 2.5e-5]",
        "(-0.125, 0.5, 1, 2.5e-5)",
        "[[-0.125 0.5 1 2.5e-5]]",
        "[[-0.125]\n [0.5]\n [1]\n [2.5e-5]]",
        "# 4 taps\n-0.125 # first\n0.5 // 2nd\n% 3\n1 /* 7,\n8 */ 2.5e-5",
        "h1 = [-0.125, 0.5, 1, 2.5e-5];",
        "taps = np.array([-0.125, 0.5, 1, 2.5e-5], dtype=np.float32)",
        "[np.float64(-0.125), np.float64(0.5), np.float64(1), np.float64(2.5e-5)]",
        "#pragma once\nconst float h[4] = {\n -0.125f, 0.5f, 1.0f, 2.5e-5f\n};",
        'Filter taps\n"coefficient"\n"-0.125"\n"0.5"\n"1"\n"2.5e-5"',
        "RESTYPE;FIR\nfs;1.0\ntaps;-0.125;0.5;1;2.5e-5",
        "\u22120.125\u00a00.5 1 2.5e\u22125",
        '{"name": "mine", "taps": [-0.125, 0.5, 1, 2.5e-5]}',
    ],
)
def test_layouts(load, text):
    taps = load(text)
    assert taps.dtype == np.float64 and taps.tolist() == TAPS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(load, encoding):
    assert load("# 5 µs\r\n-0.125\r\n0.5\r\n1\r\n2.5e-5\r\n", encoding).tolist() == TAPS


@pytest.mark.parametrize("text", ["1,2,1", "1, 2, 1", "[1,2,1]", "1,2,\n1", "1\n2\n1"])
def test_whole_numbers(load, text):
    assert load(text).tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    "text",
    [
        "[(1+2j), -0.5j, (3-0.25j)]",
        "(1+2j)\n-0.5j\n(3-0.25j)",
        "1+2j -0.5j 3-0.25j",
        "array([ 1.+2.j  , -0.-0.5j ,  3. -0.25j])",
        "1 + 2i\n0 - 0.5i\n3 - 0.25i",
        "[1.  +2.j 0.  -0.5j 3.00-0.25j]",
    ],
)
def test_complex_taps(load, text):
    assert load(text).tolist() == [1 + 2j, -0.5j, 3 - 0.25j]


@pytest.mark.parametrize("taps", [TAPS, [0.5 + 0.25j, -1e-5j]])
def test_the_csv_of_gr_filter_design(tmp_path, taps):
    with open(tmp_path / "h.csv", "w") as file:
        csv.writer(file).writerows(
            [["restype", "fir"], ["fs", 32000.0], ["ntaps", len(taps)], ["taps", *taps]]
        )
    assert multirate.load_taps(tmp_path / "h.csv").tolist() == taps


@pytest.mark.parametrize("name", ["taps-1.txt", "taps-1.json", "taps-1.h"])
def test_version_1_still_opens(name):
    cubic = np.array([-1, 0, 9, 16, 9, 0, -1]) / 16
    assert_array_equal(multirate.load_taps(STORED / name), np.pad(cubic, 1))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "0 taps"),
        ("0.5 0.25 -3j", "-3j' may be a tap, or part of the one before"),
        ("0.25 -3j", "may be a tap"),
        pytest.param('{"taps": [%s]}' % ("9" * 5000), "5000 digits", id="long number"),
        ("# nothing\n[]", "0 taps"),
        ("0.1\n0.2x\n", "line 2: '0.2x' is not"),
        ("O.1\n0.2\n", "line 1: 'O.1' is not"),
        ("nan\n0.2\n", "line 1: 'nan' is not a finite"),
        ("0.1 1e999", "'1e999' is not a finite"),
        ("0,25\n0,5\n0,25", "line 1: '0,25' may hold a decimal comma"),
        ("0,25;0,5;0,25", "decimal comma"),
        ("[0,25 0,5 0,25]", "decimal comma"),
        ('"0,25","0,5"', "decimal comma"),
        ("restype;fir\ntaps;0,25;0,5", "line 2: '0,25' may hold a decimal comma"),
        ("restype;fir\ntaps;0.25;0,5", "'0,5' may hold a decimal comma"),
        ('0.5\n"1,250.25"\n0.5', "line 2: '1,250.25' may hold"),
        ("0.5;1.250,25", "'1.250,25' may hold"),
        ("0.5\n(0.25)", r"line 2: '\(0.25\)' may be negative"),
        ("0.5\n#DIV/0!\n0.5", "line 2: '#DIV/0!' stands for a missing tap"),
        ("tap\nn/a\n0.5", "line 2: 'n/a' stands for"),
        ('0.5\n""\n0.5', "line 2: .* stands for"),
        (",0.25,0.5", "first value is missing"),
        ("0, 0.25\n1, 0.5\n2, 0.25", "a table of 2 columns"),
        ("0.1,,0.3", "a value is missing"),
        ("[0.1, 0.2, ..., 0.1]", "shortened"),
        ("[0.1, 0.2, 0.", "brackets do not match"),
        ("[0.1, 0.2]\n[1, 0.5]", "line 2: more follows"),
        ("[[0.1, 0.2], [1, 0.5]]", "more follows"),
        ("0.1 0.2 /* 0.3", "comment is never closed"),
        ("restype,iir\nb,1,2\na,1,0.5", "IIR"),
        ("restype,fir\nfs,1", '0 rows named "taps"'),
        ("restype,fir\nntaps,3\ntaps,0.1,0.2", "2 taps, but says that it has 3"),
        ("# gr-multirate taps, version 1\n# 3 taps\n0.1\n0.2", "says that it has 3"),
        ("# gr-multirate taps, version 2\n1", "version is 2"),
        ('{"format": "gr-multirate taps", "version": 2, "taps": [1]}', "version is 2"),
        ('{"taps": [1, "2"]}', r"taps\[1\] is '2'"),
        ('{"taps": [1, 2', "not valid JSON at line 1"),
        ("\1\2\0\0\0\3", "binary"),
    ],
)
def test_what_is_unclear_is_refused(load, text, cause):
    with pytest.raises(ValueError, match=f"h.txt: .*{cause}"):
        load(text)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "h.txt", "wb") as file:
        file.write(b"1\n" * 2**20)
        file.truncate(2**31)
    with pytest.raises(ValueError, match="limit of 1024 MiB"):
        multirate.load_taps(tmp_path / "h.txt")
